//! Operations on strings. Positions count from 1.

use super::bits::ByteOrder;
use super::fault::Fault;

/// A text operand is a string of any capacity, or a character. A result that is longer than its
/// type's capacity is cut to that. An operation that has no fault for this is known to fit.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Text {
    Length,
    /// The position in the first text of the first occurrence of the second. It is 0 if there is
    /// none, and 1 if the second is empty.
    Find,
    /// The first character, wrapped around to the result's type, or 0.
    First,
    /// Of a string and a position. Outside the string that is the fault, and gives 0.
    Character(Fault),
    /// Of a string, a position and a character: the string with that character there. A string
    /// that is too short grows, with zeros in the gap. A position outside its capacity is the fault,
    /// and gives the string as it is.
    WithCharacter(Fault),
    /// The same text, in a string of another capacity that is known to hold it.
    Copy,
    /// The texts, one after the other.
    Join(Option<Fault>),
    /// From UTF-8 to UTF-16, or back. A wide character takes up to three narrow ones.
    Recode(Fault),
    /// A negative length, or a position that is not in the text or just after it, is the fault
    /// `outside`. An edit that takes a part then takes the nearest that there is, and any other
    /// gives the text as it is. A length beyond the end stops there if a part is taken, and else it
    /// is that fault too.
    Edit {
        edit: Edit,
        outside: Fault,
        cut: Option<Fault>,
    },
    /// With its ASCII letters as capitals.
    Capitals,
    /// With its ASCII letters as small ones.
    SmallLetters,
    /// With each wide character between the target's order of bytes and this one.
    Reorder(ByteOrder),
    /// Whether a text is this name, whatever the case of its ASCII letters.
    IsName(String),
    /// A bit string in decimal, and any other value as its literal.
    Show(Option<Fault>),
    /// The pieces, which take the operands in their order.
    Format(Vec<Piece>, Fault),
    /// The value of a string that is a literal. Any other is the fault, and gives 0.
    Parse(Fault),
}

/// The operands are those of the standard function: texts, then integers of any type.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Edit {
    /// Text and length.
    Left,
    /// Text and length.
    Right,
    /// Text, length and position.
    Middle,
    /// Text, length and position.
    Delete,
    /// Text, new text, and the position after which that goes.
    Insert,
    /// Text, new text, length and position.
    Replace,
}

/// Of a text that is put together from values.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Piece {
    Fixed(String),
    /// The next operand, a string, without quotes.
    Bare,
    /// The next operand, as a literal of its type.
    Literal,
}
