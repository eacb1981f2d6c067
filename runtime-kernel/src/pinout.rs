//! What each pin is called and what it can do, for simulated pins and for reports.
//!
//! A program describes the ports of its chip before `Reset`. One that does not has the LPC176x's.

use core::sync::atomic::{AtomicPtr, Ordering::Relaxed};

use crate::Pin;
use crate::fault::write_decimal;

/// Each number has a bit for each pin that has the function.
#[derive(Debug)]
pub struct PinPort {
    /// A pin's name is this, and the number of its bit.
    pub prefix: &'static str,
    pub adc: u32,
    pub pwm: u32,
    pub edges: u32,
    pub pull_ups: u32,
}

static PORTS: AtomicPtr<&[PinPort]> = AtomicPtr::new(core::ptr::null_mut());

/// `ports` are by number.
pub fn describe(ports: &'static &'static [PinPort]) {
    PORTS.store(core::ptr::from_ref(ports).cast_mut(), Relaxed);
}

#[inline(always)]
fn described() -> Option<&'static [PinPort]> {
    // SAFETY: `describe` stores nothing but a reference to data that never changes.
    unsafe { PORTS.load(Relaxed).as_ref() }.copied()
}

/// `None` if no ports are described.
#[inline(always)]
fn is_among(pin: Pin, pins: fn(&PinPort) -> u32) -> Option<bool> {
    let port = described()?.get(pin.port());
    Some(port.is_some_and(|port| pins(port) >> pin.bit() & 1 == 1))
}

#[inline(always)]
pub(crate) fn has_adc(pin: Pin) -> bool {
    pin.is_simulated() || is_among(pin, |port| port.adc).unwrap_or(pin.adc().is_some())
}

#[inline(always)]
pub(crate) fn has_pwm(pin: Pin) -> bool {
    pin.is_simulated() || is_among(pin, |port| port.pwm).unwrap_or(pin.pwm().is_some())
}

#[inline(always)]
pub(crate) fn has_edges(pin: Pin) -> bool {
    pin.is_simulated() || is_among(pin, |port| port.edges).unwrap_or(pin.has_edges())
}

#[inline(always)]
pub(crate) fn has_pull_up(pin: Pin) -> bool {
    !pin.is_simulated() && is_among(pin, |port| port.pull_ups).unwrap_or(pin.has_pull_up())
}

/// By [`Pin::index`]. A port that is not described goes by its number.
#[inline(always)]
pub(crate) fn write_name(index: u8, write: &mut impl FnMut(&str)) {
    let number = index / 32;
    let numbered = [b'P', b'0' + number, b'.'];
    match described().and_then(|ports| ports.get(usize::from(number))) {
        Some(port) => write(port.prefix),
        // SAFETY: the number is below 8, so all three bytes are ASCII.
        None => write(unsafe { str::from_utf8_unchecked(&numbered) }),
    }
    write_decimal(usize::from(index % 32), write);
}
