//! `[network]`, `[devices]`, `[switches]` and `[[links]]` of `rtfm.toml`.

use std::collections::{BTreeMap, HashMap};
use std::net::{Ipv4Addr, SocketAddrV4};

use clap::ValueEnum;
use serde::Deserialize;
use toml::Spanned;

use super::bindings::TypeBindings;
use super::pin_maps::{PinMaps, WrittenPins};
use super::pins::{ChooseTarget, PinNames};
use super::reading::{Reading, Text};
use super::spi::WrittenSpi;
use crate::base::source::Name;
use crate::base::time::Nanos;
use crate::ir::net::{Spi, SpiPlace, Station};
use crate::target::{self, Target};

const DEFAULT_CONFIRM: Nanos = Nanos(100_000_000);
const DEFAULT_POLL: Nanos = Nanos(1_000_000);
const DEFAULT_FRAMES: u64 = 4;
const DEFAULT_MEGABITS: u32 = 100;

/// Ethernet's addresses, type and checksum; IP's and UDP's headers; an 802.1Q tag.
const HEADER_BYTES: u64 = 18 + 28;
const TAG_BYTES: u64 = 4;
const LEAST_FRAME_BYTES: u64 = 64;
const MAX_PAYLOAD_BYTES: u64 = 1472;
/// The preamble, and the gap after a frame.
const SPACING_BYTES: u64 = 20;

/// As the file has it.
pub struct Written<Io> {
    pub network: WrittenNetwork,
    pub devices: BTreeMap<Spanned<String>, WrittenDevice<Io>>,
    pub switches: BTreeMap<Spanned<String>, WrittenSwitch>,
    pub links: Vec<WrittenLink>,
    pub spi: Option<WrittenSpi>,
}

