//! Makes an [`FbType`] of a file: checks its interface, and finds what gives it its behaviour.

use std::rc::Rc;

use crate::base::diagnostics::{Checked, Code, Diagnostic};
use crate::base::source::{Snippet, Span};
use crate::frontend::iec61499::read::model::{Body, Definition, TypeFile};
use crate::frontend::iec61499::types::block::{Behaviour, FbType, Ports};
use crate::frontend::iec61499::types::library::Library;
use crate::frontend::iec61499::types::stand_ins::{Cause, HINT, Kind, StandIn, StandIns};
use crate::frontend::st::{Declared, Generic, parse};
use crate::ir::family::Family;
use crate::ir::types::Type;

impl FbType {
    /// `data_type` is what the instance at `used_at` sets a generic block to.
    pub fn of(
        file: &Rc<TypeFile>,
        data_type: Option<&Snippet>,
        used_at: Span,
        library: &mut Library<'_>,
    ) -> Checked<Rc<Self>> {
        if let Some(stand_in) = library.stand_in_for_bodiless(file) {
            return Self::of(&stand_in, None, used_at, library);
        }
        let fb_type = Self::as_declared(file, data_type, used_at, library)?;
        if fb_type.is_stand_in() {
            fb_type.record_stand_in(None, &mut library.stand_ins);
        }
        Ok(fb_type)
    }

    /// Logs a use of this stand-in, by the instance at `path` if it has one.
    pub(crate) fn record_stand_in(&self, path: Option<&str>, stand_ins: &mut StandIns) {
        let file = &self.file;
        let events = self.ports.events.iter().map(|event| event.name.clone());
        let data = self.ports.data.iter().map(|port| port.name.clone());
        let stand_in = StandIn::new(Kind::Block, &file.full_name(), stand_ins.cause_of(file));
        stand_ins.record(StandIn { ports: events.chain(data).collect(), ..stand_in }, path);
    }

    /// A stand-in's ports of missing types take those of their other ends. Not so for a body that
    /// does not compile, which shows only when its ports have been connected.
    fn open_missing_data_types(&mut self, stand_ins: &StandIns) {
        if !self.is_stand_in() || stand_ins.cause_of(&self.file) == Cause::DoesNotCompile {
            return;
        }
        for port in &mut self.ports.data {
            if matches!(&port.declared, Declared::Concrete(ty, _) if stand_ins.is_data_type(ty)) {
                port.declared = Declared::Generic(Generic::Family(Family::ANY));
            }
        }
    }

    fn as_declared(
        file: &Rc<TypeFile>,
        data_type: Option<&Snippet>,
        used_at: Span,
        library: &mut Library<'_>,
    ) -> Checked<Rc<Self>> {
        let is_built_in = library.sources.is_built_in(file.name.span.file);
        let data_type = match data_type {
            Some(text) if is_built_in => concrete_type(text, library)?,
            _ => None,
        };
        let behaviour = behaviour(file, is_built_in, used_at, library)?;
        let key = (Rc::as_ptr(file), data_type);
        if let Some((_, known)) = library.blocks.types.get(&key) {
            library.stand_ins.recall(file.name.span);
            return known.clone().map_err(|reported| library.diagnostics.recall(reported));
        }
        let uses_before = library.stand_ins.mark();
        let fb_type = Ports::of(file, library).and_then(|mut ports| {
            if is_built_in {
                ports.set_data_type(file, key.1.as_ref(), used_at, library)?;
            }
            let mut fb_type = Self { file: Rc::clone(file), ports, behaviour, is_built_in };
            fb_type.open_missing_data_types(&library.stand_ins);
            Ok(Rc::new(fb_type))
        });
        library.stand_ins.remember(file.name.span, uses_before);
        if fb_type.is_ok() || !is_built_in {
            library.blocks.types.insert(key, (Rc::clone(file), fb_type.clone()));
        }
        fb_type
    }
}

/// `None` if `text` names a family of types.
fn concrete_type(text: &Snippet, library: &mut Library<'_>) -> Checked<Option<Type>> {
    let spec = library.parsed(parse::type_spec(text, None))?;
    match library.check("", |checker| checker.declared(&spec))? {
        Declared::Concrete(ty, _) => Ok(Some(ty)),
        Declared::Generic(_) => Ok(None),
    }
}

fn behaviour(
    file: &TypeFile,
    is_built_in: bool,
    used_at: Span,
    library: &mut Library<'_>,
) -> Checked<Behaviour> {
    let name = &file.name;
    let Definition::Block(_, body) = &file.definition else {
        return library.fail(Code::WrongKind, used_at, format!("`{name}` is no block type"));
    };
    Ok(match body {
        Body::Handlers(..) if is_built_in && name.is("E_RESTART") => Behaviour::Restart,
        Body::Basic(..) | Body::Handlers(..) | Body::Function(_) => Behaviour::Code,
        Body::SubApplication(_) => Behaviour::SubApplication,
        Body::Composite(network)
            if !network.instances.is_empty() || !network.connections.is_empty() =>
        {
            Behaviour::Composite
        }
        _ if let Some(path) = library.service_file(file) => Behaviour::Service(path),
        Body::Composite(_) => Behaviour::Composite,
        Body::Foreign(cause, span) => {
            let help = format!(
                "rewrite it in Structured Text, or write the block's behaviour in {name}.core beside it"
            );
            return library
                .diagnostics
                .fail(Diagnostic::new(Code::Dialect, *span, cause.clone()).note(HINT).help(help));
        }
        Body::None => {
            let error = Diagnostic::new(
                Code::NoBehaviour,
                name.span,
                format!("`{name}` is only an interface, and no built-in block has its name"),
            );
            return library.diagnostics.fail(
                error.note(HINT).help(format!("write its behaviour in {name}.core beside it")),
            );
        }
    })
}
