//! The pins of the LPC176x. Release 0.1 has them as methods of [`Pin`], so they are here whatever
//! the board. Another chip's pins are made by `Pin::at`, and its board file has its own tables.

use crate::Pin;

/// For each port, the pins that the 100-pin package has. P0.2 is left out: it is the console.
const PRESENT: [u32; 5] = [0x7FFF_8FFB, 0xFFFF_C713, 0x0000_3FFF, 0x0600_0000, 0x3000_0000];

/// A channel of a peripheral, and the pin's function number for it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Channel {
    pub number: u32,
    pub function: u32,
}

impl Pin {
    /// TXD and RXD of UART1 to UART3.
    pub const UARTS: [[Self; 2]; 3] = [
        [Self::new(0, 15), Self::new(0, 16)],
        [Self::new(0, 10), Self::new(0, 11)],
        [Self::new(0, 0), Self::new(0, 1)],
    ];
    pub const UART1_RTS: Self = Self::new(0, 22);

    pub const fn try_new(port: u8, bit: u8) -> Option<Self> {
        let exists =
            (port as usize) < PRESENT.len() && bit < 32 && PRESENT[port as usize] >> bit & 1 == 1;
        if exists { Some(Self::at(port, bit)) } else { None }
    }

    /// # Panics
    /// If the chip has no such pin. In a constant, that is a compile error.
    pub const fn new(port: u8, bit: u8) -> Self {
        Self::try_new(port, bit).expect("the chip has no such pin")
    }

    /// All have one but the pins for I2C and USB (UM10360, chapter 8).
    pub(crate) const fn has_pull_up(self) -> bool {
        !matches!((self.port(), self.bit()), (0, 27..=30))
    }

    /// Whether its edges can raise `EINT3`.
    pub const fn has_edges(self) -> bool {
        matches!(self.port(), 0 | 2)
    }

    pub const fn adc(self) -> Option<Channel> {
        let (number, function) = match (self.port(), self.bit()) {
            (0, bit @ 23..=26) => (bit - 23, 1),
            (1, bit @ 30..=31) => (bit - 26, 3),
            (0, 3) => (6, 2),
            _ => return None,
        };
        Some(Channel { number, function })
    }

    pub const fn pwm(self) -> Option<Channel> {
        let (number, function) = match (self.port(), self.bit()) {
            (2, bit @ 0..=5) => (bit + 1, 1),
            (1, 18) => (1, 2),
            (1, bit @ 20..=21) => (bit - 18, 2),
            (1, bit @ 23..=24) => (bit - 19, 2),
            (1, 26) => (6, 2),
            (3, bit @ 25..=26) => (bit - 23, 3),
            _ => return None,
        };
        Some(Channel { number, function })
    }
}
