//! The generic types of IEC 61131-3.

use super::elementary::{Elementary, Kind};
use super::types::Type;

/// `ANY` and its kin.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Family(&'static str);

impl Family {
    pub(crate) const ANY: Self = Self("ANY");

    /// An array of anything.
    pub const ARRAY: Self = Self("ARRAY");

    const NAMES: [&str; 17] = [
        "ANY",
        "ANY_DERIVED",
        "ANY_STRUCT",
        "ANY_ELEMENTARY",
        "ANY_MAGNITUDE",
        "ANY_NUM",
        "ANY_REAL",
        "ANY_INT",
        "ANY_SIGNED",
        "ANY_UNSIGNED",
        "ANY_DURATION",
        "ANY_BIT",
        "ANY_CHARS",
        "ANY_STRING",
        "ANY_CHAR",
        "ANY_DATE",
        "ARRAY",
    ];

    pub fn named(name: &str) -> Option<Self> {
        Self::NAMES.into_iter().find(|known| known.eq_ignore_ascii_case(name)).map(Self)
    }

    pub fn name(self) -> &'static str {
        self.0
    }

    pub fn holds(self, candidate: &Type) -> bool {
        use Kind::{Bits, Char, Date, DateAndTime, Real, Signed, Time, TimeOfDay, Unsigned};
        let is_text = matches!(candidate, Type::Text { .. });
        let kinds: &[Kind] = match self.0 {
            "ANY" => return true,
            "ANY_DERIVED" => return !is_text && candidate.kind().is_none(),
            "ANY_STRUCT" => return matches!(candidate, Type::Struct(_)),
            "ARRAY" => return matches!(candidate, Type::Array(_)),
            "ANY_ELEMENTARY" => {
                return is_text || candidate.kind().is_some() || matches!(candidate, Type::Enum(_));
            }
            "ANY_STRING" => return is_text,
            "ANY_CHARS" if is_text => return true,
            "ANY_CHARS" | "ANY_CHAR" => &[Char],
            "ANY_MAGNITUDE" => &[Signed, Unsigned, Real, Time],
            "ANY_NUM" => &[Signed, Unsigned, Real],
            "ANY_REAL" => &[Real],
            "ANY_INT" => &[Signed, Unsigned],
            "ANY_SIGNED" => &[Signed],
            "ANY_UNSIGNED" => &[Unsigned],
            "ANY_DURATION" => &[Time],
            "ANY_BIT" => &[Bits],
            _ => &[Date, TimeOfDay, DateAndTime],
        };
        candidate.kind().is_some_and(|kind| kinds.contains(&kind))
    }

    /// The type for a port that nothing says more about.
    pub fn fallback(self, string_capacity: u16) -> Option<Type> {
        use Elementary::{Bool, Char, Dint, Dt, Lreal, Time, Udint};
        let text = Type::Text { wide: false, capacity: string_capacity };
        let usual = [Dint, Udint, Lreal, Bool, Time, Dt].map(Type::Elementary);
        usual
            .into_iter()
            .chain([text, Type::Elementary(Char)])
            .find(|candidate| self.holds(candidate))
    }
}
