//! Boards with an LPC1768 or LPC1769 and a 12 MHz crystal. Chapter numbers, and the names
//! of registers and their bits, are UM10360's.

mod board;
#[cfg(feature = "canopen")]
pub mod can;
mod clocks;
#[cfg(feature = "ethernet")]
pub mod emac;
pub mod io;
#[cfg(feature = "serial")]
pub mod serial;
#[cfg(feature = "parsecs")]
pub mod ssp;
mod system;
mod timer;
mod uart;
pub mod watchdog;

pub use lpc176x5x_pac as pac;

pub use board::Lpc176x;
pub use timer::Timer;
