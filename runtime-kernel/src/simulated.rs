//! `rtfm::io` where there are no pins: a script sets and reads them, and a trace records them.
//!
//! The functions are those of a board's `io`, and the LPC176x's documents them. As there, a pin that
//! nothing drives is pulled up, and a function does nothing on a pin that is not set up for it.
//! What each pin can do is asked of `pinout`.

use core::fmt;
use core::sync::atomic::{AtomicPtr, AtomicU32, Ordering::SeqCst};

use crate::Pin;
use crate::pinout::{has_adc, has_edges, has_pull_up, has_pwm, write_name};

/// What the ADC gives for a pin that is high.
const FULL_SCALE: u16 = 0xFFF0;

const VALUE: u32 = 0xFFFF;
const ANALOG: u32 = 1 << 16;
/// Whether the level has ever been set.
const KNOWN: u32 = 1 << 17;

const OUTPUT: u32 = 1 << 0;
const SAFE_HIGH: u32 = 1 << 1;
const WATCHED: u32 = 1 << 2;
const EDGE: u32 = 1 << 3;
const PWM: u32 = 1 << 4;
const CONVERTED: u32 = 1 << 5;
/// Writing to an output that has been released is the way to share a line, and no misuse.
const WAS_OUTPUT: u32 = 1 << 6;
const WAS_PWM: u32 = 1 << 7;
const BAD_WRITE: u32 = 1 << 8;
const BAD_WATCH: u32 = 1 << 9;
const BAD_READ_ANALOG: u32 = 1 << 10;
const BAD_WRITE_PWM: u32 = 1 << 11;

/// Each misuse, with its function and its cause.
const MISUSES: [(u32, &str, &str); 4] = [
    (BAD_WRITE, "write", "is not set up by `output`"),
    (BAD_WATCH, "watch", "cannot interrupt"),
    (BAD_READ_ANALOG, "read_analog", "has no ADC, or is not set up by `analog_input`"),
    (BAD_WRITE_PWM, "write_pwm", "has no PWM, or is not set up by `pwm_output`"),
];

const SLOTS: usize =
    Pin::COUNT + if cfg!(target_os = "none") { 0 } else { Pin::SIMULATED_COUNT as usize };

/// `VALUE`, `ANALOG` and `KNOWN`.
static LEVELS: [AtomicU32; SLOTS] = [const { AtomicU32::new(0) }; SLOTS];
/// The other bits.
static PINS: [AtomicU32; SLOTS] = [const { AtomicU32::new(0) }; SLOTS];
static OBSERVER: AtomicPtr<()> = AtomicPtr::new(core::ptr::null_mut());

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Level {
    Digital(bool),
    Analog(u16),
}

impl fmt::Display for Level {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Digital(high) => out.write_str(if *high { "TRUE" } else { "FALSE" }),
            Self::Analog(value) => write!(out, "16#{value:X}"),
        }
    }
}

/// Has `observer` called with a pin's index and its new electrical value, at each change.
pub fn on_change(observer: fn(usize, Level)) {
    OBSERVER.store(observer as *mut (), SeqCst);
}

fn decode(state: u32) -> Level {
    if state & ANALOG == 0 {
        Level::Digital(state & VALUE != 0)
    } else {
        Level::Analog(state as u16)
    }
}

fn is_high(level: Level) -> bool {
    !matches!(level, Level::Digital(false) | Level::Analog(0))
}

/// `None` while nothing has set the pin.
fn known_level(pin: Pin) -> Option<Level> {
    let state = LEVELS[pin.index()].load(SeqCst);
    (state & KNOWN != 0).then(|| decode(state))
}

fn electrical_level(pin: Pin) -> Level {
    known_level(pin).unwrap_or(Level::Digital(has_pull_up(pin)))
}

fn store(index: usize, level: Level) {
    let bits = match level {
        Level::Digital(high) => KNOWN | u32::from(high),
        Level::Analog(value) => KNOWN | ANALOG | u32::from(value),
    };
    let before = LEVELS[index].swap(bits, SeqCst);
    let observer = OBSERVER.load(SeqCst);
    if before != bits && !observer.is_null() {
        // SAFETY: `on_change` stores nothing but such a function.
        unsafe { core::mem::transmute::<*mut (), fn(usize, Level)>(observer)(index, level) };
    }
}

fn state(pin: Pin) -> u32 {
    PINS[pin.index()].load(SeqCst)
}

fn mark(pin: Pin, bits: u32) {
    PINS[pin.index()].fetch_or(bits, SeqCst);
}

/// Takes its present function from the pin. Returns whether it was an output.
fn release(pin: Pin) -> bool {
    PINS[pin.index()].fetch_and(!(OUTPUT | PWM | CONVERTED), SeqCst) & OUTPUT != 0
}

