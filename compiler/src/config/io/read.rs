//! Checks the table of an image as a whole: its times, its size, and the clashes of its parts.

use std::collections::{BTreeMap, HashMap};

use super::buses::{Peer, bus, module, server};
use super::variables;
use super::written::WrittenIo;
use crate::base::source::{Name, Span};
use crate::base::time::Nanos;
use crate::config::pins::PinNames;
use crate::config::reading::Reading;
use crate::config::topology::Topology;
use crate::ir::field::{Io, Module};

const DEFAULT_HOLD_OFF: Nanos = Nanos(10_000_000);
const DEFAULT_EXTENSION: Nanos = Nanos(1_000_000);
const DEFAULT_QUEUE: u32 = 8;
/// An event has a bit for each.
const MAX_MODULES: usize = 64;
const MAX_VARIABLES: usize = 4096;

/// All that one `rtfm.toml` has.
#[derive(Clone, Debug, Default)]
pub struct Descriptions {
    pub whole: Option<Io>,
    /// By name in capitals.
    pub by_device: BTreeMap<String, Io>,
}

/// What the other devices serve, by name in capitals.
type Peers<'a> = HashMap<String, Peer<'a>>;

impl Descriptions {
    /// In the image of any device.
    pub(crate) fn has_variable(&self, name: &str) -> bool {
        self.all().any(|io| io.variable(name).is_some())
    }

    pub(crate) fn variable_names(&self) -> impl Iterator<Item = &str> {
        self.all().flat_map(|io| &io.variables).map(|variable| variable.name.text.as_str())
    }

    pub(crate) fn of_written(
        whole: Option<&WrittenIo>,
        by_device: &[(Name, &WrittenIo)],
        topology: &Topology,
        reading: &mut Reading<'_>,
    ) -> Self {
        let peers = by_device
            .iter()
            .map(|(name, io)| (name.key(), (*io, topology.device(&name.text).host)))
            .collect();
        Self {
            whole: whole.map(|io| read(io, &peers, &topology.pin_names, reading)),
            by_device: by_device
                .iter()
                .map(|(name, io)| (name.key(), read(io, &peers, &topology.pin_names, reading)))
                .collect(),
        }
    }

    pub fn all(&self) -> impl Iterator<Item = &Io> {
        self.whole.iter().chain(self.by_device.values())
    }
}

impl Io {
    pub fn empty(span: Span) -> Self {
        Self {
            span,
            period: None,
            poll: None,
            compute: None,
            on_event: None,
            hold_off: DEFAULT_HOLD_OFF,
            extension: DEFAULT_EXTENSION,
            queue: DEFAULT_QUEUE as usize,
            driver_wcet: None,
            server: None,
            buses: Vec::new(),
            modules: Vec::new(),
            variables: Vec::new(),
        }
    }
}

fn read(
    written: &WrittenIo,
    peers: &Peers<'_>,
    pin_names: &PinNames,
    reading: &mut Reading<'_>,
) -> Io {
    let mut io = Io::empty(reading.name(&written.period).span);
    io.period = reading.period(Some(&written.period));
    io.poll = reading
        .period(written.poll.as_ref())
        .zip(written.poll.as_ref().map(|text| reading.name(text).span));
    io.compute = written.compute.as_ref().map(|text| reading.name(text));
    io.on_event = written.on_event.as_ref().map(|text| reading.name(text));
    io.hold_off = reading.period(written.hold_off.as_ref()).unwrap_or(io.hold_off);
    io.extension = reading.period(written.extension.as_ref()).unwrap_or(io.extension);
    io.queue = reading.number(written.queue.as_ref(), 1..=1024).unwrap_or(DEFAULT_QUEUE) as usize;
    io.driver_wcet = reading.time(written.driver_wcet.as_ref());
    io.server =
        server(written, reading).zip(written.server.as_ref().map(|text| reading.name(text).span));
    if written.modules.len() > MAX_MODULES
        || written.buses.len() > MAX_MODULES
        || written.variables.len() > MAX_VARIABLES
    {
        let message = format!(
            "an image has at most {MAX_MODULES} buses, {MAX_MODULES} modules and {MAX_VARIABLES} variables"
        );
        reading.refuse(&written.period, message);
        return io;
    }
    for (name, written) in &written.buses {
        let bus = bus(name, written, reading);
        if let Some(other) = io.buses.iter().find(|other| other.route.shares_port_with(&bus.route))
        {
            reading
                .refuse(name, format!("`{}` and `{}` are on the same port", other.name, bus.name));
        }
        io.buses.push(bus);
    }
    let mut mirrored = HashMap::new();
    for (name, written) in &written.modules {
        let peer =
            written.device.as_ref().and_then(|device| peers.get(&reading.name(device).key()));
        if let Some((image, _)) = peer {
            mirrored.insert(name.get_ref().as_str(), *image);
        }
        if let Some(module) = module(name, written, peer, &mut io.buses, pin_names, reading) {
            let shares = |other: &&Module| {
                other.bus == module.bus
                    && other.units.iter().any(|unit| module.units.contains(unit))
            };
            if let Some(other) = io.modules.iter().find(shares) {
                reading.refuse(
                    name,
                    format!(
                        "`{}` and `{}` could have the same address on their bus",
                        other.name, module.name
                    ),
                );
            }
            io.modules.push(module);
        }
    }
    // What is wrong with a module would show again at each of its variables.
    if io.modules.len() == written.modules.len() {
        variables::read(written, &mirrored, pin_names, &mut io, reading);
    }
    io
}
