//! Records the pins that `IX`, `IE`, `QX`, `IW` and `QW` name. `passes::pins` checks them against the target.
//!
//! Rejected: a `PARAMS` that is no constant.

use super::bindings::Terminal;
use super::{Network, Node, NodeId, Port};
use crate::base::diagnostics::{Code, Diagnostic, Diagnostics};
use crate::base::source::Name;
use crate::config::pins::PinNames;
use crate::ir::pins::{PinFunction, PinName, PinUse};

/// `None` for a block that is none of these.
fn pin_function(node: &Node) -> Option<PinFunction> {
    function_of_block(&node.kind.file.name.text).filter(|_| node.kind.is_built_in)
}

/// By the name of a built-in block.
pub(super) fn function_of_block(name: &str) -> Option<PinFunction> {
    match name {
        "IX" | "IE" => Some(PinFunction::Input),
        "QX" => Some(PinFunction::Output),
        "IW" => Some(PinFunction::Adc),
        "QW" => Some(PinFunction::Pwm),
        _ => None,
    }
}

pub(super) fn assign(network: &mut Network, pin_names: &PinNames, diagnostics: &mut Diagnostics) {
    for id in network.nodes.ids() {
        let node = &network.nodes[id];
        let Some(function) = pin_function(node) else { continue };
        let user = node.title().to_owned();
        let span = network.given_at(id, "PARAMS");
        let Some(written) = written_name(network, id) else {
            let message = format!("the `PARAMS` of `{user}` is not a constant");
            diagnostics
                .push(Diagnostic::new(Code::Pin, span, message).help("give it as a parameter"));
            continue;
        };
        let watched = watched(network, id, function);
        // A type that is checked by itself has its pin from whoever uses it.
        let name = if written.is_empty() && network.is_lone_type {
            pin_names.spare(function)
        } else {
            let name = PinName::new(&written);
            let is_watched = watched.is_some();
            network.pin_uses.push(PinUse { user, written, function, is_watched, span });
            Some(name)
        };
        if let Some(name) = name {
            network.terminals.insert(id, Terminal { named: name.into(), watched });
        }
    }
}

/// The block's `IND`, if that is connected, so that its pin's edges are wanted.
pub(super) fn watched(network: &Network, node: NodeId, function: PinFunction) -> Option<Port> {
    let ind = Port { node, port: network.nodes[node].kind.ports.event("IND", false)? };
    (function == PinFunction::Input && !network.wires_from(ind).is_empty()).then_some(ind)
}

/// `None` if it is no constant.
fn written_name(network: &Network, node: NodeId) -> Option<String> {
    match network.input_feed(node, "PARAMS") {
        Some(feed) => feed.known_text(),
        None => Some(String::new()),
    }
}

impl Network {
    /// The input block whose `IN` a script's path names. Setting that sets the block's pin.
    pub fn sensor(&self, path: &Name) -> Option<NodeId> {
        self.find(path, "input", |node, rest| {
            let reads = matches!(pin_function(node), Some(PinFunction::Input | PinFunction::Adc));
            (reads && rest.eq_ignore_ascii_case("IN")).then_some(())
        })
        .ok()
        .map(|(node, ())| node)
    }
}
