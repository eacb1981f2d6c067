//! A foreign type that `rtfm.toml` binds: finds the type that takes its place, and checks the binding
//! against the ports of both.
//!
//! An instance is then one of our type in every way, and only the names of its ports are foreign.

use std::path::Path;
use std::rc::Rc;
use std::sync::Arc;

use super::block::{Behaviour, EventPort, FbType, Ports};
use super::library::{BLOCK_FILES, Library};
use crate::base::diagnostics::{Checked, Code, Diagnostic};
use crate::base::source::{Name, Snippet, Span};
use crate::config::bindings::{Binding, Fate, PIN_INPUT, TypeBindings, without_package};
use crate::frontend::iec61499::read::model::{
    Adapter, Body, Definition, Event, Initial, Interface, TypeFile, Variable,
};
use crate::frontend::st::{Context, Declared};
use crate::ir::types::{Role, Type};

#[derive(Debug)]
pub(crate) struct BoundType {
    pub binding: Arc<Binding>,
    /// `None` where the project has no file for it.
    foreign: Option<Rc<TypeFile>>,
    pub ours: Rc<FbType>,
    /// Whether `ours` differs from its file, in having the types of the foreign inputs.
    pub has_typed_inputs: bool,
    /// By data port of ours: the type that the foreign output there has.
    pub output_types: Vec<(usize, Type)>,
    /// By data port of ours: the value that the foreign input there has when it is given none.
    pub defaults: Vec<(usize, Snippet)>,
}

/// A binding, with the file of its foreign type if there is one.
pub(crate) type Match = (Arc<Binding>, Option<Rc<TypeFile>>);

impl Library<'_> {
    pub(crate) fn is_bound(&self, file: &TypeFile) -> bool {
        entry(&self.project.topology.bindings, &file.full_name()).is_some()
    }

    pub(crate) fn binding_of(&mut self, ty: &Name) -> Checked<Option<Match>> {
        let topology = Rc::clone(&self.project.topology);
        if topology.bindings.candidates(&ty.text).next().is_none() {
            return Ok(None);
        }
        let file = self.find(ty, BLOCK_FILES).transpose()?;
        let full_name = match &file {
            Some(file) if !file.package.is_empty() => file.full_name(),
            _ => ty.text.clone(),
        };
        let Some(binding) = entry(&topology.bindings, &full_name) else { return Ok(None) };
        self.settle(&binding.foreign);
        Ok(Some((Arc::clone(binding), file)))
    }
}

/// An entry with the type's package outweighs one without.
fn entry<'a>(bindings: &'a TypeBindings, full_name: &'a str) -> Option<&'a Arc<Binding>> {
    let has_package = |name: &str| without_package(name) != name;
    let fitting = bindings.candidates(full_name).filter(|binding| {
        let key = &binding.foreign;
        key.is(full_name) || !has_package(&key.text) || !has_package(full_name)
    });
    fitting.max_by_key(|binding| binding.foreign.is(full_name))
}

impl BoundType {
    pub fn of((binding, foreign): Match, library: &mut Library<'_>) -> Checked<Self> {
        let errors_before = library.diagnostics.mark();
        let interface = foreign.as_deref().and_then(interface);
        let ours = match &binding.service {
            Some(path) => service_type(&binding, path, interface, library)?,
            None => named_type(&binding.to, library)?,
        };
        let mut bound = Self {
            binding,
            foreign: foreign.clone(),
            ours,
            has_typed_inputs: false,
            output_types: Vec::new(),
            defaults: Vec::new(),
        };
        bound.check_our_ports(library);
        if let Some(interface) = interface {
            bound.check_foreign_ports(interface, library);
        }
        library.diagnostics.since(errors_before)?;
        if let Some(interface) = interface {
            bound.match_events(interface, library);
            bound.match_data(interface, library);
            bound.match_adapters(interface, library);
            bound.take_input_types(interface, library);
        }
        library.diagnostics.since(errors_before).map(|()| bound)
    }

    /// As the foreign type declares it.
    pub fn foreign_input(&self, name: &Name) -> Option<&Variable> {
        let data = &interface(self.foreign.as_ref()?)?.data;
        let found = data.iter().find(|(role, own)| *role == Role::Input && own.name.is(&name.text));
        found.map(|(_, variable)| variable)
    }

    /// An input event of ours, at the place where the foreign type declares it.
    pub fn foreign_event(&self, ours: &EventPort) -> Option<EventPort> {
        let mut inputs = interface(self.foreign.as_ref()?)?.inputs.iter();
        let foreign = inputs.find(|event| {
            matches!(self.binding.fate(&event.name.text), Fate::Becomes(own) if is_same(own, &ours.name))
        })?;
        Some(EventPort { span: foreign.name.span, ..ours.clone() })
    }

