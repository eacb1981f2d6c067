//! Checks the buses of an image, and the modules on them.

use std::net::{Ipv4Addr, SocketAddrV4};
use std::ops::RangeInclusive;

use rtfm_stdlib::net::id::host;
use toml::Spanned;

use super::written::{WrittenBus, WrittenIo, WrittenModule};
use crate::base::source::Name;
use crate::base::time::Nanos;
use crate::config::pins::PinNames;
use crate::config::reading::Reading;
use crate::ir::field::{Bus, CAN_BITRATES, Can, Module, Parity, Route, Serial};
use crate::ir::pins::NamedPin;
use crate::target;

const DEFAULT_TIMEOUT: Nanos = Nanos(100_000_000);
const DEFAULT_RETRY: Nanos = Nanos(1_000_000_000);
const DEFAULT_HEARTBEAT: Nanos = Nanos(100_000_000);
const ADAPTER_BAUD: u32 = 115_200;
const DEFAULT_BAUD: u32 = 19_200;
pub(super) const BAUDS: RangeInclusive<u32> = 300..=1_000_000;
/// On a serial line, 0 is for broadcasts and the rest are reserved.
pub(super) const SERIAL_UNITS: RangeInclusive<u8> = 1..=247;
const NODE_IDS: RangeInclusive<u8> = 1..=127;

/// Another device's image, and its host.
pub(super) type Peer<'a> = (&'a WrittenIo, Option<Ipv4Addr>);

impl Bus {
    pub(super) fn new(name: Name, route: Route) -> Self {
        Self { name, route, timeout: DEFAULT_TIMEOUT, retry: DEFAULT_RETRY, is_mirror: false }
    }
}

impl Module {
    pub(super) fn new(name: Name, bus: usize, units: Vec<u8>, timeout: Nanos) -> Self {
        Self {
            name,
            bus,
            units,
            timeout,
            reply: None,
            gap: 0,
            most_registers: u16::MAX,
            writes_singly: true,
            attention: None,
            heartbeat: DEFAULT_HEARTBEAT,
        }
    }
}

/// `host:port`.
pub(super) fn socket(text: &str) -> Option<SocketAddrV4> {
    let (name, port) = text.split_once(':')?;
    Some(SocketAddrV4::new(host(name)?, port.parse().ok().filter(|port| *port != 0)?))
}

/// The numbers that a UART has on some chip.
pub(super) fn uart_numbers() -> RangeInclusive<u32> {
    1..=target::all_hardware().map(|own| own.pinout.uarts.len() as u32).max().unwrap_or(0)
}

fn controller_numbers() -> RangeInclusive<u32> {
    1..=target::all_hardware().map(|own| own.pinout.can.len() as u32).max().unwrap_or(0)
}

fn check_rs485(name: &Spanned<String>, uart: Option<u32>, reading: &mut Reading<'_>) {
    let has_rts = |number: &u32| {
        let mut uarts =
            target::all_hardware().filter_map(|own| own.pinout.uarts.get(*number as usize - 1));
        uarts.any(|pins| pins.rts.is_some())
    };
    if !uart.as_ref().is_some_and(has_rts) {
        let able: Vec<String> =
            uart_numbers().filter(has_rts).map(|number| format!("`uart = {number}`")).collect();
        reading.refuse(name, format!("only {} can switch an RS-485 driver", able.join(" or ")));
    }
}

/// A port by itself is on loopback.
pub(super) fn server(written: &WrittenIo, reading: &mut Reading<'_>) -> Option<SocketAddrV4> {
    reading.filled(written.server.as_ref(), "a port, an address with one, or `off`", |text| {
        if text == "off" {
            Some(None)
        } else {
            socket(text).or(socket(&format!(":{text}"))).map(Some)
        }
    })?
}

/// What the `at` of a bus names.
enum At {
    Socket(SocketAddrV4),
    SerialPort(String),
}

impl At {
    fn parse(text: &str) -> Option<Self> {
        if let Some(address) = socket(text) {
            return Some(Self::Socket(address));
        }
        let is_port = text.starts_with('/')
            || !text.is_empty() && !text.contains(':') && text.parse::<Ipv4Addr>().is_err();
        is_port.then(|| Self::SerialPort(text.to_owned()))
    }
}

pub(super) fn bus(name: &Spanned<String>, written: &WrittenBus, reading: &mut Reading<'_>) -> Bus {
    let at = reading.filled(
        written.at.as_ref(),
        "`host:port` with a numeric host, or a serial port",
        At::parse,
    );
    let uart = reading.number(written.uart.as_ref(), uart_numbers());
    let parity = written.parity.unwrap_or(Parity::Even);
    if written.at.is_none() && written.uart.is_none() && written.controller.is_none() {
        reading.refuse(name, "a bus needs an `at`, a `uart` or a `controller`".into());
    }
    if written.rs485 {
        check_rs485(name, uart, reading);
    }
    let serial = Serial {
        path: if let Some(At::SerialPort(path)) = &at { Some(path.clone()) } else { None },
        uart,
        baud: reading.number(written.baud.as_ref(), BAUDS).unwrap_or(DEFAULT_BAUD),
        parity,
        stop_bits: reading
            .number(written.stop_bits.as_ref(), 1..=2)
            .unwrap_or(if parity == Parity::None { 2 } else { 1 }),
        is_rs485: written.rs485,
    };
    let route = if written.canopen.is_some() || written.controller.is_some() {
        Route::Can(can(name, written, serial, reading))
    } else if let Some(At::Socket(address)) = at {
        Route::Tcp(address)
    } else {
        Route::Serial(serial)
    };
    Bus {
        timeout: reading.period(written.timeout.as_ref()).unwrap_or(DEFAULT_TIMEOUT),
        retry: reading.period(written.retry.as_ref()).unwrap_or(DEFAULT_RETRY),
        ..Bus::new(reading.name(name), route)
    }
}

