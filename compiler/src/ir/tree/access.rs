//! Making arrays and structs, and choosing among values by an integer of any type.

use super::fault::Fault;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Access {
    /// The position of an `Index`: its operand less `low`. One that is not below `length`, or is
    /// negative, is out of range and the fault.
    Position { low: i64, length: u64, fault: Fault },
    /// The position of an `Index` in a string: its operand. It counts as in range, since the
    /// operation that takes it has a fault of its own.
    CharacterPosition,
    /// Of the position of a part that has `parts` parts, and of a position in that: the position
    /// among all those smaller parts.
    InnerPosition { parts: u32 },
    /// A position, plus this much.
    Offset(u64),
    /// For a `Statement::ForEach`: this many positions, from 0.
    Positions(u64),
    /// The count of the `FOR` loop that names it so, wrapped around to the result's type.
    Count(String),
    /// An array in which each operand stands as often as its run says. `identifier` is free.
    Array { runs: Vec<u64>, identifier: String },
    /// A struct of its members' values.
    Struct,
    /// Of a value and a struct: the struct, with the value as this member.
    WithMember(String),
    /// Of a number from 0 and values, which are variables or constants: that value. If there is
    /// none, that is the fault, and gives the type's initial value.
    Multiplex(Fault),
    /// Of a number from 1: that one of `values`. If there is none, that is the fault, and gives 0.
    Lookup { values: Vec<i128>, fault: Fault },
}
