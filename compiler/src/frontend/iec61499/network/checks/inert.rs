//! Blocks that events reach, and that still cannot do their work.
//!
//! Warned of: a timer without its time, a link without an `ID`, an `INIT` that comes too late, an
//! I/O block whose data no event asks for, and a composite with nothing in it.

use std::collections::HashSet;

use super::reach::Reach;
use crate::base::diagnostics::{Code, Diagnostic, Diagnostics};
use crate::frontend::iec61499::network::{Network, NodeId, Port};
use crate::frontend::iec61499::read::model::Body;
use crate::frontend::iec61499::types::block::Behaviour;

impl Network {
    /// Whether the block has this input, and nothing gives it a value.
    fn lacks_input(&self, node: NodeId, input: &str) -> bool {
        let Some(index) = self.nodes[node].kind.ports.datum(input, true) else { return false };
        let port = Port { node, port: index };
        if self.is_lone_type && self.data.contains_key(&port) {
            return false;
        }
        match self.values.feeds.get(&port) {
            Some(feed) => feed.known_text().is_some_and(|text| text.is_empty()),
            None => !self.data.contains_key(&port),
        }
    }

    fn built_in_blocks<'a>(&'a self, reach: &'a Reach<'_>) -> impl Iterator<Item = NodeId> + 'a {
        self.nodes.ids().skip(1).filter(|id| {
            let node = &self.nodes[*id];
            node.kind.is_built_in && reach.runs(*id) && !self.channels.contains_key(&node.path)
        })
    }
}

pub(super) fn check_inputs(network: &Network, reach: &Reach<'_>, diagnostics: &mut Diagnostics) {
    for id in network.built_in_blocks(reach) {
        let node = &network.nodes[id];
        let title = node.title();
        for delay in node.timed_inputs().iter().filter_map(|inputs| inputs.delay.as_ref()) {
            // An on-off delay may well delay one edge only.
            if !delay.text.starts_with("PT_") && network.lacks_input(id, &delay.text) {
                let message = format!("the timer `{title}` is used, but has no `{delay}`");
                let warning = Diagnostic::new(Code::NeverInitialised, node.span, message);
                diagnostics.push(warning.help(format!("give `{delay}` a time, such as T#100ms")));
            }
        }
        let has_link = node.code.as_ref().is_some_and(|compiled| !compiled.links.is_empty());
        let is_opened = network.initialiser(id).is_some_and(|init| reach.has(init));
        let has_qualifier = node.kind.ports.datum("QI", true).is_some();
        if has_link && is_opened && has_qualifier && network.lacks_input(id, "ID") {
            let message = format!("`{title}` has no `ID`, and will answer INVALID_ID");
            diagnostics.push(Diagnostic::new(Code::UnknownId, node.span, message));
        }
    }
}

/// 4diac saves a block so if its body is written by hand in C++.
pub(super) fn check_empty_composites(
    network: &Network,
    reach: &Reach<'_>,
    diagnostics: &mut Diagnostics,
) {
    for (id, node) in network.nodes.iter().skip(1) {
        let Some(Body::Composite(inside)) = node.kind.file.body() else { continue };
        let is_empty = node.kind.behaviour == Behaviour::Composite
            && inside.instances.is_empty()
            && inside.connections.is_empty();
        if is_empty && node.kind.ports.inputs().any(|(port, _)| reach.has(Port { node: id, port }))
        {
            let ty = &node.kind.file.name;
            let message =
                format!("the network of `{ty}` is empty, so `{}` drops each event", node.title());
            let help = format!("fill it, bind the type in rtfm.toml, or write {ty}.core beside it");
            diagnostics.push(Diagnostic::new(Code::NoEffect, node.span, message).help(help));
        }
    }
}

pub(super) fn check_events(
    network: &Network,
    reach: &Reach<'_>,
    entries: &[Port],
    diagnostics: &mut Diagnostics,
) {
    let running = Reach::while_running(network, entries);
    let read: HashSet<Port> = network.data.values().flatten().map(|wire| wire.from).collect();
    let file = network.nodes[Network::ROOT].span.file;
    for id in network.built_in_blocks(reach) {
        let node = &network.nodes[id];
        let Some(init) = network.initialiser(id).filter(|init| reach.has(*init)) else { continue };
        // A type may have parts that one of its users leaves idle.
        if node.span.file != file {
            continue;
        }
        let mut sources = (network.entering(id).map(|wire| &network.events[*wire]))
            .filter(|wire| wire.to == init && running.has(wire.from));
        let cause = if !running.has(init) {
            (running.runs(id) || network.is_awaited(id)).then_some("only when the device stops")
        } else {
            let is_own = !entries.contains(&init)
                && !network.field.hooks.contains(&Some(init))
                && sources.all(|wire| wire.from.node == id);
            is_own.then_some("only from its own output")
        };
        if let Some(cause) = cause {
            let message = format!("`{}` is used, but its `INIT` comes {cause}", node.title());
            let warning = Diagnostic::new(Code::NeverInitialised, node.span, message);
            diagnostics.push(warning.help("connect `COLD` of an `E_RESTART` to `INIT`"));
        } else if let Some(warning) = unasked(network, reach, id, &read) {
            diagnostics.push(warning);
        }
    }
}

/// `read` are the data ports that connections start at.
fn unasked(
    network: &Network,
    reach: &Reach<'_>,
    id: NodeId,
    read: &HashSet<Port>,
) -> Option<Diagnostic> {
    let node = &network.nodes[id];
    let ports = &node.kind.ports;
    let port_at = |port: usize| Port { node: id, port };
    ports.datum("PARAMS", true)?;
    let request = port_at(ports.event("REQ", true)?);
    let mut wires = network.entering(id).map(|wire| &network.events[*wire]);
    // A sender that never runs has its own warning.
    if reach.has(request) || wires.any(|wire| wire.to == request && !reach.runs(wire.from.node)) {
        return None;
    }
    // An edge brings a pin's value unasked, and so does a change of a variable of the image.
    let is_polled = network.terminals.get(&id).is_some_and(|own| own.watched.is_none());
    let consequence = match (ports.datum("OUT", true), ports.datum("IN", false)) {
        (Some(index), _) if network.data.contains_key(&port_at(index)) => "`OUT` is never written",
        (_, Some(index)) if is_polled && read.contains(&port_at(index)) => "`IN` is never read",
        _ => return None,
    };
    let message = format!("no event reaches the `REQ` of `{}`, so its {consequence}", node.title());
    let warning = Diagnostic::new(Code::NeverReached, node.span, message);
    Some(warning.help("connect an event to `REQ`, or remove the data connection"))
}
