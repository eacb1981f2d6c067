//! Statements. One that is wrong is reported and left out, so that the next is checked too.

use std::collections::BTreeSet;
use std::ops::RangeInclusive;

use super::checker::Checker;
use super::place::Place;
use crate::base::diagnostics::{Checked, Code};
use crate::frontend::st::ast::{self, Binary, Label};
use crate::ir::elementary::Kind;
use crate::ir::tree::{Expression, Logic, Statement};
use crate::ir::types::Type;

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

    /// On anything but an integer, it is a chain of comparisons.
    fn case(
        &mut self,
        selector: &ast::Expression,
        arms: &[(Vec<Label>, Vec<ast::Statement>)],
        otherwise: &[ast::Statement],
    ) -> Checked<Vec<Statement>> {
        let selector = self.expression(selector, None);
        let (bodies, otherwise) = self.alternatives(arms, otherwise);
        let selector = selector?;
        if let Some(ty) = selector.ty.elementary()
            && ty.kind() != Kind::Real
            && selector.ty != Type::BOOL
        {
            let ranges: Vec<Checked<Vec<_>>> = arms
                .iter()
                .map(|(labels, _)| {
                    labels.iter().map(|label| self.range(label, &ty.into())).collect()
                })
                .collect();
            let ranges = ranges.into_iter().collect::<Checked<Vec<_>>>()?;
            let arms = ranges.into_iter().zip(bodies).collect();
            return Ok(vec![Statement::Case { selector, arms, otherwise }]);
        }
        let identifier = self.temporary("selector");
        let variable = Expression::variable(selector.ty.clone(), &identifier);
        let mut branches = Vec::new();
        for ((labels, _), body) in arms.iter().zip(bodies) {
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

    fn range(&mut self, (low, high): &Label, ty: &Type) -> Checked<RangeInclusive<i128>> {
        let first = self.constant(low, ty)?.int().unwrap_or_default();
        let Some(high) = high else { return Ok(first..=first) };
        let last = self.constant(high, ty)?.int().unwrap_or_default();
        if last < first {
            return self.fail(Code::Range, low.span.to(high.span), "this range is empty");
        }
        Ok(first..=last)
    }

    fn matches_any(&mut self, selector: &Expression, labels: &[Label]) -> Checked<Expression> {
        let mut test = |operator, label: &ast::Expression| {
            let value = self.expression_as(label, &selector.ty)?;
            self.binary(operator, selector.clone(), value, label.span)
        };
        let mut tests = Vec::new();
        for (low, high) in labels {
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
