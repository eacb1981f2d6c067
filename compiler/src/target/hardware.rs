//! A board's controllers, its boot ROM, how it is programmed, and its wait states.
//!
//! A `driver` is the path of a type in the kernel's `cortex_m::boards`.

use std::ops::{Range, RangeInclusive};

use rtfm_kernel::Pin;

use super::chip::Chip;
use super::pinout::Pinout;
use crate::base::time::Nanos;
use crate::ir::field::{Serial, Setting};

pub(crate) struct Hardware {
    pub chip: &'static Chip,
    /// What `--target` calls it.
    pub target_name: &'static str,
    /// What a diagnostic calls it.
    pub title: &'static str,
    pub core: Core,
    pub has_mpu: bool,
    /// Of the eight in each of the NVIC's priority registers, those that it implements.
    pub priority_bits: u8,
    pub timers: Timers,
    pub pinout: &'static Pinout,
    pub gpio: Gpio,
    /// The kernel's module with its `pac`, and with `io` and `watchdog` where it has those.
    pub kernel_module: Option<&'static str>,
    pub has_watchdog: bool,
    /// Whether printing waits until each character has gone out on a serial line.
    pub has_serial_console: bool,
    pub uarts: Uarts,
    pub can: Option<CanControllers>,
    pub spi: Option<SpiController>,
    pub ethernet: Option<EthernetController>,
    pub boot_rom: Option<BootRom>,
    /// For a real board.
    pub flashing: Option<Flashing>,
    /// For an emulated one: what QEMU calls it.
    pub qemu_machine: Option<&'static str>,
    pub cycle_model: &'static CycleModel,
}

/// How to compile for the processor, and what an exception costs on it.
pub(crate) struct Core {
    /// Rust's target.
    pub triple: &'static str,
    /// For the C compiler.
    pub c_flags: &'static [&'static str],
    /// The most bytes that it stacks for an exception, from an address that is a multiple of eight.
    pub exception_frame: u32,
    /// The cycles that stacking them takes, and as many for unstacking.
    pub stacking_cycles: u64,
}

pub(super) const CORTEX_M3: Core = Core {
    triple: "thumbv7m-none-eabi",
    c_flags: &["-mcpu=cortex-m3"],
    exception_frame: 32,
    stacking_cycles: 12,
};

/// What the analyses assume of the timers that the kernel takes. The board file must keep to it.
pub(crate) struct Timers {
    /// The size of one's block of registers.
    pub register_bytes: u32,
    /// The board file's `TICK_NANOS`.
    pub tick: Nanos,
    /// The board file's `ALARM_BITS`. A level can have a timer of its own only if they are 32.
    pub alarm_bits: u32,
    /// A whole number of ticks. Only a level whose delays are multiples of it gets its own timer.
    pub grid: Nanos,
    /// Two ticks or more: an alarm is rounded up to one, and its interrupt comes on the next.
    pub alarm_lag_cycles: u64,
    /// The board file's `LONGEST_SPIN_NANOS`, or more.
    pub longest_spin: Nanos,
}

pub(crate) struct Gpio {
    pub is_simulated: bool,
    /// Of the registers of each port of the pinout, in rising order.
    pub addresses: &'static [u64],
    pub port_bytes: u64,
    /// What shares a bus with them, and which a program may be granted: further RAM, and the ports.
    pub bus: Range<u64>,
}

/// The values that a driver is built with, by the names of its fields.
pub(crate) type Settings = Vec<(&'static str, Setting)>;

pub(crate) struct Uarts {
    pub driver: &'static str,
    /// From `uart = 1` on.
    pub addresses: &'static [u64],
    pub register_bytes: u64,
    /// The characters that a receive FIFO holds.
    pub fifo_depth: u64,
    /// Gives `None` if the chip cannot come near enough to the baud rate.
    pub configure: fn(&Chip, &Serial) -> Option<UartSetup>,
}

pub(crate) struct UartSetup {
    /// The rate that the divisors really give.
    pub baud: f64,
    pub settings: Settings,
}

pub(crate) struct CanControllers {
    pub driver: &'static str,
    /// From `controller = 1` on.
    pub addresses: &'static [u64],
    pub register_bytes: u64,
    pub receive_buffers: u64,
    /// Takes kbit/s, and gives `None` if the chip cannot make that rate.
    pub configure: fn(&Chip, u32) -> Option<Settings>,
}

pub(crate) struct SpiController {
    pub driver: &'static str,
    pub registers: Range<u64>,
}

pub(crate) struct EthernetController {
    pub driver: &'static str,
    pub pins: &'static [Pin],
    /// Its registers and buffers.
    pub memory: &'static [Range<u64>],
    /// The frames that it holds until the driver takes them.
    pub receive_buffers: u64,
}

/// What a boot ROM reads of an image, by offsets in flash.
pub(crate) struct BootRom {
    /// The word that makes the sum of the vectors up to it zero.
    pub checksum: usize,
    /// A word that locks the chip unless it is all ones.
    pub read_protection: usize,
}

pub(crate) struct Flashing {
    /// Those for a debug probe. The first that is installed is used.
    pub probe_tools: &'static [FlashTool],
    /// The probe, unless `--probe` names another.
    pub default_probe: &'static str,
    /// For a boot ROM's serial boot loader.
    pub serial_tool: Option<FlashTool>,
}

/// A program that writes an Intel HEX file to flash.
pub(crate) struct FlashTool {
    pub name: &'static str,
    /// What to do if it is missing.
    pub remedy: &'static str,
    /// `{image}` stands for the file, and `{probe}` for the probe's name. `{port}` is the serial
    /// port, and must be a whole argument.
    pub arguments: &'static [&'static str],
}

/// The most wait states of an access, by what it reaches. `docs/analysis.md` has the sources.
#[derive(Debug)]
pub(crate) struct CycleModel {
    pub flash_wait: u64,
    /// What one access to flash fetches.
    pub flash_line_bytes: u32,
    pub ahb_wait: u64,
    pub ahb_regions: &'static [RangeInclusive<u32>],
    /// For the kernel's timers.
    pub timer_wait: u64,
    /// For any other address, and for one that is not known.
    pub peripheral_wait: u64,
}

impl Hardware {
    /// How far a priority lies from the low end of its register.
    pub fn priority_shift(&self) -> u8 {
        8 - self.priority_bits
    }
}

impl Timers {
    /// An alarm that is further off than this may interrupt early, and is then set again. It is
    /// exact for half the period of its bits, and for no more than 2^32 ns.
    pub fn reach(&self) -> Nanos {
        Nanos((self.tick.0 << (self.alarm_bits - 1)).min(4_000_000_000))
    }
}

impl Gpio {
    pub fn port_registers(&self, port: usize) -> Range<u64> {
        let start = self.addresses[port];
        start..start + self.port_bytes
    }
}

/// Of the controller with this number, which counts from 1.
fn registers(addresses: &[u64], bytes: u64, number: u32) -> Option<Range<u64>> {
    let start = *addresses.get(number.checked_sub(1)? as usize)?;
    Some(start..start + bytes)
}

impl Uarts {
    pub fn registers(&self, number: u32) -> Option<Range<u64>> {
        registers(self.addresses, self.register_bytes, number)
    }
}

impl CanControllers {
    pub fn registers(&self, number: u32) -> Option<Range<u64>> {
        registers(self.addresses, self.register_bytes, number)
    }
}
