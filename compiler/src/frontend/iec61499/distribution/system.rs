//! Works out the distribution of a whole system: each device's address, and all that crosses.

use std::collections::HashSet;
use std::net::{Ipv4Addr, SocketAddrV4};
use std::rc::Rc;

use rtfm_stdlib::net::id::host;

use super::crossings::Application;
use super::faults;
use super::homes::Homes;
use super::rates::{FindRates, declared_rates};
use crate::base::diagnostics::{Checked, Code, Diagnostic, Diagnostics};
use crate::base::source::{FileId, Name};
use crate::frontend::iec61499::read::model::{Device, System};
use crate::frontend::iec61499::read::project::Project;
use crate::frontend::iec61499::types::crossings::{Channel, Distribution, Fault};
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

    /// Fails if a fault leaves the device at `position` without its messages. Any fault leaves the
    /// traffic between devices in doubt.
    pub(crate) fn check_faults(
        &self,
        position: usize,
        diagnostics: &mut Diagnostics,
    ) -> Checked<()> {
        let errors_before = diagnostics.mark();
        for Fault { application, errors, stopped } in &self.faults {
            if stopped.contains(&position) {
                for error in errors {
                    diagnostics.push(error.clone());
                }
            } else if !self.touching[position].is_empty() {
                let message = format!(
                    "`{application}` does not compile as a whole, so the rates of its messages are unknown"
                );
                let mut warning = Diagnostic::new(Code::UnappliedTiming, application.span, message)
                    .help("mend that fault, and build each device again");
                if let Some(Diagnostic { span: Some(span), message, .. }) = errors.first() {
                    warning = warning.related(*span, message);
                }
                diagnostics.object(warning);
            }
        }
        diagnostics.since(errors_before)
    }

    /// Takes out the crossings of `application`, which are the last.
    fn forget(&mut self, application: &Name) {
        self.crossings.retain(|crossing| crossing.application != application.text);
        for own in &mut self.touching {
            own.retain(|index| *index < self.crossings.len());
        }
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
    for (name, drawing) in &system.applications {
        if !homes.is_crossed(&name.text, drawing) {
            continue;
        }
        let mut unapplied = Vec::new();
        let errors = errors_of(library, |whole| {
            if let Ok(application) = Application::build(name, drawing, &homes, whole) {
                unapplied.extend(application.unapplied_timing());
                let _ = application.add_to(&mut distribution, find_rates, whole);
            }
        });
        for warning in unapplied {
            library.diagnostics.object(warning);
        }
        if errors.is_empty() {
            continue;
        }
        let mut stopped = homes.devices_of(name);
        errors_of(library, |whole| {
            whole.stand_ins.are_allowed = true;
            distribution.forget(name);
            if let Some(application) = faults::build_around(&errors, name, drawing, &homes, whole) {
                let errors_before = whole.diagnostics.mark();
                let _ = application.add_to(&mut distribution, declared_rates, whole);
                if whole.diagnostics.since(errors_before).is_ok() {
                    stopped.clear();
                }
            }
            // No rate comes from these stand-ins, and no device has them.
            whole.stand_ins.forget(0);
        });
        distribution.faults.push(Fault { application: name.clone(), errors, stopped });
    }
    if let Some(spi) = &library.project.topology.spi {
        check_spi(&distribution, spi, library.diagnostics);
    }
    library.diagnostics.since(errors_before).map(|()| distribution)
}

/// Runs `work` with a library of its own. Each device gives its own warnings later, so only the
/// errors are kept.
fn errors_of(library: &mut Library<'_>, work: impl FnOnce(&mut Library<'_>)) -> Vec<Diagnostic> {
    let mut found = Diagnostics::default();
    let index = Rc::clone(&library.index);
    let mut whole =
        Library::sharing_index(index, library.project.clone(), library.sources, &mut found);
    whole.stand_ins = library.stand_ins.inherited();
    work(&mut whole);
    whole.gather_missing();
    library.stand_ins.shape_messages |= !whole.stand_ins.since(0).is_empty();
    found.errors_since(0).cloned().collect()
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
