//! The values that list an array. One of several dimensions is listed row by row, or flat with the
//! last index running fastest.

use super::checker::Checker;
use crate::base::diagnostics::{Checked, Code};
use crate::base::source::Span;
use crate::frontend::st::ast::{self, Form};
use crate::ir::tree::{Access, Expression};
use crate::ir::types::Type;
use crate::ir::value::Value;

/// Elements, each with how often it repeats.
type Runs = Vec<(u64, Expression)>;

/// The type of the innermost elements, and how many there are.
fn innermost(ty: &Type) -> (&Type, u64) {
    let Type::Array(array) = ty else { return (ty, 1) };
    let (element, count) = innermost(&array.element);
    (element, count.saturating_mul(array.length))
}

/// Takes `count` elements from the end of `reversed`, or all that are left.
fn take(reversed: &mut Runs, mut count: u64) -> Runs {
    let mut taken = Vec::new();
    while count > 0
        && let Some((length, element)) = reversed.pop()
    {
        if length > count {
            reversed.push((length - count, element.clone()));
        }
        taken.push((length.min(count), element));
        count = count.saturating_sub(length);
    }
    taken
}

impl Checker<'_> {
    pub(super) fn array(
        &mut self,
        runs: &[(u64, Vec<ast::Expression>)],
        wanted: Option<&Type>,
        span: Span,
    ) -> Checked<Expression> {
        let listed = ast::listed(runs);
        let ty = match wanted {
            Some(ty @ Type::Array(_)) => ty.clone(),
            _ => {
                let element = self.common_element(runs, span)?;
                self.within_limits(Type::array(element, 0, listed), span)?
            }
        };
        let Type::Array(array) = &ty else {
            return self.fail(Code::Type, span, "this is no array");
        };
        let (single, singles) = innermost(&ty);
        let mut checked = Vec::new();
        for element in runs.iter().flat_map(|(_, run)| run) {
            let is_row = element.contains_list() && !matches!(element.form, Form::Struct(..));
            let hint = if is_row { &array.element } else { single };
            checked.push(self.expression(element, Some(hint))?);
        }
        let is_flat = checked.first().is_some_and(|first| !matches!(first.ty, Type::Array(_)));
        let (element_type, room) =
            if is_flat { (single, singles) } else { (&array.element, array.length) };
        if listed > room {
            return self.fail(Code::Range, span, format!("{listed} values do not fit {ty}"));
        }

        let default = Expression::constant(element_type.clone(), element_type.initial_value());
        let mut checked = checked.into_iter();
        let mut elements = Runs::new();
        for (count, run) in runs {
            let mut run = (run.iter().zip(&mut checked))
                .map(|(written, element)| self.convert(element, element_type, written.span))
                .collect::<Checked<Vec<_>>>()?;
            if run.len() <= 1 {
                elements.push((*count, run.pop().unwrap_or_else(|| default.clone())));
            } else {
                for _ in 0..*count {
                    elements.extend(run.iter().map(|element| (1, element.clone())));
                }
            }
        }
        elements.push((room - listed, default));
        elements.retain(|(count, _)| *count > 0);
        Ok(if is_flat { self.in_rows(elements, &ty) } else { self.array_of(elements, &ty) })
    }

    /// `elements` are all the innermost ones of `ty`.
    fn in_rows(&mut self, mut elements: Runs, ty: &Type) -> Expression {
        let row = match ty {
            Type::Array(array) if matches!(array.element, Type::Array(_)) => &array.element,
            _ => return self.array_of(elements, ty),
        };
        let (_, row_length) = innermost(row);
        let mut rows = Runs::new();
        elements.reverse();
        while let Some((length, _)) = elements.last_mut() {
            // The rows that one run fills are one run too.
            let count = (*length / row_length).max(1);
            *length -= (count - 1) * row_length;
            rows.push((count, self.in_rows(take(&mut elements, row_length), row)));
        }
        self.array_of(rows, ty)
    }

    fn array_of(&mut self, elements: Runs, ty: &Type) -> Expression {
        let constant =
            |(count, element): &(u64, Expression)| Some((*count, element.value()?.clone()));
        if let Some(runs) = elements.iter().map(constant).collect() {
            return Expression::constant(ty.clone(), Value::Array(runs));
        }
        let identifier = self.temporary("array");
        let (runs, operands): (_, Vec<_>) = elements.into_iter().unzip();
        Expression::operation(ty.clone(), Access::Array { runs, identifier }, operands)
    }

    fn common_element(
        &mut self,
        runs: &[(u64, Vec<ast::Expression>)],
        span: Span,
    ) -> Checked<Type> {
        let elements = runs.iter().flat_map(|(_, run)| run);
        // The elements are checked again with their type, which nesting would double at each level.
        if elements.clone().any(ast::Expression::contains_list) {
            return self.fail(Code::Type, span, "nothing says what type this nested array has");
        }
        let elements =
            elements.map(|element| self.expression(element, None)).collect::<Checked<Vec<_>>>()?;
        let common = self.common_type(&elements, span)?;
        Ok(common.settled())
    }
}
