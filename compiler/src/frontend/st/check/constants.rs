//! Constant folding, with the arithmetic that the target would use.

use std::cmp::Ordering;

use rtfm_stdlib::number;

use crate::frontend::st::ast::Binary;
use crate::ir::elementary::{Elementary, Kind};
use crate::ir::tree::{Comparison, Conversion, Expression};
use crate::ir::types::Type;
use crate::ir::value::Value;

impl Expression {
    /// Whether it converts to `ty` by itself.
    pub(crate) fn fits(&self, ty: &Type) -> bool {
        self.ty.widens_to(ty) && self.is_in_range_of(ty)
    }

    /// Its type. For an untyped number, the first of the usual ones that holds it.
    pub(crate) fn least_usual_type(&self) -> Type {
        [Elementary::Dint, Elementary::Lint, Elementary::Ulint, Elementary::Lreal]
            .map(Type::from)
            .into_iter()
            .find(|ty| self.ty.is_untyped() && self.fits(ty))
            .unwrap_or(self.ty.clone())
    }

    /// False only for an untyped literal that is beyond what `ty` holds.
    pub(super) fn is_in_range_of(&self, ty: &Type) -> bool {
        match (ty, self.int(), self.real()) {
            _ if !self.ty.is_untyped() => true,
            (Type::Elementary(Elementary::Real), _, Some(real)) => (real as f32).is_finite(),
            (Type::Elementary(ty), Some(integer), _) if ty.kind() != Kind::Real => {
                ty.range().contains(&integer)
            }
            _ => true,
        }
    }
}

pub(super) fn integer(ty: impl Into<Type>, value: impl Into<i128>) -> Expression {
    Expression::constant(ty, Value::Int(value.into()))
}

/// An exact result as a constant of `ty`. `None` if it has no type and no type would hold it.
pub(super) fn wrapped(ty: &Type, exact: i128) -> Option<Expression> {
    if let Type::Elementary(elementary) = ty {
        return Some(integer(*elementary, elementary.wrap(exact)));
    }
    let is_held = (i128::from(i64::MIN)..=i128::from(u64::MAX)).contains(&exact);
    is_held.then(|| integer(ty.clone(), exact))
}

/// A number as the nearest real of this type.
pub(super) fn rounded(value: &Value, ty: Elementary) -> Option<Value> {
    Some(Value::Real(match (value, ty) {
        (Value::Int(integer), Elementary::Real) => f64::from(*integer as f32),
        (_, Elementary::Real) => f64::from(value.real()? as f32),
        _ => value.real()?,
    }))
}

/// A number as a real of this type, which is a constant if it was one.
pub(super) fn as_real(number: Expression, ty: Elementary) -> Expression {
    match number.value().and_then(|value| rounded(value, ty)) {
        Some(real) => Expression::constant(ty, real),
        None => number.cast(ty),
    }
}

/// `conversion` truncates or rounds.
pub(super) fn whole_number(real: Expression, conversion: Conversion, ty: Type) -> Expression {
    if let Some(value) = real.real()
        && let Some(held) = ty.elementary()
    {
        let fold =
            if conversion == Conversion::Truncate { number::truncate } else { number::round };
        return integer(ty, held.wrap(fold(value).into()));
    }
    Expression::operation(Type::AnyInt, conversion, [real.cast(Elementary::Lreal)]).cast(ty)
}

/// With the same low bits, or for a real the nearest value.
pub(super) fn numeric(input: Expression, to: Elementary) -> Expression {
    match (input.int(), to.kind()) {
        (None, Kind::Real) if input.ty == Type::BOOL => input.cast(Elementary::Byte).cast(to),
        (_, Kind::Real) => as_real(input, to),
        (Some(value), _) => integer(to, to.wrap(value)),
        _ if to == Elementary::Bool => Expression::operation(to, Conversion::IsOdd, [input]),
        _ => input.cast(to),
    }
}

pub(super) fn fold_integers(operator: Binary, left: i128, right: i128, ty: &Type) -> Option<i128> {
    Some(match operator {
        Binary::Add => left + right,
        Binary::Subtract => left - right,
        Binary::Multiply if ty.is_untyped() => left.saturating_mul(right),
        Binary::Multiply => left.wrapping_mul(right),
        Binary::Divide => left.checked_div(right)?,
        Binary::Modulo => left.checked_rem(right)?,
        Binary::And => left & right,
        Binary::Or => left | right,
        Binary::Xor => left ^ right,
        _ => return None,
    })
}

/// Done in 64 bits and then rounded, these give the same as in 32.
pub(super) fn fold_reals(operator: Binary, left: f64, right: f64, ty: &Type) -> Option<Expression> {
    let held = ty.elementary()?;
    let exact = match operator {
        Binary::Add => left + right,
        Binary::Subtract => left - right,
        Binary::Multiply => left * right,
        Binary::Divide if right != 0.0 => left / right,
        Binary::Power if held == Elementary::Lreal => rtfm_stdlib::libm::pow(left, right),
        Binary::Power => rtfm_stdlib::libm::powf(left as f32, right as f32).into(),
        _ => return None,
    };
    Some(Expression::constant(ty.clone(), rounded(&Value::Real(exact), held)?))
}

pub(super) fn fold_comparison(
    comparison: Comparison,
    left: &Expression,
    right: &Expression,
) -> Option<bool> {
    let order = match (left.value()?, right.value()?) {
        (Value::Int(left), Value::Int(right)) => Some(left.cmp(right)),
        (Value::Text(left), Value::Text(right)) => Some(left.cmp(right)),
        (Value::Real(left), Value::Real(right)) => left.partial_cmp(right),
        _ => return None,
    };
    Some(match comparison {
        Comparison::Less => order.is_some_and(Ordering::is_lt),
        Comparison::LessOrEqual => order.is_some_and(Ordering::is_le),
        Comparison::Greater => order.is_some_and(Ordering::is_gt),
        Comparison::GreaterOrEqual => order.is_some_and(Ordering::is_ge),
        Comparison::Equal => order.is_some_and(Ordering::is_eq),
        Comparison::Unequal => !order.is_some_and(Ordering::is_eq),
    })
}
