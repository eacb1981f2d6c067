//! Expressions and values that hold their Rust.

use crate::codegen::tree::expressions;
use crate::ir::tree::{Expression, Form};
use crate::ir::types::Type;
use crate::ir::value::Value;
use crate::released::text::opaque;

/// A compiled expression.
#[derive(Clone, Debug)]
pub struct Typed {
    pub ty: Type,
    pub rust: String,
    /// If it is a constant.
    pub value: Option<Value>,
    /// Whether `rust` needs parentheses to be an operand.
    compound: bool,
}

impl Typed {
    pub fn atom(ty: impl Into<Type>, rust: impl Into<String>) -> Self {
        Self { ty: ty.into(), rust: rust.into(), value: None, compound: false }
    }

    pub fn compound(ty: impl Into<Type>, rust: impl Into<String>) -> Self {
        Self { compound: true, ..Self::atom(ty, rust) }
    }

    pub fn constant(ty: impl Into<Type>, value: Value) -> Self {
        Self::of(&Expression::constant(ty, value))
    }

    pub fn int(&self) -> Option<i128> {
        self.value.as_ref()?.int()
    }

    pub fn operand(&self) -> String {
        if self.compound { format!("({})", self.rust) } else { self.rust.clone() }
    }

    /// Whether it converts to `ty` by itself.
    pub fn fits(&self, ty: &Type) -> bool {
        self.expression().fits(ty)
    }

    /// Its type. For an untyped number, the first of the usual ones that holds it.
    pub fn least_usual_type(&self) -> Type {
        self.expression().least_usual_type()
    }

    pub(crate) fn of(expression: &Expression) -> Self {
        let printed = expressions::printed(expression);
        Self {
            value: printed.value.map(|value| value.released(&printed.ty)),
            ty: printed.ty,
            rust: printed.text,
            compound: printed.is_compound,
        }
    }

    pub(crate) fn expression(&self) -> Expression {
        let form = self.value.clone().map_or_else(|| opaque(&self.operand()).form, Form::Constant);
        Expression { ty: self.ty.clone(), form }
    }
}

impl Value {
    /// What a variable starts as when nothing else is said.
    pub fn initial(ty: &Type) -> Self {
        ty.initial_value().released(ty)
    }

    /// With a [`Value::Rust`] for what is no data.
    pub(crate) fn released(self, ty: &Type) -> Self {
        match (&self, ty) {
            _ if ty.is_data() => self,
            (Self::Array(runs), Type::Array(array)) => Self::Array(
                runs.iter()
                    .map(|(length, value)| (*length, value.clone().released(&array.element)))
                    .collect(),
            ),
            _ => Self::Rust(self.rust(ty).into()),
        }
    }
}
