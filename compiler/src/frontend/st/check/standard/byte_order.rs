//! `TO_BIG_ENDIAN` and its kin, which take arrays, structs and strings part by part.

use super::call::Call;
use crate::base::diagnostics::{Checked, Code};
use crate::frontend::st::check::checker::Checker;
use crate::ir::tree::{Access, Bits, ByteOrder, Expression, Form, Map, Statement, Text};
use crate::ir::types::Type;

/// Each member of a struct gets code of its own.
const MAX_MEMBERS: usize = 10_000;

pub(super) fn convert(checker: &mut Checker<'_>, mut call: Call<'_>) -> Checked<Expression> {
    let input = call.next_input();
    if input.ty.is_untyped() || !input.ty.is_data() {
        return call.refuse(checker, "a value of a known size", &input.ty);
    }
    let order =
        if call.name.contains("BIG") { ByteOrder::BigEndian } else { ByteOrder::LittleEndian };
    let mut members_left = MAX_MEMBERS;
    match reordered(checker, input, order, &mut members_left) {
        Some(result) => Ok(result),
        None => {
            let message = format!("`{}` takes at most {MAX_MEMBERS} members of structs", call.name);
            checker.fail(Code::Limit, call.span, message)
        }
    }
}

/// `None` if `value` has more members than are left.
fn reordered(
    checker: &mut Checker<'_>,
    value: Expression,
    order: ByteOrder,
    members_left: &mut usize,
) -> Option<Expression> {
    let ty = value.ty.clone();
    Some(match &ty {
        Type::Elementary(_) if ty != Type::BOOL => {
            Expression::operation(ty, Bits::Reorder(order), [value])
        }
        Type::Text { wide: true, .. } => Expression::operation(ty, Text::Reorder(order), [value]),
        Type::Array(array) => {
            let identifier = checker.temporary("element");
            let element = Expression::variable(array.element.clone(), &identifier);
            let element = reordered(checker, element, order, members_left)?;
            Expression { ty, form: Form::Map(Box::new(Map { array: value, identifier, element })) }
        }
        Type::Struct(structure) => {
            *members_left = members_left.checked_sub(structure.members.len())?;
            let identifier = checker.temporary("whole");
            let whole = Expression::variable(ty.clone(), &identifier);
            let mut members = Vec::new();
            for member in &structure.members {
                let member = whole.clone().field(member.ty.clone(), &member.rust);
                members.push(reordered(checker, member, order, members_left)?);
            }
            let result = Expression::operation(ty, Access::Struct, members);
            Expression::block(vec![Statement::bind(identifier, value)], Some(result))
        }
        _ => value,
    })
}
