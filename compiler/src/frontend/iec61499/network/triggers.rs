//! `E_TRIG`, which fires each unconnected input event of one type in its resource.
//!
//! Those events are known at compile time, so each gets a connection from the trigger's `CNF`, ahead
//! of the model's own. Every later step sees ordinary connections. As in FORTE, a sub-application is
//! searched and a composite is not, and a connection that only comes from an unconnected port of a
//! sub-application is none.
//!
//! FORTE gives the events no order, but queues them all before any of their consequences. Here a
//! consequence is a call, so a block has its event before any block whose event leads to it.
//!
//! Rejected: an `EVENTTYPE` that is no constant. Warned of: one that no block has.

use std::collections::{HashMap, HashSet};

use super::surroundings::{self, OuterTrigger};
use super::{EventWire, Network, Node, NodeId, Port, Selection};
use crate::base::diagnostics::{Checked, Code, Diagnostic};
use crate::base::digraph;
use crate::base::source::Span;
use crate::frontend::iec61499::read::annotations::PLAIN_EVENT;
use crate::frontend::iec61499::read::timing::Timing;
use crate::frontend::iec61499::types::block::FbType;
use crate::frontend::iec61499::types::library::{INIT_EVENT, Library};

/// The name of the `E_RESTART` that stands for the resource of a part that is built without one.
const RESOURCE: &str = "(resource)";

/// An input event of a block that has events of other types than the plain one.
struct TypedInput {
    port: Port,
    ty: String,
    /// Its position among the device's resources.
    resource: Option<usize>,
    is_connected: bool,
}

pub(super) fn connect(
    network: &mut Network,
    selection: &Selection,
    library: &mut Library<'_>,
) -> Checked<()> {
    let own: Vec<NodeId> = network.nodes.ids().filter(|id| network.is_trigger(*id)).collect();
    let outer = surroundings::triggers(network, selection, library);
    if own.is_empty() && outer.is_empty() {
        return Ok(());
    }
    let resources = network.resource_positions();
    let inputs = network.typed_inputs(&resources, library);
    for trigger in own {
        let Some(ty) = network.triggered_type(trigger, &inputs, library)? else { continue };
        let targets = unconnected(&inputs, &ty, resources[trigger.index()]);
        let span = network.nodes[trigger].span;
        network.add_triggered(trigger, "CNF", &targets, span);
    }
    let of_outer = |trigger: &OuterTrigger| unconnected(&inputs, &trigger.event_type, None);
    let targets: Vec<Port> = outer.iter().flat_map(of_outer).collect();
    if !targets.is_empty() {
        let start = network.add_resource_start(outer[0].span, library)?;
        network.add_triggered(start, "COLD", &targets, outer[0].span);
    }
    Ok(())
}

fn unconnected(inputs: &[TypedInput], ty: &str, resource: Option<usize>) -> Vec<Port> {
    let is_fired =
        |input: &&TypedInput| input.ty == ty && input.resource == resource && !input.is_connected;
    inputs.iter().filter(is_fired).map(|input| input.port).collect()
}

impl Network {
    /// The event connections that the model draws, which come before those of its triggers.
    pub(crate) fn drawn_events(&self) -> &[EventWire] {
        &self.events[..self.events.len() - self.triggered]
    }

    fn is_trigger(&self, node: NodeId) -> bool {
        let fb_type = &self.nodes[node].kind;
        fb_type.is_built_in && fb_type.file.name.is("E_TRIG")
    }

    /// `None` for a type by itself whose user has yet to give it.
    fn triggered_type(
        &self,
        trigger: NodeId,
        inputs: &[TypedInput],
        library: &mut Library<'_>,
    ) -> Checked<Option<String>> {
        let title = self.nodes[trigger].title();
        let span = self.given_at(trigger, "EVENTTYPE");
        let ty = match self.input_feed(trigger, "EVENTTYPE") {
            Some(feed) => feed.known_text(),
            None => Some(INIT_EVENT.to_owned()),
        };
        let Some(ty) = ty else {
            let message = format!("the `EVENTTYPE` of `{title}` is not a constant");
            let error = Diagnostic::new(Code::NotConstant, span, message);
            return library.diagnostics.fail(error.help("give it as a parameter"));
        };
        if ty == INIT_EVENT || inputs.iter().any(|input| input.ty == ty) {
            return Ok(Some(ty));
        }
        if !self.is_lone_type {
            let message = format!("no input event has the type '{ty}', so `{title}` fires none");
            let known = inputs.iter().map(|input| input.ty.as_str()).chain([INIT_EVENT]);
            let warning = Diagnostic::new(Code::NoEffect, span, message);
            library.diagnostics.push(warning.suggest(&ty, known));
        }
        Ok(None)
    }

    /// For each instance, the position of its resource, if the network is a device.
    fn resource_positions(&self) -> Vec<Option<usize>> {
        let mut by_path = HashMap::new();
        for (position, resource) in self.resources.iter().enumerate() {
            let members = resource.members.iter();
            by_path.extend(members.map(|path| (path.to_ascii_uppercase(), position)));
        }
        let mut positions: Vec<Option<usize>> = Vec::new();
        for node in self.nodes.values() {
            let own = by_path.get(&node.path.to_ascii_uppercase()).copied();
            positions.push(own.or_else(|| positions[node.parent?.index()]));
        }
        positions
    }

