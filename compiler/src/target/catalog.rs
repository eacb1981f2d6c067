//! The list of targets, and what can be asked before one is chosen.

use std::ops::RangeInclusive;

use clap::ValueEnum;
use rtfm_kernel::Pin;

use super::chip::{Chip, Line, Priority};
use super::hardware::Hardware;
use super::pinout::Pinout;
use super::{lpc176x, mps2};
use crate::ir::pins::PinName;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, ValueEnum)]
#[non_exhaustive]
pub enum Target {
    /// Threads, or the virtual clock, on this computer
    #[default]
    Hosted,
    /// The mbed LPC1768, at 100 MHz
    Lpc1768,
    /// The LPCXpresso LPC1769, at 120 MHz
    Lpc1769,
    /// The Cortex-M3 kernel on QEMU's mps2-an385
    Qemu,
}

/// What schedules the tasks on a chip.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, ValueEnum)]
#[non_exhaustive]
pub enum Kernel {
    #[default]
    Native,
    /// cortex-m-rtic 1.1
    Rtic,
}

/// The chip whose pins and interrupts the hosted target simulates by default.
pub(crate) const SIMULATED: &Hardware = &lpc176x::MBED;

impl Target {
    pub fn name(self) -> &'static str {
        self.hardware().map_or("hosted", |hardware| hardware.target_name)
    }

    pub fn chip(self) -> Option<&'static Chip> {
        self.hardware().map(|hardware| hardware.chip)
    }

    pub(crate) fn hardware(self) -> Option<&'static Hardware> {
        match self {
            Self::Hosted => None,
            Self::Lpc1768 => Some(&lpc176x::MBED),
            Self::Lpc1769 => Some(&lpc176x::LPCXPRESSO),
            Self::Qemu => Some(&mps2::AN385),
        }
    }

    /// For the hosted target, that which it simulates by default.
    pub(crate) fn hardware_or_simulated(self) -> &'static Hardware {
        self.hardware().unwrap_or(SIMULATED)
    }

    pub(crate) fn pinout(self) -> &'static Pinout {
        self.hardware_or_simulated().pinout
    }

    /// Whether its programs run on a board, and so not on this computer.
    pub(crate) fn is_board(self) -> bool {
        self.hardware().is_some_and(|hardware| hardware.flashing.is_some())
    }

    pub(crate) fn qemu_machine(self) -> Option<&'static str> {
        self.hardware()?.qemu_machine
    }

    pub(crate) fn has_watchdog(self) -> bool {
        self.hardware().is_some_and(|hardware| hardware.has_watchdog)
    }

    pub(crate) fn simulates_pins(self) -> bool {
        self.hardware().is_none_or(|hardware| hardware.gpio.is_simulated)
    }

    /// The names of the targets that are `wanted`, as in `a, b or c`.
    pub(crate) fn choices(wanted: impl Fn(Self) -> bool) -> String {
        Self::list(wanted, "or")
    }

    pub(crate) fn list(wanted: impl Fn(Self) -> bool, conjunction: &str) -> String {
        let targets = Self::value_variants().iter().copied().filter(|target| wanted(*target));
        let names: Vec<&str> = targets.map(Self::name).collect();
        match &names[..] {
            [others @ .., last] if !others.is_empty() => {
                format!("{} {conjunction} {last}", others.join(", "))
            }
            _ => names.concat(),
        }
    }
}

impl Chip {
    /// A `Chip` that a user of the library has made gets that of a chip with its cargo feature, or
    /// else the emulator's, which promises least.
    pub(crate) fn hardware(&self) -> &'static Hardware {
        all_hardware()
            .find(|hardware| hardware.chip.name == self.name)
            .or_else(|| all_hardware().find(|hardware| hardware.chip.feature == self.feature))
            .unwrap_or(&mps2::AN385)
    }

    /// The pin that a name stands for on this board.
    pub(crate) fn locate(&self, name: &PinName) -> Option<Pin> {
        self.hardware().pinout.find(name)
    }

    /// On an emulator, those of all its timers.
    pub fn timer_registers(&self, timer: Line) -> RangeInclusive<u32> {
        let position = self.timers.iter().position(|name| *name == timer.name);
        let addresses = match position {
            Some(position) if self.stand_in.is_none() => &self.timer_addresses[position..=position],
            _ => self.timer_addresses,
        };
        addresses[0]..=addresses[addresses.len() - 1] + (self.hardware().timers.register_bytes - 1)
    }

    /// The most urgent level that this value of BASEPRI holds off.
    pub fn level_of(&self, mask: u8) -> Priority {
        self.levels + 1 - u16::from(mask >> self.hardware().priority_shift())
    }
}

impl Pinout {
    /// Whether the kernel knows these pins without being told.
    pub fn is_built_in(&self) -> bool {
        self.ports == SIMULATED.pinout.ports
    }
}

pub(crate) fn all_hardware() -> impl Iterator<Item = &'static Hardware> {
    Target::value_variants().iter().filter_map(|target| target.hardware())
}
