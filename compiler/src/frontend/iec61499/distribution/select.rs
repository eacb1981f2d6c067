//! Finds the part of a file that the command line asks for.

use std::rc::Rc;

use super::device::device;
use super::homes::used_devices;
use super::rates::FindRates;
use crate::base::diagnostics::{Checked, Code, Diagnostic};
use crate::frontend::iec61499::network::{Selection, drawn};
use crate::frontend::iec61499::read::model::{
    Body, Definition, Device, Instance, InstanceType, System, TypeFile,
};
use crate::frontend::iec61499::read::project::Options;
use crate::frontend::iec61499::types::library::{BLOCK_FILES, Library};
use crate::frontend::st::Context;

/// Each application of a system, and each device that has something of its own.
pub fn selections(system: &System) -> Vec<Options> {
    let applications = system
        .applications
        .iter()
        .map(|(name, _)| Options { application: Some(name.text.clone()), ..Options::default() });
    applications
        .chain(
            used_devices(system).map(|device| Options {
                device: Some(device.name.text.clone()),
                ..Options::default()
            }),
        )
        .collect()
}

/// An application gets a type of its own, which holds a copy of its network.
pub(crate) fn select(
    file: &Rc<TypeFile>,
    options: &Options,
    find_rates: FindRates,
    library: &mut Library<'_>,
) -> Checked<Selection> {
    let mut selection = select_in_place(file, options, find_rates, library)?;
    if let Some(network) = selection.root.application() {
        selection.root = drawn(&selection.root.name, network.clone());
    }
    Ok(selection)
}

/// An application stays in its system. That is enough for a network that is not kept.
pub(crate) fn select_in_place(
    file: &Rc<TypeFile>,
    options: &Options,
    find_rates: FindRates,
    library: &mut Library<'_>,
) -> Checked<Selection> {
    let part = Selection::part;
    let system = match &file.definition {
        Definition::System(system) => system,
        _ if options.application.is_some() || options.device.is_some() => {
            return library.fail(
                Code::Selection,
                file.name.span,
                format!("`{}` is no system, so it has no applications or devices", file.name),
            );
        }
        Definition::Block(..) => {
            return Ok(part(Instance::new(
                file.name.clone(),
                InstanceType::Given(Rc::clone(file)),
            )));
        }
        Definition::Container(holder) => {
            return device(holder, None, &System::default(), find_rates, library);
        }
        _ => {
            return library.fail(
                Code::WrongKind,
                file.name.span,
                format!(
                    "`{}` is no block, sub-application or system, so nothing in it can run",
                    file.name
                ),
            );
        }
    };
    if let Some(path) = &options.application {
        return application(system, path, file, library).map(part);
    }
    if let Some(path) = &options.device {
        let (name, resource) = match path.split_once('.') {
            Some((name, resource)) => (name, Some(resource)),
            None => (path.as_str(), None),
        };
        let has_resource = |device: &Device| {
            resource.is_none_or(|wanted| device.resources.iter().any(|own| own.name.is(wanted)))
        };
        let found = system.devices.iter().find(|own| own.name.is(name) && has_resource(own));
        return match found {
            Some(found) => device(found, resource, system, find_rates, library),
            None => {
                refuse(format!("there is no device `{path}`"), Some(name), system, file, library)
            }
        };
    }
    let devices: Vec<&Device> = used_devices(system).collect();
    let whole = match (&devices[..], &system.applications[..]) {
        ([only], _) => device(only, None, system, find_rates, library)?,
        ([], [(name, _)]) => part(Instance::of_application(name, file)),
        ([], []) => {
            let message = format!("`{}` has no application", file.name);
            return refuse(message, None, system, file, library);
        }
        _ => {
            let message = format!("`{}` has several parts that could be built", file.name);
            return refuse(message, None, system, file, library);
        }
    };
    Ok(Selection { is_whole_system: true, ..whole })
}

/// `wanted` is the name that was asked for.
fn refuse<T>(
    message: String,
    wanted: Option<&str>,
    system: &System,
    file: &TypeFile,
    library: &mut Library<'_>,
) -> Checked<T> {
    let mut error = Diagnostic::new(Code::Selection, file.name.span, message);
    let applications: Vec<&str> =
        system.applications.iter().map(|(name, _)| name.text.as_str()).collect();
    let devices: Vec<&str> =
        system.devices.iter().map(|device| device.name.text.as_str()).collect();
    if let Some(wanted) = wanted {
        let flags = (applications.iter().map(|name| ("--app", name)))
            .chain(devices.iter().map(|name| ("--device", name)));
        let edits = |name: &str| strsim::osa_distance(&name.to_lowercase(), &wanted.to_lowercase());
        // With so few to choose from, even a short name may have a slip.
        let near = flags.filter(|(_, name)| edits(name) <= (wanted.len() / 3).max(1));
        // If the device is right, its resource is what is wrong.
        if let Some((flag, name)) = near.min_by_key(|(_, name)| edits(name))
            && (edits(name) > 0 || !error.message.contains('.'))
        {
            error = error.help(format!("did you mean `{flag} {name}`?"));
        }
    }
    for (what, names) in [("applications", applications), ("devices", devices)]
        .into_iter()
        .filter(|(_, names)| !names.is_empty())
    {
        error.notes.push(format!("{what}: {}", names.join(", ")));
    }
    library.diagnostics.fail(error)
}

fn application(
    system: &System,
    path: &str,
    file: &Rc<TypeFile>,
    library: &mut Library<'_>,
) -> Checked<Instance> {
    let mut names = path.split('.');
    let first = names.next().unwrap_or_default();
    let Some(mut current) = system
        .applications
        .iter()
        .find(|(name, _)| name.is(first))
        .map(|(name, _)| Instance::of_application(name, file))
    else {
        return refuse(
            format!("there is no application `{first}`"),
            Some(first),
            system,
            file,
            library,
        );
    };
    for name in names {
        let outer = match &current.ty {
            InstanceType::Given(file) => Rc::clone(file),
            InstanceType::Named(ty) => {
                library.find(ty, BLOCK_FILES).unwrap_or_else(|| Err(library.missing_type(ty)))?
            }
        };
        let inside = match (current.application(), outer.body()) {
            (Some(network), _) | (_, Some(Body::SubApplication(network))) => &network.instances[..],
            _ => &[],
        };
        let Some(inner) = inside.iter().find(|instance| instance.name.is(name)) else {
            let error = Diagnostic::new(
                Code::Selection,
                current.name.span,
                format!("`{}` has no sub-application `{name}`", current.name),
            );
            return library.diagnostics.fail(
                error.suggest(name, inside.iter().map(|instance| instance.name.text.as_str())),
            );
        };
        current = inner.clone();
    }
    Ok(current)
}