fn can(
    name: &Spanned<String>,
    written: &WrittenBus,
    serial: Serial,
    reading: &mut Reading<'_>,
) -> Can {
    let kilobits = written.canopen.as_ref().map_or(0, |rate| *rate.get_ref());
    if !CAN_BITRATES.contains(&kilobits)
        || written.uart.is_some()
        || written.at.is_some() && serial.path.is_none()
    {
        reading.refuse(name, format!("a CAN bus has `canopen` with its kbit/s, one of {CAN_BITRATES:?}, and a `controller` or an adapter's serial port"));
    }
    let baud = written.baud.as_ref().map_or(ADAPTER_BAUD, |_| serial.baud);
    let adapter = Some(Serial { baud, parity: Parity::None, stop_bits: 1, ..serial })
        .filter(|own| own.path.is_some());
    Can {
        adapter,
        controller: reading.number(written.controller.as_ref(), controller_numbers()),
        kilobits: kilobits.max(1),
    }
}

pub(super) fn module(
    name: &Spanned<String>,
    written: &WrittenModule,
    peer: Option<&Peer<'_>>,
    buses: &mut Vec<Bus>,
    pin_names: &PinNames,
    reading: &mut Reading<'_>,
) -> Option<Module> {
    let bus = match (&written.bus, &written.device) {
        (Some(bus), None) => reading.value(Some(bus), "one of the buses", |text| {
            buses.iter().position(|bus| bus.name.text == text)
        })?,
        (None, None) if buses.len() == 1 => 0,
        (None, Some(device)) => {
            let found = peer.and_then(|(peer, host)| Some((server(peer, reading)?, *host)));
            let (mut address, host) =
                reading.value(Some(device), "a device whose `io` has a `server`", |_| found)?;
            if address.ip().is_unspecified() {
                address.set_ip(host.unwrap_or(Ipv4Addr::LOCALHOST));
            }
            buses.push(Bus {
                is_mirror: true,
                ..Bus::new(reading.name(device), Route::Tcp(address))
            });
            buses.len() - 1
        }
        _ => {
            reading.refuse(name, "a module needs either a `bus` or a `device`".into());
            return None;
        }
    };
    let units = written.units.as_ref().map_or(vec![1], |units| units.get_ref().clone());
    let is_serial = matches!(buses[bus].route, Route::Serial(_));
    if units.is_empty()
        || units.len() > SERIAL_UNITS.len()
        || is_serial && !units.iter().all(|unit| SERIAL_UNITS.contains(unit))
    {
        reading.refuse(
            name,
            "`units` lists 1 to 247 addresses, on a serial line each from 1 to 247".into(),
        );
    }
    let is_can = matches!(buses[bus].route, Route::Can(_));
    if is_can && (!matches!(units[..], [id] if NODE_IDS.contains(&id)) || written.gap > 0) {
        reading.refuse(
            name,
            "a CANopen node has one id from 1 to 127 in `units`, and no `gap`".into(),
        );
    }
    reading.check_unit(written.heartbeat.as_ref());
    let heartbeat = reading.value(
        written.heartbeat.as_ref(),
        "a CANopen node's time in whole ms, up to 65s",
        |text| {
            text.parse().ok().filter(|time: &Nanos| {
                is_can
                    && time.0.is_multiple_of(1_000_000)
                    && (1..=65_000).contains(&(time.0 / 1_000_000))
            })
        },
    );
    let timeout = reading.period(written.timeout.as_ref()).unwrap_or(buses[bus].timeout);
    let reply = reading.time(written.reply.as_ref());
    if reply.is_some_and(|reply| reply > timeout) {
        reading.refuse(name, format!("its `reply` is longer than its time-out of {timeout}"));
    }
    Some(Module {
        reply,
        heartbeat: heartbeat.unwrap_or(DEFAULT_HEARTBEAT),
        gap: written.gap,
        most_registers: reading
            .number(written.most_registers.as_ref(), 4..=125)
            .map_or(u16::MAX, |most| most as u16),
        writes_singly: written.single_writes.unwrap_or(true),
        attention: reading.value(written.attention.as_ref(), "a pin such as `!P0.4`", |text| {
            pin_names.read(text).map(NamedPin::from)
        }),
        ..Module::new(reading.name(name), bus, units, timeout)
    })
}
