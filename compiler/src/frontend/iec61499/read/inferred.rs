//! Builds up an interface that no file declares, port by port. A `side` is an input or an output.

use super::model::{Event, Interface, Variable};
use super::timing::Timing;
use crate::base::source::Name;
use crate::frontend::st::ast::TypeSpec;
use crate::ir::types::Role;

impl Interface {
    pub(crate) fn has_event(&self, name: &str, side: Role) -> bool {
        let events = if side == Role::Input { &self.inputs } else { &self.outputs };
        events.iter().any(|event| event.name.is(name))
    }

    /// Unless it has it.
    pub(crate) fn add_event(&mut self, name: &Name, side: Role) {
        if !self.has_event(&name.text, side) {
            let events = if side == Role::Input { &mut self.inputs } else { &mut self.outputs };
            events.push(Event { name: name.clone(), with: Vec::new(), timing: Timing::default() });
        }
    }

    /// Unless it has it.
    pub(crate) fn add_datum(&mut self, name: &Name, side: Role, ty: &str) {
        if !self.data.iter().any(|(role, port)| *role == side && port.name.is(&name.text)) {
            let ty = Name { text: ty.to_owned(), span: name.span };
            let spec = TypeSpec::Named { name: ty, capacity: None };
            self.data.push((side, Variable { name: name.clone(), spec, initial: None }));
        }
    }

    /// Each data port that no event has in its `WITH` goes with all events of its side.
    pub(crate) fn associate_loose_data(&mut self) {
        for (events, side) in [(&mut self.inputs, Role::Input), (&mut self.outputs, Role::Output)] {
            for (_, port) in self.data.iter().filter(|(role, _)| *role == side) {
                let mut associated = events.iter().flat_map(|event| &event.with);
                if !associated.any(|own| own.is(&port.name.text)) {
                    for event in events.iter_mut() {
                        event.with.push(port.name.clone());
                    }
                }
            }
        }
    }
}
