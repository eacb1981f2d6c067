//! Where the mapping puts each instance of an application.

use std::collections::{HashMap, HashSet};

use crate::base::arena::Table;
use crate::base::source::Name;
use crate::frontend::iec61499::network::{Network, Node};
use crate::frontend::iec61499::read::model::{
    self, Carries, Connection, Device, InstanceType, System,
};

const RECEIVING_TYPES: [&str; 3] = ["SUBSCRIBE_", "SERVER_", "CLIENT_"];

#[derive(Clone, Debug)]
pub struct Home {
    pub device: usize,
    /// From the device's root.
    pub path: String,
    /// In capitals: the resource, then each way in which its connections can name the instance.
    aliases: Vec<String>,
}

/// All in capitals.
pub struct Homes {
    by_path: HashMap<String, Home>,
    /// The inputs that a resource feeds by itself, in the place of a message. With a dot after
    /// it, an adapter that it links.
    glued: HashSet<String>,
}

/// The devices that have something to run.
pub fn used_devices(system: &System) -> impl Iterator<Item = &Device> {
    let mapped: HashSet<String> = system
        .mappings
        .iter()
        .filter_map(|(_, to)| Some(to.text.split('.').next()?.to_ascii_uppercase()))
        .collect();
    system.devices.iter().filter(move |device| {
        mapped.contains(&device.name.key())
            || device
                .resources
                .iter()
                .chain([*device])
                .any(|holder| !holder.network.instances.is_empty())
    })
}

impl System {
    /// Whether something of this application is mapped to a device that exists.
    pub(crate) fn runs_on_devices(&self, application: &str) -> bool {
        let prefix = format!("{}.", application.to_ascii_uppercase());
        self.mappings.iter().any(|(from, _)| from.key().starts_with(&prefix))
            && used_devices(self).next().is_some()
    }
}

impl Home {
    fn inside(&self, name: &str) -> Self {
        let aliases =
            self.aliases.iter().map(|alias| format!("{alias}.{}", name.to_ascii_uppercase()));
        Self {
            device: self.device,
            path: format!("{}.{name}", self.path),
            aliases: aliases.collect(),
        }
    }
}

impl Homes {
    pub fn of(system: &System) -> Self {
        let drawn: HashSet<(String, String)> = (system.applications.iter())
            .flat_map(|(_, network)| &network.connections)
            .map(|wire| (wire.source.key(), wire.destination.key()))
            .collect();
        let mut resources = HashMap::new();
        let mut glued = HashSet::new();
        for (index, device) in system.devices.iter().enumerate() {
            for resource in &device.resources {
                let key = format!("{}.{}", device.name.key(), resource.name.key());
                let receives = resource.network.instances.iter().any(can_receive);
                for wire in &resource.network.connections {
                    if drawn.contains(&(wire.source.key(), wire.destination.key())) {
                        continue;
                    }
                    let destination = format!("{key} {}", wire.destination.key());
                    if wire.carries != Carries::Events {
                        // 4diac 1.x lists the links of adapters among the data connections.
                        glued.insert(format!("{key} {}.", wire.source.key()));
                        glued.insert(format!("{destination}."));
                    }
                    // Only an event input can have a second source.
                    if receives || wire.carries != Carries::Events {
                        glued.insert(destination);
                    }
                }
                resources.insert(key, (index, resource));
            }
        }
        let mut by_path = mapped_homes(system, &resources);
        add_group_members(system, &mut by_path);
        Self { by_path, glued }
    }

    pub fn is_glued_by_hand(&self, home: &Home, port: &str) -> bool {
        let port = port.to_ascii_uppercase();
        let adapter = port.find('.').map(|dot| &port[..=dot]);
        [port.as_str()].into_iter().chain(adapter).any(|name| {
            home.aliases.iter().any(|alias| self.glued.contains(&format!("{alias}.{name}")))
        })
    }

