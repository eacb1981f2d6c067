//! Gives each I/O block whose pin has a name of the project's own the `PARAMS` that it would have had
//! if it had been drawn for our board: what `rtfm.toml` maps the name to, or else a simulated pin.
//! `passes::own_pins` then says whether the target can have those.

use std::rc::Rc;

use rtfm_kernel::Pin;

use super::io::{function_of_block, watched};
use super::pin_names::constant;
use super::{Network, Node, NodeId, Port, Selection};
use crate::base::diagnostics::{Checked, Code};
use crate::base::source::{Name, Snippet, Span};
use crate::config::bindings::PIN_INPUT;
use crate::config::pin_maps::PinEntry;
use crate::frontend::iec61499::types::block::FbType;
use crate::frontend::iec61499::types::library::Library;
use crate::ir::own_pins::{OwnName, OwnPin};
use crate::ir::pins::{Direction, Label, PinName};

/// How the name of an I/O block begins that has a variable of the process image for its pin.
const ON_VARIABLE: &str = "NAMED_";

struct Mapping<'a, 'b> {
    network: &'a mut Network,
    library: &'a mut Library<'b>,
    tables: [&'a [PinEntry]; 2],
    simulated: u8,
}

pub(crate) fn map_pins(
    network: &mut Network,
    selection: &Selection,
    library: &mut Library<'_>,
) -> Checked<()> {
    let errors_before = library.diagnostics.mark();
    let topology = Rc::clone(&library.project.topology);
    let tables = topology.pin_maps.tables(selection.device());
    let mut mapping = Mapping { network, library, tables, simulated: 0 };
    for node in mapping.network.nodes.ids() {
        // An error is reported, and the other blocks are looked at too.
        _ = mapping.map(node);
    }
    library.diagnostics.since(errors_before)
}

/// The name of an I/O block's type, whether it is on a pin or on a variable.
fn io_block(node: &Node) -> Option<&str> {
    let name = node.kind.file.name.text.trim_start_matches(ON_VARIABLE);
    let is_io = node.kind.is_built_in && name.starts_with(['I', 'Q']);
    is_io.then_some(name)
}

impl<'a> Mapping<'a, '_> {
    fn map(&mut self, id: NodeId) -> Checked<()> {
        let node = &self.network.nodes[id];
        let Some(port) = node.kind.ports.datum(PIN_INPUT, true) else { return Ok(()) };
        let params = Port { node: id, port };
        let has_pattern = node.bound.as_ref().is_some_and(|own| own.ty.binding.pin.is_some());
        let block = io_block(node).map(str::to_owned);
        if block.is_none() && !has_pattern {
            return Ok(());
        }
        let Some((mut name, span)) = self.network.pin_name(params, self.library)? else {
            return Ok(());
        };
        let Some(block) = block else {
            self.give(params, &name.written, span);
            return Ok(());
        };
        if name.has_value("") {
            // A type by itself has its pin from whoever uses it.
            if self.network.is_lone_type {
                return Ok(());
            }
            name =
                OwnName { written: node.title().to_owned(), ..OwnName::of_text(node.name.clone()) };
        }
        let direction = if block.starts_with('I') { Direction::Input } else { Direction::Output };
        if let Some(entry) = self.entry(&name, direction)? {
            self.library.settle(&entry.key);
            let pin = self.library.project.pin_names().read(&entry.place.text);
            self.put(params, &block, &entry.place.text, entry.place.span)?;
            if let Some(pin) = pin {
                self.record(id, name, span, Some(&entry.key), pin);
            }
        } else if let Some(known) =
            name.value.as_ref().filter(|value| self.is_ours(value, has_pattern))
        {
            if has_pattern {
                self.put(params, &block, known, span)?;
            }
        } else if function_of_block(&block).is_some() {
            let pin = self.simulated_pin(&name, direction, span)?;
            self.put(params, &block, &pin.to_string(), span)?;
            self.record(id, name, span, None, pin);
        } else if has_pattern {
            self.give(params, &name.written, span);
        }
        Ok(())
    }

    /// Whether it is a pin of the board or a variable. Beside a process image, any word that a block
    /// of ours has is meant for a variable, so that a slip in it is an error.
    fn is_ours(&self, name: &str, has_pattern: bool) -> bool {
        let project = &self.library.project;
        let is_word = name.starts_with(|first: char| first.is_alphabetic() || first == '_')
            && name.chars().all(|letter| letter.is_alphanumeric() || letter == '_');
        let is_for_image = is_word && !has_pattern && project.io.all().next().is_some();
        project.pin_names().has(name) || project.io.has_variable(name) || is_for_image
    }

