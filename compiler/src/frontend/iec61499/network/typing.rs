//! Gives each generic port its type, compiles each block for those, and finds every feed.
//!
//! A generic input takes the type of what feeds it. Blocks are compiled sources first. On a loop
//! of generic ports one input is guessed; if the loop then brings a wider type, all is done again
//! with that.

use std::collections::{BTreeMap, BTreeSet, HashMap, VecDeque};

use super::feeds::{Fed, Unfed};
use super::stand_ins;
use super::values::{Feed, Values};
use super::{Network, Node, NodeId, Port};
use crate::base::arena::Table;
use crate::base::diagnostics::{Checked, Code};
use crate::base::source::{Name, Snippet};
use crate::frontend::iec61499::types::block::{Behaviour, Specialisation};
use crate::frontend::iec61499::types::library::Library;
use crate::frontend::st::{Declared, Generic};
use crate::ir::pins::Direction;
use crate::ir::tree::{Conversion, Expression, Form};
use crate::ir::types::{Role, Type};

/// More than there are ever wider types.
const MAX_ITERATIONS: usize = 8;

struct Typing<'a, 'b> {
    network: &'a mut Network,
    library: &'a mut Library<'b>,
    /// The inputs that take the whole of each port's value.
    readers: HashMap<Port, Vec<Port>>,
    /// For the inputs that close a loop. `Type::Nothing` until the loop has brought a type.
    guesses: BTreeMap<Port, Type>,
    failed: BTreeSet<NodeId>,
    /// The outputs that a script sets, each with a value that it gives.
    set_outputs: BTreeMap<Port, Snippet>,
}

pub(super) fn infer(
    network: &mut Network,
    assigned: &[(Name, Snippet)],
    library: &mut Library<'_>,
) -> Checked<()> {
    let errors_before = library.diagnostics.mark();
    let mut set_outputs = BTreeMap::new();
    let mut set_inputs = Vec::new();
    for (path, value) in assigned {
        // Whether its block stands in may show only once that is compiled.
        match network.output_to_set(path).filter(|_| library.stand_ins.are_allowed) {
            Some(output) => _ = set_outputs.entry(output).or_insert(value.clone()),
            None => set_inputs.push((path.clone(), value.clone())),
        }
    }
    let scripted = scripted_inputs(network, &set_inputs, library);
    let mut readers: HashMap<Port, Vec<Port>> = HashMap::new();
    for wire in network.data.values().flatten() {
        if wire.from_members.is_empty() && wire.to_members.is_empty() {
            readers.entry(wire.from).or_default().push(wire.to);
        }
    }
    let mut typing = Typing {
        network,
        library,
        readers,
        guesses: BTreeMap::new(),
        failed: BTreeSet::new(),
        set_outputs,
    };
    for _ in 0..MAX_ITERATIONS {
        typing.network.values = Values::default();
        typing.network.values.scripted = scripted.clone();
        for node in typing.network.nodes.values_mut() {
            node.code = None;
        }
        typing.compile_all();
        if typing.library.diagnostics.since(errors_before).is_err() || !typing.widen_guesses() {
            break;
        }
    }
    typing.find_feeds();
    library.diagnostics.since(errors_before)
}

/// The inputs that a script sets, each with its first value. A pin is no input of the network.
fn scripted_inputs(
    network: &Network,
    assigned: &[(Name, Snippet)],
    library: &mut Library<'_>,
) -> BTreeMap<Port, Snippet> {
    let mut scripted = BTreeMap::new();
    for (path, value) in assigned {
        let is_pin = library.project.pin_names().has(&path.text)
            || network.own_pin(path, Direction::Input).is_some();
        if is_pin || network.sensor(path).is_some() {
            continue;
        }
        if let Ok(input) = library.parsed(network.settable(path)) {
            scripted.entry(input).or_insert(value.clone());
        }
    }
    scripted
}

impl Typing<'_, '_> {
    fn generic_ports(&self, node: NodeId) -> Vec<(Port, Generic, Role)> {
        let mut generic_ports = Vec::new();
        for (port, data) in self.network.nodes[node].kind.ports.data.iter().enumerate() {
            if let Declared::Generic(generic) = &data.declared {
                generic_ports.push((Port { node, port }, generic.clone(), data.role));
            }
        }
        generic_ports
    }

    /// Depth first: a block waits on the stack for the sources of its generic inputs.
    fn compile_all(&mut self) {
        let mut is_open = self.network.nodes.map(|_| false);
        for first in self.network.nodes.ids() {
            let mut stack = vec![first];
            while let Some(&node) = stack.last() {
                is_open[node] = true;
                if self.needs_compiling(node)
                    && let Err(unfed) = self.compile(node, &is_open)
                {
                    if let Unfed::Waiting(source) = unfed
                        && !self.failed.contains(&source)
                    {
                        stack.push(source);
                        continue;
                    }
                    self.failed.insert(node);
                }
                is_open[node] = false;
                stack.pop();
            }
        }
    }

