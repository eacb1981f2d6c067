//! Finds the connections of one application that cross between devices, and makes messages of them.
//!
//! Each event that crosses is one message, with the values that go with it.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};

use rtfm_stdlib::net::HEADER_BYTES;
use rtfm_stdlib::net::id::hash;

use super::homes::{Home, Homes};
use super::rates::{FindRates, Rates};
use crate::base::arena::Table;
use crate::base::diagnostics::{Checked, Code, Diagnostic};
use crate::base::source::Name;
use crate::base::time::Nanos;
use crate::frontend::iec61499::network::{DataWire, Network, Node, NodeId, Port, Selection, drawn};
use crate::frontend::iec61499::read::model;
use crate::frontend::iec61499::read::timing::{Delivery, Timing};
use crate::frontend::iec61499::types::crossings::{
    Carried, Channel, Crossing, Distribution, Message,
};
use crate::frontend::iec61499::types::library::Library;
use crate::ir::types::{Role, Type};
use crate::ir::value::Value;
use crate::ir::wire;

/// The positions of a sending and a receiving device.
type DevicePair = (usize, usize);

/// The connections from one device to another.
#[derive(Default)]
struct Wires {
    events: Vec<usize>,
    data: Vec<DataWire>,
}

/// What one output event takes across.
#[derive(Default)]
struct Load {
    wires: Vec<usize>,
    /// Positions among the crossing's values.
    values: BTreeSet<usize>,
}

/// An application as one network, with the device of each instance.
pub(super) struct Application<'a> {
    name: &'a Name,
    network: Network,
    places: Table<Node, Option<Home>>,
    pairs: BTreeMap<DevicePair, Wires>,
    /// The timing of each event connection that crosses, as the user wrote it.
    written: BTreeMap<usize, Timing>,
}

impl<'a> Application<'a> {
    /// Each event connection that crosses becomes asynchronous.
    pub fn build(
        name: &'a Name,
        drawing: &model::Network,
        homes: &Homes,
        library: &mut Library<'_>,
    ) -> Checked<Self> {
        let selection = Selection::part(drawn(name, drawing.clone()));
        let mut network = Network::of(&selection, &[], library)?;
        let places = homes.place(&name.text, &network);
        let devices = |from: Port, to: Port, port_name: &str| {
            let port_name = &network.nodes[to.node].written_name(port_name);
            let from = places[from.node].as_ref()?;
            let to = places[to.node].as_ref()?;
            let crosses = from.device != to.device && !homes.is_glued_by_hand(to, port_name);
            crosses.then_some((from.device, to.device))
        };
        let mut pairs: BTreeMap<DevicePair, Wires> = BTreeMap::new();
        let mut written = BTreeMap::new();
        for (index, wire) in network.drawn_events().iter().enumerate() {
            if let Some(pair) = devices(wire.from, wire.to, &network.event(wire.to).name) {
                pairs.entry(pair).or_default().events.push(index);
                written.insert(index, wire.timing);
            }
        }
        for wire in network.data.values().flatten() {
            if let Some(pair) = devices(wire.from, wire.to, &network.datum(wire.to).name) {
                pairs.entry(pair).or_default().data.push(wire.clone());
            }
        }
        for (index, timing) in &written {
            if timing.delivery != Some(Delivery::Pend) {
                network.events[*index].timing.delivery = Some(Delivery::Async);
            }
        }
        Ok(Self { name, network, places, pairs, written })
    }

    /// The warnings about timing that its messages cannot have.
    pub fn unapplied_timing(&self) -> impl Iterator<Item = Diagnostic> {
        self.written.values().copied().filter_map(unapplied_across)
    }

    /// Adds a crossing for each pair of devices.
    pub fn add_to(
        &self,
        distribution: &mut Distribution,
        find_rates: FindRates,
        library: &mut Library<'_>,
    ) -> Checked<()> {
        let rates = find_rates(&self.network, library)?;
        for (&(from, to), wires) in &self.pairs {
            let (values, loads) = self.loads(wires, library)?;
            let mut messages = Vec::new();
            for (event, load) in loads {
                let types: Vec<&Type> =
                    load.values.iter().map(|value| &values[*value].ty).collect();
                let channel = self.channel(event, (from, to), &load, &types, &rates, distribution);
                messages.push(self.message(event, channel, load, library));
            }
            if let Some(wire) = wires.data.first()
                && messages.is_empty()
            {
                return library.fail(
                    Code::Network,
                    wire.span,
                    "no event publishes this value, so nothing would carry it to the other device",
                );
            }
            let events = wires.events.iter().map(|index| self.network.events[*index].span);
            distribution.carried.extend(events.chain(wires.data.iter().map(|wire| wire.span)));
            distribution.touching[from].push(distribution.crossings.len());
            distribution.touching[to].push(distribution.crossings.len());
            let application = self.name.text.clone();
            distribution.crossings.push(Crossing { application, messages, values });
        }
        Ok(())
    }

    /// From the root of the device that the instance is on.
    fn path(&self, node: NodeId, port_name: &str) -> String {
        let port_name = self.network.nodes[node].written_name(port_name);
        format!("{}.{port_name}", self.places[node].as_ref().map_or("", |place| &place.path))
    }

