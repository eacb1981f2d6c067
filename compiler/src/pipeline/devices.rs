//! Compiles a system of several devices to a program for each. They share the index of the
//! project's types, and the distribution of the applications.

use std::collections::{HashMap, HashSet};
use std::path::Path;
use std::rc::Rc;

use super::compilation::{Device, System};
use super::front_ends::compile_model;
use super::rates::find_rates;
use super::request::Request;
use crate::base::diagnostics::{Checked, Code};
use crate::frontend::iec61499::distribution::{self, Distribution};
use crate::frontend::iec61499::read::model::{self, TypeFile};
use crate::frontend::iec61499::types::library::Library;

/// The devices that the request lists with commas, or else all that have something to run.
pub(super) fn selected<'a>(system: &'a model::System, request: &'a Request) -> Vec<&'a str> {
    match &request.model.device {
        Some(list) => list.split(',').collect(),
        None => {
            distribution::used_devices(system).map(|device| device.name.text.as_str()).collect()
        }
    }
}

/// `system` is the definition in `file`. Every device is compiled, even after an error in one.
pub(super) fn compile_devices(
    input: &Path,
    file: &Rc<TypeFile>,
    system: &model::System,
    request: &Request,
    mut shared: Library<'_>,
) -> Checked<System> {
    if request.script.is_some() || request.monitor.is_some() || request.trace {
        let message = format!(
            "`{}` has several devices, and a script, a trace or a monitor is for one",
            file.name
        );
        return shared.fail(Code::Selection, file.name.span, message);
    }
    shared.project.is_on_one_machine = request.model.is_on_one_machine;
    let distribution = Distribution::of(system, file.name.span.file, find_rates, &mut shared)?;
    let positions: HashMap<String, usize> =
        system.devices.iter().map(|device| device.name.key()).zip(0..).collect();
    let mut taken = HashSet::new();
    let compile_device = |part: &str| {
        let index = Rc::clone(&shared.index);
        let mut library = Library::sharing_index(
            index,
            shared.project.clone(),
            shared.sources,
            shared.diagnostics,
        );
        library.adopt(file);
        library.stand_ins = shared.stand_ins.inherited();
        library.distributions = shared.distributions.clone();
        let mut request = request.clone();
        request.model.device = Some(part.to_owned());
        let compilation = compile_model(input, file, &request, &mut library)?;

        let position = positions[&part.split('.').next().unwrap_or_default().to_ascii_uppercase()];
        let name = system.devices[position].name.text.clone();
        if !taken.insert(position) {
            let message = format!("the device `{name}` is named twice");
            return library.fail(Code::Selection, file.name.span, message);
        }
        Ok(Device { name, position, compilation })
    };
    let outcomes: Vec<Checked<Device>> =
        selected(system, request).into_iter().map(compile_device).collect();
    let mut devices = outcomes.into_iter().collect::<Checked<Vec<_>>>()?;

    let has_times = devices.iter().any(|device| device.compilation.has_times());
    for device in &mut devices {
        device.compilation.has_timed_peer = has_times;
    }
    Ok(System {
        name: file.name.text.clone(),
        devices,
        distribution,
        topology: Rc::clone(&shared.project.topology),
    })
}
