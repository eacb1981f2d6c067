//! A block while it is checked: declares its variables, and in the end makes its [`CompiledFb`].

use std::cell::RefCell;
use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use crate::base::diagnostics::{Code, Diagnostic};
use crate::base::source::Span;
use crate::frontend::iec61499::read::model::{self, Body, Internals};
use crate::frontend::iec61499::types::block::{
    CompiledFb, FbType, Link, Reaction, Specialisation, Variable,
};
use crate::frontend::iec61499::types::library::Library;
use crate::frontend::st::{BuiltInFb, Declared, FbScope, Generic, RESERVED, Symbol};
use crate::ir::names::{Case, Names};
use crate::ir::tree::{
    BlockVariable, Emission, Form, FunctionBlock, Item, Origin, Procedure, Reactions,
};
use crate::ir::types::{BlockShape, Member, Role, Type};
use crate::ir::value::Value;

pub(super) struct Draft<'a> {
    pub fb_type: &'a FbType,
    identifier: String,
    /// What its Structured Text sees.
    pub scope: FbScope,
    pub variable_names: Names,
    /// For each variable of `scope`. A generic port has none, since its type may still change.
    initials: Vec<Option<Value>>,
    /// The identifier of each output event.
    pub outputs: Vec<String>,
    /// By data port: the identifier of the copy that holds it as it was at its event.
    pub staged: BTreeMap<usize, String>,
    pub reactions: Vec<Reaction>,
    pub emission: Emission,
    pub may_lose_events: bool,
}

impl<'a> Draft<'a> {
    pub fn new(fb_type: &'a FbType, library: &mut Library<'_>) -> Self {
        let name = &fb_type.file.name.text;
        let events = &fb_type.ports.events[..fb_type.ports.output_count()];
        let mut constants = Names::reserving(["NEW"]);
        let outputs: Vec<String> =
            events.iter().map(|event| constants.fresh(Case::Shouting, &event.name)).collect();
        let mut scope = FbScope::named(name);
        let body = fb_type.file.body();
        if !matches!(body, Some(Body::Basic(..))) {
            let function = match body {
                Some(Body::Function(function)) => Some(Rc::clone(function)),
                _ => None,
            };
            scope.built_in = Some(BuiltInFb {
                events: events.iter().map(|event| event.name.clone()).collect(),
                masks: outputs.clone(),
                function,
                ..BuiltInFb::default()
            });
        }
        Self {
            fb_type,
            identifier: library.names.fresh(Case::Camel, name),
            scope,
            variable_names: Names::reserving(
                RESERVED.into_iter().chain(["first_fault", "instance_path"]),
            ),
            initials: Vec::new(),
            outputs,
            staged: BTreeMap::new(),
            reactions: Vec::new(),
            emission: Emission::Set,
            may_lose_events: false,
        }
    }

    /// Of an event, a state or a routine of the block, which is declared at `span`.
    pub fn origin_of_part(&self, part: &str, span: Span, library: &Library<'_>) -> Origin {
        Origin { name: format!("{}.{part}", self.fb_type.file.name), place: library.place_of(span) }
    }

    pub fn reaction_identifier(&mut self, trigger: &str) -> String {
        self.scope.method_names.fresh(Case::Snake, &format!("on {trigger}"))
    }

    fn symbol(&mut self, name: &str, ty: Type) -> Symbol {
        let spelling = if name.is_empty() { "result" } else { name };
        Symbol::new(name, Form::State(self.variable_names.fresh(Case::Snake, spelling).into()), ty)
    }

    pub fn declare_ports(&mut self, specialisation: &Specialisation, string_capacity: u16) {
        for (index, port) in self.fb_type.ports.data.iter().enumerate() {
            let mut symbol = match &port.declared {
                Declared::Concrete(ty, initial) => {
                    self.initials.push(Some(initial.clone()));
                    self.symbol(&port.name, ty.clone())
                }
                Declared::Generic(generic) => {
                    self.initials.push(None);
                    let ty = self.likely_type(index, generic, specialisation);
                    let ty = ty.or(generic.fallback(string_capacity)).unwrap_or(Type::BOOL);
                    let mut symbol = self.symbol(&port.name, ty);
                    if port.role == Role::Output {
                        let destination = specialisation.destinations.get(&index).cloned();
                        symbol.open = Some((generic.clone(), destination));
                    }
                    symbol
                }
            };
            if index == 0 && self.fb_type.is_struct_block() {
                // A member may have the name of the struct's own port.
                symbol.name.clear();
            }
            self.scope.add(symbol);
        }
    }

    /// What a generic port is given or leads to, or else what all inputs of its family widen to.
    fn likely_type(
        &self,
        port: usize,
        generic: &Generic,
        specialisation: &Specialisation,
    ) -> Option<Type> {
        let destination = specialisation.destinations.get(&port).filter(|ty| generic.holds(ty));
        if let Some(ty) = specialisation.inputs.get(&port).or(destination) {
            return Some(ty.clone());
        }
        let ports = &self.fb_type.ports.data;
        let is_alike = |input: usize| matches!(&ports[input].declared, Declared::Generic(own) if own == generic);
        let mut alike = specialisation.inputs.iter().filter(|(input, _)| is_alike(**input));
        let (_, first) = alike.next()?;
        alike.try_fold(first.clone(), |all, (_, next)| all.join(next))
    }

    pub fn declare_internals(&mut self, internals: &Internals, library: &mut Library<'_>) {
        let all = internals.constants.iter().chain(&internals.variables);
        let _ = library.distinct(all.map(|variable| &variable.name));
        for constant in &internals.constants {
            self.declare_internal(constant, true, library);
        }
        for variable in &internals.variables {
            self.declare_internal(variable, false, library);
        }
    }

