//! `WHILE`, `REPEAT` and `FOR`, each with its place and the algorithm's `bound`.

use super::checker::Checker;
use super::constants::integer;
use super::place::Root;
use crate::base::diagnostics::{Checked, Code};
use crate::base::source::Span;
use crate::frontend::st::ast;
use crate::ir::program::{FaultId, FaultKind};
use crate::ir::tree::{
    Access, Control, Counter, Expression, Loop, LoopBound, LoopPlace, Statement,
};
use crate::ir::types::Type;

/// Twice that of the widest of `integers`, so that a loop up to a type's greatest value ends.
fn counter_bits(integers: [&Expression; 3]) -> u32 {
    let bits = |integer: &Expression| match integer.int() {
        Some(constant) if i16::try_from(constant).is_ok() => 16,
        _ => integer.ty.elementary().map_or(64, |ty| ty.bits()),
    };
    2 * integers.into_iter().map(bits).fold(16, u32::max)
}

impl Checker<'_> {
    pub(super) fn while_loop(
        &mut self,
        condition: &ast::Expression,
        body: &[ast::Statement],
    ) -> Checked<Statement> {
        let place = self.loop_place(condition.span);
        let bound = self.loop_bound(condition.span);
        let condition = self.condition(condition);
        let body = self.loop_body(body);
        let control = Control::While(condition?);
        Ok(Statement::Loop(Box::new(Loop { control, body, place, bound })))
    }

    pub(super) fn repeat_loop(
        &mut self,
        body: &[ast::Statement],
        condition: &ast::Expression,
    ) -> Checked<Statement> {
        let place = self.loop_place(condition.span);
        let bound = self.loop_bound(condition.span);
        let body = self.loop_body(body);
        let control = Control::Until(self.condition(condition)?);
        Ok(Statement::Loop(Box::new(Loop { control, body, place, bound })))
    }

    pub(super) fn for_loop(
        &mut self,
        variable: &ast::Expression,
        [first, last]: &[ast::Expression; 2],
        step: Option<&ast::Expression>,
        body: &[ast::Statement],
    ) -> Checked<Statement> {
        let span = variable.span;
        let outer_writes = std::mem::take(&mut self.usage.writes);
        let locals_written_before = self.written_locals.len();
        let body = self.loop_body(body);
        let inner_writes = self.usage.writes.clone();
        self.usage.writes.extend(outer_writes);
        let target = self.place(variable, None)?;
        let is_left_alone = match &target.root {
            _ if !matches!(variable.form, ast::Form::Name(_)) => false,
            _ if !target.whole.operands().is_empty() => false,
            Some(Root::Local(key)) => !self.written_locals[locals_written_before..].contains(key),
            Some(Root::Block(index)) => !inner_writes.contains_key(index),
            None => true,
        };

        let variable = self.read(target.clone());
        let variable = self.expect_integer(variable, span)?;
        let first_value = self.expression_as(first, &variable.ty)?;
        let has_constant_start = first_value.int().is_some();
        let start = self.write(target.clone(), first_value, first.span)?;
        let last = self.last_value(last, &variable.ty)?;
        let step = self.step(step)?;
        let zero_step = step.int().is_none().then(|| self.fault(FaultKind::BadValue, span));

        let count_identifier = self.temporary("next");
        let last_identifier = self.temporary("last");
        let step_identifier = self.temporary("step");
        let count = Access::Count(count_identifier.clone());
        let count = Expression::operation(variable.ty.clone(), count, []);
        let store = self.write(target, count, span)?;
        let is_constant = has_constant_start && last.int().is_some() && step.int().is_some();
        let bound = if is_constant { None } else { self.loop_bound(span) };
        let control = Control::For(Box::new(Counter {
            bits: counter_bits([&variable, &last, &step]),
            variable,
            start,
            store,
            last,
            step,
            zero_step,
            is_left_alone,
            count_identifier,
            last_identifier,
            step_identifier,
        }));
        Ok(Statement::Loop(Box::new(Loop { control, body, place: self.loop_place(span), bound })))
    }

    fn loop_place(&self, span: Span) -> Option<LoopPlace> {
        self.context.place(span).map(|text| LoopPlace { span, text })
    }

    /// It may be of any integer type, but an untyped constant must fit `ty`, the variable's.
    fn last_value(&mut self, last: &ast::Expression, ty: &Type) -> Checked<Expression> {
        let value = self.expression(last, Some(ty))?;
        let value = self.expect_integer(value, last.span)?;
        if value.value().is_some() && value.ty.is_untyped() {
            return self.convert(value, ty, last.span);
        }
        Ok(value)
    }

    fn step(&mut self, step: Option<&ast::Expression>) -> Checked<Expression> {
        let Some(step) = step else { return Ok(integer(Type::AnyInt, 1)) };
        let value = self.integer(step)?;
        if value.int() == Some(0) {
            return self.fail(Code::Range, step.span, "a step of 0 would never end");
        }
        Ok(value)
    }

    /// `EXIT` or `CONTINUE`.
    pub(super) fn jump(
        &mut self,
        jump: Statement,
        keyword: &str,
        span: Span,
    ) -> Checked<Statement> {
        if self.loop_depth == 0 {
            return self.fail(Code::Misplaced, span, format!("`{keyword}` is outside any loop"));
        }
        Ok(jump)
    }

    fn loop_body(&mut self, body: &[ast::Statement]) -> Vec<Statement> {
        self.loop_depth += 1;
        let body = self.statements(body);
        self.loop_depth -= 1;
        body
    }

    fn loop_bound(&mut self, span: Span) -> Option<(LoopBound, FaultId)> {
        let (iterations, place) = self.bound?;
        let fault = self.context.fault(FaultKind::BoundBroken, span, &self.subject);
        Some((LoopBound { span, place, iterations: iterations.into() }, fault))
    }
}
