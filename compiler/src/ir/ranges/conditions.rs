//! Refinement: the facts that follow from a condition that holds, or that does not.

use super::facts::Facts;
use super::interpreter::Interpreter;
use super::interval::{Interval, integer_type};
use crate::ir::tree::{Comparison, Conversion, Expression, Logic, Operation, Text};
use crate::ir::types::Type;

impl<'a> Interpreter<'a> {
    /// Goes on where `condition` has the value `truth`, and gives the facts of the other way.
    pub(super) fn test(&mut self, condition: &'a Expression, truth: bool) -> Facts {
        if !self.evaluate_purely(condition) {
            return self.facts.clone();
        }
        let before = self.facts.clone();
        self.assume(condition, !truth);
        let other_way = std::mem::replace(&mut self.facts, before);
        self.assume(condition, truth);
        other_way
    }

    /// Gives whether the variables in it still have the values that it read.
    pub(super) fn evaluate_purely(&mut self, expression: &'a Expression) -> bool {
        let changes = self.changes;
        self.evaluate(expression);
        self.changes == changes
    }

    fn assume(&mut self, condition: &Expression, truth: bool) {
        let Some((operation, operands)) = condition.as_operation() else { return };
        match (operation, truth, operands) {
            (Operation::Logic(Logic::Not), _, [operand]) => self.assume(operand, !truth),
            (Operation::Logic(Logic::And | Logic::AndThen), true, _)
            | (Operation::Logic(Logic::Or | Logic::OrElse), false, _) => {
                for operand in operands {
                    self.assume(operand, truth);
                }
            }
            (Operation::Comparison(comparison), _, [left, right])
                if operands.iter().all(|operand| integer_type(&operand.ty).is_some()) =>
            {
                let comparison = if truth { *comparison } else { opposite(*comparison) };
                let left_range = self.ranges.of(left);
                let right_range = self.ranges.of(right);
                self.narrow(left, satisfying(left_range, comparison, right_range));
                self.narrow(right, satisfying(right_range, mirrored(comparison), left_range));
            }
            _ => {}
        }
    }

    /// Makes it a fact that `expression`, which has just been evaluated, is in `range`.
    pub(super) fn narrow(&mut self, expression: &Expression, range: Interval) {
        match expression.as_operation() {
            Some((Operation::Conversion(Conversion::Cast), operands)) => {
                if Interval::of_type(&expression.ty).contains(self.ranges.of(&operands[0])) {
                    self.narrow(&operands[0], range);
                }
            }
            Some((Operation::Text(Text::Length), operands)) => {
                if matches!(operands[0].ty, Type::Text { .. }) {
                    self.narrow(&operands[0], range);
                }
            }
            _ => {
                if let Some(variable) = self.single_variable(expression) {
                    let known = self.read_here(variable, &expression.ty);
                    self.facts.set(variable, known.intersection(range));
                }
            }
        }
    }
}

/// The values of `left` that compare so with some value of `right`.
fn satisfying(left: Interval, comparison: Comparison, right: Interval) -> Interval {
    let allowed = match comparison {
        Comparison::Less => Interval::at_most(right.high.saturating_sub(1)),
        Comparison::LessOrEqual => Interval::at_most(right.high),
        Comparison::Greater => Interval::at_least(right.low.saturating_add(1)),
        Comparison::GreaterOrEqual => Interval::at_least(right.low),
        Comparison::Equal => right,
        Comparison::Unequal if right.low == right.high => left.without(right.low),
        Comparison::Unequal => left,
    };
    left.intersection(allowed)
}

/// The one that holds when `comparison` does not.
fn opposite(comparison: Comparison) -> Comparison {
    match comparison {
        Comparison::Less => Comparison::GreaterOrEqual,
        Comparison::LessOrEqual => Comparison::Greater,
        Comparison::Greater => Comparison::LessOrEqual,
        Comparison::GreaterOrEqual => Comparison::Less,
        Comparison::Equal => Comparison::Unequal,
        Comparison::Unequal => Comparison::Equal,
    }
}

/// The one that says the same of exchanged operands.
fn mirrored(comparison: Comparison) -> Comparison {
    match comparison {
        Comparison::Less => Comparison::Greater,
        Comparison::LessOrEqual => Comparison::GreaterOrEqual,
        Comparison::Greater => Comparison::Less,
        Comparison::GreaterOrEqual => Comparison::LessOrEqual,
        Comparison::Equal | Comparison::Unequal => comparison,
    }
}
