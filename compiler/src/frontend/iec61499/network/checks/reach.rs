//! Which events can ever occur.
//!
//! Warned of: blocks that no event reaches, and a block that is used but never made ready.
//! Guards are taken to hold, so what is reported can never run, whatever the data.

use std::collections::HashSet;

use crate::base::diagnostics::{Code, Diagnostic, Diagnostics};
use crate::frontend::iec61499::network::{Network, NodeId, Port};
use crate::frontend::iec61499::read::model::Body;
use crate::frontend::iec61499::types::block::{Behaviour, Reaction};
use crate::frontend::rtfm_core::ast::{Item, RoutineKind};
use crate::frontend::st::Declared;
use crate::frontend::st::ast::Statement;

/// How many blocks a message names.
const MAX_NAMED: usize = 5;

pub(super) struct Reach<'a> {
    network: &'a Network,
    ports: HashSet<Port>,
    /// The instances that have one of `ports`, or hold an instance that has.
    nodes: HashSet<NodeId>,
}

impl Network {
    pub(super) fn outputs(&self, node: NodeId) -> impl Iterator<Item = Port> + use<> {
        (0..self.nodes[node].kind.ports.output_count()).map(move |port| Port { node, port })
    }

    fn reactions(&self, node: NodeId) -> impl Iterator<Item = &Reaction> {
        self.nodes[node].code.iter().flat_map(|compiled| &compiled.reactions)
    }

    /// The `INIT` of a built-in block that does nothing until that has come.
    pub(super) fn initialiser(&self, node: NodeId) -> Option<Port> {
        let fb_type = &self.nodes[node].kind;
        let Some(Body::Handlers(internals, _)) = fb_type.file.body() else { return None };
        fb_type.ports.event("INITO", false)?;
        let only_confirms = internals.routines.iter().any(|(handler, _)| {
            handler.name.is("INIT") && matches!(handler.routine.body[..], [Statement::Call(_)])
        });
        if only_confirms {
            return None;
        }
        Some(Port { node, port: fb_type.ports.event("INIT", true)? })
    }

    /// Whether an event is connected that the block gives for an edge or a message.
    pub(super) fn is_awaited(&self, node: NodeId) -> bool {
        self.reactions(node)
            .filter(|reaction| reaction.event.is_none() && reaction.timer.is_none())
            .flat_map(|reaction| &reaction.emits)
            .any(|(port, _)| !self.wires_from(Port { node, port: *port }).is_empty())
    }

    /// Whether it has no source of events, and no timer, pin or link that anything waits for.
    pub(crate) fn is_passive(&self) -> bool {
        self.nodes.ids().all(|id| {
            let unasked = self.reactions(id).filter(|reaction| reaction.event.is_none());
            let mut events = unasked.flat_map(|reaction| &reaction.emits);
            self.first_events(id).is_empty()
                && events
                    .all(|(port, _)| self.wires_from(Port { node: id, port: *port }).is_empty())
        })
    }

    /// Whether the block has no event connection, and is there to give a generic output its type.
    fn only_gives_a_type(&self, node: NodeId) -> bool {
        let inputs = self.data.range(Port { node, port: 0 }..=Port { node, port: usize::MAX });
        let mut sources = inputs.flat_map(|(_, wires)| wires).map(|wire| self.datum(wire.from));
        self.entering(node).next().is_none()
            && self.outputs(node).all(|port| self.wires_from(port).is_empty())
            && sources.any(|source| matches!(source.declared, Declared::Generic(_)))
    }

    /// The events that occur with no other before them.
    fn first_events(&self, id: NodeId) -> Vec<Port> {
        let node = &self.nodes[id];
        if node.kind.behaviour == Behaviour::Restart {
            return self.outputs(id).filter(|port| self.event(*port).name != "WARM").collect();
        }
        let starts_itself = |item: &Item| match item {
            Item::Routine(own) => !matches!(own.kind, RoutineKind::Func | RoutineKind::Task),
            _ => false,
        };
        let is_active = node.service.iter().flat_map(|service| &service.items).any(starts_itself);
        if is_active || self.channels.contains_key(&node.path) {
            return self.outputs(id).collect();
        }
        Vec::new()
    }

    /// The output events that an input event of a block can lead to, at once or later.
    fn consequences(&self, port: Port) -> Vec<Port> {
        if self.nodes[port.node].service.is_some() && self.event(port).is_input {
            return self.outputs(port.node).collect();
        }
        let mut ports = self.leads_to(port);
        let own = self.reactions(port.node).find(|reaction| reaction.event == Some(port.port));
        for later in self.reactions(port.node).filter(|reaction| reaction.event.is_none()) {
            let is_armed = match later.timer {
                // One timer of a block may start another.
                Some(_) => own.is_some_and(|own| self.starts_timer(port, own)),
                None => self.initialiser(port.node) == Some(port),
            };
            if is_armed {
                ports.extend(later.emits.iter().map(|(port, _)| *port));
            }
        }
        ports.into_iter().map(|index| port.sibling(index)).collect()
    }

    /// In the built-in blocks, `STOP` and `R` only ever stop one.
    fn starts_timer(&self, port: Port, reaction: &Reaction) -> bool {
        let name = self.event(port).name.rsplit('.').next();
        !reaction.sets_timers.is_empty() && !matches!(name, Some("STOP" | "R"))
    }
}

