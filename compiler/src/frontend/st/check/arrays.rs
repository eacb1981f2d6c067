//! Copies between arrays whose bounds differ.
//!
//! As in 4diac, each element goes to the same index, and the destination keeps its elements at the
//! indices that the source lacks.

use std::ops::Range;

use super::checker::Checker;
use crate::base::diagnostics::{Checked, Code, Diagnostic};
use crate::base::source::Span;
use crate::ir::tree::{Access, Expression, Statement};
use crate::ir::types::{ArrayType, Native, Type};
use crate::ir::value::Value;

/// The indices that two arrays both have: how many, and the position of the first in each.
struct Overlap {
    length: u64,
    in_source: u64,
    in_destination: u64,
}

impl Overlap {
    fn of(source: &ArrayType, destination: &ArrayType) -> Self {
        let low = source.low.max(destination.low);
        let in_source = low.abs_diff(source.low).min(source.length);
        let in_destination = low.abs_diff(destination.low).min(destination.length);
        let length = (source.length - in_source).min(destination.length - in_destination);
        Self { length, in_source, in_destination }
    }
}

/// `ty`, with the bounds of `model` in each dimension that both have.
pub(super) fn with_bounds_of(ty: &Type, model: &Type) -> Type {
    match (ty, model) {
        (Type::Array(own), Type::Array(model)) => {
            Type::array(with_bounds_of(&own.element, &model.element), model.low, model.length)
        }
        _ => ty.clone(),
    }
}

/// Whether an array of `source` can be copied to one of `destination`, but has other bounds.
pub(super) fn differs_in_bounds(source: &Type, destination: &Type) -> bool {
    let alike = with_bounds_of(source, destination);
    alike != *source && alike.widens_to(destination)
}

fn loses_elements(source: &Type, destination: &Type) -> bool {
    let Type::Array(source) = source else { return false };
    let Type::Array(destination) = destination else { return false };
    Overlap::of(source, destination).length < source.length
        || loses_elements(&source.element, &destination.element)
}

/// The runs of the elements at these positions.
fn slice(runs: &[(u64, Value)], positions: Range<u64>) -> Vec<(u64, Value)> {
    let mut sliced = Vec::new();
    let mut start = 0;
    for (length, value) in runs {
        let end = start + length;
        let kept = end.min(positions.end).saturating_sub(start.max(positions.start));
        if kept > 0 {
            sliced.push((kept, value.clone()));
        }
        start = end;
    }
    sliced
}

/// The copy of constants, whose innermost elements have one type.
fn overlaid(source: (&Type, &Value), destination: (&Type, &Value)) -> Value {
    let (Type::Array(from), Value::Array(new)) = source else { return source.1.clone() };
    let (Type::Array(to), Value::Array(old)) = destination else { return source.1.clone() };
    let overlap = Overlap::of(from, to);
    let mut position = overlap.in_destination;
    let mut runs = slice(old, 0..position);
    for (length, new) in slice(new, overlap.in_source..overlap.in_source + overlap.length) {
        for (length, old) in slice(old, position..position + length) {
            runs.push((length, overlaid((&from.element, &new), (&to.element, &old))));
        }
        position += length;
    }
    runs.extend(slice(old, position..to.length));
    Value::Array(runs.into())
}

impl Checker<'_> {
    /// What a variable that holds `old` holds once `given` is assigned to it.
    pub(super) fn convert_onto(
        &mut self,
        given: Expression,
        old: &Expression,
        span: Span,
    ) -> Checked<Expression> {
        if !differs_in_bounds(&given.ty, &old.ty) {
            return self.convert(given, &old.ty, span);
        }
        if loses_elements(&given.ty, &old.ty) {
            let message = format!("{} does not have every index of {}", old.ty, given.ty);
            let warning = Diagnostic::new(Code::Narrowing, span, message)
                .help("each element goes to the same index, so give both arrays the same bounds");
            self.context.diagnostics().push(warning);
        }
        let widened = with_bounds_of(&old.ty, &given.ty);
        let given = self.convert(given, &widened, span)?;
        if let Some(new) = given.value()
            && let Some(kept) = old.value()
        {
            let value = overlaid((&given.ty, new), (&old.ty, kept));
            return Ok(Expression::constant(old.ty.clone(), value));
        }
        let mut statements = Vec::new();
        let source = self.evaluated(given, "source", &mut statements);
        let identifier = self.temporary("copy");
        let copy = Expression::variable(old.ty.clone(), &identifier);
        statements.push(Statement::bind_mutable(identifier, old.clone()));
        statements.push(self.copy_elements(source, copy.clone()));
        Ok(Expression::block(statements, Some(copy)))
    }

    /// A loop for each dimension, down to where the two have one type.
    fn copy_elements(&mut self, source: Expression, destination: Expression) -> Statement {
        match (source.ty.clone(), destination.ty.clone()) {
            (Type::Array(from), Type::Array(to)) if from != to => {
                self.copy_dimension(source, &from, destination, &to)
            }
            _ => Statement::Assign { place: destination, value: source },
        }
    }

    fn copy_dimension(
        &mut self,
        source: Expression,
        from: &ArrayType,
        destination: Expression,
        to: &ArrayType,
    ) -> Statement {
        let overlap = Overlap::of(from, to);
        if overlap.length == 0 {
            return Statement::Scope(Vec::new());
        }
        let identifier = self.temporary("at");
        let after = |first: u64| {
            let count = Expression::variable(Native::Index, &identifier);
            Expression::operation(Native::Index, Access::Offset(first), [count])
        };
        let source = source.element(from.element.clone(), after(overlap.in_source));
        let destination = destination.element(to.element.clone(), after(overlap.in_destination));
        let items = Expression::operation(Type::Nothing, Access::Positions(overlap.length), []);
        Statement::ForEach {
            identifier,
            items,
            body: vec![self.copy_elements(source, destination)],
        }
    }
}
