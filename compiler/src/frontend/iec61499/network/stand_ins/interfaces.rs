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
use crate::frontend::iec61499::read::model::{
    Adapter, Carries, Connection, Definition, Event, Interface, Variable,
};
use crate::frontend::iec61499::read::timing::Timing;
use crate::frontend::iec61499::types::block::FbType;
use crate::frontend::iec61499::types::library::Library;
use crate::frontend::st::ast::TypeSpec;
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
    let adapter = interface.adapters.iter().find(|adapter| adapter.name.is(&port.text))?;
    Some(adapter.ty.clone())
}

fn add_port(interface: &mut Interface, end: &End, carries: Carries, adapter_type: Option<Name>) {
    match carries {
        Carries::Events if end.is_input => add_event(&mut interface.inputs, &end.port),
        Carries::Events => add_event(&mut interface.outputs, &end.port),
        Carries::Data if end.is_input => add_datum(interface, &end.port, Role::Input),
        Carries::Data => add_datum(interface, &end.port, Role::Output),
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

fn has_event(events: &[Event], name: &str) -> bool {
    events.iter().any(|event| event.name.is(name))
}

fn add_event(events: &mut Vec<Event>, name: &Name) {
    if !has_event(events, &name.text) {
        events.push(Event { name: name.clone(), with: Vec::new(), timing: Timing::default() });
    }
}

fn add_datum(interface: &mut Interface, name: &Name, role: Role) {
    let name = Name { text: name.text.replace('%', "."), span: name.span };
    if interface.data.iter().any(|(own, port)| *own == role && port.name.is(&name.text)) {
        return;
    }
    let is_qualifier = name.is(if role == Role::Input { "QI" } else { "QO" });
    let ty = Name { text: if is_qualifier { "BOOL" } else { "ANY" }.into(), span: name.span };
    let spec = TypeSpec::Named { name: ty, capacity: None };
    interface.data.push((role, Variable { name, spec, initial: None }));
}

fn add_conventional_ports(interface: &mut Interface, owner: &Name) {
    let named = |text: &str| Name { text: text.into(), span: owner.span };
    for (request, confirmation) in PAIRS {
        if has_event(&interface.inputs, request) || has_event(&interface.outputs, confirmation) {
            add_event(&mut interface.inputs, &named(request));
            add_event(&mut interface.outputs, &named(confirmation));
        }
    }
    if interface.data.iter().any(|(_, port)| port.name.is("QI") || port.name.is("QO")) {
        add_datum(interface, &named("QI"), Role::Input);
        add_datum(interface, &named("QO"), Role::Output);
    }
}
