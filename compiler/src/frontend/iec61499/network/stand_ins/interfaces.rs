//! Gives each block type that has no file the ports that its instances' connections and parameters name.
//!
//! A connection may reach into a sub-application from any level above, so no port is known until
//! all instances are there. With stand-ins, connections are therefore made last, in their usual
//! order. Data ports are generic, and so take their types from the other end like any others.

use std::collections::BTreeMap;

use super::gaps;
use crate::base::source::{Name, Snippet};
use crate::frontend::iec61499::network::wiring::{End, Wiring, data_port};
use crate::frontend::iec61499::network::{Network, Node, NodeId};
use crate::frontend::iec61499::read::model::{Adapter, Carries, Connection, Definition, Interface};
use crate::frontend::iec61499::types::block::FbType;
use crate::frontend::iec61499::types::library::Library;
use crate::ir::types::Role;

/// The events that come in pairs, of which a script may name the one that is not connected.
const PAIRS: [(&str, &str); 2] = [("INIT", "INITO"), ("REQ", "CNF")];

/// What flattening leaves for the end, where stand-ins are allowed.
#[derive(Default)]
pub(crate) struct Postponed {
    /// Each with the instance that it is drawn in.
    pub connections: Vec<(NodeId, Connection)>,
    /// The instances of types without a file, each with its parameters.
    pub instances: BTreeMap<NodeId, Vec<(Name, Snippet)>>,
}

impl Node {
    fn type_key(&self) -> String {
        self.kind.file.full_name().to_ascii_uppercase()
    }
}

impl Postponed {
    pub fn complete(self, network: &mut Network, library: &mut Library<'_>) {
        let mut types = BTreeMap::new();
        for (key, (first, interface)) in self.interfaces(network, library) {
            let file = &network.nodes[first].kind.file;
            let name = Name { text: file.full_name(), span: file.name.span };
            if let Some(file) = library.stand_in_named(&name, interface)
                && let Ok(fb_type) = FbType::of(&file, None, name.span, library)
            {
                types.insert(key, fb_type);
            }
        }
        for (id, parameters) in self.instances {
            let node = &mut network.nodes[id];
            let Some(fb_type) = types.get(&node.type_key()) else { continue };
            node.kind = fb_type.clone();
            for (name, value) in parameters {
                if let Some((port, members)) = data_port(node, &name, true) {
                    node.parameters.push((port, members, value));
                }
            }
        }
        for node in network.nodes.values().filter(|node| node.kind.is_stand_in()) {
            node.kind.record_stand_in(Some(node.title()), &mut library.stand_ins);
        }
        for (container, connection) in &self.connections {
            let mut wiring = Wiring { network, diagnostics: library.diagnostics };
            if !gaps::is_without_pins(&mut wiring, *container, connection, &library.stand_ins) {
                wiring.connect(*container, connection);
            }
        }
        gaps::leave_out_unknown_data(network, library);
    }

    /// By the name of each type: its first instance, and its interface.
    fn interfaces(
        &self,
        network: &mut Network,
        library: &mut Library<'_>,
    ) -> BTreeMap<String, (NodeId, Interface)> {
        let mut types = BTreeMap::new();
        for (id, parameters) in &self.instances {
            let key = network.nodes[*id].type_key();
            let (_, interface) = types.entry(key).or_insert((*id, Interface::default()));
            for (name, _) in parameters {
                add_datum(interface, name, Role::Input);
            }
        }
        let wiring = Wiring { network, diagnostics: library.diagnostics };
        for (container, connection) in &self.connections {
            let Some((source, destination)) = wiring.ends(*container, connection) else { continue };
            for (end, other) in [(&source, &destination), (&destination, &source)] {
                if self.instances.contains_key(&end.node)
                    && let Some((_, interface)) =
                        types.get_mut(&wiring.network.nodes[end.node].type_key())
                {
                    let adapter_type = adapter_type(&wiring.network.nodes[other.node], &other.port);
                    add_port(interface, end, connection.carries, adapter_type);
                }
            }
        }
        for (first, interface) in types.values_mut() {
            add_conventional_ports(interface, &wiring.network.nodes[*first].kind.file.name);
        }
        types
    }
}

/// The type of the adapter `port` of `node`, as its file names it.
fn adapter_type(node: &Node, port: &Name) -> Option<Name> {
    let Definition::Block(interface, _) = &node.kind.file.definition else { return None };
    let port = node.own_name(&port.text);
    let adapter = interface.adapters.iter().find(|adapter| adapter.name.is(&port))?;
    Some(adapter.ty.clone())
}

fn add_port(interface: &mut Interface, end: &End, carries: Carries, adapter_type: Option<Name>) {
    let side = if end.is_input { Role::Input } else { Role::Output };
    match carries {
        Carries::Events => interface.add_event(&end.port, side),
        Carries::Data => add_datum(interface, &end.port, side),
        Carries::Adapters => {
            if let Some(ty) = adapter_type
                && !interface.adapters.iter().any(|adapter| adapter.name.is(&end.port.text))
            {
                let name = end.port.clone();
                let is_plug = !end.is_input;
                interface.adapters.push(Adapter { name, ty, is_plug, parameters: Vec::new() });
            }
        }
    }
}

fn add_datum(interface: &mut Interface, name: &Name, role: Role) {
    let name = Name { text: name.text.replace('%', "."), span: name.span };
    let is_qualifier = name.is(if role == Role::Input { "QI" } else { "QO" });
    interface.add_datum(&name, role, if is_qualifier { "BOOL" } else { "ANY" });
}

fn add_conventional_ports(interface: &mut Interface, owner: &Name) {
    let named = |text: &str| Name { text: text.into(), span: owner.span };
    for (request, confirmation) in PAIRS {
        if interface.has_event(request, Role::Input)
            || interface.has_event(confirmation, Role::Output)
        {
            interface.add_event(&named(request), Role::Input);
            interface.add_event(&named(confirmation), Role::Output);
        }
    }
    if interface.data.iter().any(|(_, port)| port.name.is("QI") || port.name.is("QO")) {
        add_datum(interface, &named("QI"), Role::Input);
        add_datum(interface, &named("QO"), Role::Output);
    }
}
