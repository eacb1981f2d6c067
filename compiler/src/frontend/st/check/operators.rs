//! Operators: the types that each applies to, and the type of its result.

use rtfm_stdlib::{calendar, number};

use super::arrays::{differs_in_bounds, with_bounds_of};
use super::checker::Checker;
use super::constants::{as_real, fold_comparison, fold_integers, fold_reals, integer, wrapped};
use crate::base::diagnostics::{Checked, Code, Diagnostic};
use crate::base::source::Span;
use crate::frontend::st::ast::{Binary, Unary};
use crate::ir::elementary::{Elementary, Kind};
use crate::ir::program::FaultKind;
use crate::ir::tree::{
    Arithmetic, Calendar, Comparison, Conversion, Expression, Logic, Operation, RealFunction,
};
use crate::ir::types::Type;
use crate::ir::value::Value;

fn comparison(operator: Binary) -> Option<Comparison> {
    Some(match operator {
        Binary::Less => Comparison::Less,
        Binary::LessOrEqual => Comparison::LessOrEqual,
        Binary::Greater => Comparison::Greater,
        Binary::GreaterOrEqual => Comparison::GreaterOrEqual,
        Binary::Equal => Comparison::Equal,
        Binary::Unequal => Comparison::Unequal,
        _ => return None,
    })
}

/// A time, a date or an integer as a `LINT`.
fn nanoseconds(value: Expression) -> Expression {
    match value.int() {
        Some(constant) => integer(Elementary::Lint, Elementary::Lint.wrap(constant)),
        None => value.cast(Elementary::Lint),
    }
}