    /// For a foreign port that a network uses at `port.span`. Without a type file, this is the first
    /// that is known of it.
    pub fn check_use(&self, port: &Name, is_input: bool) -> Result<(), Box<Diagnostic>> {
        let Fate::Becomes(ours) = self.binding.fate(&port.text) else { return Ok(()) };
        let error = if is_input && let Some(error) = self.given_twice(&port.text, ours) {
            error
        } else if self.foreign.is_none() && !our_names(&self.ours).any(|own| is_same(own, ours)) {
            self.unmatched(&port.text, "port")
        } else {
            return Ok(());
        };
        Err(error.related(port.span, "used here").into())
    }

    /// The error, if the binding itself gives our input a value.
    fn given_twice(&self, foreign: &str, ours: &str) -> Option<Diagnostic> {
        let binding = &self.binding;
        let constant = binding.constants.iter().find(|(input, _)| input.is(ours));
        let pin = binding.pin.as_ref().filter(|_| is_same(ours, PIN_INPUT));
        let span = constant.map(|(input, _)| input.span).or(pin.map(|pin| pin.span))?;
        let message =
            format!("`{ours}` gets a value here, and another from `{foreign}` of the project");
        let error = Diagnostic::new(Code::Settings, span, message);
        Some(error.help(format!("to replace the project's, add `drop = [\"{foreign}\"]`")))
    }

    /// The entry that says where a foreign port goes, or else the binding as a whole.
    fn entry_for(&self, port: &str) -> Span {
        let entry = self.binding.renamed.iter().find(|(foreign, _)| foreign.is(port));
        entry.map_or(self.binding.to.span, |(_, ours)| ours.span)
    }

    /// `what` is the kind of port that our type lacks.
    fn unmatched(&self, port: &str, what: &str) -> Diagnostic {
        let Binding { foreign, to, .. } = &*self.binding;
        let message = format!("`{to}` has no {what} for `{port}` of `{foreign}`");
        Diagnostic::new(Code::Settings, self.entry_for(port), message).help(format!(
            "name one with `ports = {{ {port} = \"...\" }}`, or write `drop = [\"{port}\"]`"
        ))
    }

    fn check_our_ports(&self, library: &mut Library<'_>) {
        let Binding { to, renamed, constants, pin, .. } = &*self.binding;
        let ports = &self.ours.ports;
        for (_, ours) in renamed {
            if !our_names(&self.ours).any(|own| ours.is(own)) {
                library.diagnostics.push(lacks(to, "port", ours, our_names(&self.ours)));
            }
        }
        let inputs = ports.data.iter().filter(|port| port.role != Role::Output);
        for (input, value) in constants {
            match ports.datum(&input.text, true).map(|port| &ports.data[port].declared) {
                Some(Declared::Concrete(ty, _)) => _ = library.value(value, ty),
                Some(Declared::Generic(_)) => {}
                None => {
                    let known = inputs.clone().map(|port| port.name.as_str());
                    library.diagnostics.push(lacks(to, "data input", input, known));
                }
            }
        }
        let Some(pin) = pin else { return };
        let message = if ports.datum(PIN_INPUT, true).is_none() {
            format!("`{to}` has no input `{PIN_INPUT}` to take the name of a pin")
        } else if constants.iter().any(|(input, _)| input.is(PIN_INPUT)) {
            format!("both `pin` and `set` give `{PIN_INPUT}` a value")
        } else {
            return;
        };
        library.diagnostics.push(Diagnostic::new(Code::Settings, pin.span, message));
    }

    fn check_foreign_ports(&self, interface: &Interface, library: &mut Library<'_>) {
        let foreign = &self.binding.foreign;
        for port in self.binding.named_ports() {
            if !names(interface).any(|own| port.is(own)) {
                library.diagnostics.push(lacks(foreign, "port", port, names(interface)));
            } else if self.binding.pin_inputs().contains(port) && self.foreign_input(port).is_none()
            {
                library.diagnostics.push(lacks(foreign, "data input", port, [].into_iter()));
            }
        }
    }

    fn match_events(&self, interface: &Interface, library: &mut Library<'_>) {
        let sides =
            [(&interface.inputs, true, "input event"), (&interface.outputs, false, "output event")];
        for (events, is_input, what) in sides {
            for Event { name, .. } in events {
                if let Fate::Becomes(ours) = self.binding.fate(&name.text)
                    && self.ours.ports.event(ours, is_input).is_none()
                {
                    library.diagnostics.push(self.unmatched(&name.text, what));
                }
            }
        }
    }

