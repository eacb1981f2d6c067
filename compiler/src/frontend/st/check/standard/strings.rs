//! String functions. Positions count from 1.

use super::calendar;
use super::call::Call;
use crate::base::diagnostics::Checked;
use crate::frontend::st::check::checker::Checker;
use crate::frontend::st::check::constants::integer;
use crate::ir::elementary::Kind;
use crate::ir::program::FaultKind;
use crate::ir::tree::{Edit, Expression, Text};
use crate::ir::types::Type;
use crate::ir::value::Value;

/// Inputs that are all narrow or all wide.
struct Texts {
    inputs: Vec<Expression>,
    /// For a result that is made of them.
    ty: Type,
    /// Whether together they can be longer than that holds.
    can_be_cut: bool,
}

/// Takes the first `count` inputs.
fn texts(checker: &mut Checker<'_>, call: &mut Call<'_>, count: usize) -> Checked<Texts> {
    let mut sizes = Vec::new();
    for input in &call.inputs[..count] {
        match input.ty.characters() {
            Some(size) => sizes.push(size),
            None => return call.refuse(checker, "a string", &input.ty),
        }
    }
    let wide = sizes.iter().any(|(wide, _)| *wide);
    let mut inputs = Vec::new();
    for (input, &(is_wide, capacity)) in call.inputs.drain(..count).zip(&sizes) {
        inputs.push(if is_wide == wide {
            input
        } else {
            checker.convert(input, &Type::Text { wide, capacity }, call.span)?
        });
    }
    let total: u64 = sizes.iter().map(|(_, capacity)| u64::from(*capacity)).sum();
    let wanted = call.wanted.and_then(Type::characters);
    let room = sizes
        .iter()
        .chain(&wanted)
        .map(|(_, capacity)| *capacity)
        .fold(checker.context.string_capacity(), u16::max);
    let ty = Type::Text { wide, capacity: total.min(room.into()) as u16 };
    Ok(Texts { inputs, ty, can_be_cut: total > room.into() })
}

fn constant_units(text: &Expression) -> Option<&[u16]> {
    if let Value::Text(units) = text.value()? { Some(units) } else { None }
}

pub(super) fn length(checker: &mut Checker<'_>, mut call: Call<'_>) -> Checked<Expression> {
    let inputs = texts(checker, &mut call, 1)?.inputs;
    Ok(match constant_units(&inputs[0]) {
        Some(units) => integer(Type::AnyInt, units.len() as i128),
        None => Expression::operation(Type::AnyInt, Text::Length, inputs),
    })
}

pub(super) fn find(checker: &mut Checker<'_>, mut call: Call<'_>) -> Checked<Expression> {
    Ok(Expression::operation(Type::AnyInt, Text::Find, texts(checker, &mut call, 2)?.inputs))
}

pub(super) fn edit(checker: &mut Checker<'_>, mut call: Call<'_>) -> Checked<Expression> {
    let edit = match call.name {
        "LEFT" => Edit::Left,
        "RIGHT" => Edit::Right,
        "MID" => Edit::Middle,
        "DELETE" => Edit::Delete,
        "INSERT" => Edit::Insert,
        _ => Edit::Replace,
    };
    let count = if matches!(edit, Edit::Insert | Edit::Replace) { 2 } else { 1 };
    let Texts { mut inputs, ty, can_be_cut } = texts(checker, &mut call, count)?;
    inputs.extend(call.integers(checker)?);
    let outside = checker.fault(FaultKind::IndexOutOfRange, call.span);
    let cut = can_be_cut.then(|| checker.fault(FaultKind::StringCut, call.span));
    Ok(Expression::operation(ty, Text::Edit { edit, outside, cut }, inputs))
}

pub(super) fn change_case(checker: &mut Checker<'_>, mut call: Call<'_>) -> Checked<Expression> {
    let Texts { inputs, ty, .. } = texts(checker, &mut call, 1)?;
    let operation = if call.name == "TOUPPER" { Text::Capitals } else { Text::SmallLetters };
    Ok(Expression::operation(ty, operation, inputs))
}

pub(super) fn concatenate(checker: &mut Checker<'_>, mut call: Call<'_>) -> Checked<Expression> {
    let count = call.inputs.len();
    if call.inputs[0].ty.kind() == Some(Kind::Date) && count == 2 {
        return calendar::date_with_time(checker, call);
    }
    let Texts { inputs, ty, can_be_cut } = texts(checker, &mut call, count)?;
    if !can_be_cut
        && let Some(parts) = inputs.iter().map(constant_units).collect::<Option<Vec<_>>>()
    {
        return Ok(Expression::constant(ty, Value::Text(parts.concat().into())));
    }
    let fault = can_be_cut.then(|| checker.fault(FaultKind::StringCut, call.span));
    Ok(Expression::operation(ty, Text::Join(fault), inputs))
}