    /// In each table, a key that is the name outweighs one that is its value.
    fn entry(&mut self, name: &OwnName, direction: Direction) -> Checked<Option<&'a PinEntry>> {
        for table in self.tables {
            let directed = table.iter().filter(|entry| entry.direction == Some(direction));
            let entries = directed.chain(table.iter().filter(|entry| entry.direction.is_none()));
            let found = (entries.clone().find(|entry| name.is_written_as(&entry.name)))
                .or_else(|| entries.clone().find(|entry| name.has_value(&entry.name)));
            if found.is_some() {
                return Ok(found);
            }
            for entry in entries.filter(|_| name.structure.is_some()) {
                let key = Name { text: entry.name.clone(), span: entry.key.span };
                if constant(&key, self.library)?.is_some_and(|own| own.is_same_pin(name)) {
                    return Ok(Some(entry));
                }
            }
        }
        Ok(None)
    }

    /// An input and an output of one name are two pins, as they are on many vendors' modules.
    fn simulated_pin(
        &mut self,
        name: &OwnName,
        direction: Direction,
        span: Span,
    ) -> Checked<PinName> {
        let mut simulated = self.network.own_pins.iter().filter(|own| own.key.is_none());
        if let Some(own) =
            simulated.find(|own| own.direction() == direction && own.name.is_same_pin(name))
        {
            return Ok(own.pin.clone());
        }
        if self.simulated == Pin::SIMULATED_COUNT {
            let message = format!(
                "at most {} pins are simulated that rtfm.toml does not map",
                Pin::SIMULATED_COUNT
            );
            return self.library.fail(Code::Limit, span, message);
        }
        self.simulated += 1;
        Ok(PinName { label: Label::Simulated(self.simulated - 1), is_inverted: false })
    }

    fn record(&mut self, id: NodeId, name: OwnName, span: Span, key: Option<&Name>, pin: PinName) {
        let node = &self.network.nodes[id];
        let Some(function) = function_of_block(&node.kind.file.name.text) else { return };
        let user = node.title().to_owned();
        let is_watched = watched(self.network, id, function).is_some();
        let own_pins = &mut self.network.own_pins;
        let earlier = own_pins.iter_mut().find(|own| {
            own.pin == pin && own.direction() == function.direction() && own.name.is_same_pin(&name)
        });
        match earlier {
            Some(own) => own.is_watched |= is_watched,
            None => {
                let key = key.cloned();
                own_pins.push(OwnPin { name, function, is_watched, user, span, key, pin });
            }
        }
    }

    /// Makes the node the `block` for that kind of place. Both kinds have the same ports.
    fn put(&mut self, params: Port, block: &str, place: &str, span: Span) -> Checked<()> {
        self.give(params, place, span);
        let is_variable = self.library.project.io.has_variable(place);
        let name = if is_variable { format!("{ON_VARIABLE}{block}") } else { block.to_owned() };
        if let Some(file) = self.library.built_in(&name) {
            let file = self.library.parsed(file)?;
            self.network.nodes[params.node].kind = FbType::of(&file, None, span, self.library)?;
        }
        Ok(())
    }

    /// In the place of whatever the input had.
    fn give(&mut self, input: Port, text: &str, span: Span) {
        let literal = format!("'{}'", text.replace('$', "$$").replace('\'', "$'"));
        self.network.data.remove(&input);
        let parameters = &mut self.network.nodes[input.node].parameters;
        parameters.retain(|(port, ..)| *port != input.port);
        parameters.push((input.port, Vec::new(), Snippet::standing_for(&literal, span)));
    }
}

impl Network {
    /// The pin that a script's path names, which may stand in quotes. Of an input and an output of
    /// one name, it is the `preferred` one.
    pub(crate) fn own_pin(&self, path: &Name, preferred: Direction) -> Option<&OwnPin> {
        let text = path.text.trim_matches('\'');
        let pins = self.own_pins.iter();
        let named = pins.filter(|own| {
            own.name.is_written_as(text)
                || own.name.has_value(text)
                || own.key.as_ref().is_some_and(|key| key.is(text))
        });
        named.min_by_key(|own| (own.direction() != preferred, !own.name.is_written_as(text)))
    }
}
