//! What a path names in a network: in a script, or under `[timing]` in `rtfm.toml`. Any end of a
//! whole path will do.

use std::collections::BTreeSet;

use super::{EventWire, Network, Node, NodeId, Port};
use crate::base::diagnostics::{Code, Diagnostic};
use crate::base::source::Name;
use crate::frontend::iec61499::read::model::Body;
use crate::ir::types::Role;

/// The most names of a path that a suggestion has.
const MAX_SUGGESTED_NAMES: usize = 4;

pub(crate) struct Named {
    pub wires: Vec<usize>,
    pub nodes: Vec<NodeId>,
    /// Whether the path is of one connection, and not of all from an event.
    pub is_connection: bool,
}

/// Whether `written` is `path`, its end, or `path` with its application before it.
fn names(written: &str, path: &str, root: &str) -> bool {
    format!(".{root}.{path}")
        .to_ascii_uppercase()
        .ends_with(&format!(".{}", written.trim().to_ascii_uppercase()))
}

/// The last `count` names of a path.
fn tail(path: &str, count: usize) -> &str {
    path.rmatch_indices('.').nth(count - 1).map_or(path, |(dot, _)| &path[dot + 1..])
}

fn ends(path: &str) -> (&str, Option<&str>) {
    path.split_once("->").map_or((path, None), |(source, destination)| (source, Some(destination)))
}

impl Named {
    pub fn is_empty(&self) -> bool {
        self.wires.is_empty() && self.nodes.is_empty()
    }
}

