//! `rtfmc::net` of release 0.1.

use std::net::SocketAddrV4;

use rtfm_kernel::Pin;

use super::pin_holders::{HoldsPins, with_names};
use super::text::through_tree;
use crate::base::diagnostics::Diagnostics;
use crate::base::time::Nanos;
use crate::codegen::tree::hub::socket_address;
use crate::config::reading::Reading;
pub use crate::config::spi::WrittenSpi;
pub use crate::config::topology::{
    DeviceSettings, Hop, Topology, Written, WrittenDevice, WrittenLink, WrittenNetwork,
    WrittenSwitch,
};
pub use crate::ir::net::{Arrivals, Communication, Endpoint, Role, Spi, SpiPlace, Station};
use crate::ir::program::Program;
use crate::passes::net;
use crate::target::{Chip, LPC1768, Target};

pub fn add_driver(
    communication: &mut Communication,
    program: &mut Program,
    chip: Option<&Chip>,
    diagnostics: &mut Diagnostics,
) {
    with_names(communication, |communication| {
        through_tree(program, |typed| net::add_driver(communication, typed, chip, diagnostics));
        if let Some(error) = net::missing_address(communication, &program.name, chip) {
            diagnostics.push(error);
        }
    });
}

pub fn rust_address(address: SocketAddrV4) -> String {
    socket_address(address)
}

impl Communication {
    /// On an LPC176x: the longest from a frame's arrival to the baseline of the run that takes it.
    /// `None` if frames may come faster than the driver takes them.
    pub fn poll_wait(&self) -> Option<Nanos> {
        self.wait_for_poll(Some(&LPC1768))
    }

    /// The indices of the pins that it takes on a chip.
    pub fn pins(&self, chip: &Chip) -> Vec<usize> {
        let station = self.station.clone().by_name();
        let by_name = Self { station, driver: self.driver, ..Self::default() };
        by_name.taken_pins(chip).into_iter().map(Pin::index).collect()
    }
}

impl Topology {
    pub fn read<Io>(written: &Written<Io>, reading: &mut Reading<'_>) -> Self {
        Self::of_written(written, &Option::unwrap_or_default, reading).released()
    }
}

impl Spi {
    pub fn read(written: &WrittenSpi, reading: &mut Reading<'_>) -> Self {
        Self::of_written(written, |_| Target::Hosted, reading).released()
    }
}

impl SpiPlace {
    /// Of its low-level task and its high-level task.
    pub fn periods(&self) -> [Nanos; 2] {
        let periods = self.own_periods();
        [periods.low, periods.high]
    }
}
