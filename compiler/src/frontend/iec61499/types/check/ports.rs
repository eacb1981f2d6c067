//! Checks a block's interface, and spreads its adapters out into ports.

use crate::base::diagnostics::{Checked, Code, Diagnostic};
use crate::base::source::{Name, Snippet, Span};
use crate::frontend::iec61499::read::model::{Adapter, Definition, Interface, TypeFile};
use crate::frontend::iec61499::types::block::{AdapterPort, DataPort, EventPort, Ports};
use crate::frontend::iec61499::types::library::Library;
use crate::frontend::st::{Context, Declared};
use crate::ir::types::{Role, Type};

impl Ports {
    pub fn of(file: &TypeFile, library: &mut Library<'_>) -> Checked<Self> {
        let mark = library.diagnostics.mark();
        let mut ports = Self::default();
        if let Definition::Block(interface, _) | Definition::Adapter(interface) = &file.definition {
            ports.add(interface, "", false, library);
            for adapter in &interface.adapters {
                let _ = ports.add_adapter(adapter, library);
            }
            let _ = library.distinct(interface.adapters.iter().map(|adapter| &adapter.name));
        }
        ports.events.sort_by_key(|event| event.is_input);
        library.diagnostics.since(mark).map(|()| ports)
    }

    /// A plug has the adapter's ports as declared, and a socket their mirror image.
    fn add_adapter(&mut self, adapter: &Adapter, library: &mut Library<'_>) -> Checked<()> {
        let file = library
            .find(&adapter.ty, &["adp"])
            .or_else(|| library.stand_in_adapter(&adapter.ty).map(Ok))
            .unwrap_or_else(|| Err(library.missing_type(&adapter.ty)))?;
        let Definition::Adapter(interface) = &file.definition else {
            return library.fail(
                Code::WrongKind,
                adapter.ty.span,
                format!("`{}` is no adapter type", adapter.ty),
            );
        };
        let events = self.events.len();
        let data = self.data.len();
        self.add(interface, &format!("{}.", adapter.name), !adapter.is_plug, library);
        for event in &mut self.events[events..] {
            event.span = adapter.name.span;
        }
        for port in &mut self.data[data..] {
            port.span = adapter.name.span;
        }
        let has_pins = !library.stand_ins.is_adapter(&file);
        for (pin, text) in adapter.parameters.iter().filter(|_| has_pins) {
            self.give_value(
                &Name { text: format!("{}.{pin}", adapter.name), span: pin.span },
                text,
                library,
            )?;
        }
        self.adapters.push(AdapterPort {
            name: adapter.name.clone(),
            is_plug: adapter.is_plug,
            ty: file,
        });
        Ok(())
    }

    fn give_value(&mut self, pin: &Name, text: &Snippet, library: &mut Library<'_>) -> Checked<()> {
        let Some(port) = self.data.iter_mut().find(|port| pin.is(&port.name)) else {
            return library.fail(Code::Unknown, pin.span, format!("there is no pin `{pin}`"));
        };
        if let Declared::Concrete(ty, initial) = &mut port.declared {
            *initial = library.value_or_default(text, ty)?;
            port.has_initial = true;
        }
        Ok(())
    }

    fn add(
        &mut self,
        interface: &Interface,
        prefix: &str,
        is_mirrored: bool,
        library: &mut Library<'_>,
    ) {
        let first = self.data.len();
        for (role, variable) in &interface.data {
            let role = match role {
                Role::Input if is_mirrored => Role::Output,
                Role::Output if is_mirrored => Role::Input,
                same => *same,
            };
            // A port of a type that is wrong stays, so that its name raises no second error.
            let declared = library.declare(variable).unwrap_or(Type::BOOL.into());
            if let Declared::Concrete(ty, _) = &declared
                && !ty.is_data()
            {
                let _ = library.fail::<()>(
                    Code::Misplaced,
                    variable.spec.span(),
                    format!("{ty} is a block, which no port can carry"),
                );
            }
            self.data.push(DataPort {
                name: format!("{prefix}{}", variable.name),
                span: variable.name.span,
                role,
                declared,
                has_initial: variable.initial.is_some(),
            });
        }
        for (events, is_input, excluded) in
            [(&interface.inputs, true, Role::Output), (&interface.outputs, false, Role::Input)]
        {
            let on_this_side =
                || interface.data.iter().zip(first..).filter(|((role, _), _)| *role != excluded);
            let _ = library.distinct(events.iter().map(|event| &event.name));
            let _ = library.distinct(on_this_side().map(|((_, variable), _)| &variable.name));
            for event in events {
                let mut with = Vec::new();
                for name in &event.with {
                    match on_this_side().find(|((_, variable), _)| name.is(&variable.name.text)) {
                        Some((_, index)) if with.contains(&index) => {}
                        Some((_, index)) => with.push(index),
                        None => {
                            let message = format!(
                                "`{}` goes `WITH` `{name}`, which is no {}",
                                event.name,
                                if is_input { "input" } else { "output" }
                            );
                            library.diagnostics.push(Diagnostic::new(
                                Code::Dangling,
                                name.span,
                                message,
                            ));
                        }
                    }
                }
                self.events.push(EventPort {
                    name: format!("{prefix}{}", event.name),
                    span: event.name.span,
                    is_input: is_input != is_mirrored,
                    with,
                    timing: event.timing,
                });
            }
        }
    }

    /// Fixes a built-in block's generic ports to `ty`. A struct block gets a port for each member.
    pub(super) fn set_data_type(
        &mut self,
        file: &TypeFile,
        ty: Option<&Type>,
        used_at: Span,
        library: &mut Library<'_>,
    ) -> Checked<()> {
        let is_struct_block = file.name.text.starts_with("STRUCT_");
        for port in self.data.iter_mut().filter(|_| is_struct_block || file.name.is("F_MOVE")) {
            port.declared = ty.map_or(port.declared.clone(), |ty| ty.clone().into());
        }
        match ty {
            _ if !is_struct_block => {}
            Some(Type::Struct(structure)) => {
                let role =
                    if self.data[0].role == Role::Input { Role::Output } else { Role::Input };
                for (member, initial) in structure.members.iter().zip(structure.initial.iter()) {
                    let declared = Declared::Concrete(member.ty.clone(), initial.clone());
                    self.data.push(DataPort {
                        name: member.name.clone(),
                        span: file.name.span,
                        role,
                        declared,
                        has_initial: true,
                    });
                }
                for event in self.events.iter_mut().filter(|event| event.with.is_empty()) {
                    event.with.extend(1..=structure.members.len());
                }
            }
            _ => {
                let error = Diagnostic::new(
                    Code::Generic,
                    used_at,
                    format!("this {} is not set to a struct type", file.name),
                );
                return library.diagnostics.fail(error.help("choose its type in 4diac IDE, which saves it as the attribute `StructuredType`"));
            }
        }
        Ok(())
    }
}