    fn match_data(&mut self, interface: &Interface, library: &mut Library<'_>) {
        let binding = Arc::clone(&self.binding);
        let mut fed: Vec<(usize, &Name)> = Vec::new();
        for (role, variable) in &interface.data {
            let name = &variable.name;
            let Fate::Becomes(ours) = binding.fate(&name.text) else { continue };
            let ports = &self.ours.ports;
            let is_input = *role != Role::Output;
            let found = ports.datum(ours, is_input).filter(|port| ports.data[*port].role == *role);
            let Some(port) = found else {
                library.diagnostics.push(self.unmatched(&name.text, role_name(*role)));
                continue;
            };
            if is_input {
                if let Some(error) = self.given_twice(&name.text, ours) {
                    library.diagnostics.push(error);
                }
                if let Some((_, other)) = fed.iter().find(|(own, _)| *own == port) {
                    let message = format!("`{other}` and `{name}` both become the input `{ours}`");
                    let span = self.entry_for(binding.foreign_name(ours));
                    let error = Diagnostic::new(Code::Settings, span, message);
                    library.diagnostics.push(error.help("rename or drop one of them"));
                }
                fed.push((port, name));
            }
            self.match_type(variable, *role, port, library);
        }
    }

    /// No value may change on its way into our block, or out of it.
    fn match_type(
        &mut self,
        variable: &Variable,
        role: Role,
        port: usize,
        library: &mut Library<'_>,
    ) {
        let Ok(Declared::Concrete(foreign, _)) = library.declare(variable) else { return };
        let ours = &self.ours.ports.data[port];
        let fits = match &ours.declared {
            Declared::Concrete(ty, _) if role == Role::Output => ty.widens_to(&foreign),
            Declared::Concrete(ty, _) => foreign.widens_to(ty),
            Declared::Generic(generic) => generic.holds(&foreign),
        };
        if !fits {
            let our_type = match &ours.declared {
                Declared::Concrete(ty, _) => ty.to_string(),
                Declared::Generic(generic) => generic.to_string(),
            };
            let message = format!(
                "`{}` of `{}` is {foreign}, but `{}` of `{}` is {our_type}",
                variable.name, self.binding.foreign, ours.name, self.binding.to
            );
            let span = self.entry_for(&variable.name.text);
            let error = Diagnostic::new(Code::Settings, span, message);
            let help = "bind it to a composite block of your own that converts the value";
            library.diagnostics.push(error.related(variable.name.span, "declared here").help(help));
        } else if role == Role::Output && foreign.elementary().is_some() {
            self.output_types.push((port, foreign));
        } else if role != Role::Output
            && let Some(Initial::Text(text)) = &variable.initial
        {
            self.defaults.push((port, text.clone()));
        }
    }

    /// Our generic inputs get the types of the foreign ones, so that the block computes in those.
    fn take_input_types(&mut self, interface: &Interface, library: &mut Library<'_>) {
        let ports = &self.ours.ports;
        let mut types = Vec::new();
        for (_, variable) in interface.data.iter().filter(|(role, _)| *role == Role::Input) {
            if let Fate::Becomes(ours) = self.binding.fate(&variable.name.text)
                && let Some(port) = ports.datum(ours, true)
                && matches!(ports.data[port].declared, Declared::Generic(_))
                && let Ok(Declared::Concrete(ty, _)) = library.declare(variable)
            {
                types.push((port, ty));
            }
        }
        if types.is_empty() {
            return;
        }
        let key = (Rc::as_ptr(&self.ours), types.clone());
        let typed = library.blocks.bound.entry(key).or_insert_with(|| {
            let mut copy = FbType::clone(&self.ours);
            for (port, ty) in types {
                let initial = ty.initial_value();
                copy.ports.data[port].declared = Declared::Concrete(ty, initial);
            }
            Rc::new(copy)
        });
        self.ours = Rc::clone(typed);
        self.has_typed_inputs = true;
    }

    fn match_adapters(&self, interface: &Interface, library: &mut Library<'_>) {
        for Adapter { name, ty, is_plug, .. } in &interface.adapters {
            let Fate::Becomes(ours) = self.binding.fate(&name.text) else { continue };
            let ty = without_package(&ty.text);
            let mut adapters = self.ours.ports.adapters.iter();
            if !adapters
                .any(|own| own.name.is(ours) && own.is_plug == *is_plug && own.ty.name.is(ty))
            {
                let what = format!("{} of type {ty}", if *is_plug { "plug" } else { "socket" });
                library.diagnostics.push(self.unmatched(&name.text, &what));
            }
        }
    }
}