    /// The values that `wires` carry, each once, and what each output event takes of them.
    fn loads(
        &self,
        wires: &Wires,
        library: &mut Library<'_>,
    ) -> Checked<(Vec<Carried>, BTreeMap<Port, Load>)> {
        let network = &self.network;
        let mut loads: BTreeMap<Port, Load> = BTreeMap::new();
        for &index in &wires.events {
            loads.entry(network.events[index].from).or_default().wires.push(index);
        }
        let members =
            |names: &[Name]| names.iter().map(|name| format!(".{name}")).collect::<String>();
        let mut values: Vec<Carried> = Vec::new();
        let mut positions = HashMap::new();
        for wire in &wires.data {
            let (ty, initial) = describe(network, wire, library)?;
            let position = *positions.entry(wire.from).or_insert(values.len());
            if position == values.len() {
                let source = self.path(wire.from.node, &network.datum(wire.from).name);
                values.push(Carried { source, ty, initial, readers: Vec::new() });
            }
            let destination =
                self.path(wire.to.node, &network.datum(wire.to).name) + &members(&wire.to_members);
            values[position].readers.push((members(&wire.from_members), destination, wire.negated));
            for event in carriers(network, wire, &wires.events) {
                loads.entry(event).or_default().values.insert(position);
            }
        }
        Ok((values, loads))
    }

    /// `types` are those of the load's values.
    fn channel(
        &self,
        event: Port,
        (from, to): DevicePair,
        load: &Load,
        types: &[&Type],
        rates: &Rates,
        distribution: &Distribution,
    ) -> Channel {
        let name = self.name;
        let path = self.network.event_path(event);
        let (device, address) = &distribution.devices[to];
        let declarations: Vec<String> = types.iter().map(ToString::to_string).collect();
        let min = load.wires.iter().filter_map(|wire| self.written[wire].min).min();
        let timing = rates.of_message(&load.wires, min);
        let span = match load.wires.first() {
            Some(wire) => self.network.events[*wire].span,
            None => self.network.nodes[event.node].span,
        };
        Channel {
            name: format!("{name}.{path} to {device}"),
            number: hash(&format!("{name} {path} {device} {declarations:?}")) as u32,
            from,
            to,
            address: *address,
            bytes: HEADER_BYTES as u64 + wire::most_bytes(types.iter().copied()),
            arrivals: timing.arrivals,
            deadline: timing.deadline,
            most_delay: timing.max_delay,
            span,
        }
    }

    fn message(
        &self,
        event: Port,
        channel: Channel,
        load: Load,
        library: &mut Library<'_>,
    ) -> Message {
        let network = &self.network;
        let delays: Vec<Option<Nanos>> =
            load.wires.iter().map(|wire| self.written[wire].after).collect();
        let after = delays.first().copied().flatten();
        if delays.iter().any(|delay| *delay != after) {
            let message = format!(
                "the connections of `{}` have different delays, but go as one message",
                channel.name
            );
            library.diagnostics.push(Diagnostic::new(Code::Timing, channel.span, message));
        }
        let path = |port: Port| self.path(port.node, &network.event(port).name);
        let destinations = load.wires.iter().map(|wire| path(network.events[*wire].to)).collect();
        Message { channel, source: path(event), after, values: load.values, destinations }
    }
}

/// The warning for timing that a message between devices cannot have.
fn unapplied_across(timing: Timing) -> Option<Diagnostic> {
    let word = match (timing.delivery, timing.queue) {
        (Some(Delivery::Sync), _) => "sync",
        (_, Some(_)) => "queue",
        _ => return None,
    };
    let message =
        format!("this connection is a message to another device, so `{word}` applies to nothing");
    let warning = Diagnostic::new(Code::UnappliedTiming, timing.span, message);
    Some(warning.help("remove the word, or map both blocks to one device"))
}

/// The events that take a value across: those that go to its reader, and those that publish it.
/// Its reader may also be started from elsewhere, and must then find the latest.
fn carriers(network: &Network, wire: &DataWire, events: &[usize]) -> BTreeSet<Port> {
    let to_reader = events
        .iter()
        .map(|index| &network.events[*index])
        .filter(|event| event.to.node == wire.to.node);
    let mut carriers: BTreeSet<Port> = to_reader.map(|event| event.from).collect();
    let samples = |port: Port| {
        network.nodes[port.node].is_sub_application()
            || network.event(port).with.contains(&wire.to.port)
    };
    let crossing: HashSet<&usize> = events.iter().collect();
    let is_started_otherwise = network
        .entering(wire.to.node)
        .any(|index| !crossing.contains(index) && samples(network.events[*index].to));
    if carriers.is_empty() || is_started_otherwise {
        let source = &network.nodes[wire.from.node];
        let outputs =
            source.kind.ports.events[..source.kind.ports.output_count()].iter().enumerate();
        let publishing = outputs.filter(|(_, event)| {
            source.is_sub_application() || event.with.contains(&wire.from.port)
        });
        carriers.extend(publishing.map(|(index, _)| wire.from.sibling(index)));
    }
    carriers
}

/// The type of what a wire starts at, and its initial value.
fn describe(
    network: &Network,
    wire: &DataWire,
    library: &mut Library<'_>,
) -> Checked<(Type, Option<Value>)> {
    let values = &network.values;
    let Some(Some(feed)) =
        values.offers.get(&wire.from).filter(|_| network.datum(wire.from).role != Role::InOut)
    else {
        return library.fail(
            Code::Network,
            wire.span,
            "only an output that has a type can be connected to another device, and no in-out",
        );
    };
    let ty = feed.value.ty.clone().settled();
    let initial = values.cells.get(&wire.from).map(|cell| &cell.initial);
    Ok((ty, initial.or(feed.known()).cloned()))
}
