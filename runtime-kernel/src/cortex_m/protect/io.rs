//! `rtfm::io` for contained tasks, which may use only the pins that they are granted.

pub use board::*;

use super::tables::Node;
use crate::Pin;
use crate::cortex_m::boards::io as board;
use crate::cortex_m::gate::{self, Request};

const INVERTED: u32 = 1 << 8;

/// What fits into a request's word.
trait Word {
    fn pack(self) -> u32;

    fn unpack(word: u32) -> Self;
}

impl Word for () {
    fn pack(self) -> u32 {
        0
    }

    fn unpack(_: u32) {}
}

impl Word for bool {
    fn pack(self) -> u32 {
        self.into()
    }

    fn unpack(word: u32) -> Self {
        word != 0
    }
}

impl Word for u16 {
    fn pack(self) -> u32 {
        self.into()
    }

    fn unpack(word: u32) -> Self {
        word as u16
    }
}

/// The pin's index is in the low byte of `word`.
pub(super) fn pin_index(word: u32) -> u8 {
    word as u8
}

macro_rules! operations {
    ($($number:literal $name:ident($($value:ident: $ty:ty)?) -> $result:ty;)*) => {
        $(
            #[inline]
            pub fn $name(pin: Pin $(, $value: $ty)?) -> $result {
                if !gate::is_contained() {
                    return board::$name(pin $(, $value)?);
                }
                let word = pin.index() as u32 | if pin.is_inverted() { INVERTED } else { 0 };
                // The operation has a word to itself, so that the timing analysis knows it.
                Word::unpack(gate::call(Request::Pin, word $(| $value.pack() << 16)?, $number) as u32)
            }
        )*

        pub(super) fn serve(node: &Node, word: u32, operation: u32) -> Option<u32> {
            let port = pin_index(word) / 32;
            let bit = pin_index(word) % 32;
            if node.pins.get(usize::from(port))? >> bit & 1 == 0 {
                return None;
            }
            let pin = Pin::at(port, bit);
            let pin = if word & INVERTED == 0 { pin } else { pin.inverted() };
            match operation {
                $($number => Some(board::$name(pin $(, <$ty>::unpack(word >> 16))?).pack()),)*
                _ => None,
            }
        }
    };
}

operations! {
    0 output() -> bool;
    1 write(active: bool) -> ();
    2 input() -> bool;
    3 read() -> bool;
    4 watch() -> bool;
    5 take_edge() -> bool;
    6 analog_input() -> bool;
    7 read_analog() -> u16;
    8 pwm_output() -> bool;
    9 write_pwm(duty: u16) -> ();
}
