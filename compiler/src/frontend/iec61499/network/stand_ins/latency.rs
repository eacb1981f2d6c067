//! Lets time pass in each cycle of events that goes through the answer of a stand-in.
//!
//! A model may ask a device again as soon as it has answered, and rely on the device to take time.
//! A stand-in takes none, so such a cycle would turn for ever at one instant.

use std::collections::{BTreeSet, HashMap};

use crate::base::digraph;
use crate::base::time::Nanos;
use crate::frontend::iec61499::network::{Network, Port};

const LATENCY: Nanos = Nanos(1_000_000);

/// Delays each connection that takes such an answer on round its cycle.
pub(crate) fn delay_answers_in_cycles(network: &mut Network) {
    if !network.nodes.values().any(|node| node.kind.is_stand_in()) {
        return;
    }
    let mut numbers: HashMap<Port, usize> = HashMap::new();
    let mut number = |port: Port| {
        let next = numbers.len();
        *numbers.entry(port).or_insert(next)
    };
    let is_immediate =
        |wire: &usize| network.events[*wire].timing.after.unwrap_or_default() == Nanos::ZERO;
    let wires: Vec<usize> = (0..network.events.len()).filter(is_immediate).collect();
    // The edges of `wires` come first, and then the steps inside the blocks.
    let mut edges = Vec::new();
    for wire in wires.iter().map(|wire| &network.events[*wire]) {
        edges.push((number(wire.from), number(wire.to)));
    }
    for input in network.events.iter().map(|wire| wire.to).collect::<BTreeSet<Port>>() {
        for output in network.leads_to(input) {
            edges.push((number(input), number(input.sibling(output))));
        }
    }
    let on_cycles = digraph::cyclic_edge_sets(numbers.len(), &edges).into_iter().flatten();
    for index in on_cycles.filter_map(|edge| wires.get(edge)) {
        let wire = &mut network.events[*index];
        if network.nodes[wire.from.node].kind.is_stand_in() {
            wire.defer();
            wire.timing.after = Some(LATENCY);
        }
    }
}
