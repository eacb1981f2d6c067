//! The network as the monitor's runtime reads it: resources, blocks and ports.

use std::collections::{BTreeSet, HashMap};
use std::iter::successors;

use super::numbers::{Watched, relayed};
use crate::frontend::iec61499::lower::lowering::Lowering;
use crate::frontend::iec61499::network::{DataWire, Network, Node, NodeId, Port};
use crate::ir::tree::{MonitorTable, MonitoredBlock, MonitoredPort};

/// The data connections that start at each port.
type Leaving<'a> = HashMap<Port, Vec<&'a DataWire>>;

impl Lowering<'_, '_> {
    pub(super) fn monitor_table(&self) -> MonitorTable {
        let network = self.network;
        let mut leaving = Leaving::new();
        for wire in network.data.values().flatten() {
            leaving.entry(wire.from).or_default().push(wire);
        }
        let mut resources = Vec::new();
        let mut homes = HashMap::new();
        for resource in &network.resources {
            resources.push((resource.name.clone(), resource.ty.clone()));
            for path in &resource.members {
                homes.insert(path.to_ascii_uppercase(), &resource.name);
            }
        }

        let mut blocks = Vec::new();
        let mut ports = Vec::new();
        let all: Vec<(NodeId, Watched)> = self.monitor.numbers.keys().copied().collect();
        for own in all.chunk_by(|(first, _), (second, _)| first == second) {
            let node = &network.nodes[own[0].0];
            let lineage = successors(Some(node), |node: &&Node| Some(&network.nodes[node.parent?]));
            let home = lineage.clone().find_map(|node| homes.get(&node.path.to_ascii_uppercase()));
            let is_in_block = lineage.skip(1).any(|outer| !outer.is_sub_application());
            blocks.push(MonitoredBlock {
                path: node.title().to_owned(),
                type_name: node.kind.file.name.text.clone(),
                resource: home.map(ToString::to_string).unwrap_or_default(),
                is_inner: node.is_sub_application() || is_in_block,
                ports: ports.len()..ports.len() + own.len(),
            });
            ports.extend(own.iter().map(|(id, watched)| self.table_row(*id, *watched, &leaving)));
        }
        MonitorTable { name: network.nodes[Network::ROOT].name.clone(), resources, blocks, ports }
    }

    fn table_row(
        &self,
        id: NodeId,
        watched: Watched,
        leaving: &Leaving<'_>,
    ) -> (String, MonitoredPort) {
        let node = &self.network.nodes[id];
        let ports = &node.kind.ports;
        let (name, port) = match watched {
            Watched::Event(index) => (ports.events[index].name.clone(), MonitoredPort::Event),
            Watched::Variable(index) => {
                let internal = || Some(node.code.as_ref()?.variables[index].name.clone());
                let name = ports.data.get(index).map(|port| port.name.clone()).or_else(internal);
                (name.unwrap_or_default(), MonitoredPort::Variable)
            }
            Watched::Relay(index) => {
                let port = Port { node: id, port: index };
                let to = self.relay_targets(port, leaving).unwrap_or_default();
                let is_constant =
                    relayed(port, self.network).is_some_and(|(_, cells)| cells.is_empty());
                (ports.data[index].name.clone(), MonitoredPort::Relay { to, is_constant })
            }
        };
        (node.written_name(&name).into_owned(), port)
    }

    /// The variables that a port's value goes to. `None` unless it reaches all as it is.
    fn relay_targets(&self, start: Port, leaving: &Leaving<'_>) -> Option<Vec<usize>> {
        let mut targets = Vec::new();
        let mut open = vec![start];
        let mut seen = BTreeSet::new();
        while let Some(port) = open.pop() {
            for wire in leaving.get(&port).into_iter().flatten() {
                if !seen.insert(wire.to) {
                    continue;
                }
                if wire.negated || !wire.from_members.is_empty() || !wire.to_members.is_empty() {
                    return None;
                }
                if self.network.nodes[wire.to.node].kind.is_network() {
                    open.push(wire.to);
                } else {
                    let variable = (wire.to.node, Watched::Variable(wire.to.port));
                    targets.push(*self.monitor.numbers.get(&variable)?);
                }
            }
        }
        Some(targets)
    }
}
