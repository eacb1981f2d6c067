//! The names of pins, as models, scripts and `rtfm.toml` write them: `P1.18`, `LED1`, and with `!`
//! before either, active low.
//!
//! A name says nothing of a chip. `config::pins` tells it from other words, and `passes::pins` finds
//! its pin on the target.

use std::fmt;

use rtfm_kernel::Pin;

use crate::base::source::Span;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct PinName {
    pub label: Label,
    pub is_inverted: bool,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Label {
    /// `P1.18`, which may also be written `P1_18`.
    Numbers { port: u8, bit: u8 },
    /// One that no chip has, for a name of the project's own that `rtfm.toml` does not map.
    Simulated(u8),
    /// Any other, in capitals.
    Word(String),
}

/// What a program does with a pin.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum PinFunction {
    Input,
    Output,
    Adc,
    Pwm,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Direction {
    Input,
    Output,
}

impl PinFunction {
    pub fn direction(self) -> Direction {
        match self {
            Self::Input | Self::Adc => Direction::Input,
            Self::Output | Self::Pwm => Direction::Output,
        }
    }
}

impl Direction {
    pub const BOTH: [Self; 2] = [Self::Input, Self::Output];

    /// As `rtfm.toml` writes it.
    pub fn word(self) -> &'static str {
        match self {
            Self::Input => "input",
            Self::Output => "output",
        }
    }
}

/// A block's use of a pin, which is yet to be checked.
#[derive(Clone, Debug)]
pub(crate) struct PinUse {
    /// The block's path.
    pub user: String,
    /// The pin's name, exactly as it is written.
    pub written: String,
    pub function: PinFunction,
    /// Whether its edges are to raise an interrupt.
    pub is_watched: bool,
    pub span: Span,
}

impl PinName {
    pub fn new(text: &str) -> Self {
        let text = text.trim().to_ascii_uppercase();
        let bare = text.strip_prefix('!').unwrap_or(&text).trim();
        let label = (Label::numbers(bare).or_else(|| Label::simulated(bare)))
            .unwrap_or_else(|| Label::Word(bare.to_owned()));
        Self { label, is_inverted: text.starts_with('!') }
    }

    pub fn is_simulated(&self) -> bool {
        matches!(self.label, Label::Simulated(_))
    }
}

impl Label {
    fn simulated(text: &str) -> Option<Self> {
        let number = text.strip_prefix("SIMULATED ")?.parse().ok()?;
        (number < Pin::SIMULATED_COUNT).then_some(Self::Simulated(number))
    }

    fn numbers(text: &str) -> Option<Self> {
        let (port, bit) = text.strip_prefix('P')?.split_once(['.', '_'])?;
        Some(Self::Numbers { port: port.parse().ok()?, bit: bit.parse().ok()? })
    }
}

impl fmt::Display for Label {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Numbers { port, bit } => write!(out, "P{port}.{bit}"),
            Self::Simulated(number) => write!(out, "SIMULATED {number}"),
            Self::Word(word) => out.write_str(word),
        }
    }
}

impl fmt::Display for PinName {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mark = if self.is_inverted { "!" } else { "" };
        write!(out, "{mark}{}", self.label)
    }
}

/// A [`PinName`], in the types whose fields release 0.1 has fixed.
///
/// The compiler keeps only the name in it. A value that the released API gives out has a pin and
/// its Rust instead.
#[derive(Clone, Debug)]
pub struct NamedPin {
    /// The compiler neither sets nor reads it.
    pub pin: Pin,
    /// The name, such as `!LED1`. In the released API, a constant expression.
    pub rust: String,
}

impl From<PinName> for NamedPin {
    fn from(name: PinName) -> Self {
        Self { pin: Pin::at(0, 0), rust: name.to_string() }
    }
}

impl NamedPin {
    pub(crate) fn name(&self) -> PinName {
        PinName::new(&self.rust)
    }
}
