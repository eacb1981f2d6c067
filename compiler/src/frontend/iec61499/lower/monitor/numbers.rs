//! The numbers by which the monitor's runtime knows ports.

use std::collections::{BTreeMap, HashMap};

use crate::frontend::iec61499::network::{Network, NodeId, Port};
use crate::ir::program::ResourceId;
use crate::ir::tree::Expression;
use crate::ir::types::Role;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Watched {
    Event(usize),
    /// A block's own port or internal variable.
    Variable(usize),
    /// A port of a network or a service, or an in-out: its value lives elsewhere.
    Relay(usize),
}

#[derive(Default)]
pub(crate) struct MonitoredPorts {
    pub(super) numbers: BTreeMap<(NodeId, Watched), usize>,
    /// For each block, the resource with its holds, and that resource's data.
    pub(super) holds: HashMap<NodeId, (ResourceId, Expression)>,
}

impl MonitoredPorts {
    pub(super) fn of(network: &Network) -> Self {
        let mut ports = Vec::new();
        for id in network.nodes.ids() {
            ports.extend(watched_in(id, network).into_iter().map(|port| (id, port)));
        }
        ports.sort();
        Self { numbers: ports.into_iter().zip(0..).collect(), holds: HashMap::new() }
    }

    pub(super) fn variables(&self, id: NodeId) -> impl Iterator<Item = usize> {
        let own = self.numbers.range((id, Watched::Variable(0))..(id, Watched::Relay(0)));
        own.filter_map(|((_, port), _)| match port {
            Watched::Variable(index) => Some(*index),
            Watched::Event(_) | Watched::Relay(_) => None,
        })
    }
}

fn watched_in(id: NodeId, network: &Network) -> Vec<Watched> {
    let node = &network.nodes[id];
    let ports = &node.kind.ports;
    let mut watched: Vec<Watched> = (0..ports.events.len()).map(Watched::Event).collect();
    for (index, port) in ports.data.iter().enumerate() {
        if node.code.is_some() && port.role != Role::InOut {
            watched.push(Watched::Variable(index));
        } else if relayed(Port { node: id, port: index }, network).is_some() {
            watched.push(Watched::Relay(index));
        }
    }
    if let Some(compiled) = &node.code
        && !node.kind.is_built_in
    {
        for (index, variable) in compiled.variables.iter().enumerate().skip(ports.data.len()) {
            if variable.constant.is_none() && variable.ty.is_data() {
                watched.push(Watched::Variable(index));
            }
        }
    }
    watched
}

/// The value that passes a port, and the cells that it is made of.
pub(super) fn relayed(port: Port, network: &Network) -> Option<(Expression, Vec<Port>)> {
    let values = &network.values;
    let feed = values.offers.get(&port).and_then(Option::as_ref).or(values.feeds.get(&port))?;
    let value = feed.value.clone();
    value.ty.is_data().then(|| (value, feed.cells.clone()))
}