fn is_same(first: &str, second: &str) -> bool {
    first.eq_ignore_ascii_case(second)
}

fn role_name(role: Role) -> &'static str {
    match role {
        Role::Output => "data output",
        Role::InOut => "in-out",
        _ => "data input",
    }
}

pub(crate) fn interface(file: &TypeFile) -> Option<&Interface> {
    if let Definition::Block(interface, _) = &file.definition { Some(interface) } else { None }
}

fn names(interface: &Interface) -> impl Iterator<Item = &str> {
    let events = interface.inputs.iter().chain(&interface.outputs).map(|event| &event.name);
    let data = interface.data.iter().map(|(_, variable)| &variable.name);
    let adapters = interface.adapters.iter().map(|adapter| &adapter.name);
    events.chain(data).chain(adapters).map(|name| name.text.as_str())
}

fn our_names(ours: &FbType) -> impl Iterator<Item = &str> {
    interface(&ours.file).into_iter().flat_map(names)
}

fn lacks<'a>(
    ty: &Name,
    what: &str,
    port: &Name,
    known: impl Iterator<Item = &'a str>,
) -> Diagnostic {
    Diagnostic::new(Code::Settings, port.span, format!("`{ty}` has no {what} `{port}`"))
        .suggest(&port.text, known)
}

fn named_type(name: &Name, library: &mut Library<'_>) -> Checked<Rc<FbType>> {
    let file =
        library.find(name, BLOCK_FILES).unwrap_or_else(|| Err(library.missing_type(name)))?;
    if matches!(file.body(), Some(Body::None | Body::Foreign(..))) && library.lacks_behaviour(&file)
    {
        let message = format!("`{name}` has no behaviour either");
        let error = Diagnostic::new(Code::Settings, name.span, message);
        let help = "name a built-in block, a type with a body, or a `.core` file";
        return library.diagnostics.fail(error.help(help));
    }
    FbType::of(&file, None, name.span, library)
}

/// Its interface is the type file beside `path`, or else what the binding keeps of the foreign one.
fn service_type(
    binding: &Binding,
    path: &Path,
    foreign: Option<&Interface>,
    library: &mut Library<'_>,
) -> Checked<Rc<FbType>> {
    let to = &binding.to;
    if let Err(cause) = library.sources.load(path) {
        return library.fail(Code::Settings, to.span, format!("cannot read {to}: {cause}"));
    }
    let stem = path.file_stem().unwrap_or_default().to_string_lossy();
    let folder = path.parent().unwrap_or(Path::new(""));
    let file = match (library.sources.file_named(folder, &format!("{stem}.fbt")), foreign) {
        (Some(beside), _) => {
            let file = library.open(&beside);
            library.parsed(file)?
        }
        (None, Some(foreign)) => {
            let name = Name { text: without_package(&binding.foreign.text).into(), span: to.span };
            Rc::new(TypeFile::new(name, Definition::Block(kept(foreign, binding), Body::None)))
        }
        (None, None) => {
            let message = format!("no type file says which ports `{}` has", binding.foreign);
            let error = Diagnostic::new(Code::Settings, to.span, message);
            let help = format!("put the service's interface beside it as {stem}.fbt");
            return library.diagnostics.fail(error.help(help));
        }
    };
    let ports = Ports::of(&file, library)?;
    let behaviour = Behaviour::Service(path.to_owned());
    Ok(Rc::new(FbType { file, ports, behaviour, is_built_in: false }))
}

/// The ports that are not dropped, under their new names.
fn kept(foreign: &Interface, binding: &Binding) -> Interface {
    let renamed = |name: &Name| match binding.fate(&name.text) {
        Fate::Becomes(ours) => Some(Name { text: ours.to_owned(), span: name.span }),
        _ => None,
    };
    let event = |event: &Event| {
        let with = event.with.iter().filter_map(renamed).collect();
        Some(Event { name: renamed(&event.name)?, with, ..event.clone() })
    };
    let datum = |(role, variable): &(Role, Variable)| {
        Some((*role, Variable { name: renamed(&variable.name)?, ..variable.clone() }))
    };
    let adapter = |own: &Adapter| Some(Adapter { name: renamed(&own.name)?, ..own.clone() });
    Interface {
        inputs: foreign.inputs.iter().filter_map(event).collect(),
        outputs: foreign.outputs.iter().filter_map(event).collect(),
        data: foreign.data.iter().filter_map(datum).collect(),
        adapters: foreign.adapters.iter().filter_map(adapter).collect(),
    }
}
