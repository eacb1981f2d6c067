//! Opens an IEC 61499 project and takes one selection of it through its front end, and checks its
//! pins on the way.

use std::path::Path;

use super::request::{Request, StandInUse};
use crate::base::diagnostics::{Checked, Diagnostics};
use crate::base::source::Sources;
use crate::config::io::Descriptions;
use crate::config::settings::Settings;
use crate::config::topology::Topology;
use crate::frontend::iec61499::network::{Network, Selection};
use crate::frontend::iec61499::read::project::Project;
use crate::frontend::iec61499::types::library::Library;
use crate::frontend::iec61499::{self, Observers, Starter};
use crate::ir::peripherals::Peripherals;
use crate::ir::typed_program::TypedProgram;
use crate::passes::{own_pins, pins};

pub(super) fn read_settings(
    folder: &Path,
    request: &Request,
    sources: &mut Sources,
    diagnostics: &mut Diagnostics,
) -> Checked<Settings> {
    let choose_target = |own| request.board_of(own);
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
    let mut library = Library::of_project(project, sources, diagnostics);
    library.stand_ins.are_allowed = request.stand_ins != StandInUse::Never;
    Ok(library)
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
        let board = request.board_of(topology.device(device).target);
        _ = pins::check(Some(io), &[], board.pinout(), diagnostics);
    }
    // By itself, `[io]` is part of whatever is built, and is checked with that.
    if !images.by_device.is_empty() {
        _ = pins::check(images.whole.as_ref(), &[], request.board().pinout(), diagnostics);
    }
    diagnostics.since(errors_before)
}

/// The program still needs [`Library::finish`] before it is emitted.
pub(crate) fn lower_model(
    selection: &Selection,
    observers: Observers<'_>,
    request: &Request,
    library: &mut Library<'_>,
) -> Checked<(Network, TypedProgram, Peripherals)> {
    let network = iec61499::build_network(selection, observers, library)?;
    let pinout = request.board().pinout();
    // An application whose devices have other pins, or their own maps, is checked with each of them.
    let is_as_on_devices =
        library.project.pin_names().are_all_on(pinout) && network.own_pins.is_empty();
    if observers.starter != Starter::Resources || is_as_on_devices {
        let device = selection.device().filter(|_| selection.has_peers);
        library.pin_table =
            own_pins::table_to_paste(&network.own_pins, &network.pin_uses, device, pinout);
        own_pins::check(
            &network.own_pins,
            &network.pin_uses,
            device,
            (request.target, pinout),
            library.diagnostics,
        )?;
        pins::check(network.field.io.as_ref(), &network.pin_uses, pinout, library.diagnostics)?;
    }
    let (program, peripherals) =
        iec61499::lower_network(&network, selection, observers, pinout, library)?;
    Ok((network, program, peripherals))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::source::Memory;
    use crate::base::time::Nanos;
    use crate::frontend::iec61499::network::side_by_side;
    use crate::ir::program::TaskKind;
    use crate::target::{MADE_UP, Pinout};

    /// A type in which each of these pins is watched, with its deadline.
    fn watcher(pins: &[(&str, &str)]) -> String {
        let mut blocks = String::from(r#"<FB Name="Count" Type="E_CTU"/>"#);
        let mut connections = String::new();
        for (pin, deadline) in pins {
            blocks += &format!(
                r#"<FB Name="{pin}" Type="IX"><Parameter Name="PARAMS" Value="'{pin}'"/></FB>"#
            );
            connections += &format!(
                r#"<Connection Source="{pin}.IND" Destination="Count.CU">
                <Attribute Name="RTFM" Value="async before {deadline} min 10ms"/></Connection>"#
            );
        }
        format!(
            r#"<FBType Name="Watcher"><InterfaceList/><FBNetwork>{blocks}
            <EventConnections>{connections}</EventConnections></FBNetwork></FBType>"#
        )
    }

    #[test]
    fn each_interrupt_of_watched_pins_has_a_task_with_its_own_deadline() {
        let text = watcher(&[("P0_4", "3ms"), ("P0_8", "1ms"), ("P0_5", "2ms")]);
        let mut sources = Sources::new(Memory::default().with("Watcher.fbt", text));
        let mut diagnostics = Diagnostics::default();
        let request = Request::default();
        let mut library =
            read_library(Path::new(""), &request, &mut sources, &mut diagnostics).unwrap();
        let file = library.open(Path::new("Watcher.fbt"));
        let selection = side_by_side(&[library.parsed(file).unwrap()]);
        let observers = Observers::default();
        let network = iec61499::build_network(&selection, observers, &mut library).unwrap();
        let ports = request.board().pinout().ports;
        let pinout = Box::leak(Box::new(Pinout { ports, ..MADE_UP }));
        let (program, _) =
            iec61499::lower_network(&network, &selection, observers, pinout, &mut library).unwrap();

        let timing = |vector| match program.tasks[program.task_of_interrupt(vector)?].kind {
            TaskKind::Interrupt { before, min, .. } => Some((before, min)),
            _ => None,
        };
        let millis = |count: u64| Some(Nanos(count * 1_000_000));
        assert_eq!(timing("LOW"), Some((millis(2), None)));
        assert_eq!(timing("HIGH"), Some((millis(1), millis(10))));
    }
}