#[derive(Default, Deserialize)]
#[serde(deny_unknown_fields, default)]
pub struct WrittenNetwork {
    confirm: Text,
    priority: bool,
    report_disconnects: Option<bool>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct WrittenDevice<Io> {
    target: Text,
    address: Text,
    latency: Text,
    poll: Text,
    frames: Option<Spanned<u64>>,
    driver_wcet: Text,
    /// Its process image, which is no part of the network.
    pub io: Option<Io>,
    #[serde(default)]
    pub(super) pins: WrittenPins,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct WrittenSwitch {
    latency: Spanned<String>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct WrittenLink {
    ends: [Spanned<String>; 2],
    megabits: Option<std::num::NonZeroU32>,
    best_effort: Option<u16>,
    best_effort_from: Text,
}

#[derive(Clone, Copy, Debug)]
pub struct DeviceSettings {
    pub target: Option<Target>,
    pub host: Option<Ipv4Addr>,
    pub port: Option<u16>,
    /// From the last bit of a frame until the driver can see it.
    pub latency: Nanos,
    pub poll: Nanos,
    pub frames: u64,
    pub driver_wcet: Option<Nanos>,
}

impl Default for DeviceSettings {
    fn default() -> Self {
        Self {
            target: None,
            host: None,
            port: None,
            latency: Nanos::ZERO,
            poll: DEFAULT_POLL,
            frames: DEFAULT_FRAMES,
            driver_wcet: None,
        }
    }
}

/// One direction of a link.
#[derive(Clone, Debug)]
pub struct Hop {
    pub from: String,
    pub to: String,
    megabits: u32,
    /// The longest frame of other traffic, if there is any.
    pub best_effort: Option<u64>,
    /// That of the switch at its end, if it is one.
    pub switch: Option<Nanos>,
}

/// Names are kept in capitals.
#[derive(Clone, Debug)]
pub struct Topology {
    pub confirm: Option<Nanos>,
    /// Whether the switches put the devices' frames before all others.
    pub has_priority: bool,
    /// Whether a `SERVER` gives `INITO` when its client leaves or returns. FORTE's does not.
    pub(crate) reports_disconnects: bool,
    pub spi: Option<Spi>,
    devices: HashMap<String, DeviceSettings>,
    /// Of the targets of all the devices.
    pub(crate) pin_names: PinNames,
    /// How a project that was drawn for other hardware runs on these devices.
    pub(crate) bindings: TypeBindings,
    pub(crate) pin_maps: PinMaps,
    /// Every name that must be one of the system's devices.
    pub device_names: Vec<Name>,
    /// A link's two directions are neighbours.
    pub hops: Vec<Hop>,
    /// For each node of a tree but its root: the hop towards the root, and the node's depth.
    upwards: HashMap<String, (usize, usize)>,
}

impl Default for Topology {
    fn default() -> Self {
        Self {
            confirm: Some(DEFAULT_CONFIRM),
            has_priority: false,
            reports_disconnects: true,
            spi: None,
            devices: HashMap::new(),
            pin_names: PinNames::default(),
            bindings: TypeBindings::default(),
            pin_maps: PinMaps::default(),
            device_names: Vec::new(),
            hops: Vec::new(),
            upwards: HashMap::new(),
        }
    }
}

impl Reading<'_> {
    fn device<Io>(&mut self, device: &WrittenDevice<Io>) -> DeviceSettings {
        let address = self.value(
            device.address.as_ref(),
            "an address such as `10.0.0.2` or `10.0.0.2:61600`",
            |text| {
                let whole = text.parse::<SocketAddrV4>().ok().filter(|address| address.port() != 0);
                whole
                    .map(|address| (*address.ip(), Some(address.port())))
                    .or(text.parse().ok().map(|host| (host, None)))
            },
        );
        let controllers = target::all_hardware().filter_map(|own| own.ethernet.as_ref());
        let max_frames = controllers.map(|own| own.receive_buffers).max().unwrap_or(DEFAULT_FRAMES);
        DeviceSettings {
            target: self.value(device.target.as_ref(), &Target::choices(|_| true), |text| {
                Target::from_str(text, false).ok()
            }),
            host: address.map(|(host, _)| host),
            port: address.and_then(|(_, port)| port),
            latency: self.time(device.latency.as_ref()).unwrap_or_default(),
            poll: self.period(device.poll.as_ref()).unwrap_or(DEFAULT_POLL),
            frames: self.number(device.frames.as_ref(), 1..=max_frames).unwrap_or(DEFAULT_FRAMES),
            driver_wcet: self.time(device.driver_wcet.as_ref()),
        }
    }
}

impl Topology {
    /// Of a project that says nothing of devices.
    pub(super) fn without_devices(choose_target: ChooseTarget<'_>) -> Self {
        Self { pin_names: PinNames::new(choose_target(None)), ..Self::default() }
    }

    pub(crate) fn of_written<Io>(
        written: &Written<Io>,
        choose_target: ChooseTarget<'_>,
        reading: &mut Reading<'_>,
    ) -> Self {
        let mut topology = Self::without_devices(choose_target);
        topology.has_priority = written.network.priority;
        topology.reports_disconnects = written.network.report_disconnects.unwrap_or(true);
        if let Some(text) = &written.network.confirm {
            topology.confirm = reading.period(Some(text).filter(|text| text.get_ref() != "off"));
        }
        for (name, device) in &written.devices {
            let device = reading.device(device);
            topology.pin_names.add_target(choose_target(device.target));
            topology.devices.insert(reading.name(name).key(), device);
        }
        let target_of = |device: &str| choose_target(topology.device(device).target);
        topology.spi = written.spi.as_ref().map(|spi| Spi::of_written(spi, target_of, reading));
        topology.device_names.extend(topology.spi.iter().flat_map(|spi| spi.devices.clone()));
        topology.device_names.extend(written.devices.keys().map(|name| reading.name(name)));
        let switches: HashMap<String, Nanos> = (written.switches.iter())
            .map(|(name, switch)| {
                (reading.name(name).key(), reading.time(Some(&switch.latency)).unwrap_or_default())
            })
            .collect();
        for link in &written.links {
            topology.add_link(link, &switches, reading);
        }
        if let Some(closing) = topology.grow_trees() {
            reading.refuse(
                &written.links[closing / 2].ends[0],
                "this link closes a loop, so the way of a frame is not known".into(),
            );
        }
        topology
    }

    /// `switches` has the latency of each.
    fn add_link(
        &mut self,
        link: &WrittenLink,
        switches: &HashMap<String, Nanos>,
        reading: &mut Reading<'_>,
    ) {
        let ends = link.ends.each_ref().map(|end| reading.name(end));
        let source = reading.value(link.best_effort_from.as_ref(), "an end of this link", |text| {
            ends.iter().position(|end| end.is(text))
        });
        for side in [0, 1] {
            let has_other_traffic = source.is_none_or(|source| source == side);
            self.hops.push(Hop {
                from: ends[side].text.clone(),
                to: ends[1 - side].text.clone(),
                megabits: link.megabits.map_or(DEFAULT_MEGABITS, Into::into),
                best_effort: link.best_effort.filter(|_| has_other_traffic).map(u64::from),
                switch: switches.get(&ends[1 - side].key()).copied(),
            });
        }
        self.device_names.extend(ends.into_iter().filter(|end| !switches.contains_key(&end.key())));
    }

    /// Roots each tree of links, by a depth-first search. Returns a hop that closes a loop.
    fn grow_trees(&mut self) -> Option<usize> {
        let mut leaving: BTreeMap<String, Vec<usize>> = BTreeMap::new();
        for (index, hop) in self.hops.iter().enumerate() {
            leaving.entry(hop.from.to_ascii_uppercase()).or_default().push(index);
        }
        while let Some((_, first)) = leaving.pop_first() {
            let mut open: Vec<(usize, usize)> = first.into_iter().map(|hop| (hop, 1)).collect();
            while let Some((hop, depth)) = open.pop() {
                let node = self.hops[hop].to.to_ascii_uppercase();
                let Some(onward) = leaving.remove(&node) else { return Some(hop) };
                open.extend(
                    onward
                        .into_iter()
                        .filter(|next| *next != hop ^ 1)
                        .map(|next| (next, depth + 1)),
                );
                self.upwards.insert(node, (hop ^ 1, depth));
            }
        }
        None
    }

    pub fn device(&self, name: &str) -> DeviceSettings {
        self.devices.get(&name.to_ascii_uppercase()).copied().unwrap_or_default()
    }

    /// The hops from one device to another. `None` unless links join them, through switches alone.
    pub fn path(&self, from: &str, to: &str) -> Option<Vec<usize>> {
        let mut ends = [from, to];
        let mut halves = [Vec::new(), Vec::new()];
        while !ends[0].eq_ignore_ascii_case(ends[1]) {
            let steps = ends.map(|end| self.upwards.get(&end.to_ascii_uppercase()).copied());
            let deeper =
                usize::from(steps[1].map(|(_, depth)| depth) > steps[0].map(|(_, depth)| depth));
            let (hop, _) = steps[deeper]?;
            halves[deeper].push(hop);
            ends[deeper] = &self.hops[hop].to;
        }
        let [mut path, down] = halves;
        path.extend(down.into_iter().rev().map(|hop| hop ^ 1));
        path.iter().rev().skip(1).all(|hop| self.hops[*hop].switch.is_some()).then_some(path)
    }

    /// What a UDP packet takes of a link, in all its frames.
    pub fn wire_bytes(&self, payload: u64) -> u64 {
        let around = HEADER_BYTES + if self.has_priority { TAG_BYTES } else { 0 };
        match payload.div_ceil(MAX_PAYLOAD_BYTES) {
            0 | 1 => (payload + around).max(LEAST_FRAME_BYTES) + SPACING_BYTES,
            frames => payload + frames * (LEAST_FRAME_BYTES + SPACING_BYTES),
        }
    }

    /// For a packet that meets no other. Where no links are described, there is one between each two.
    pub fn least_delay(&self, from: &str, to: &str, payload: u64) -> Nanos {
        let bytes = self.wire_bytes(payload);
        let across = |hop: &usize| {
            self.hops[*hop].time_of(bytes) + self.hops[*hop].switch.unwrap_or_default()
        };
        let on_links = self
            .path(from, to)
            .map(|path| path.iter().map(across).fold(Nanos::ZERO, |sum, time| sum + time));
        on_links.unwrap_or(Nanos(bytes * 8_000 / u64::from(DEFAULT_MEGABITS)))
            + self.device(to).latency
    }
}

impl Station {
    pub fn of(
        device: &str,
        address: Option<SocketAddrV4>,
        peers: &[(Name, SocketAddrV4)],
        topology: &Topology,
    ) -> Self {
        let own = topology.device(device);
        let spi = topology.spi.as_ref().and_then(|bus| SpiPlace::of(bus, device, peers));
        let mut station = Self {
            spi: None,
            address,
            confirm: topology.confirm,
            poll: own.poll,
            frames: own.frames,
            driver_wcet: own.driver_wcet,
        };
        if let Some(place) = &spi {
            station.confirm = Some(place.bus.confirm);
            station.poll = place.own_periods().high;
            station.frames = place.peers.len() as u64;
        }
        Self { spi, ..station }
    }
}

impl Hop {
    pub fn time_of(&self, wire_bytes: u64) -> Nanos {
        Nanos((wire_bytes * 8_000).div_ceil(self.megabits.into()))
    }

    /// The frame of other traffic that may just have begun.
    pub fn blocking(&self) -> Nanos {
        self.time_of(
            self.best_effort.map_or(0, |bytes| bytes.max(LEAST_FRAME_BYTES) + SPACING_BYTES),
        )
    }
}