    fn declare_internal(
        &mut self,
        declared: &model::Variable,
        is_constant: bool,
        library: &mut Library<'_>,
    ) {
        let name = &declared.name;
        if self.scope.variable(&name.text).is_some() {
            let message = format!("`{name}` is both a port and an internal variable");
            library.diagnostics.error(Diagnostic::new(Code::Duplicate, name.span, message));
        }
        let Ok((ty, initial)) = library.declare_in_scope(declared, &mut self.scope) else { return };
        let mut symbol = self.symbol(&name.text, ty);
        if is_constant {
            symbol.constant = Some(initial.clone());
        }
        self.scope.add(symbol);
        self.initials.push(Some(initial));
    }

    pub fn finish(mut self, reactions: Reactions, library: &Library<'_>) -> CompiledFb {
        let built_in = self.scope.built_in.take().unwrap_or_default();
        let symbols = &self.scope.variables;
        let initials: Vec<Value> = (self.initials.iter().zip(symbols))
            .map(|(own, symbol)| own.clone().unwrap_or_else(|| symbol.ty.initial_value()))
            .collect();
        let links = symbols.iter().enumerate().filter_map(|(variable, symbol)| {
            let bytes = built_in.message_bytes.get(&variable).copied().unwrap_or(1);
            Some(Link { variable, role: symbol.ty.link_role()?, bytes })
        });

        let mut variables = self.stored_variables(&initials);
        let mut states = None;
        let mut state_type = None;
        if let Reactions::Chart(chart) = &reactions {
            let ty = Type::Enum(Rc::clone(&chart.ty));
            let names = chart.ty.values.iter().map(|(name, _)| name.clone()).collect();
            states = Some((chart.variable.clone(), names));
            state_type = Some(ty.clone());
            variables.push(BlockVariable {
                identifier: chart.variable.clone(),
                ty,
                initial: Value::Int(0),
            });
        }
        let definition = FunctionBlock {
            origin: library.origin(&self.fb_type.file.name),
            identifier: self.identifier.clone(),
            variables,
            has_own_faults: !built_in.faults.is_empty(),
            has_path: built_in.needs_path,
            outputs: self.emitted_outputs(),
            emission: self.emission,
            methods: self.methods(library),
            reactions,
        };
        let shape = self.shape();
        CompiledFb {
            links: links.collect(),
            untyped: built_in.untyped,
            name: self.identifier,
            variables: symbols.iter().map(Variable::of).collect(),
            identifiers: symbols.iter().map(|symbol| symbol.identifier().to_owned()).collect(),
            initials,
            staged: self.staged,
            reactions: self.reactions,
            masks: self.outputs,
            is_sequenced: matches!(self.emission, Emission::Sequence { .. }),
            states,
            state_type,
            bytes: shape.bytes,
            shape: Rc::new(shape),
            definition: RefCell::new(Some(Item::FunctionBlock(Box::new(definition)))),
            may_lose_events: self.may_lose_events,
            faults: built_in.faults,
            needs_path: built_in.needs_path,
        }
    }

    /// Those that need a constant. A stand-in may have more than a set can hold, and emits few.
    fn emitted_outputs(&self) -> Vec<String> {
        if !self.fb_type.is_stand_in() {
            return self.outputs.clone();
        }
        let emits = self.reactions.iter().flat_map(|reaction| &reaction.emits);
        let emitted: BTreeSet<usize> = emits.map(|(event, _)| *event).collect();
        emitted.into_iter().map(|event| self.outputs[event].clone()).collect()
    }

    /// All that are no constants, and then the copies of outputs.
    fn stored_variables(&self, initials: &[Value]) -> Vec<BlockVariable> {
        let symbols = &self.scope.variables;
        let variable = |identifier: &str, index: usize| BlockVariable {
            identifier: identifier.to_owned(),
            ty: symbols[index].ty.clone(),
            initial: initials[index].clone(),
        };
        let own = (symbols.iter().enumerate())
            .filter(|(_, symbol)| symbol.constant.is_none())
            .map(|(index, symbol)| variable(symbol.identifier(), index));
        let copies = self.staged.iter().map(|(port, identifier)| variable(identifier, *port));
        own.chain(copies).collect()
    }

    fn methods(&self, library: &Library<'_>) -> Vec<(Origin, Rc<Procedure>)> {
        let mut methods = Vec::new();
        for method in &self.scope.methods {
            let name = &method.signature.name;
            let declared = match self.scope.routine(name) {
                Some(index) => &self.scope.routines[index].name,
                None => &self.fb_type.file.name,
            };
            methods.push((self.origin_of_part(name, declared.span, library), Rc::clone(method)));
        }
        methods
    }

    fn shape(&self) -> BlockShape {
        let ports = &self.fb_type.ports;
        let symbols = &self.scope.variables;
        let members = ports.data.iter().zip(symbols).map(|(port, symbol)| {
            let rust = symbol.identifier().to_owned();
            (port.role, Member { name: port.name.clone(), rust, ty: symbol.ty.clone() })
        });
        let events = self.reactions.iter().filter_map(|reaction| {
            Some((ports.events[reaction.event?].name.clone(), reaction.method.clone()))
        });
        BlockShape {
            name: self.fb_type.file.name.text.clone(),
            rust: self.identifier.clone(),
            ports: members.collect(),
            events: events.collect(),
            bytes: symbols.iter().map(|symbol| symbol.ty.bytes()).fold(0, u64::saturating_add),
        }
    }
}