    fn needs_compiling(&self, id: NodeId) -> bool {
        let node = &self.network.nodes[id];
        node.kind.behaviour == Behaviour::Code && node.code.is_none() && !self.failed.contains(&id)
    }

    /// The type of the first input that an output reaches and that has one.
    fn destination(&self, output: Port) -> Option<Type> {
        let mut reached = VecDeque::from([output]);
        let mut seen = BTreeSet::new();
        while let Some(port) = reached.pop_front() {
            for reader in
                self.readers.get(&port).into_iter().flatten().filter(|reader| seen.insert(**reader))
            {
                match &self.network.datum(*reader).declared {
                    Declared::Concrete(ty, _) => return Some(ty.clone()),
                    Declared::Generic(_) if self.network.nodes[reader.node].kind.is_network() => {
                        reached.push_back(*reader)
                    }
                    Declared::Generic(_) => {}
                }
            }
        }
        None
    }

    /// The type of a generic output that is a stand-in's, or that only a stand-in could decide.
    fn stand_in_output(&mut self, output: Port) -> Option<Type> {
        let readers = self.readers.get(&output).map_or(&[][..], Vec::as_slice);
        if !self.network.nodes[output.node].kind.is_stand_in() {
            return stand_ins::received_type(self.network, output, readers, self.library);
        }
        stand_ins::output_type(
            self.network,
            output,
            readers,
            self.set_outputs.get(&output),
            self.library,
        )
    }

    fn compile(&mut self, node: NodeId, is_open: &Table<Node, bool>) -> Fed<()> {
        let mut specialisation = Specialisation::default();
        let mut given = Vec::new();
        for (port, generic, role) in self.generic_ports(node) {
            if role == Role::Output {
                if let Some(ty) = self.destination(port).or_else(|| self.stand_in_output(port)) {
                    specialisation.destinations.insert(port.port, ty);
                }
                continue;
            }
            let value = match self.network.arriving(port, self.library) {
                Err(Unfed::Waiting(source)) if is_open[source] => {
                    let guess = self.guesses.entry(port).or_insert(Type::Nothing);
                    // Only its type is asked for.
                    (*guess != Type::Nothing).then(|| Expression::variable(guess.clone(), "guess"))
                }
                other => other?.map(|feed| feed.value),
            };
            given.push((port, generic, value));
        }
        for (port, generic, value) in &given {
            let ty = self.input_type(*port, generic, value.as_ref(), &given, &specialisation)?;
            specialisation.inputs.insert(port.port, ty);
        }
        self.name_member_type(node, &mut specialisation)?;
        let instance = &mut self.network.nodes[node];
        let (fb_type, code) = instance.kind.clone().compile_or_stand_in(
            specialisation,
            instance.span,
            self.library,
        )?;
        if fb_type.is_stand_in() {
            fb_type.record_stand_in(Some(instance.title()), &mut self.library.stand_ins);
        }
        instance.kind = fb_type;
        instance.code = Some(code);
        Ok(())
    }

    /// A value without a type takes that of the block's other inputs of its family, or that which
    /// an output of the family is connected to.
    fn input_type(
        &mut self,
        port: Port,
        generic: &Generic,
        value: Option<&Expression>,
        all: &[(Port, Generic, Option<Expression>)],
        specialisation: &Specialisation,
    ) -> Checked<Type> {
        let capacity = self.library.project.string_capacity;
        let node = &self.network.nodes[port.node];
        let outputs: Vec<_> = self
            .generic_ports(port.node)
            .into_iter()
            .filter(|(_, own, role)| *role == Role::Output && own == generic)
            .collect();
        let is_loose = generic.to_string() == "ANY" && outputs.is_empty();
        let kin = || {
            all.iter()
                .filter(|(other, own, _)| own == generic && (*other == port || !is_loose))
                .filter_map(|(_, _, value)| value.as_ref())
        };
        let typed = kin().filter(|value| !value.ty.is_untyped()).map(|value| value.ty.clone());
        let wanted = outputs
            .iter()
            .filter_map(|(output, ..)| specialisation.destinations.get(&output.port))
            .filter(|ty| generic.holds(ty))
            .cloned();
        let mut likely = typed
            .chain(wanted)
            .filter(|ty| value.is_none_or(|value| value.ty.is_untyped() && value.fits(ty)));
        let own = || value.or(kin().next()).map(|value| value.least_usual_type());
        let bound = match likely.next().or_else(own) {
            Some(ty) => generic.bind(&ty, capacity).or_else(|| generic.bind(&value?.ty, capacity)),
            None => generic.fallback(capacity),
        };
        let path = self.network.data_path(port);
        let span = self.network.data.get(&port).map_or(node.span, |wires| wires[0].span);
        match (bound, value) {
            (Some(ty), _) => Ok(ty),
            (None, Some(value)) => self.library.fail(
                Code::Connection,
                span,
                format!("`{path}` takes {generic}, not {}", value.ty),
            ),
            (None, None) => self.library.fail(
                Code::Generic,
                span,
                format!("nothing says which {generic} `{path}` is"),
            ),
        }
    }

