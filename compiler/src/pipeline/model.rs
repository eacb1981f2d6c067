//! Opens an IEC 61499 project and takes one selection of it through its front end, and checks its
//! pins on the way.

use std::path::Path;

use super::request::Request;
use crate::base::diagnostics::{Checked, Diagnostics};
use crate::base::source::Sources;
use crate::config::io::Descriptions;
use crate::config::settings::Settings;
use crate::config::topology::Topology;
use crate::frontend::iec61499::network::{Network, Selection};
use crate::frontend::iec61499::read::project::Project;
use crate::frontend::iec61499::types::library::Library;
use crate::frontend::iec61499::{self, Observers};
use crate::ir::peripherals::Peripherals;
use crate::ir::typed_program::TypedProgram;
use crate::passes::pins;
use crate::target::{Target, pinout_of};

pub(super) fn read_settings(
    folder: &Path,
    request: &Request,
    sources: &mut Sources,
    diagnostics: &mut Diagnostics,
) -> Checked<Settings> {
    let choose_target = |own| request.target_of(own);
    Settings::load(folder, &request.model.defines, &choose_target, sources, diagnostics)
}

/// That of the project in the folder `root`.
pub(crate) fn read_library<'a>(
    root: &Path,
    request: &Request,
    sources: &'a mut Sources,
    diagnostics: &'a mut Diagnostics,
) -> Checked<Library<'a>> {
    let settings = read_settings(root, request, sources, diagnostics)?;
    let project = Project::new(root, &request.model, settings, sources, diagnostics)?;
    Ok(Library::of_project(project, sources, diagnostics))
}

/// The same, with the pins of its devices checked.
pub(crate) fn open_library<'a>(
    root: &Path,
    request: &Request,
    sources: &'a mut Sources,
    diagnostics: &'a mut Diagnostics,
) -> Checked<Library<'a>> {
    let library = read_library(root, request, sources, diagnostics)?;
    let project = &library.project;
    check_pins_of_devices(&project.io, &project.topology, request, library.diagnostics)?;
    Ok(library)
}

/// Checks the image of each device on its own target, also where that device is not built.
pub(super) fn check_pins_of_devices(
    images: &Descriptions,
    topology: &Topology,
    request: &Request,
    diagnostics: &mut Diagnostics,
) -> Checked<()> {
    let errors_before = diagnostics.mark();
    for (device, io) in &images.by_device {
        let target = request.target_of(topology.device(device).target);
        _ = pins::check(Some(io), &[], target.chip(), diagnostics);
    }
    // By itself, `[io]` is part of whatever is built, and is checked with that.
    if !images.by_device.is_empty() {
        _ = pins::check(images.whole.as_ref(), &[], request.target.chip(), diagnostics);
    }
    diagnostics.since(errors_before)
}

/// The program still needs [`Library::finish`] before it is emitted.
pub(crate) fn lower_model(
    selection: &Selection,
    observers: Observers<'_>,
    target: Target,
    library: &mut Library<'_>,
) -> Checked<(Network, TypedProgram, Peripherals)> {
    let network = iec61499::build_network(selection, observers, library)?;
    pins::check(network.field.io.as_ref(), &network.pin_uses, target.chip(), library.diagnostics)?;
    let (mut program, peripherals) =
        iec61499::lower_network(&network, selection, observers, &target, library)?;
    pins::assign_edge_interrupt(&mut program, &network.pin_uses, pinout_of(target.chip()));
    Ok((network, program, peripherals))
}