fn oriented(pin: Pin, level: Level) -> Level {
    match level {
        Level::Digital(active) => Level::Digital(active != pin.is_inverted()),
        Level::Analog(value) => Level::Analog(pin.oriented(value)),
    }
}

/// Sets an input from outside. Returns whether that makes an edge that is watched.
pub fn drive(pin: Pin, level: Level) -> bool {
    let level = match level {
        Level::Analog(value) if !has_adc(pin) => Level::Digital(value != 0),
        _ => level,
    };
    let was_high = is_high(electrical_level(pin));
    let level = oriented(pin, level);
    store(pin.index(), level);
    let is_edge = is_high(level) != was_high && state(pin) & WATCHED != 0;
    mark(pin, if is_edge { EDGE } else { 0 });
    is_edge
}

pub fn level(pin: Pin) -> Level {
    oriented(pin, electrical_level(pin))
}

fn claim_output(pin: Pin, function: u32, safe: Level) -> bool {
    release(pin);
    mark(pin, OUTPUT | function | if pin.is_inverted() { SAFE_HIGH } else { 0 });
    store(pin.index(), oriented(pin, safe));
    true
}

/// `undriven` is its level until a script sets it.
fn claim_input(pin: Pin, function: u32, undriven: Level) -> bool {
    if release(pin) || known_level(pin).is_none() {
        store(pin.index(), undriven);
    }
    mark(pin, function);
    true
}

pub fn output(pin: Pin) -> bool {
    claim_output(pin, WAS_OUTPUT, Level::Digital(false))
}

pub fn write(pin: Pin, active: bool) {
    let state = state(pin);
    if state & (OUTPUT | PWM) == OUTPUT {
        store(pin.index(), oriented(pin, Level::Digital(active)));
    } else if state & WAS_OUTPUT == 0 {
        mark(pin, BAD_WRITE);
    }
}

pub fn input(pin: Pin) -> bool {
    claim_input(pin, 0, Level::Digital(has_pull_up(pin)))
}

pub fn read(pin: Pin) -> bool {
    is_high(electrical_level(pin)) != pin.is_inverted()
}

pub fn watch(pin: Pin) -> bool {
    mark(pin, if has_edges(pin) { WATCHED } else { BAD_WATCH });
    has_edges(pin)
}

pub fn take_edge(pin: Pin) -> bool {
    PINS[pin.index()].fetch_and(!EDGE, SeqCst) & EDGE != 0
}

pub fn analog_input(pin: Pin) -> bool {
    has_adc(pin) && claim_input(pin, CONVERTED, Level::Analog(0))
}

pub fn read_analog(pin: Pin) -> u16 {
    if state(pin) & CONVERTED == 0 {
        mark(pin, BAD_READ_ANALOG);
        return 0;
    }
    pin.oriented(match electrical_level(pin) {
        Level::Analog(value) => value,
        Level::Digital(true) => FULL_SCALE,
        Level::Digital(false) => 0,
    })
}

pub fn pwm_output(pin: Pin) -> bool {
    has_pwm(pin) && claim_output(pin, PWM | WAS_PWM, Level::Analog(0))
}

pub fn write_pwm(pin: Pin, duty: u16) {
    let state = state(pin);
    if state & PWM != 0 {
        store(pin.index(), oriented(pin, Level::Analog(duty)));
    } else if state & WAS_PWM == 0 {
        mark(pin, BAD_WRITE_PWM);
    }
}

/// Writes a line for each function that did nothing on a pin. Returns whether there was any.
#[doc(hidden)]
pub fn report_misuse(write: &mut impl FnMut(&str)) -> bool {
    let mut has_any = false;
    for (index, state) in PINS.iter().enumerate() {
        let state = state.load(SeqCst);
        for (_, function, cause) in MISUSES.iter().filter(|(bit, ..)| state & bit != 0) {
            for part in ["fault: `", function, "` did nothing on "] {
                write(part);
            }
            write_name(index as u8, write);
            write(", which ");
            write(cause);
            write("\n");
            has_any = true;
        }
    }
    has_any
}

pub fn make_safe() {
    for (index, state) in PINS
        .iter()
        .map(|state| state.load(SeqCst))
        .enumerate()
        .filter(|(_, state)| state & OUTPUT != 0)
    {
        let high = state & SAFE_HIGH != 0;
        store(
            index,
            if LEVELS[index].load(SeqCst) & ANALOG == 0 {
                Level::Digital(high)
            } else {
                Level::Analog(if high { u16::MAX } else { 0 })
            },
        );
    }
}
