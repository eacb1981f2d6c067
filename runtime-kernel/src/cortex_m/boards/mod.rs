//! What the kernel needs from a board.

#[cfg(all(feature = "mps2", feature = "serial"))]
pub mod cmsdk;
#[cfg(all(feature = "mps2", feature = "ethernet"))]
pub mod lan9118;
#[cfg(feature = "lpc176x")]
pub mod lpc176x;
#[cfg(feature = "mps2")]
pub mod mps2;

// The pins on which `protect` carries out what a task asks.
#[cfg(feature = "protect")]
core::cfg_select! {
    feature = "lpc176x" => { pub(super) use lpc176x::io; }
    _ => { pub(super) use crate::simulated as io; }
}

use super::Irq;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Stream {
    Output,
    Error,
}

pub trait Board: 'static {
    const TICK_NANOS: u32;
    const TIMER_IRQ: Irq;
    /// How many of the low bits of the count an alarm compares, from 16 to 32.
    #[doc(hidden)]
    const ALARM_BITS: u32 = 32;
    /// An upper bound on one iteration of a loop that polls the counter.
    const LONGEST_SPIN_NANOS: u32;
    /// Whether the program ends when nothing is ready or waiting. Hardware can always interrupt.
    const CAN_EXIT: bool;

    /// Sets up the processor's clock, and the timer if it is needed.
    fn init(with_timer: bool);

    /// Counts ticks, upwards, wrapping at 32 bits. A chip with narrower timers chains two.
    fn counter() -> u32;

    /// Interrupts when the counter reaches `count`. May miss it if it has passed.
    fn set_alarm(count: u32);

    fn alarm_has_gone_off() -> bool;

    fn acknowledge_alarm();

    fn write(stream: Stream, bytes: &[u8]);

    /// Puts every output into its safe state.
    fn make_safe();

    /// Stops for good. Interrupts are masked.
    fn halt(status: i32) -> !;
}

/// A timer that one level has to itself. It ticks as the board's counter does.
pub trait AlarmTimer: 'static {
    const IRQ: Irq;
    /// Whether an alarm stays set through an interrupt that comes before its count.
    const KEEPS_ALARM: bool = false;

    fn init();

    /// Makes this instant count 0. An alarm that was set before must still interrupt, or do so now.
    fn start();

    fn counter() -> u32;

    /// Interrupts when the counter reaches `count`. May miss it if it has passed.
    fn arm(count: u32);

    fn disarm();

    fn acknowledge();
}