    fn typed_inputs(
        &self,
        resources: &[Option<usize>],
        library: &mut Library<'_>,
    ) -> Vec<TypedInput> {
        let connected = self.connected_events();
        let mut inputs = Vec::new();
        for (id, node) in self.nodes.iter().filter(|(id, _)| self.is_block_of_resource(*id)) {
            let events = node.kind.ports.inputs();
            let type_of = |(port, event)| {
                let foreign = node.bound.as_ref().and_then(|own| own.ty.foreign_event(event));
                (port, library.event_type(&node.kind, foreign.as_ref().unwrap_or(event)))
            };
            let types: Vec<_> = events.map(type_of).collect();
            if types.iter().all(|(_, ty)| ty.is_none()) {
                continue;
            }
            for (port, ty) in types {
                let port = Port { node: id, port };
                // An adapter's events are not the block's own.
                if !self.event(port).name.contains('.') {
                    inputs.push(TypedInput {
                        port,
                        ty: ty.unwrap_or_else(|| PLAIN_EVENT.to_owned()),
                        resource: resources[id.index()],
                        is_connected: connected.contains(&port),
                    });
                }
            }
        }
        inputs
    }

    /// Whether it is a block with only sub-applications around it.
    fn is_block_of_resource(&self, id: NodeId) -> bool {
        let node = &self.nodes[id];
        let mut around = std::iter::successors(node.parent, |outer| self.nodes[*outer].parent);
        !node.is_sub_application() && around.all(|outer| self.nodes[outer].is_sub_application())
    }

    /// The ports that a block, or something outside the model, is connected to.
    fn connected_events(&self) -> HashSet<Port> {
        let from_blocks =
            self.events.iter().filter(|wire| !self.nodes[wire.from.node].is_sub_application());
        let mut waiting: Vec<Port> = from_blocks.map(|wire| wire.to).collect();
        for &node in &self.open {
            waiting
                .extend(self.nodes[node].kind.ports.inputs().map(|(port, _)| Port { node, port }));
        }
        let mut connected = HashSet::new();
        while let Some(port) = waiting.pop() {
            if connected.insert(port) {
                waiting.extend(self.wires_from(port).iter().map(|wire| self.events[*wire].to));
            }
        }
        connected
    }

    fn add_resource_start(&mut self, span: Span, library: &mut Library<'_>) -> Checked<NodeId> {
        let file = library.built_in("E_RESTART").expect("the library has it");
        let file = library.parsed(file)?;
        let start = self.nodes.add(Node {
            name: RESOURCE.to_owned(),
            path: RESOURCE.to_owned(),
            span,
            kind: FbType::of(&file, None, span, library)?,
            parent: Some(Self::ROOT),
            children: HashMap::new(),
            parameters: Vec::new(),
            timing: Timing::default(),
            code: None,
            service: None,
            bound: None,
            // It has no data, and so no store.
            identifier: String::new(),
        });
        self.resource_start = Some(start);
        Ok(start)
    }

    /// Connects an output event of the block `source` to each target, ahead of its other connections.
    fn add_triggered(&mut self, source: NodeId, event: &str, targets: &[Port], span: Span) {
        let Some(port) = self.nodes[source].kind.ports.event(event, false) else { return };
        let from = Port { node: source, port };
        let first = self.events.len();
        for to in self.in_firing_order(targets) {
            self.entering.entry(to.node).or_default().push(self.events.len());
            let timing = Timing::default();
            self.events.push(EventWire { from, to, timing, is_deferred: false, span });
        }
        self.triggered += targets.len();
        self.leaving.entry(from).or_default().splice(0..0, first..self.events.len());
    }

    /// A target comes before those that lead to another event of its block, or to one that samples
    /// its block's outputs. Where that leaves a choice or makes a circle, the given order holds.
    fn in_firing_order(&self, targets: &[Port]) -> Vec<Port> {
        let mut of_block: HashMap<NodeId, Vec<Port>> = HashMap::new();
        for target in targets {
            of_block.entry(target.node).or_default().push(*target);
        }
        let mut ports = targets.to_vec();
        let mut numbers: HashMap<Port, usize> = ports.iter().copied().zip(0..).collect();
        let mut edges = Vec::new();
        let mut next = 0;
        while let Some(&port) = ports.get(next) {
            let mut needed = self.successors(port);
            if next >= targets.len() && self.event(port).is_input {
                let feeds = self.data_with(port).filter_map(|input| self.values.feeds.get(&input));
                let blocks = feeds.flat_map(|feed| &feed.cells).map(|cell| cell.node);
                let blocks = blocks.chain([port.node]);
                needed.extend(blocks.filter_map(|block| of_block.get(&block)).flatten());
            }
            for other in needed {
                let number = *numbers.entry(other).or_insert_with(|| {
                    ports.push(other);
                    ports.len() - 1
                });
                edges.push((number, next));
            }
            next += 1;
        }
        let components = digraph::components(ports.len(), edges);
        let mut ordered = targets.to_vec();
        ordered.sort_by_key(|target| components.of[numbers[target]]);
        ordered
    }

    /// The ports that an event at `port` can come to in one step.
    fn successors(&self, port: Port) -> Vec<Port> {
        let inside = self.leads_to(port).into_iter().map(|index| port.sibling(index));
        inside.chain(self.wires_from(port).iter().map(|wire| self.events[*wire].to)).collect()
    }
}
