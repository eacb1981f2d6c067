//! Reads `[spi]`: a master and its slaves, their select pins, and the periods of their tasks.

use rtfm_stdlib::parsecs::FRAME_OVERHEAD;
use serde::Deserialize;
use toml::Spanned;

use super::reading::{Reading, Text};
use crate::base::time::Nanos;
use crate::ir::net::{Spi, SpiPeriods};
use crate::ir::pins::{NamedPin, PinName};
use crate::target::{Pinout, Target};

/// The paper's.
const MASTER_BYTE: Nanos = Nanos(600_000);
const HIGH_LEVEL: Nanos = Nanos(1_000_000);
const MAX_DATA: u64 = 254;

const DEFAULT_CONFIRM: Nanos = Nanos(1_000_000_000);
const MAX_SLAVES: usize = 16;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct WrittenSpi {
    master: Spanned<String>,
    slaves: Vec<WrittenSlave>,
    master_low: Text,
    master_high: Text,
    slave_low: Text,
    slave_high: Text,
    frame_bytes: Option<Spanned<u64>>,
    confirm: Text,
    simulated_errors: Option<Spanned<f32>>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct WrittenSlave {
    device: Spanned<String>,
    select: Spanned<String>,
}

impl Spi {
    /// `target_of` gives that of a device, by its name.
    pub(crate) fn of_written(
        written: &WrittenSpi,
        target_of: impl FnOnce(&str) -> Target,
        reading: &mut Reading<'_>,
    ) -> Self {
        let pinout = target_of(written.master.get_ref()).pinout();
        let (master, slave) = periods(written, reading);
        if !(1..=MAX_SLAVES).contains(&written.slaves.len()) {
            reading.refuse(&written.master, format!("a master has from 1 to {MAX_SLAVES} slaves"));
        }
        let mut devices = vec![reading.name(&written.master)];
        let mut selects = Vec::new();
        for WrittenSlave { device, select } in &written.slaves {
            if devices.iter().any(|known| known.is(device.get_ref())) {
                reading.refuse(device, format!("`{}` is on the bus twice", device.get_ref()));
            }
            devices.push(reading.name(device));
            selects.extend(select_pin(select, &selects, pinout, reading));
        }
        Self {
            devices,
            selects,
            master,
            slave,
            frame_bytes: reading
                .number(written.frame_bytes.as_ref(), 16..=MAX_DATA)
                .unwrap_or(MAX_DATA),
            confirm: reading.period(written.confirm.as_ref()).unwrap_or(DEFAULT_CONFIRM),
            error_rate: reading.number(written.simulated_errors.as_ref(), 0.0..=1.0).unwrap_or(0.0),
        }
    }
}

/// What the shortest frame takes, at one byte in each `low`.
fn shortest_frame(low: Nanos) -> Nanos {
    Nanos(low.0.saturating_mul(FRAME_OVERHEAD as u64))
}

/// The master's, and the slaves'.
fn periods(written: &WrittenSpi, reading: &mut Reading<'_>) -> (SpiPeriods, SpiPeriods) {
    let master_low = reading.period(written.master_low.as_ref()).unwrap_or(MASTER_BYTE);
    let half = Nanos(master_low.0.div_ceil(2));
    let slave_low = reading.period(written.slave_low.as_ref()).unwrap_or(half);
    let mut with_high = |text: &Text, low: Nanos| {
        let high = reading.period(text.as_ref()).unwrap_or(HIGH_LEVEL.min(shortest_frame(low)));
        SpiPeriods { low, high }
    };
    let master = with_high(&written.master_high, master_low);
    let slave = with_high(&written.slave_high, slave_low);

    let mut limit = |text: &Text, period: Nanos, max: Nanos, why: &str| {
        if let Some(text) = text
            && period > max
        {
            reading.refuse(text, format!("this must be at most {max}: {why}"));
        }
    };
    let why = "half of `master_low`, or a slave could miss a byte";
    limit(&written.slave_low, slave.low, half, why);
    let why = "six times `master_low`, or it could miss a frame";
    limit(&written.master_high, master.high, shortest_frame(master.low), why);
    let why = "six times `slave_low`, or it could miss a frame";
    limit(&written.slave_high, slave.high, shortest_frame(slave.low), why);
    (master, slave)
}

/// It is active low, and a pin of the master. `taken` are those of the earlier slaves.
fn select_pin(
    text: &Spanned<String>,
    taken: &[NamedPin],
    pinout: &Pinout,
    reading: &mut Reading<'_>,
) -> Option<NamedPin> {
    let name = PinName::new(&format!("!{}", text.get_ref()));
    let pin = reading.value(Some(text), "a free pin such as `P0.6`", |_| pinout.find(&name))?;
    let is_taken = taken.iter().any(|other| pinout.find(&other.name()) == Some(pin));
    if is_taken || pinout.spi.contains(&pin) {
        let message = format!(
            "`{}` is not a free pin: the bus or another slave's `select` has it",
            text.get_ref()
        );
        reading.refuse(text, message);
    }
    Some(name.into())
}
