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

    /// The same pin, active low: `true` is the low level, and the safe state is high.
    pub const fn inverted(self) -> Self {
        Self { inverted: !self.inverted, ..self }
    }

    pub const fn is_inverted(self) -> bool {
        self.inverted
    }

    /// Below [`COUNT`](Self::COUNT).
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