impl Checker<'_> {
    pub(super) fn unary(
        &mut self,
        operator: Unary,
        mut operand: Expression,
        wanted: Option<&Type>,
        span: Span,
    ) -> Checked<Expression> {
        if operator == Unary::Not
            && operand.ty == Type::AnyInt
            && let Some(wanted) = wanted
            && operand.ty.widens_to(wanted)
        {
            operand = self.convert(operand, wanted, span)?;
        }
        let ty = operand.ty.clone();
        let has_sign = ty.is_number() || ty.kind() == Some(Kind::Time);
        let has_bits = ty.is_integer() || ty.kind() == Some(Kind::Bits);
        match (operator, operand.value()) {
            (Unary::Plus, _) if has_sign => Ok(operand),
            (Unary::Minus, Some(Value::Real(value))) => {
                Ok(Expression::constant(ty, Value::Real(-value)))
            }
            (Unary::Minus, Some(Value::Int(value))) if has_sign => self.folded(&ty, -value, span),
            (Unary::Minus, _) if has_sign => {
                Ok(Expression::operation(ty, Arithmetic::Negate, [operand]))
            }
            (Unary::Not, Some(Value::Int(value))) if has_bits => self.folded(&ty, !value, span),
            (Unary::Not, _) if has_bits => Ok(Expression::operation(ty, Logic::Not, [operand])),
            _ => self.fail(Code::Type, span, format!("this operator does not apply to {ty}")),
        }
    }

    fn folded(&mut self, ty: &Type, exact: i128, span: Span) -> Checked<Expression> {
        match wrapped(ty, exact) {
            Some(constant) => Ok(constant),
            None => self.fail(Code::Range, span, "this constant does not fit 64 bits"),
        }
    }

    fn inapplicable<T>(
        &mut self,
        operator: Binary,
        left: &Type,
        right: &Type,
        span: Span,
    ) -> Checked<T> {
        let message = format!("`{}` does not apply to {left} and {right}", operator.symbol());
        self.fail(Code::Type, span, message)
    }

    /// For a right operand that calls the user's code, which must then run in any case.
    pub(super) fn binary_with_effects(
        &mut self,
        operator: Binary,
        left: Expression,
        right: Expression,
        span: Span,
    ) -> Checked<Expression> {
        let are_truths = left.ty == Type::BOOL && right.ty == Type::BOOL;
        let logic = match operator {
            Binary::And if are_truths => Logic::And,
            Binary::Or if are_truths => Logic::Or,
            _ => return self.binary(operator, left, right, span),
        };
        Ok(Expression::operation(Type::BOOL, logic, [left, right]))
    }

    pub(super) fn binary(
        &mut self,
        operator: Binary,
        left: Expression,
        right: Expression,
        span: Span,
    ) -> Checked<Expression> {
        let is_temporal = |ty: &Type| ty.elementary().is_some_and(Elementary::is_temporal);
        if !operator.is_comparison() && (is_temporal(&left.ty) || is_temporal(&right.ty)) {
            return self.temporal_arithmetic(operator, left, right, span);
        }
        if operator == Binary::Power {
            return self.power(left, right, span);
        }
        let ty = self.common_type([&left, &right], span)?;
        let left = self.operand(left, &ty, span)?;
        let right = self.operand(right, &ty, span)?;
        let Some(comparison) = comparison(operator) else {
            return self.arithmetic(operator, left, right, span);
        };
        let needs_order = !matches!(comparison, Comparison::Equal | Comparison::Unequal);
        if needs_order && matches!(ty, Type::Array(_) | Type::Struct(_)) {
            return self.inapplicable(operator, &ty, &ty, span);
        }
        Ok(match fold_comparison(comparison, &left, &right) {
            Some(result) => Expression::truth(result),
            None => Expression::operation(Type::BOOL, comparison, [left, right]),
        })
    }

    /// In the type that both operands have. Texts of one width compare whatever they can hold,
    /// and arrays by position.
    fn operand(&mut self, operand: Expression, ty: &Type, span: Span) -> Checked<Expression> {
        match (operand.ty.characters(), ty) {
            (Some((own, _)), Type::Text { wide, .. }) if own == *wide => Ok(operand),
            _ if differs_in_bounds(&operand.ty, ty) => {
                let moved = with_bounds_of(&operand.ty, ty);
                self.convert(operand.cast(moved), ty, span)
            }
            _ => self.convert(operand, ty, span),
        }
    }

    /// Both sides have one type.
    fn arithmetic(
        &mut self,
        operator: Binary,
        left: Expression,
        right: Expression,
        span: Span,
    ) -> Checked<Expression> {
        let ty = left.ty.clone();
        let is_logic = matches!(operator, Binary::And | Binary::Or | Binary::Xor);
        let applies = match ty.kind() {
            Some(Kind::Real) => !is_logic,
            Some(Kind::Bits) => is_logic || ty != Type::BOOL,
            _ => ty.is_integer(),
        };
        if !applies {
            let message = format!("`{}` does not apply to {ty}", operator.symbol());
            let mut error = Diagnostic::new(Code::Type, span, message);
            if ty.characters().is_some() {
                error = error.help("join strings with `CONCAT`");
            }
            return self.report(error);
        }
        match (left.value(), right.value()) {
            (Some(Value::Int(left)), Some(Value::Int(right)))
                if let Some(exact) = fold_integers(operator, *left, *right, &ty) =>
            {
                return self.folded(&ty, exact, span);
            }
            (Some(Value::Real(left)), Some(Value::Real(right)))
                if let Some(folded) = fold_reals(operator, *left, *right, &ty) =>
            {
                return Ok(folded);
            }
            _ => {}
        }
        let can_fail = right.real().is_none_or(|divisor| divisor == 0.0 || divisor == -1.0);
        let mut fault = || can_fail.then(|| self.fault(FaultKind::DivisionByZero, span));
        let operation: Operation = match operator {
            Binary::And if ty == Type::BOOL => Logic::AndThen.into(),
            Binary::Or if ty == Type::BOOL => Logic::OrElse.into(),
            Binary::And => Logic::And.into(),
            Binary::Or => Logic::Or.into(),
            Binary::Xor => Logic::Xor.into(),
            Binary::Divide => Arithmetic::Divide(fault()).into(),
            Binary::Modulo => Arithmetic::Remainder(fault()).into(),
            Binary::Add => Arithmetic::Add.into(),
            Binary::Subtract => Arithmetic::Subtract.into(),
            _ => Arithmetic::Multiply.into(),
        };
        Ok(Expression::operation(ty, operation, [left, right]))
    }

    /// The result has the type of the base, or the least real type that holds that.
    fn power(&mut self, base: Expression, exponent: Expression, span: Span) -> Checked<Expression> {
        if !base.ty.is_number() || !exponent.ty.is_number() {
            return self.inapplicable(Binary::Power, &base.ty, &exponent.ty, span);
        }
        if base.ty == Type::AnyInt
            && let Some(base) = base.int()
            && let Some(exponent @ 0..=64) = exponent.int()
            && let Some(exact) = base.checked_pow(exponent as u32)
            && let Some(constant) = wrapped(&Type::AnyInt, exact)
        {
            return Ok(constant);
        }
        let settles = if base.ty.is_untyped() && exponent.ty.kind() == Some(Kind::Real) {
            &exponent.ty
        } else {
            &base.ty
        };
        let ty = settles.join(&Type::AnyReal).unwrap_or(Elementary::Lreal.into());
        let real = ty.elementary().unwrap_or(Elementary::Lreal);
        let base = as_real(base, real);
        let exponent = as_real(exponent, real);
        if let Some(base) = base.real()
            && let Some(exponent) = exponent.real()
            && let Some(folded) = fold_reals(Binary::Power, base, exponent, &ty)
        {
            return Ok(folded);
        }
        Ok(Expression::operation(ty, Arithmetic::Real(RealFunction::Power), [base, exponent]))
    }

    fn temporal_arithmetic(
        &mut self,
        operator: Binary,
        left: Expression,
        right: Expression,
        span: Span,
    ) -> Checked<Expression> {
        use Elementary::{Ldate, Ldt, Lint, Ltime, Ltod, Ulint};
        use Kind::{DateAndTime, Real, Time, TimeOfDay};
        let ty = match (operator, left.ty.kind(), right.ty.kind()) {
            (Binary::Multiply, _, Some(Time)) if left.ty.is_number() => {
                return self.temporal_arithmetic(operator, right, left, span);
            }
            (Binary::Multiply | Binary::Divide, Some(Time), Some(Real)) => {
                return Ok(self.scale_time(operator, left, right, span));
            }
            (Binary::Multiply | Binary::Divide, Some(Time), _) if right.ty.is_integer() => {
                left.ty.clone()
            }
            (Binary::Add | Binary::Subtract, Some(Time), Some(Time)) => {
                left.ty.join(&right.ty).unwrap_or(left.ty.clone())
            }
            (Binary::Add | Binary::Subtract, Some(TimeOfDay | DateAndTime), Some(Time)) => {
                left.ty.clone()
            }
            (Binary::Subtract, own, other) if own == other => {
                let is_long =
                    |ty: &Type| matches!(ty.elementary(), Some(Ltime | Ldate | Ltod | Ldt));
                if is_long(&left.ty) || is_long(&right.ty) { Ltime } else { Elementary::Time }
                    .into()
            }
            _ => return self.inapplicable(operator, &left.ty, &right.ty, span),
        };
        let may_not_fit = right.ty == Ulint.into() && right.value().is_none();
        let right = if operator == Binary::Divide && may_not_fit {
            Expression::operation(Lint, Conversion::Saturate, [right])
        } else {
            nanoseconds(right)
        };
        let result = self.arithmetic(operator, nanoseconds(left), right, span)?;
        Ok(match (ty.kind(), result.int()) {
            (Some(TimeOfDay), Some(value)) => integer(ty, calendar::time_of_day(value as i64)),
            (Some(TimeOfDay), None) => Expression::operation(ty, Calendar::TimeOfDay, [result]),
            (_, Some(value)) => integer(ty, value),
            (_, None) => result.cast(ty),
        })
    }

    fn scale_time(
        &mut self,
        operator: Binary,
        time: Expression,
        factor: Expression,
        span: Span,
    ) -> Expression {
        let ty = time.ty.clone();
        if let Some(nanos) = time.int()
            && let Some(factor) = factor.real()
        {
            if operator == Binary::Multiply {
                return integer(ty, number::scale_time(nanos as i64, factor));
            }
            if let Ok(quotient) = number::divide_time(nanos as i64, factor) {
                return integer(ty, quotient);
            }
        }
        let operation = if operator == Binary::Multiply {
            Arithmetic::MultiplyTime
        } else {
            Arithmetic::DivideTime(self.fault(FaultKind::DivisionByZero, span))
        };
        Expression::operation(ty, operation, [time, factor.cast(Elementary::Lreal)])
    }
}
