//! Makes what stands in for a missing adapter type, of the pins that the project's types use.
//!
//! A network shows events and data, and a chart shows events. The data pins are generic, so they
//! take their types from what they are connected to.

use std::path::PathBuf;
use std::rc::Rc;

use super::lookup::last_part;
use super::{BLOCK_FILES, Library};
use crate::base::source::{Name, has_extension};
use crate::frontend::iec61499::read::model::{
    Adapter, Body, Carries, Definition, Interface, TypeFile,
};
use crate::frontend::iec61499::types::stand_ins::Kind;
use crate::ir::types::Role;

impl Library<'_> {
    pub(crate) fn stand_in_adapter(&mut self, name: &Name) -> Option<Rc<TypeFile>> {
        self.record_missing(Kind::Adapter, name)?;
        let short = Name { text: last_part(&name.text).to_owned(), span: name.span };
        if let Some(known) = self.stand_ins.adapters.get(&short.key()) {
            return Some(Rc::clone(known));
        }
        let mut pins = Interface::default();
        for file in self.block_types() {
            let Definition::Block(interface, body) = &file.definition else { continue };
            for adapter in &interface.adapters {
                if short.is(last_part(&adapter.ty.text)) {
                    add_used_pins(&mut pins, adapter, body);
                }
            }
        }
        pins.associate_loose_data();
        let file = Rc::new(TypeFile::new(short, Definition::Adapter(pins)));
        self.stand_ins.adapters.insert(file.name.key(), Rc::clone(&file));
        Some(file)
    }

    /// All that can be read, in the order of their paths.
    fn block_types(&mut self) -> Vec<Rc<TypeFile>> {
        let files = self.index.values().flatten().map(|(_, path)| path);
        let mut paths: Vec<PathBuf> =
            files.filter(|path| has_extension(path, BLOCK_FILES)).cloned().collect();
        paths.sort();
        paths.iter().filter_map(|path| self.peek(path).ok()).collect()
    }
}

/// Adds the pins of `adapter` that `body` names. A plug has them as its type declares them.
fn add_used_pins(pins: &mut Interface, adapter: &Adapter, body: &Body) {
    let mut add = |path: &Name, carries: Carries, is_received: bool| {
        let Some((owner, pin)) = path.text.split_once('.') else { return };
        if !adapter.name.is(owner.trim()) {
            return;
        }
        let pin = Name { text: pin.trim().to_owned(), span: path.span };
        let side = if is_received == adapter.is_plug { Role::Input } else { Role::Output };
        match carries {
            Carries::Events => pins.add_event(&pin, side),
            Carries::Data => pins.add_datum(&pin, side, "ANY"),
            Carries::Adapters => {}
        }
    };
    match body {
        Body::Composite(network) | Body::SubApplication(network) => {
            for connection in &network.connections {
                add(&connection.source, connection.carries, true);
                add(&connection.destination, connection.carries, false);
            }
        }
        Body::Basic(_, chart) => {
            for transition in &chart.transitions {
                let condition = transition.condition.name();
                let event = condition.text.split(['[', '&']).next().unwrap_or_default().trim();
                if event.chars().all(|letter| letter.is_alphanumeric() || "_.".contains(letter)) {
                    add(&Name { text: event.to_owned(), ..condition }, Carries::Events, true);
                }
            }
            let actions = chart.states.iter().flat_map(|state| &state.actions);
            for output in actions.filter_map(|action| action.output.as_ref()) {
                add(output, Carries::Events, false);
            }
        }
        _ => {}
    }
}
