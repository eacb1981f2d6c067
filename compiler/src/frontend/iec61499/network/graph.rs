//! The flat network, and what can be asked of its ports.

use std::collections::{BTreeMap, HashMap};

use super::bindings::{Bindings, Terminal};
use super::node::{DataWire, EventWire, Node, NodeId, Port, Written};
use super::selection::Resource;
use super::values::{Feed, Values};
use crate::base::arena::{Arena, Id};
use crate::base::source::{Name, Span};
use crate::frontend::iec61499::read::timing::Timing;
use crate::frontend::iec61499::types::block::{DataPort, EventPort};
use crate::frontend::iec61499::types::crossings::Channel;
use crate::frontend::iec61499::types::stand_ins::StandIn;
use crate::ir::net::Station;
use crate::ir::own_pins::OwnPin;
use crate::ir::pins::PinUse;

#[derive(Debug, Default)]
pub struct Network {
    pub nodes: Arena<Node>,
    pub events: Vec<EventWire>,
    /// Indices of `events`, in file order.
    pub leaving: HashMap<Port, Vec<usize>>,
    /// By destination. Several go to different members of a struct.
    pub data: BTreeMap<Port, Vec<DataWire>>,
    /// Output events that start a task of their own, whatever they are connected to.
    pub chains: BTreeMap<Port, Timing>,
    pub values: Values,
    /// The instances whose input events come from outside the model.
    pub open: Vec<NodeId>,
    /// Whether the root is a type by itself, whose inputs nobody has given.
    pub is_lone_type: bool,
    pub terminals: BTreeMap<NodeId, Terminal>,
    /// What the target must offer them.
    pub(crate) pin_uses: Vec<PinUse>,
    /// Those of them that the project calls by names of its own.
    pub(crate) own_pins: Vec<OwnPin>,
    pub field: Bindings,
    pub resources: Vec<Resource>,
    /// By the path of each block that the compiler has added for them.
    pub channels: HashMap<String, Vec<Channel>>,
    pub station: Station,
    /// For a device: the system's applications that have timing and run on no device.
    pub(crate) unmapped: Vec<Name>,
    /// How many of `events`, at their end, are made for an `E_TRIG`.
    pub(super) triggered: usize,
    /// The `E_RESTART` that initialises a part which is built without its resource.
    pub(crate) resource_start: Option<NodeId>,
    pub(crate) stand_ins: Vec<StandIn>,
    /// Whether the rates of its messages were found with a stand-in, perhaps on another device.
    pub(crate) has_simulated_peer: bool,
    /// Indices of `events`, by the instance that they go to.
    pub(super) entering: HashMap<NodeId, Vec<usize>>,
    /// What the attributes of `events`, and `rtfm.toml`, say of them.
    pub(super) written: Vec<Written>,
}

/// The limits keep a type that holds two of the next, and so on, from taking for ever.
pub const MAX_INSTANCES: usize = 100_000;
pub const MAX_DEPTH: usize = 64;

impl Network {
    pub const ROOT: NodeId = Id::new(0);

    /// The place of the parameter that an input gets its value from, or else of its instance.
    pub(super) fn given_at(&self, node: NodeId, input: &str) -> Span {
        let own = &self.nodes[node];
        let first = own.kind.ports.datum(input, true).map(|port| Port { node, port });
        let source = |port: &Port| Some(self.data.get(port)?.first()?.from);
        let parameter = |port: Port| {
            let mut parameters = self.nodes[port.node].parameters.iter();
            parameters.find(|(index, ..)| *index == port.port).map(|(.., value)| value.span())
        };
        let upstream = std::iter::successors(first, source).take(MAX_DEPTH);
        upstream.filter_map(parameter).last().unwrap_or(own.span)
    }

    /// What feeds the input of this name.
    pub(crate) fn input_feed(&self, node: NodeId, input: &str) -> Option<&Feed> {
        let port = self.nodes[node].kind.ports.datum(input, true)?;
        self.values.feeds.get(&Port { node, port })
    }

    /// The data ports that an event has in its `WITH`.
    pub(crate) fn data_with(&self, event: Port) -> impl Iterator<Item = Port> {
        self.event(event).with.iter().map(move |index| event.sibling(*index))
    }

    pub fn event(&self, port: Port) -> &EventPort {
        &self.nodes[port.node].kind.ports.events[port.port]
    }

    pub fn datum(&self, port: Port) -> &DataPort {
        &self.nodes[port.node].kind.ports.data[port.port]
    }

    pub fn event_path(&self, port: Port) -> String {
        let node = &self.nodes[port.node];
        node.port_path(&node.written_name(&self.event(port).name))
    }

    pub fn data_path(&self, port: Port) -> String {
        let node = &self.nodes[port.node];
        node.port_path(&node.written_name(&self.datum(port).name))
    }

    pub fn wires_from(&self, port: Port) -> &[usize] {
        self.leaving.get(&port).map_or(&[], Vec::as_slice)
    }

    pub fn entering(&self, node: NodeId) -> impl Iterator<Item = &usize> {
        self.entering.get(&node).into_iter().flatten()
    }

    /// The output events that an input event of a block can lead to at once.
    pub fn leads_to(&self, port: Port) -> Vec<usize> {
        let node = &self.nodes[port.node];
        match (&node.code, &node.service) {
            (Some(compiled), _) => compiled
                .reaction_to(port.port)
                .iter()
                .flat_map(|reaction| &reaction.emits)
                .map(|(event, _)| *event)
                .collect(),
            (_, Some(service)) => service.leads.get(&port.port).cloned().unwrap_or_default(),
            _ => Vec::new(),
        }
    }
}
