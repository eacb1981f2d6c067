//! Checks that the target can serve each endpoint.
//!
//! Rejected: a medium that the target lacks, TCP on a chip, a message that no frame holds, and a
//! board without an address. Warned of: a constant `ID` that cannot be opened, and once, each of
//! FORTE's protocols that is not supported.

use rtfm_stdlib::net::id::Id;

use super::hub::FRAME_PAYLOAD;
use crate::base::diagnostics::{Code, Diagnostic, Diagnostics};
use crate::ir::net::{Communication, Endpoint, Role};
use crate::target::Chip;

/// With the device's own.
const MAX_SPI_ENDPOINTS: usize = 256;

/// FORTE's other protocols, each after the name of its layer in an `ID`.
const UNSUPPORTED_PROTOCOLS: [(&str, &str); 6] = [
    ("opc_ua", "OPC UA"),
    ("opc", "OPC DA"),
    ("mqtt", "MQTT"),
    ("http", "HTTP"),
    ("ser", "a serial line"),
    ("raw", "raw bytes"),
];

pub(super) fn check(
    communication: &Communication,
    chip: Option<&Chip>,
    diagnostics: &mut Diagnostics,
) {
    for endpoint @ Endpoint { name, span, .. } in &communication.endpoints {
        if let Some(message) = refusal(endpoint, communication, chip) {
            diagnostics.push(Diagnostic::new(Code::Network, *span, message));
        } else if let Some(id) = invalid_id(endpoint).filter(|id| unsupported(id).is_none()) {
            let message = format!("`{name}` cannot open `{id}`, and will answer INVALID_ID");
            diagnostics.push(Diagnostic::new(Code::UnknownId, *span, message));
        }
    }
    check_protocols(&communication.endpoints, diagnostics);
}

/// The layer and the title of the protocol that keeps `id` from being opened.
fn unsupported(id: &str) -> Option<(&'static str, &'static str)> {
    let layers = || id.trim().split("].").filter_map(|layer| Some(layer.split_once('[')?.0));
    UNSUPPORTED_PROTOCOLS.into_iter().find(|(name, _)| layers().any(|layer| layer == *name))
}

fn check_protocols(endpoints: &[Endpoint], diagnostics: &mut Diagnostics) {
    for protocol @ (layer, title) in UNSUPPORTED_PROTOCOLS {
        let mut users =
            endpoints.iter().filter(|own| invalid_id(own).and_then(unsupported) == Some(protocol));
        let Some(first) = users.next() else { continue };
        let message = format!(
            "communication by {title} is not supported, so the blocks with `{layer}[...]` in their `ID` will never communicate"
        );
        let mut warning = Diagnostic::new(Code::UnknownId, first.span, message)
            .help("each answers INVALID_ID; use UDP, TCP or Modbus, or write a service block");
        let others = users.count();
        if others > 0 {
            warning = warning.note(format!("this program has {} such blocks", others + 1));
        }
        diagnostics.push_once_per_file(warning);
    }
}

/// The error for a board that uses a network on which it has no address. `name` is the program's.
pub(crate) fn missing_address(
    communication: &Communication,
    name: &str,
    chip: Option<&Chip>,
) -> Option<Diagnostic> {
    let station = &communication.station;
    let is_on_board = chip.is_some_and(|chip| chip.stand_in.is_none());
    let has_address = station.address.is_some_and(|address| !address.ip().is_loopback());
    if !is_on_board || has_address || station.spi.is_some() {
        return None;
    }
    let user = communication.endpoints.iter().find(|endpoint| {
        !endpoint.is_local()
            && invalid_id(endpoint).is_none()
            && refusal(endpoint, communication, chip).is_none()
    })?;
    let message = format!("`{name}` has no address on a network");
    let help = if station.address.is_some() {
        format!(
            "put these lines in rtfm.toml, with the board's own address:\n[devices.{name}]\naddress = \"10.0.0.2\""
        )
    } else {
        "only a device has one: map the blocks to a device, and build that with `--device`".into()
    };
    Some(Diagnostic::new(Code::Network, user.span, message).help(help))
}

fn is_between_devices(endpoint: &Endpoint) -> bool {
    endpoint.channel.is_some() || endpoint.role == Role::Station
}

fn refusal(
    endpoint: &Endpoint,
    communication: &Communication,
    chip: Option<&Chip>,
) -> Option<String> {
    let Endpoint { name, role, bytes, .. } = endpoint;
    let hardware = chip.map(Chip::hardware);
    if communication.station.spi.is_some() {
        if let Some(hardware) = hardware.filter(|hardware| hardware.spi.is_none()) {
            return Some(format!("{} has no SPI link; run it with --virtual", hardware.title));
        }
        if communication.endpoints.len() > MAX_SPI_ENDPOINTS {
            return Some(format!(
                "a device on SPI has at most {} connections",
                MAX_SPI_ENDPOINTS - 1
            ));
        }
        if is_between_devices(endpoint) {
            return None;
        }
        if !endpoint.is_local() {
            return Some(format!("`{name}` needs Ethernet, which a device on SPI does not have"));
        }
    } else if let Some(hardware) = hardware.filter(|hardware| hardware.ethernet.is_none()) {
        return Some(format!("`{name}` needs Ethernet, which {} does not have", hardware.title));
    }
    if chip.is_some() && role.is_stream() {
        return Some(format!("`{name}` needs TCP, which only the hosted target has"));
    }
    if chip.is_some() && *role == Role::Outlet && *bytes > FRAME_PAYLOAD {
        return Some(format!(
            "the message of `{name}` has up to {bytes} bytes, and a frame holds {FRAME_PAYLOAD}"
        ));
    }
    None
}

fn invalid_id(endpoint: &Endpoint) -> Option<&str> {
    let id = endpoint.id.as_deref().filter(|id| !id.is_empty())?;
    let is_local_stream = endpoint.is_local() && endpoint.role.is_stream();
    (is_local_stream || Id::parse(id.trim()).is_none()).then_some(id)
}
