//! Prints operations on strings.

use super::faults::checked;
use super::printed::{Printed, list};
use crate::codegen::rust_text::string_literal;
use crate::ir::elementary::Kind;
use crate::ir::tree::{ByteOrder, Edit, Fault, Piece, Text};
use crate::ir::types::Type;

pub(super) fn print(operation: &Text, ty: &Type, operands: &[Printed]) -> Printed {
    let path = ty.rust_path();
    let units = || list(operands, Printed::units);
    let text = match operation {
        Text::Length => return Printed::compound(ty, format!("<[_]>::len({}) as i64", units())),
        Text::Find => format!("iec::text::find::<{}>({})", unit(&operands[0].ty), units()),
        Text::First => format!("<[_]>::first({}).map_or(0, |unit| *unit as {path})", units()),
        Text::Character(fault) => {
            checked(&format!("{}.at({})", operands[0].operand(), operands[1]), *fault)
        }
        Text::WithCharacter(fault) => {
            let string = operands[0].operand();
            checked(&format!("{string}.with({}, {})", operands[1], operands[2]), *fault)
        }
        Text::Copy => format!("{path}::new({})", units()),
        Text::Join(fault) => cut(&format!("{path}::join(&[{}])", units()), *fault),
        Text::Recode(fault) => {
            let (wide, capacity) = operands[0].ty.characters().unwrap_or_default();
            let own = Type::Text { wide, capacity }.rust_path();
            checked(&format!("{path}::format({own}::new({}))", units()), *fault)
        }
        Text::Edit { edit, outside, cut: too_long } => {
            let result = checked(&edited(*edit, ty, operands), *outside);
            if matches!(edit, Edit::Insert | Edit::Replace) {
                cut(&result, *too_long)
            } else {
                result
            }
        }
        Text::Capitals => format!("{path}::new({}).map(iec::text::capital)", units()),
        Text::SmallLetters => format!("{path}::new({}).map(iec::text::small_letter)", units()),
        Text::Reorder(order) => {
            let order = if *order == ByteOrder::BigEndian { "be" } else { "le" };
            format!("{path}::new({}).map(u16::to_{order})", units())
        }
        Text::IsName(name) => {
            format!("{}.eq_ignore_ascii_case({}.as_bytes())", units(), string_literal(name))
        }
        Text::Show(fault) => cut(&format!("{path}::format({})", shown(&operands[0])), *fault),
        Text::Format(pieces, fault) => {
            let arguments = format_arguments(pieces, operands);
            checked(&format!("{path}::format(format_args!({arguments}))"), *fault)
        }
        Text::Parse(fault) => {
            let string = operands[0].operand();
            let parser = parser(ty);
            checked(&format!("iec::parse::from_text(&{string}, iec::parse::{parser})"), *fault)
        }
    };
    Printed::atom(ty, text)
}

/// The string in `result`, which can only have been cut if there is a fault for that.
fn cut(result: &str, fault: Option<Fault>) -> String {
    match fault {
        Some(fault) => checked(result, fault),
        None => format!("{result}.unwrap_or_else(|whole| whole)"),
    }
}

fn edited(edit: Edit, ty: &Type, operands: &[Printed]) -> String {
    let function = match edit {
        Edit::Left => "left",
        Edit::Right => "right",
        Edit::Middle => "mid",
        Edit::Delete => "delete",
        Edit::Insert => "try_insert",
        Edit::Replace => "try_replace",
    };
    let arguments = list(operands, |operand| {
        if operand.ty.characters().is_some() { operand.units() } else { operand.count() }
    });
    let (_, capacity) = ty.characters().unwrap_or_default();
    format!("iec::text::{function}::<{}, {capacity}>({arguments})", unit(ty))
}

/// The type of a character, which wide constants alone would leave open.
fn unit(text: &Type) -> &'static str {
    if text.characters().is_some_and(|(wide, _)| wide) { "u16" } else { "_" }
}

fn shown(value: &Printed) -> String {
    if value.ty.kind() == Some(Kind::Bits) && value.ty != Type::BOOL {
        value.text.clone()
    } else {
        value.ty.literal(&value.operand())
    }
}

fn parser(ty: &Type) -> String {
    match ty.kind() {
        _ if *ty == Type::BOOL => "boolean".into(),
        Some(Kind::Real) => format!("real::<{}>", ty.rust()),
        Some(Kind::Time) => "time".into(),
        Some(Kind::Date) => "date".into(),
        Some(Kind::TimeOfDay) => "time_of_day".into(),
        Some(Kind::DateAndTime) => "date_and_time".into(),
        _ => format!("integer_in::<{}>", ty.rust()),
    }
}

/// What `format_args!` and its kin take.
pub(super) fn format_arguments(pieces: &[Piece], operands: &[Printed]) -> String {
    let mut format = String::new();
    for piece in pieces {
        match piece {
            Piece::Fixed(text) => format += &text.replace('{', "{{").replace('}', "}}"),
            Piece::Bare | Piece::Literal => format += "{}",
        }
    }
    let mut arguments = vec![string_literal(&format)];
    let holes = pieces.iter().filter(|piece| !matches!(piece, Piece::Fixed(_)));
    for (hole, operand) in holes.zip(operands) {
        arguments.push(match hole {
            Piece::Literal => operand.ty.literal(&operand.operand()),
            _ => operand.text.clone(),
        });
    }
    arguments.join(", ")
}
