//! Statements. One that is wrong is reported and left out, so that the next is checked too.

use std::collections::BTreeSet;
use std::ops::RangeInclusive;

use super::checker::Checker;
use super::place::Place;
use crate::base::diagnostics::{Checked, Code};
use crate::base::source::Span;
use crate::frontend::st::ast::{self, Binary, Label};
use crate::ir::elementary::Kind;
use crate::ir::tree::{Expression, Logic, Statement};
use crate::ir::types::Type;

/// A label of a `CASE`, in the type of its selector.
struct CheckedLabel {
    low: Expression,
    high: Option<Expression>,
    span: Span,
}

impl CheckedLabel {
    /// If it is made of constant integers.
    fn range(&self) -> Option<RangeInclusive<i128>> {
        Some(self.low.int()?..=self.high.as_ref().unwrap_or(&self.low).int()?)
    }
}

impl Checker<'_> {
    pub fn statements(&mut self, body: &[ast::Statement]) -> Vec<Statement> {
        body.iter().filter_map(|statement| self.statement(statement).ok()).flatten().collect()
    }

    fn statement(&mut self, statement: &ast::Statement) -> Checked<Vec<Statement>> {
        let checked = match statement {
            ast::Statement::Assign(target, value) => {
                let place = self.place(target, None);
                let wanted = place.as_ref().ok().map(Place::ty);
                let checked = self.expression(value, wanted.as_ref());
                return self.write(place?, checked?, value.span);
            }
            ast::Statement::Call(call) => Statement::Evaluate(self.expression(call, None)?),
            ast::Statement::If { branches, otherwise } => {
                let conditions: Vec<_> =
                    branches.iter().map(|(condition, _)| self.condition(condition)).collect();
                let (bodies, otherwise) = self.alternatives(branches, otherwise);
                let conditions = conditions.into_iter().collect::<Checked<Vec<_>>>()?;
                Statement::If { branches: conditions.into_iter().zip(bodies).collect(), otherwise }
            }
            ast::Statement::Case { selector, arms, otherwise } => {
                return self.case(selector, arms, otherwise);
            }
            ast::Statement::For { variable, range, step, body } => {
                self.for_loop(variable, range, step.as_ref(), body)?
            }
            ast::Statement::While(condition, body) => self.while_loop(condition, body)?,
            ast::Statement::Repeat(body, condition) => self.repeat_loop(body, condition)?,
            ast::Statement::Exit(span) => self.jump(Statement::Exit, "EXIT", *span)?,
            ast::Statement::Continue(span) => self.jump(Statement::Continue, "CONTINUE", *span)?,
            ast::Statement::Return => Statement::Return(self.result.clone()),
        };
        Ok(vec![checked])
    }

    /// An assignment that is the value of another. It gives what its target then holds.
    pub(super) fn inner_assignment(
        &mut self,
        target: &ast::Expression,
        value: &ast::Expression,
    ) -> Checked<Expression> {
        let mut place = self.place(target, None)?;
        let mut statements = place.fix_indices();
        let checked = self.expression(value, Some(&place.ty()))?;
        statements.extend(self.write(place.clone(), checked, value.span)?);
        // The assignment may have settled the type of a generic output.
        if let Some(index) = place.variable()
            && place.whole.operands().is_empty()
        {
            place.whole.ty = self.scope.variables[index].ty.clone();
        }
        Ok(Expression::block(statements, Some(self.read(place))))
    }

    /// The bodies of `branches`, and `otherwise`. Just one of them runs.
    fn alternatives<T>(
        &mut self,
        branches: &[(T, Vec<ast::Statement>)],
        otherwise: &[ast::Statement],
    ) -> (Vec<Vec<Statement>>, Vec<Statement>) {
        let emitted_before = self.usage.emits.clone();
        let mut emitted_after = BTreeSet::new();
        let mut check = |body: &[ast::Statement]| {
            self.usage.emits.clone_from(&emitted_before);
            let checked = self.statements(body);
            emitted_after.append(&mut self.usage.emits);
            checked
        };
        let bodies = branches.iter().map(|(_, body)| check(body)).collect();
        let otherwise = check(otherwise);
        self.usage.emits = emitted_after;
        (bodies, otherwise)
    }

    /// On anything but an integer, or with a label that is not constant, it is a chain of comparisons.
    fn case(
        &mut self,
        selector: &ast::Expression,
        arms: &[(Vec<Label>, Vec<ast::Statement>)],
        otherwise: &[ast::Statement],
    ) -> Checked<Vec<Statement>> {
        let selector = self.expression(selector, None);
        let (bodies, otherwise) = self.alternatives(arms, otherwise);
        let selector = selector?;
        let integer = (selector.ty.elementary())
            .filter(|ty| ty.kind() != Kind::Real && selector.ty != Type::BOOL);
        let ty = integer.map_or(selector.ty.clone(), Type::from);
        let labels: Vec<Checked<Vec<_>>> = arms
            .iter()
            .map(|(labels, _)| labels.iter().map(|label| self.label(label, &ty)).collect())
            .collect();
        let labels = labels.into_iter().collect::<Checked<Vec<_>>>()?;
        if integer.is_some() {
            let is_empty = |label: &&CheckedLabel| label.range().is_some_and(|own| own.is_empty());
            if let Some(empty) = labels.iter().flatten().find(is_empty) {
                return self.fail(Code::Range, empty.span, "this range is empty");
            }
            let ranges = labels.iter().map(|arm| arm.iter().map(CheckedLabel::range).collect());
            if let Some(ranges) = ranges.collect::<Option<Vec<Vec<_>>>>() {
                let arms = ranges.into_iter().zip(bodies).collect();
                return Ok(vec![Statement::Case { selector, arms, otherwise }]);
            }
        }
        let identifier = self.temporary("selector");
        let variable = Expression::variable(selector.ty.clone(), &identifier);
        let mut branches = Vec::new();
        for (labels, body) in labels.into_iter().zip(bodies) {
            branches.push((self.matches_any(&variable, labels)?, body));
        }
        let mut statements = vec![Statement::bind(identifier, selector)];
        if branches.is_empty() {
            statements.extend(otherwise);
        } else {
            statements.push(Statement::If { branches, otherwise });
        }
        Ok(statements)
    }

    fn label(&mut self, (low, high): &Label, ty: &Type) -> Checked<CheckedLabel> {
        let span = high.as_ref().map_or(low.span, |high| low.span.to(high.span));
        let low = self.expression_as(low, ty)?;
        let high = high.as_ref().map(|high| self.expression_as(high, ty)).transpose()?;
        Ok(CheckedLabel { low, high, span })
    }

    fn matches_any(
        &mut self,
        selector: &Expression,
        labels: Vec<CheckedLabel>,
    ) -> Checked<Expression> {
        let mut tests = Vec::new();
        for CheckedLabel { low, high, span } in labels {
            let mut test = |operator, value| self.binary(operator, selector.clone(), value, span);
            tests.push(match high {
                Some(high) => {
                    let ends =
                        [test(Binary::GreaterOrEqual, low)?, test(Binary::LessOrEqual, high)?];
                    Expression::operation(Type::BOOL, Logic::AndThen, ends)
                }
                None => test(Binary::Equal, low)?,
            });
        }
        Ok(Expression::operation(Type::BOOL, Logic::OrElse, tests))
    }
}