impl Network {
    /// The instances that a path can start at, each with the rest of the path: the one that is
    /// reached from the root, or else those that the path reaches from any other.
    pub fn locate<'p>(&self, path: &'p str) -> Vec<(NodeId, &'p str)> {
        let descend = |mut node: NodeId| {
            let mut rest = path;
            while let Some((first, tail)) = rest.split_once('.')
                && let Some(Some(child)) =
                    self.nodes[node].children.get(&first.to_ascii_uppercase())
            {
                node = *child;
                rest = tail;
            }
            (node, rest)
        };
        let from_others =
            self.nodes.ids().skip(1).map(descend).filter(|(_, rest)| rest.len() < path.len());
        let mut found: Vec<_> = match descend(Self::ROOT) {
            exact if exact.0 != Self::ROOT => vec![exact],
            root => [root].into_iter().chain(from_others).collect(),
        };
        found.sort();
        found.dedup();
        found
    }

    /// The one instance at `path` for which `has` finds the rest of the path, and what it finds.
    pub fn find<T>(
        &self,
        path: &Name,
        what: &str,
        has: impl Fn(&Node, &str) -> Option<T>,
    ) -> Result<(NodeId, T), Box<Diagnostic>> {
        let mut found: Vec<_> = self
            .locate(&path.text)
            .into_iter()
            .filter_map(|(id, rest)| {
                let node = &self.nodes[id];
                Some((id, has(node, &node.own_name(rest))?))
            })
            .collect();
        if let [(first, _), (second, _), ..] = found[..] {
            let message = format!(
                "`{path}` could be in `{}` or in `{}`",
                self.nodes[first].title(),
                self.nodes[second].title()
            );
            let error = Diagnostic::new(Code::Script, path.span, message);
            return Err(error.help("write more of its path").into());
        }
        found.pop().ok_or_else(|| self.no_such_port(path, what).into())
    }

    fn no_such_port(&self, path: &Name, what: &str) -> Diagnostic {
        let mut whole = Vec::new();
        for node in self.nodes.values() {
            let ports = &node.kind.ports;
            whole.extend(ports.events.iter().map(|port| node.port_path(&port.name)));
            whole.extend(ports.data.iter().map(|port| node.port_path(&port.name)));
        }
        // Any end of a path will do, so each is also offered as long as what was written.
        let count = path.text.split('.').count();
        let ends = whole.iter().map(|own| tail(own, count));
        let known = whole.iter().map(String::as_str).chain(ends).filter(|own| !path.is(own));
        Diagnostic::new(Code::Script, path.span, format!("there is no {what} `{path}`"))
            .suggest(&path.text, known)
    }

    /// The unconnected input at a script's path.
    pub fn settable(&self, path: &Name) -> Result<Port, Box<Diagnostic>> {
        let (node, index) =
            self.find(path, "input", |node, rest| node.kind.ports.datum(rest, true))?;
        let input = Port { node, port: index };
        let Some(wire) = self.data.get(&input).and_then(|wires| wires.first()) else {
            return Ok(input);
        };
        let message = format!("`{path}` is connected, so it cannot be set");
        let error = Diagnostic::new(Code::Script, path.span, message);
        Err(error.related(wire.span, "its connection").into())
    }

    /// The output at a script's path, unless that names an input which can be set.
    pub(crate) fn output_to_set(&self, path: &Name) -> Option<Port> {
        let output = |node: &Node, rest: &str| {
            let ports = &node.kind.ports;
            let is_result = node.kind.file.name.is(rest) || rest.eq_ignore_ascii_case("OUT");
            let port = ports.datum(rest, false).or(ports.datum("", false).filter(|_| is_result))?;
            (ports.data[port].role == Role::Output).then_some(port)
        };
        let (node, port) = self.find(path, "output", output).ok()?;
        self.settable(path).is_err().then_some(Port { node, port })
    }

    /// What a path under `[timing]` names.
    pub(crate) fn named(&self, path: &Name) -> Named {
        let root = &self.nodes[Self::ROOT].name;
        let (source, destination) = ends(&path.text);
        let is_meant = |wire: &EventWire| {
            names(source, &self.event_path(wire.from), root)
                && destination.is_none_or(|to| names(to, &self.event_path(wire.to), root))
        };
        let is_named = |node: &NodeId| names(&path.text, self.nodes[*node].title(), root);
        Named {
            wires: (0..self.events.len()).filter(|wire| is_meant(&self.events[*wire])).collect(),
            nodes: self.nodes.ids().filter(is_named).collect(),
            is_connection: destination.is_some(),
        }
    }

    /// The paths that name something.
    fn spellings(&self) -> BTreeSet<String> {
        let root = &self.nodes[Self::ROOT].name;
        let mut spellings = BTreeSet::new();
        for count in 1..=MAX_SUGGESTED_NAMES {
            let short = |path: &str| tail(&format!("{root}.{path}"), count).to_owned();
            for wire in &self.events {
                let from = short(&self.event_path(wire.from));
                spellings.insert(format!("{from} -> {}", short(&self.event_path(wire.to))));
                spellings.insert(from);
            }
            spellings.extend(self.nodes.values().map(|node| short(node.title())));
        }
        for file in self.nodes.values().map(|node| &node.kind.file) {
            if let Some(Body::Basic(internals, _)) = file.body() {
                let routines = internals.routines.iter();
                spellings.extend(routines.map(|(own, _)| format!("{}.{}", file.name, own.name)));
            }
        }
        spellings
    }

    /// What to write instead of a path that names something which takes no timing.
    fn remedy(&self, path: &Name) -> Option<String> {
        let root = &self.nodes[Self::ROOT].name;
        let (source, destination) = ends(&path.text);
        let source = source.trim();
        for (id, node) in self.nodes.iter() {
            if destination.is_none() && node.kind.file.name.is(source) {
                return Some(format!(
                    "`{source}` is a type; name an instance, such as `{}`",
                    node.name
                ));
            }
            let ports = &node.kind.ports;
            for (index, event) in ports.events.iter().enumerate() {
                let port = Port { node: id, port: index };
                if !names(source, &self.event_path(port), root) || !self.wires_from(port).is_empty()
                {
                    continue;
                }
                let cause = if event.is_input {
                    "is an input; name the output event that leads to it"
                } else {
                    "is not connected to anything"
                };
                return Some(format!("`{source}` {cause}"));
            }
            if ports.data.iter().any(|port| names(source, &node.port_path(&port.name), root)) {
                return Some(format!("`{source}` carries data; name the event that goes with it"));
            }
        }
        None
    }
}

/// The warning for a path that names nothing that is built of `networks`.
pub(crate) fn dangling(path: &Name, networks: &[&Network]) -> Diagnostic {
    if networks.iter().any(|network| !network.named(path).is_empty()) {
        let message = format!("`{path}` is in an application, but no device has it by that path");
        return Diagnostic::new(Code::Dangling, path.span, message).help(
            "map it; for a resource's own copy of a block, leave out the application's name",
        );
    }
    let message =
        format!("`{path}` is no connection, connected event, instance or algorithm of this model");
    let warning = Diagnostic::new(Code::Dangling, path.span, message);
    if let Some(remedy) = networks.iter().find_map(|network| network.remedy(path)) {
        return warning.help(remedy);
    }
    let spaced = match ends(&path.text) {
        (source, Some(destination)) => format!("{} -> {}", source.trim(), destination.trim()),
        (whole, None) => whole.trim().to_owned(),
    };
    let spellings: Vec<String> = networks.iter().flat_map(|network| network.spellings()).collect();
    warning
        .help("write `Block.EVENT -> Block.EVENT`, `Block.EVENT`, `Block` or `Type.Algorithm`")
        .suggest(&spaced, spellings.iter().map(String::as_str))
}
