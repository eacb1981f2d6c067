//! Works out the distribution of a whole system: each device's address, and all that crosses.

use std::collections::HashSet;
use std::net::{Ipv4Addr, SocketAddrV4};
use std::rc::Rc;

use rtfm_stdlib::net::id::host;

use super::crossings::Application;
use super::homes::Homes;
use super::rates::FindRates;
use crate::base::diagnostics::{Checked, Code, Diagnostic, Diagnostics};
use crate::base::source::FileId;
use crate::frontend::iec61499::read::model::{Device, System};
use crate::frontend::iec61499::read::project::Project;
use crate::frontend::iec61499::types::crossings::{Channel, Distribution};
use crate::frontend::iec61499::types::library::Library;
use crate::ir::net::Spi;

/// The first device's, where `rtfm.toml` gives none. The others follow.
const FIRST_PORT: u16 = 61600;
/// How many ports there are for that.
const DEFAULT_PORTS: u16 = 3000;

impl Distribution {
    /// Worked out once for each system's `file`.
    pub(crate) fn of(
        system: &System,
        file: FileId,
        find_rates: FindRates,
        library: &mut Library<'_>,
    ) -> Checked<Rc<Self>> {
        if let Some(known) = library.distributions.get(&file).cloned() {
            return known.map_err(|reported| library.diagnostics.recall(reported));
        }
        let found = distribute(system, find_rates, library).map(Rc::new);
        library.distributions.insert(file, found.clone());
        found
    }
}

fn distribute(
    system: &System,
    find_rates: FindRates,
    library: &mut Library<'_>,
) -> Checked<Distribution> {
    let errors_before = library.diagnostics.mark();
    check_device_names(system, library);
    let mut distribution = Distribution::default();
    let ports = (FIRST_PORT..FIRST_PORT + DEFAULT_PORTS).cycle();
    for (device, port) in system.devices.iter().zip(ports) {
        distribution.devices.push((device.name.clone(), address(device, port, &library.project)));
        distribution.touching.push(Vec::new());
    }
    let homes = Homes::of(system);
    let mut unapplied = Vec::new();
    for (name, drawing) in &system.applications {
        if !homes.is_crossed(&name.text, drawing) {
            continue;
        }
        // Each device gives its own warnings later, so only the errors are passed on.
        let mut found = Diagnostics::default();
        let mut whole = Library::of_project(library.project.clone(), library.sources, &mut found);
        whole.stand_ins = library.stand_ins.inherited();
        if let Ok(application) = Application::build(name, drawing, &homes, &mut whole) {
            unapplied.extend(application.unapplied_timing());
            let _ = application.add_to(&mut distribution, find_rates, &mut whole);
        }
        whole.gather_missing();
        library.stand_ins.shape_messages |= !whole.stand_ins.since(0).is_empty();
        for error in found.errors_since(0) {
            library.diagnostics.push(error.clone());
        }
    }
    for warning in unapplied {
        library.diagnostics.object(warning);
    }
    if let Some(spi) = &library.project.topology.spi {
        check_spi(&distribution, spi, library.diagnostics);
    }
    library.diagnostics.since(errors_before).map(|()| distribution)
}

fn check_device_names(system: &System, library: &mut Library<'_>) {
    let known: HashSet<String> = system.devices.iter().map(|device| device.name.key()).collect();
    for name in &library.project.topology.device_names {
        if !known.contains(&name.key()) {
            let message = format!("`{name}` is no device of this system, and no switch");
            let devices = system.devices.iter().map(|device| device.name.text.as_str());
            let error = Diagnostic::new(Code::Settings, name.span, message);
            library.diagnostics.push(error.suggest(&name.text, devices));
        }
    }
}

fn address(device: &Device, default_port: u16, project: &Project) -> SocketAddrV4 {
    let settings = project.topology.device(&device.name.text);
    let manager = device.manager.as_deref();
    let managed = manager.and_then(|id| host(id.trim_matches(['"', '\'']).split(':').next()?));
    let host = settings.host.or(managed).unwrap_or(Ipv4Addr::LOCALHOST);
    if project.is_on_one_machine && !host.is_loopback() {
        SocketAddrV4::new(Ipv4Addr::LOCALHOST, default_port)
    } else {
        SocketAddrV4::new(host, settings.port.unwrap_or(default_port))
    }
}

fn check_spi(distribution: &Distribution, spi: &Spi, diagnostics: &mut Diagnostics) {
    for Channel { name, from, to, bytes, span, .. } in distribution.channels() {
        let from = &distribution.devices[*from].0.text;
        let to = &distribution.devices[*to].0.text;
        let is_joined = spi.joins(from, to);
        let message = if is_joined && *bytes > spi.most_bytes() {
            format!(
                "the message of `{name}` has up to {bytes} bytes, and SPI carries {}",
                spi.most_bytes()
            )
        } else if !is_joined && spi.address_of(from).or(spi.address_of(to)).is_some() {
            format!("`{from}` cannot reach `{to}`: on SPI, only a master and its slave are joined")
        } else {
            continue;
        };
        diagnostics.push(Diagnostic::new(Code::Network, *span, message));
    }
}
