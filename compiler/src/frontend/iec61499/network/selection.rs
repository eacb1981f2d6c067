//! What a network is built of: a type by itself, an application, or a device.

use std::collections::HashMap;
use std::net::SocketAddrV4;
use std::rc::Rc;

use crate::base::source::Name;
use crate::frontend::iec61499::read::model::{
    Body, Definition, Instance, InstanceType, Interface, Network, TypeFile,
};
use crate::frontend::iec61499::types::crossings::Channel;

/// What is built, as one instance.
pub struct Selection {
    pub root: Instance,
    /// Whether every path of `rtfm.toml` should be in it.
    pub is_whole_system: bool,
    /// Whether the input events of the root's instances come from outside, as the root's own do.
    pub opens_instances: bool,
    /// Those of a device.
    pub resources: Vec<Resource>,
    pub address: Option<SocketAddrV4>,
    pub channels: HashMap<String, Vec<Channel>>,
    /// Whether it is one of several devices that have something to run.
    pub has_peers: bool,
}

#[derive(Clone, Debug)]
pub struct Resource {
    pub name: String,
    pub ty: String,
    /// The paths of its own network, and of what is mapped to it.
    pub members: Vec<String>,
}

impl Selection {
    pub fn part(root: Instance) -> Self {
        Self {
            root,
            is_whole_system: false,
            opens_instances: false,
            resources: Vec::new(),
            address: None,
            channels: HashMap::new(),
            has_peers: false,
        }
    }

    /// Its name, if it is a device.
    pub(crate) fn device(&self) -> Option<&Name> {
        (!self.resources.is_empty()).then_some(&self.root.name)
    }
}

pub fn drawn(name: &Name, network: Network) -> Instance {
    Instance::new(name.clone(), InstanceType::Given(without_ports(name, network)))
}

/// A type of sub-application that has only `network`.
pub(super) fn without_ports(name: &Name, network: Network) -> Rc<TypeFile> {
    let definition = Definition::Block(Interface::default(), Body::SubApplication(network));
    Rc::new(TypeFile::new(name.clone(), definition))
}

/// An instance of each type, with nothing between them. There must be at least one.
pub fn side_by_side(types: &[Rc<TypeFile>]) -> Selection {
    let instance = |(number, file): (usize, &Rc<TypeFile>)| {
        Instance::new(
            Name { text: format!("{}_{number}", file.name), span: file.name.span },
            InstanceType::Given(Rc::clone(file)),
        )
    };
    let network = Network {
        instances: types.iter().enumerate().map(instance).collect(),
        ..Network::default()
    };
    Selection { opens_instances: true, ..Selection::part(drawn(&types[0].name, network)) }
}

impl Instance {
    /// The application `name` of the system in `file`, without a copy of its network.
    pub(crate) fn of_application(name: &Name, file: &Rc<TypeFile>) -> Self {
        Self::new(name.clone(), InstanceType::Given(Rc::clone(file)))
    }

    /// Its network, if it is from [`Self::of_application`].
    pub(crate) fn application(&self) -> Option<&Network> {
        let InstanceType::Given(file) = &self.ty else { return None };
        let Definition::System(system) = &file.definition else { return None };
        let (_, network) = system.applications.iter().find(|(name, _)| *name == self.name)?;
        Some(network)
    }

    /// Its network, if it is a sub-application that is drawn in place.
    pub(crate) fn drawn_network(&self) -> Option<&Network> {
        if let InstanceType::Given(file) = &self.ty
            && let Some(Body::SubApplication(network)) = file.body()
        {
            Some(network)
        } else {
            None
        }
    }
}
