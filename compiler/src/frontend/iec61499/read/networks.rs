//! Reads networks of instances and connections, and the devices and mappings of a system.

use std::rc::Rc;

use super::interfaces::{interface, parameters};
use super::model::{
    Body, Carries, Connection, Definition, Device, Instance, InstanceType, Network, System,
    TypeFile,
};
use super::timing::{Subject, Timing};
use super::xml::Element;
use crate::base::source::{Name, Span};
use crate::frontend::st::parse::Parsed;

/// The network in `owner`, if it has one.
pub fn network(owner: &Element) -> Parsed<Option<Network>> {
    let Some(element) = owner.child("FBNetwork").or(owner.child("SubAppNetwork")) else {
        return Ok(None);
    };
    let instances = element
        .children
        .iter()
        .filter(|child| child.is("FB") || child.is("SubApp"))
        .map(instance)
        .collect::<Parsed<_>>()?;
    let mut network = Network { instances, ..Network::default() };
    for (carries, list) in [
        (Carries::Events, "EventConnections"),
        (Carries::Data, "DataConnections"),
        (Carries::Adapters, "AdapterConnections"),
    ] {
        for connection in element.listed(&[list]).filter(|connection| connection.is("Connection")) {
            let Some((source, destination)) =
                connection.filled("Source").zip(connection.filled("Destination"))
            else {
                network.loose_ends.push(connection.span);
                continue;
            };
            let negated = connection
                .property("Negated")
                .is_some_and(|value| value.text.eq_ignore_ascii_case("true") || value.text == "1");
            let timing = Timing::of(connection, Subject::Event)?;
            network.connections.push(Connection {
                carries,
                source: source.name(),
                destination: destination.name(),
                negated,
                timing,
            });
        }
    }
    Ok(Some(network))
}

fn instance(element: &Element) -> Parsed<Instance> {
    let name = element.name()?;
    let ty = if element.is("FB") || element.filled("Type").is_some() {
        InstanceType::Named(element.required("Type")?.name())
    } else {
        let body = Body::SubApplication(network(element)?.unwrap_or_default());
        InstanceType::Given(Rc::new(TypeFile::new(
            name.clone(),
            Definition::Block(interface(element)?, body),
        )))
    };
    Ok(Instance {
        name,
        ty,
        parameters: parameters(element)?,
        data_type: element.property("StructuredType").or_else(|| element.property("DataType")),
        group: element.property("GroupName").map(|name| name.text),
        timing: Timing::of(element, Subject::Instance)?,
    })
}

pub fn device(element: &Element) -> Parsed<Device> {
    Ok(Device {
        name: element.name()?,
        ty: element.filled("Type").map(|ty| ty.name()),
        manager: (element.all("Parameter"))
            .find(|parameter| parameter.filled("Name").is_some_and(|name| name.text == "MGR_ID"))
            .and_then(|parameter| Some(parameter.filled("Value")?.text.clone())),
        network: network(element)?.unwrap_or_default(),
        resources: element.all("Resource").map(device).collect::<Parsed<_>>()?,
    })
}

pub fn system(root: &Element) -> Parsed<System> {
    let application = |application: &Element| {
        let mut network = network(application)?.unwrap_or_default();
        // 4diac 1.x may keep a resource's connections from `START` in the application.
        network.imply_start();
        Ok((application.name()?, network))
    };
    let mapping =
        |mapping: &Element| Ok((mapping.required("From")?.name(), mapping.required("To")?.name()));
    Ok(System {
        applications: root.all("Application").map(application).collect::<Parsed<_>>()?,
        devices: root.all("Device").map(device).collect::<Parsed<_>>()?,
        mappings: root.all("Mapping").map(mapping).collect::<Parsed<_>>()?,
    })
}

impl Network {
    /// Adds the block `START`, if a connection comes from it and there is none.
    pub(crate) fn imply_start(&mut self) {
        let mut sources = self.connections.iter().map(|connection| &connection.source);
        let is_of_start = |end: &&Name| {
            end.text.split_once('.').is_some_and(|(block, _)| block.eq_ignore_ascii_case("START"))
        };
        if let Some(source) = sources.find(is_of_start)
            && self.instances.iter().all(|instance| !instance.name.is("START"))
        {
            self.instances.insert(0, Instance::implied_restart("START", source.span));
        }
    }
}

impl Instance {
    /// An `E_RESTART` that no file draws.
    pub(crate) fn implied_restart(name: &str, span: Span) -> Self {
        let named = |text: &str| Name { text: text.to_owned(), span };
        Self::new(named(name), InstanceType::Named(named("E_RESTART")))
    }

    /// One that is drawn has its name and its type in two places.
    pub(crate) fn is_implied(&self) -> bool {
        matches!(&self.ty, InstanceType::Named(ty) if ty.span == self.name.span)
    }

    /// The name of its type, in capitals and without a package. Empty for one that is drawn in place.
    pub(crate) fn type_key(&self) -> String {
        match &self.ty {
            InstanceType::Named(ty) => ty.key().rsplit("::").next().unwrap_or_default().to_owned(),
            InstanceType::Given(_) => String::new(),
        }
    }
}