    /// `GET_STRUCT_VALUE` with a constant member gives that member's type.
    fn name_member_type(&mut self, node: NodeId, specialisation: &mut Specialisation) -> Fed<()> {
        let fb_type = self.network.nodes[node].kind.clone();
        let ports = &fb_type.ports;
        if fb_type.is_built_in
            && let Some(whole) = ports.datum("in_struct", true)
            && let Some(member) = ports.datum("member", true)
            && let Some(output) = ports.datum("output", false)
            && let Some(feed) = self.network.arriving(Port { node, port: member }, self.library)?
            && let Some(path) = feed.known_text()
            && let Some(ty) = path.split('.').try_fold(&specialisation.inputs[&whole], member_type)
        {
            specialisation.destinations.insert(output, ty.clone());
        }
        Ok(())
    }

    /// Returns whether any guess was too narrow.
    fn widen_guesses(&mut self) -> bool {
        let mut any = false;
        for port in self.guesses.keys().copied().collect::<Vec<_>>() {
            let Some(guessed) = self.network.nodes[port.node]
                .code
                .as_ref()
                .map(|compiled| compiled.variables[port.port].ty.clone())
            else {
                continue;
            };
            if let Ok(Some(Feed { value, .. })) = self.network.arriving(port, self.library)
                && value.ty != guessed
                && self.guesses[&port] != value.ty
            {
                self.guesses.insert(port, value.ty);
                any = true;
            }
        }
        any
    }

    fn find_feeds(&mut self) {
        for node in
            self.network.nodes.ids().filter(|node| !self.failed.contains(node)).collect::<Vec<_>>()
        {
            let fb_type = self.network.nodes[node].kind.clone();
            for (index, data) in fb_type.ports.data.iter().enumerate() {
                let port = Port { node, port: index };
                // What is wrong here has been reported, or follows from an instance that has.
                if !fb_type.is_network() && data.role != Role::Output {
                    let _ = self.feed(port);
                } else if fb_type.behaviour != Behaviour::Code {
                    let _ = self.network.offered(port, data.span, self.library);
                }
            }
        }
        while let Some(port) = self.network.values.relays.pop() {
            let _ = self.feed(port);
        }
    }

    fn feed(&mut self, port: Port) -> Fed<()> {
        let node = &self.network.nodes[port.node];
        let role = self.network.datum(port).role;
        let compiled = node.code.as_ref().map(|compiled| compiled.variables[port.port].ty.clone());
        let span = self.network.data.get(&port).map_or(node.span, |wires| wires[0].span);
        let found = if role == Role::InOut {
            self.network.offered(port, span, self.library)?
        } else {
            self.network.arriving(port, self.library)?
        };
        let Some(mut feed) = found else { return Ok(()) };
        let subject = self.network.data_path(port);
        if let Some(ty) = compiled {
            feed.value =
                self.library.check(&subject, |checker| checker.convert(feed.value, &ty, span))?;
        }
        if role == Role::InOut {
            let Some(variable) = as_variable(&feed.value) else {
                let message =
                    format!("the in-out `{subject}` needs a variable of exactly its own type");
                return Ok(self.library.fail(Code::Connection, span, message)?);
            };
            feed.value = variable.clone();
        }
        self.network.values.feeds.insert(port, feed);
        Ok(())
    }
}

fn member_type<'a>(outer: &'a Type, name: &str) -> Option<&'a Type> {
    let Type::Struct(structure) = outer else { return None };
    let member = structure.members.iter().find(|member| member.name.eq_ignore_ascii_case(name))?;
    Some(&member.ty)
}

/// The cell, or the member of one, that `value` reads without changing it.
fn as_variable(value: &Expression) -> Option<&Expression> {
    match &value.form {
        Form::Variable(_) => Some(value),
        Form::Field(record, _) => as_variable(record).and(Some(value)),
        Form::Operation(operation, operands) if **operation == Conversion::Cast.into() => {
            as_variable(&operands[0]).filter(|variable| variable.ty.is_held_like(&value.ty))
        }
        _ => None,
    }
}
