//! Declared types and initial values.

use super::checker::Checker;
use crate::base::diagnostics::{Checked, Code, Diagnostic};
use crate::base::source::{Name, Span};
use crate::frontend::st::ast::{Dimension, Expression, Form, TypeSpec, listed};
use crate::frontend::st::declared::{Declared, Generic};
use crate::frontend::st::limits::{MAX_STRING, MAX_TYPE_BYTES, MAX_TYPE_DEPTH};
use crate::ir::elementary::Elementary;
use crate::ir::family::Family;
use crate::ir::types::{Native, Type};
use crate::ir::value::Value;

impl Checker<'_> {
    pub fn declared(&mut self, spec: &TypeSpec) -> Checked<Declared> {
        match spec {
            TypeSpec::Named { name, capacity } => self.type_named(name, capacity.as_ref()),
            TypeSpec::Array { dimensions, element, span } => {
                if dimensions.len() > MAX_TYPE_DEPTH {
                    return self.fail(
                        Code::Limit,
                        *span,
                        format!("an array has at most {MAX_TYPE_DEPTH} dimensions"),
                    );
                }
                let (mut ty, mut initial) = match self.declared(element)? {
                    Declared::Concrete(ty, initial) => (ty, initial),
                    Declared::Generic(_) => {
                        return Ok(Declared::Generic(Generic::Family(Family::ARRAY)));
                    }
                };
                if dimensions.iter().any(|dimension| matches!(dimension, Dimension::Open)) {
                    return Ok(Declared::Generic(Generic::OpenArray {
                        element: ty,
                        dimensions: dimensions.len(),
                    }));
                }
                for dimension in dimensions.iter().rev() {
                    let (low, length) = self.bounds(dimension, *span)?;
                    ty = self.within_limits(Type::array(ty, low, length), *span)?;
                    initial = Value::Array([(length, initial)].into());
                }
                Ok(Declared::Concrete(ty, initial))
            }
        }
    }

    /// A variable's type, and the value that it starts as.
    pub fn concrete(
        &mut self,
        spec: &TypeSpec,
        initial: Option<&Expression>,
    ) -> Checked<(Type, Value)> {
        match (self.declared(spec)?, initial) {
            (Declared::Concrete(ty, default), None) => Ok((ty, default)),
            (Declared::Concrete(ty, _), Some(initial)) => {
                Ok((ty.clone(), self.constant(initial, &ty)?))
            }
            (
                Declared::Generic(Generic::OpenArray { element, dimensions: 1 }),
                Some(list @ Expression { form: Form::Array(runs), .. }),
            ) => {
                let ty =
                    self.within_limits(Type::array(element, 0, listed(runs).max(1)), list.span)?;
                Ok((ty.clone(), self.constant(list, &ty)?))
            }
            (Declared::Generic(generic), _) => {
                let error = Diagnostic::new(
                    Code::Generic,
                    spec.span(),
                    format!("only ports and parameters can be {generic}"),
                );
                self.report(error.help("give it a type such as DINT"))
            }
        }
    }

    pub(super) fn concrete_type_named(&mut self, name: &Name) -> Checked<Type> {
        Ok(self.concrete(&TypeSpec::Named { name: name.clone(), capacity: None }, None)?.0)
    }

    fn type_named(&mut self, name: &Name, capacity: Option<&Expression>) -> Checked<Declared> {
        if name.is("STRING") || name.is("WSTRING") {
            let declared = capacity.map(|capacity| self.constant_integer(capacity)).transpose()?;
            return match declared.map_or(Ok(self.context.string_capacity()), u16::try_from) {
                Ok(capacity) => Ok(Type::Text { wide: name.is("WSTRING"), capacity }.into()),
                Err(_) => self.fail(
                    Code::Limit,
                    name.span,
                    format!("a string holds from 0 to {MAX_STRING} characters"),
                ),
            };
        }
        if let Some(capacity) = capacity {
            return self.fail(
                Code::Type,
                capacity.span,
                format!("only strings have a length, and this is {name}"),
            );
        }
        if let Some(elementary) = Elementary::named(&name.text) {
            return Ok(Type::from(elementary).into());
        }
        if let Some(family) = Family::named(&name.text) {
            return Ok(Declared::Generic(Generic::Family(family)));
        }
        if self.scope.built_in.is_some()
            && let Some(native) = Native::named(&name.text)
        {
            return Ok(Type::from(native).into());
        }
        self.context.find_type(name).unwrap_or_else(|| {
            self.context.stand_in_type(name).ok_or_else(|| self.context.missing_type(name))
        })
    }

    fn bounds(&mut self, dimension: &Dimension, span: Span) -> Checked<(i64, u64)> {
        let (low, high) = match dimension {
            Dimension::Bounds(low, high) => {
                (self.constant_integer(low)?, self.constant_integer(high)?)
            }
            Dimension::Length(length) => (0, self.constant_integer(length)? - 1),
            Dimension::Open => (0, 0),
        };
        match (i64::try_from(low), i64::try_from(high)) {
            _ if high < low => self.fail(
                Code::Range,
                span,
                format!("an array from {low} to {high} has no elements"),
            ),
            (Ok(low), Ok(high)) => Ok((low, high.abs_diff(low).saturating_add(1))),
            _ => self.fail(Code::Limit, span, "an array's bounds must fit LINT"),
        }
    }

    pub fn within_limits(&mut self, ty: Type, span: Span) -> Checked<Type> {
        if ty.bytes() > MAX_TYPE_BYTES {
            return self.fail(
                Code::Limit,
                span,
                format!("{ty} takes more than {} megabytes", MAX_TYPE_BYTES >> 20),
            );
        }
        Ok(ty)
    }
}
