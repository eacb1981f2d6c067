//! The pins that a project calls by names of its own, such as `'17'` or a vendor's `Input_I1`.
//!
//! `rtfm.toml` can map such a name to a pin of the board. Any other gets a pin that only the hosted
//! target has.

use super::pins::{Direction, PinFunction, PinName};
use crate::base::source::{Name, Span};

/// The name of a pin, in the ways in which the project can spell it.
#[derive(Clone, Debug)]
pub(crate) struct OwnName {
    /// A constant's name, or else the value.
    pub written: String,
    /// As a literal, but a string has no quotes. `None` for a constant that the project lacks.
    pub value: Option<String>,
    /// The name of its type, if it is a struct.
    pub structure: Option<String>,
}

#[derive(Clone, Debug)]
pub(crate) struct OwnPin {
    pub name: OwnName,
    pub function: PinFunction,
    /// Whether its edges are to raise an interrupt.
    pub is_watched: bool,
    /// The path of the first block that uses it.
    pub user: String,
    /// Where that block is given the name.
    pub span: Span,
    /// The key of `rtfm.toml` that maps it. `None` for a simulated pin.
    pub key: Option<Name>,
    pub pin: PinName,
}

/// Whether they differ only in spaces and letter case.
fn is_same_text(first: &str, second: &str) -> bool {
    let letters = |text: &str| text.split_whitespace().collect::<String>().to_ascii_uppercase();
    letters(first) == letters(second)
}

/// Whether `short` is `long` without some of its packages.
fn abbreviates(short: &str, long: &str) -> bool {
    long.match_indices("::").any(|(at, _)| is_same_text(short, &long[at + 2..]))
}

impl OwnName {
    pub fn of_text(text: String) -> Self {
        Self { value: Some(text.clone()), written: text, structure: None }
    }

    /// Whether `text` is the name as it is written, with more packages or fewer.
    pub fn is_written_as(&self, text: &str) -> bool {
        is_same_text(text, &self.written)
            || abbreviates(text, &self.written)
            || abbreviates(&self.written, text)
    }

    pub fn has_value(&self, text: &str) -> bool {
        self.value.as_ref().is_some_and(|value| is_same_text(text, value))
    }

    /// Two constants that are only equal numbers may well be for different kinds of channel, but
    /// the type of a struct says which kind it is for.
    pub fn is_same_pin(&self, other: &Self) -> bool {
        let agrees = match (&self.value, &other.value) {
            (Some(_), Some(value)) => self.has_value(value) && self.structure == other.structure,
            _ => return self.is_written_as(&other.written),
        };
        agrees
            && (self.structure.is_some()
                || self.is_written_as(&other.written)
                || self.has_value(&self.written)
                || other.has_value(&other.written))
    }
}

impl OwnPin {
    pub fn direction(&self) -> Direction {
        self.function.direction()
    }
}
