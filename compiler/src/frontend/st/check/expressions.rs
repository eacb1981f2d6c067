//! Expressions, by their form.

use super::checker::Checker;
use crate::base::diagnostics::{Checked, Code, Diagnostic};
use crate::base::source::Span;
use crate::frontend::st::ast::{self, Binary, Form};
use crate::ir::elementary::Kind;
use crate::ir::tree::{Arithmetic, Expression};
use crate::ir::types::Type;
use crate::ir::value::Value;

impl Expression {
    /// A copy, which a call that is evaluated later cannot change. A number is copied anyway.
    pub(super) fn detached(self) -> Self {
        if self.value().is_some() || self.ty.elementary().is_some() {
            return self;
        }
        Self::block(Vec::new(), Some(self))
    }
}

impl Checker<'_> {
    /// `wanted` only settles what the expression leaves open, such as the type of a list.
    pub fn expression(
        &mut self,
        expression: &ast::Expression,
        wanted: Option<&Type>,
    ) -> Checked<Expression> {
        let span = expression.span;
        match &expression.form {
            Form::Literal { prefix, body } => self.literal(prefix.as_ref(), body, span),
            Form::Array(runs) => self.array(runs, wanted, span),
            Form::Struct(name, members) => self.structure(name.as_ref(), members, wanted, span),
            Form::Call(callee, arguments) => self.call(callee, arguments, wanted, span),
            Form::Unary(operator, operand) => {
                let operand = self.expression(operand, wanted)?;
                self.unary(*operator, operand, wanted, span)
            }
            Form::Binary(operator, left, right) => self.infix(*operator, left, right, wanted, span),
            Form::Name(_) | Form::Member(..) | Form::Index(..) | Form::Part { .. } => {
                let place = self.place(expression, wanted)?;
                Ok(self.read(place))
            }
        }
    }

    fn infix(
        &mut self,
        operator: Binary,
        left: &ast::Expression,
        right: &ast::Expression,
        wanted: Option<&Type>,
        span: Span,
    ) -> Checked<Expression> {
        let inner = wanted.filter(|_| !operator.is_comparison());
        let left = self.expression(left, inner);
        let calls_before = self.calls;
        let hint = left
            .as_ref()
            .ok()
            .map(|left| &left.ty)
            .filter(|ty| !ty.is_untyped() && ty.characters().is_none());
        let right = self.expression(right, hint.or(inner));
        let left = left?;
        let right = right?;
        if operator == Binary::Power
            && let Some(ty) = wanted
            && ty.is_integer()
            && left.fits(ty)
            && left.value().is_none()
            && right.ty.is_integer()
        {
            let base = self.convert(left, ty, span)?.cast(Type::AnyInt);
            let power =
                Expression::operation(Type::AnyInt, Arithmetic::IntegerPower, [base, right]);
            Ok(power.cast(ty.clone()))
        } else if self.calls == calls_before {
            self.binary(operator, left, right, span)
        } else {
            self.binary_with_effects(operator, left.detached(), right, span)
        }
    }

    pub fn expression_as(
        &mut self,
        expression: &ast::Expression,
        ty: &Type,
    ) -> Checked<Expression> {
        let checked = self.expression(expression, Some(ty))?;
        self.convert(checked, ty, expression.span)
    }

    pub fn condition(&mut self, condition: &ast::Expression) -> Checked<Expression> {
        self.expression_as(condition, &Type::BOOL)
    }

    pub fn constant(&mut self, expression: &ast::Expression, ty: &Type) -> Checked<Value> {
        let span = expression.span;
        let checked = self.expression(expression, Some(ty))?;
        let was_constant = checked.value().is_some();
        match self.convert(checked, ty, span)?.value() {
            Some(value) => Ok(value.clone()),
            None if was_constant => {
                let message = format!("this text is longer than the {ty} holds");
                let help = "declare a greater length, or raise `string_capacity` in rtfm.toml";
                self.report(Diagnostic::new(Code::Range, span, message).help(help))
            }
            None => self.fail(Code::NotConstant, span, "this must be known at compile time"),
        }
    }

    /// An integer of any type.
    pub(super) fn integer(&mut self, expression: &ast::Expression) -> Checked<Expression> {
        let checked = self.expression(expression, None)?;
        self.expect_integer(checked, expression.span)
    }

    pub(super) fn expect_integer(&mut self, value: Expression, span: Span) -> Checked<Expression> {
        let ty = &value.ty;
        if ty.is_integer() || (ty.kind() == Some(Kind::Bits) && *ty != Type::BOOL) {
            return Ok(value);
        }
        self.fail(Code::Type, span, format!("expected an integer, found {ty}"))
    }

    pub(super) fn constant_integer(&mut self, expression: &ast::Expression) -> Checked<i128> {
        match self.integer(expression)?.int() {
            Some(value) => Ok(value),
            None => {
                self.fail(Code::NotConstant, expression.span, "this must be known at compile time")
            }
        }
    }
}