impl<'a> Reach<'a> {
    /// `entries` are the events that come from outside the model.
    pub fn of(network: &'a Network, entries: &[Port]) -> Self {
        Self::starting(network, entries, |_| true)
    }

    /// What can occur before the device stops.
    pub fn while_running(network: &'a Network, entries: &[Port]) -> Self {
        Self::starting(network, entries, |port| {
            network.nodes[port.node].kind.behaviour != Behaviour::Restart
                || network.event(*port).name != "STOP"
        })
    }

    /// Of the events with no other before them, only those count for which `occurs` holds.
    fn starting(network: &'a Network, entries: &[Port], occurs: impl Fn(&Port) -> bool) -> Self {
        let mut waiting = entries.to_vec();
        waiting.extend(network.field.hooks.iter().flatten());
        let first = network.nodes.ids().flat_map(|node| network.first_events(node));
        waiting.extend(first.filter(occurs));
        // What a stand-in stands for may emit any event at any time.
        let stand_ins = network.nodes.ids().filter(|node| network.nodes[*node].kind.is_stand_in());
        waiting.extend(stand_ins.flat_map(|node| network.outputs(node)));
        let mut reach = Self { network, ports: HashSet::new(), nodes: HashSet::new() };
        while let Some(port) = waiting.pop() {
            if !reach.ports.insert(port) {
                continue;
            }
            let mut holder = Some(port.node);
            while let Some(node) = holder.filter(|node| reach.nodes.insert(*node)) {
                holder = network.nodes[node].parent;
            }
            waiting.extend(network.wires_from(port).iter().map(|wire| network.events[*wire].to));
            waiting.extend(network.consequences(port));
        }
        reach
    }

    pub fn has(&self, port: Port) -> bool {
        self.ports.contains(&port)
    }

    pub fn runs(&self, node: NodeId) -> bool {
        self.nodes.contains(&node)
    }

    /// Only the blocks that the model's own file draws count. A type may well have parts that one
    /// of its users leaves idle.
    pub fn check_blocks(&self, diagnostics: &mut Diagnostics) {
        let network = self.network;
        let file = network.nodes[Network::ROOT].span.file;
        let is_idle = |id: &NodeId| {
            let node = &network.nodes[*id];
            let is_drawn_in_place = node.kind.is_network() && node.kind.file.name.span.file == file;
            node.span.file == file
                && !is_drawn_in_place
                && node.kind.ports.inputs().next().is_some()
                && !self.runs(*id)
                && self.lacking_init(*id).is_none()
                && !network.only_gives_a_type(*id)
        };
        let mut idle: Vec<NodeId> = network.nodes.ids().skip(1).filter(is_idle).collect();
        // The cause is most likely at a block that nothing is connected to.
        idle.sort_by_key(|id| network.entering(*id).next().is_some());
        let Some(first) = idle.first() else { return };
        let names: Vec<String> = (idle.iter().take(MAX_NAMED))
            .map(|id| format!("`{}`", network.nodes[*id].title()))
            .collect();
        let mut message = format!("no event can reach {}", names.join(", "));
        if idle.len() > MAX_NAMED {
            message += &format!(" and {} more", idle.len() - MAX_NAMED);
        }
        let mut warning = Diagnostic::new(Code::NeverReached, network.nodes[*first].span, message);
        let is_warm = |port: Port| {
            network.nodes[port.node].kind.behaviour == Behaviour::Restart && !self.has(port)
        };
        if let Some(wire) =
            network.events.iter().find(|wire| is_warm(wire.from) && !self.has(wire.to))
        {
            warning = warning.related(wire.span, "`WARM` never fires; connect `COLD` too");
        }
        diagnostics.push(warning);
    }

    /// The `INIT` of a block that is used, if that never comes.
    fn lacking_init(&self, node: NodeId) -> Option<Port> {
        let network = self.network;
        let init = network.initialiser(node).filter(|init| !self.has(*init))?;
        let is_connected = network.entering(node).any(|wire| network.events[*wire].to == init);
        (self.runs(node) || (network.is_awaited(node) && !is_connected)).then_some(init)
    }

    /// Whether a block that runs has a `QI` that is always FALSE.
    fn is_disabled(&self, node: NodeId) -> bool {
        let network = self.network;
        let fb_type = &network.nodes[node].kind;
        let Some(index) = fb_type.ports.datum("QI", true) else { return false };
        let port = Port { node, port: index };
        // The edge detectors have a `QI` too, which is their signal.
        let is_qualifier = fb_type.is_built_in && fb_type.ports.datum("QO", false).is_some();
        let is_left_to_user = network.is_lone_type && network.data.contains_key(&port);
        is_qualifier
            && self.runs(node)
            && !is_left_to_user
            && network.values.feeds.get(&port).is_none_or(|feed| feed.value.int() == Some(0))
    }

    pub fn check_initialisation(&self, diagnostics: &mut Diagnostics) {
        for (id, node) in self.network.nodes.iter().skip(1) {
            let title = node.title();
            if self.lacking_init(id).is_some() {
                let message = format!("`{title}` is used, but no event reaches its `INIT`");
                diagnostics.push(Diagnostic::new(Code::NeverInitialised, node.span, message));
            } else if self.is_disabled(id) {
                let message = format!("the `QI` of `{title}` is never TRUE, so it does nothing");
                let span = self.network.given_at(id, "QI");
                let warning = Diagnostic::new(Code::NeverInitialised, span, message);
                diagnostics.push(warning.help("give `QI` the parameter TRUE"));
            }
        }
    }
}
