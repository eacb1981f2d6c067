//! The `E_TRIG`s that a part would have around it on a device.
//!
//! An application or a sub-application that is built by itself has no resource, and one from 4diac
//! 3.0 may rely on its resource's `E_TRIG` for all of its initialisation. So it gets those of the
//! resources that it is mapped to, or else of every resource in the project.

use std::path::PathBuf;
use std::rc::Rc;

use super::{Network, Selection};
use crate::base::source::{Name, Span, has_extension};
use crate::frontend::iec61499::read::model::{
    self, Definition, Device, Instance, InstanceType, System, TypeFile,
};
use crate::frontend::iec61499::types::library::{INIT_EVENT, Library, last_part};

pub(super) struct OuterTrigger {
    pub event_type: String,
    pub span: Span,
}

/// One for each type of event.
pub(super) fn triggers(
    network: &Network,
    selection: &Selection,
    library: &mut Library<'_>,
) -> Vec<OuterTrigger> {
    let name = &selection.root.name;
    let own = library.shared_file(name.span.file);
    let is_container = selection.address.is_some()
        || own.as_ref().is_some_and(|file| matches!(file.definition, Definition::Container(_)));
    let is_part = network.nodes[Network::ROOT].is_sub_application() && !is_container;
    if !is_part || selection.opens_instances {
        return Vec::new();
    }
    let own = own.filter(|file| matches!(file.definition, Definition::System(_)));
    let is_application = own.is_some();
    let files = own.map_or_else(|| project_systems(library), |file| vec![file]);
    let mut found = Vec::new();
    for file in &files {
        let Definition::System(system) = &file.definition else { continue };
        for resource in resources_for(system, is_application.then_some(name)) {
            let ty = resource.ty.as_ref().and_then(|ty| resource_type(ty, library));
            if let Some(Definition::Container(ty)) = ty.as_deref().map(|file| &file.definition) {
                add_started(&ty.network, &mut found);
            }
            add_started(&resource.network, &mut found);
        }
        for (_, application) in system.applications.iter().filter(|_| !is_application) {
            add_started(application, &mut found);
        }
    }
    found
}

/// Those in the project's own folder that can be read.
fn project_systems(library: &mut Library<'_>) -> Vec<Rc<TypeFile>> {
    let files = library.index.values().flatten();
    let systems = files.filter(|(folder, path)| *folder == 0 && has_extension(path, &["sys"]));
    let mut paths: Vec<PathBuf> = systems.map(|(_, path)| path.clone()).collect();
    paths.sort();
    paths.iter().filter_map(|path| library.peek(path).ok()).collect()
}

fn resource_type(name: &Name, library: &mut Library<'_>) -> Option<Rc<TypeFile>> {
    let files = library.index.get(&last_part(&name.text).to_lowercase())?;
    let (_, path) = files.iter().find(|(_, path)| has_extension(path, &["res"]))?.clone();
    library.peek(&path).ok()
}

/// The resources that something of `application` is mapped to, or all if there are none.
fn resources_for<'a>(system: &'a System, application: Option<&Name>) -> Vec<&'a Device> {
    let is_of_it = |from: &Name| {
        application.is_some_and(|name| from.text.split('.').next().is_some_and(|own| name.is(own)))
    };
    let mappings = system.mappings.iter().filter(|(from, _)| is_of_it(from));
    let homes: Vec<String> = mappings.map(|(_, to)| to.key() + ".").collect();
    let mut resources = Vec::new();
    for device in &system.devices {
        for resource in &device.resources {
            let path = format!("{}.{}.", device.name.key(), resource.name.key());
            if homes.is_empty() || homes.iter().any(|home| home.starts_with(&path)) {
                resources.push(resource);
            }
        }
    }
    resources
}

/// Adds the `E_TRIG`s of `network` that a cold start requests.
fn add_started(network: &model::Network, found: &mut Vec<OuterTrigger>) {
    for instance in &network.instances {
        let InstanceType::Named(ty) = &instance.ty else { continue };
        if !last_part(&ty.text).eq_ignore_ascii_case("E_TRIG") {
            continue;
        }
        let request = format!("{}.REQ", instance.name);
        let is_started = (network.connections.iter())
            .any(|wire| wire.destination.is(&request) && wire.source.key().ends_with(".COLD"));
        let event_type = event_type(instance);
        if is_started && found.iter().all(|known| known.event_type != event_type) {
            found.push(OuterTrigger { event_type, span: instance.name.span });
        }
    }
}

fn event_type(trigger: &Instance) -> String {
    let given = trigger.parameters.iter().find(|(port, _)| port.is("EVENTTYPE"));
    let text = given.map_or(INIT_EVENT, |(_, value)| &value.text);
    text.trim_start_matches("STRING#").trim_matches(['\'', '"']).to_owned()
}