    /// The position of the device that the instance at `path` is mapped to by itself.
    pub fn device_of(&self, path: &str) -> Option<usize> {
        self.by_path.get(&path.to_ascii_uppercase()).map(|home| home.device)
    }

    /// The positions of the devices that have a part of `application`.
    pub fn devices_of(&self, application: &Name) -> HashSet<usize> {
        let prefix = application.key() + ".";
        let own = self.by_path.iter().filter(|(path, _)| path.starts_with(&prefix));
        own.map(|(_, home)| home.device).collect()
    }

    /// Whether a connection in the network at `path`, or in one that is drawn in it, needs a channel.
    pub fn is_crossed(&self, path: &str, network: &model::Network) -> bool {
        let home =
            |instance: &str| self.by_path.get(&format!("{path}.{instance}").to_ascii_uppercase());
        let crosses = |wire: &Connection| {
            let (from, _) = wire.source.text.split_once('.')?;
            let (to, port) = wire.destination.text.split_once('.')?;
            Some(home(from)?.device != home(to)?.device && !self.is_glued_by_hand(home(to)?, port))
        };
        network.connections.iter().any(|wire| crosses(wire) == Some(true))
            || network.instances.iter().any(|instance| {
                let inner = instance.drawn_network();
                inner.is_some_and(|inner| {
                    self.is_crossed(&format!("{path}.{}", instance.name), inner)
                })
            })
    }

    pub fn place(&self, application: &str, network: &Network) -> Table<Node, Option<Home>> {
        let mut places = network.nodes.map(|_| None::<Home>);
        for (id, node) in network.nodes.iter() {
            let own = self
                .by_path
                .get(&format!("{application}.{}", node.path).to_ascii_uppercase())
                .cloned();
            places[id] = own.or_else(|| Some(places[node.parent?].as_ref()?.inside(&node.name)));
        }
        places
    }
}

fn can_receive(instance: &model::Instance) -> bool {
    match &instance.ty {
        InstanceType::Named(ty) => RECEIVING_TYPES.iter().any(|start| ty.key().contains(start)),
        InstanceType::Given(_) => false,
    }
}

/// `resources` are by their paths, each with the position of its device.
fn mapped_homes(
    system: &System,
    resources: &HashMap<String, (usize, &Device)>,
) -> HashMap<String, Home> {
    let mut by_path = HashMap::new();
    for (from, to) in &system.mappings {
        let parts: Vec<&str> = to.text.splitn(3, '.').collect();
        let key = parts[..parts.len().min(2)].join(".").to_ascii_uppercase();
        let Some((device, resource)) = resources.get(&key) else { continue };
        let local =
            parts.get(2).copied().unwrap_or(from.text.rsplit('.').next().unwrap_or_default());
        // Up to 4diac 2.0, the resource has its own copy of the block.
        let is_copied = parts.len() == 3
            && resource.network.instances.iter().any(|instance| instance.name.is(local));
        let path = if is_copied { format!("{}.{local}", resource.name) } else { from.text.clone() };
        let aliases =
            [local.to_ascii_uppercase(), from.key()].map(|alias| format!("{key} {alias}")).into();
        by_path.insert(from.key(), Home { device: *device, path, aliases });
    }
    by_path
}

/// An instance that is not mapped itself runs where its group is mapped.
fn add_group_members(system: &System, by_path: &mut HashMap<String, Home>) {
    for (application, network) in &system.applications {
        for instance in &network.instances {
            let path = format!("{application}.{}", instance.name);
            let group = instance.group.as_ref().and_then(|group| {
                by_path.get(&format!("{application}.{group}").to_ascii_uppercase())
            });
            if let Some(Home { device, aliases, .. }) = group {
                let resource = aliases[0].split(' ').next().unwrap_or_default();
                let home = Home {
                    device: *device,
                    aliases: vec![format!("{resource} {}", path.to_ascii_uppercase())],
                    path,
                };
                by_path.entry(home.path.to_ascii_uppercase()).or_insert(home);
            }
        }
    }
}
