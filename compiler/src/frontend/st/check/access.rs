//! Reading and writing places.
//!
//! An index out of range is a fault. The read then gives the type's initial value, and the write
//! does nothing.

use super::checker::Checker;
use super::place::{Part, Place, Root, guarded};
use crate::base::diagnostics::{Checked, Code};
use crate::base::source::Span;
use crate::ir::elementary::Elementary::{self, Lword};
use crate::ir::program::FaultKind;
use crate::ir::tree::{Bits, Block, Conversion, Expression, Statement, Text};
use crate::ir::types::Type;

impl Checker<'_> {
    pub(super) fn read(&mut self, place: Place) -> Expression {
        self.close(&place);
        if let Some(index) = place.variable() {
            self.usage.reads.entry(index).or_insert(place.span);
        }
        let value = match place.part {
            None => place.whole,
            Some(Part::Bits { ty, position }) => {
                let operands = [place.whole.cast(Lword), position];
                let part = Expression::operation(Lword, Bits::Part { width: ty.bits() }, operands);
                if ty == Elementary::Bool {
                    Expression::operation(ty, Conversion::IsNonZero, [part])
                } else {
                    part.cast(ty)
                }
            }
            Some(Part::Character { ty, position }) => {
                let fault = self.fault(FaultKind::IndexOutOfRange, place.span);
                Expression::operation(ty, Text::Character(fault), [place.whole, position])
            }
        };
        if place.indices.is_empty() { value } else { guarded(place.indices, value.into()) }
    }

    /// A generic output keeps the type that it is first used as.
    pub(super) fn close(&mut self, place: &Place) {
        if let Some(index) = place.variable() {
            self.scope.variables[index].open = None;
        }
    }

    /// Notes that what is at `place` changes.
    pub(super) fn touch(&mut self, place: &Place) {
        match &place.root {
            Some(Root::Local(key)) => self.written_locals.push(key.clone()),
            Some(Root::Block(index)) => {
                self.usage.writes.entry(*index).or_insert(place.span);
            }
            None => {}
        }
    }

    /// The statements that assign `value`, which stands at `span`.
    pub(super) fn write(
        &mut self,
        mut place: Place,
        value: Expression,
        span: Span,
    ) -> Checked<Vec<Statement>> {
        if !place.is_writable {
            return self.fail(Code::NotAssignable, place.span, "this cannot be assigned to");
        }
        self.touch(&place);
        if let Some(ty) = self.bind_output(&place, &value.ty) {
            place.whole.ty = ty;
        }
        let mut value = match place.part {
            None => self.convert_onto(value, &place.whole, span)?,
            Some(_) => self.convert(value, &place.ty(), span)?,
        };
        let mut statements = Vec::new();
        // The value comes first, since it may call code that changes the rest of the variable.
        if place.part.is_some() {
            value = self.evaluated(value, "part", &mut statements);
        }
        let ty = place.whole.ty.clone();
        let value = match place.part {
            None => value,
            Some(Part::Bits { ty: part, position }) => {
                let operands = [place.whole.clone().cast(Lword), position, value.cast(Lword)];
                Expression::operation(Lword, Bits::WithPart { width: part.bits() }, operands)
                    .cast(ty)
            }
            Some(Part::Character { position, .. }) => {
                let fault = self.fault(FaultKind::IndexOutOfRange, place.span);
                let operands = [place.whole.clone(), position, value];
                Expression::operation(ty, Text::WithCharacter(fault), operands)
            }
        };
        let assignment = Statement::Assign { place: place.whole, value };
        statements.push(if place.indices.is_empty() {
            assignment
        } else {
            let body = Block { statements: vec![assignment], value: None };
            Statement::Evaluate(guarded(place.indices, body))
        });
        Ok(statements)
    }

    /// A constant as it is, and any other value as a temporary that `statements` give it.
    pub(super) fn evaluated(
        &mut self,
        value: Expression,
        name: &str,
        statements: &mut Vec<Statement>,
    ) -> Expression {
        if value.value().is_some() {
            return value;
        }
        let identifier = self.temporary(name);
        let variable = Expression::variable(value.ty.clone(), &identifier);
        statements.push(Statement::bind(identifier, value));
        variable
    }

    /// Settles the type of a generic output at its first assignment.
    fn bind_output(&mut self, place: &Place, given: &Type) -> Option<Type> {
        let variable = &mut self.scope.variables[place.variable()?];
        let (generic, destination) = variable.open.take()?;
        let fits_already = given.widens_to(&variable.ty);
        if let Some(ty) = generic.bind(given, self.context.string_capacity()) {
            let is_accepted = destination.is_none_or(|destination| ty.widens_to(&destination));
            if !fits_already || (is_accepted && !given.is_untyped()) {
                variable.ty = ty;
            }
        }
        Some(variable.ty.clone())
    }
}
