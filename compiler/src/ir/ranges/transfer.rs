//! Transfer functions: the range of an operation's result, from those of its operands.

use super::interval::{Interval, integer_type};
use crate::ir::elementary::Kind;
use crate::ir::tree::{
    Access, Arithmetic, Conversion, Edit, Expression, Link, Logic, Operation, Text,
};
use crate::ir::types::Type;

/// A wide character takes up to this many narrow ones.
const MAX_BYTES_PER_UNIT: i128 = 3;

impl Operation {
    /// Whether it writes no integer and no string, and takes a string of any capacity.
    pub fn only_reads_strings(&self) -> bool {
        matches!(
            self,
            Self::Comparison(_)
                | Self::Intrinsic(_)
                | Self::Link(Link::Open { .. } | Link::Close | Link::Send { .. })
                | Self::Text(_)
                | Self::Trace(_)
        )
    }
}

/// `ranges` are those of `operands`, and `ty` is the type of the result.
pub(super) fn result(
    operation: &Operation,
    ty: &Type,
    operands: &[Expression],
    ranges: &[Interval],
) -> Interval {
    let hull = |ranges: &[Interval]| ranges.iter().copied().fold(Interval::EMPTY, Interval::hull);
    match operation {
        Operation::Access(Access::Multiplex(_)) => hull(&ranges[1..]).hull(Interval::ZERO),
        _ if integer_type(ty).is_some() => integer(operation, operands, ranges).wrapped(ty),
        // Of two strings, the greater need not be the longer.
        Operation::Arithmetic(Arithmetic::Maximum | Arithmetic::Minimum) => hull(ranges),
        Operation::Text(text) => {
            let capacity = Interval::exactly(Interval::of_type(ty).high);
            length(text, ty, operands, ranges).minimum(capacity)
        }
        _ => Interval::ANY,
    }
}

/// Before it wraps around.
fn integer(operation: &Operation, operands: &[Expression], ranges: &[Interval]) -> Interval {
    match (operation, ranges) {
        (Operation::Arithmetic(operation), _) => arithmetic(*operation, ranges),
        (Operation::Conversion(Conversion::Cast), [value]) => *value,
        (
            Operation::Conversion(Conversion::Saturate)
            | Operation::Access(Access::CharacterPosition),
            [value],
        ) => value.minimum(Interval::exactly(i64::MAX.into())),
        (Operation::Logic(Logic::And), _) => {
            let masks = ranges.iter().filter(|range| range.low >= 0);
            let least = masks.map(|mask| mask.high).min();
            least.map_or(Interval::ANY, |high| Interval::new(0, high))
        }
        (Operation::Text(Text::Length), _) => text_length(&operands[0], ranges[0]),
        (Operation::Text(Text::Find), _) => {
            text_length(&operands[0], ranges[0]).hull(Interval::new(0, 1))
        }
        _ => Interval::ANY,
    }
}

fn arithmetic(operation: Arithmetic, ranges: &[Interval]) -> Interval {
    match (operation, ranges) {
        (Arithmetic::Add, &[left, right]) => left.plus(right),
        (Arithmetic::Subtract, &[left, right]) => left.combine(right, i128::checked_sub),
        (Arithmetic::Multiply, &[left, right]) => left.combine(right, i128::checked_mul),
        (Arithmetic::Divide(_), &[left, right]) => left.quotient(right),
        (Arithmetic::Remainder(_), &[left, right]) => left.remainder(right),
        (Arithmetic::Maximum, &[left, right]) => left.maximum(right),
        (Arithmetic::Minimum, &[left, right]) => left.minimum(right),
        (Arithmetic::Negate, &[value]) => value.negated(),
        (Arithmetic::Absolute, &[value]) => value.absolute(),
        _ => Interval::ANY,
    }
}

/// A character is a text of one.
fn text_length(text: &Expression, range: Interval) -> Interval {
    if matches!(text.ty, Type::Text { .. }) { range } else { Interval::exactly(1) }
}

/// Of a string, before it is cut to its capacity.
fn length(operation: &Text, ty: &Type, operands: &[Expression], ranges: &[Interval]) -> Interval {
    let text = |position: usize| text_length(&operands[position], ranges[position]);
    let up_to = |length: Interval| length.hull(Interval::ZERO);
    match operation {
        Text::Copy | Text::Capitals | Text::SmallLetters | Text::Reorder(_) => text(0),
        Text::WithCharacter(_) => text(0).hull(text(0).maximum(ranges[1])),
        Text::Join(_) => (0..operands.len()).map(text).fold(Interval::ZERO, Interval::plus),
        Text::Recode(_) if matches!(ty, Type::Text { wide: true, .. }) => up_to(text(0)),
        Text::Recode(_) => {
            up_to(text(0).combine(Interval::exactly(MAX_BYTES_PER_UNIT), i128::checked_mul))
        }
        Text::Edit { edit: Edit::Left | Edit::Right | Edit::Middle, .. } => {
            up_to(text(0).minimum(ranges[1].maximum(Interval::ZERO)))
        }
        Text::Edit { edit: Edit::Delete, .. } => up_to(text(0)),
        Text::Edit { edit: Edit::Insert | Edit::Replace, .. } => up_to(text(0).plus(text(1))),
        Text::Show(_) => literal_length(&operands[0].ty, ranges[0]),
        _ => Interval::ANY,
    }
}

fn literal_length(ty: &Type, value: Interval) -> Interval {
    let longest = match ty.kind() {
        _ if value.is_empty() => return Interval::EMPTY,
        _ if *ty == Type::BOOL => "FALSE".len(),
        Some(Kind::Signed | Kind::Unsigned | Kind::Bits) => {
            value.low.to_string().len().max(value.high.to_string().len())
        }
        _ => return Interval::ANY,
    };
    Interval::new(1, longest as i128)
}
