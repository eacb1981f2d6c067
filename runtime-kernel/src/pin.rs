//! A pin of any chip, as a port and a bit.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Pin {
    index: u8,
    inverted: bool,
}

impl Pin {
    /// The first of the first port, which a block has until it is given its own.
    pub const NEW: Self = Self::at(0, 0);
    pub const COUNT: usize = 32 * 5;

    /// A chip's ports are numbered from 0 without gaps, whatever they are called.
    ///
    /// # Panics
    /// Beyond five ports of 32 bits. In a constant, that is a compile error.
    #[doc(hidden)]
    pub const fn at(port: u8, bit: u8) -> Self {
        assert!((port as usize) < Self::COUNT / 32 && bit < 32, "no chip has such a pin");
        Self { index: 32 * port + bit, inverted: false }
    }

    /// How many pins the hosted target has beyond those of any chip.
    #[doc(hidden)]
    pub const SIMULATED_COUNT: u8 = (256 - Self::COUNT) as u8;

    /// One of those. It can do all that any pin can, and is low until it is driven.
    ///
    /// # Panics
    /// Unless `number` is below [`SIMULATED_COUNT`](Self::SIMULATED_COUNT).
    #[doc(hidden)]
    pub const fn simulated(number: u8) -> Self {
        assert!(number < Self::SIMULATED_COUNT, "there is no such simulated pin");
        Self { index: Self::COUNT as u8 + number, inverted: false }
    }

    #[doc(hidden)]
    pub const fn is_simulated(self) -> bool {
        cfg!(not(target_os = "none")) && self.index() >= Self::COUNT
    }

    /// The same pin, active low: `true` is the low level, and the safe state is high.
    pub const fn inverted(self) -> Self {
        Self { inverted: !self.inverted, ..self }
    }

    pub const fn is_inverted(self) -> bool {
        self.inverted
    }

    /// For a pin of a chip, below [`COUNT`](Self::COUNT).
    pub const fn index(self) -> usize {
        self.index as usize
    }

    pub const fn port(self) -> usize {
        self.index() / 32
    }

    pub const fn bit(self) -> u32 {
        self.index as u32 % 32
    }

    /// An analog value or a duty cycle, as it is on the other side of an inversion.
    pub const fn oriented(self, value: u16) -> u16 {
        if self.inverted { !value } else { value }
    }
}
