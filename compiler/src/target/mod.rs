//! What a program is built for, as data.
//!
//! Each family of chips has a file that fills in a [`Chip`], its `Hardware` and its `Pinout`, and
//! `catalog` lists them. The rest of the compiler asks for what a chip has, never which one it is.

mod catalog;
mod chip;
mod hardware;
mod lpc176x;
mod mps2;
mod pin_calls;
mod pinout;
#[cfg(test)]
mod tests;

pub use catalog::{Kernel, Target};
pub(crate) use catalog::{SIMULATED, all_hardware};
pub use chip::{Chip, Line, Priority, Region, StandIn};
pub(crate) use hardware::{BootRom, CycleModel, FlashTool, Gpio, Hardware, Timers};
pub use lpc176x::LPC1768;
pub(crate) use lpc176x::MBED;
pub(crate) use pin_calls::{Call, PinCalls};
pub(crate) use pinout::Pinout;
#[cfg(test)]
pub(crate) use tests::MADE_UP;
