//! Making expressions, and looking inside them.

use super::conversion::Conversion;
use super::identifier::Identifier;
use super::node::{Block, Expression, Form, Statement};
use super::opaque::Opaque;
use super::operation::Operation;
use super::pin_io::PinIo;
use crate::ir::effects::Effects;
use crate::ir::pins::PinName;
use crate::ir::types::{Native, Type};
use crate::ir::value::Value;

impl Expression {
    pub fn constant(ty: impl Into<Type>, value: Value) -> Self {
        Self { ty: ty.into(), form: Form::Constant(value) }
    }

    pub fn truth(value: bool) -> Self {
        Self::constant(Type::BOOL, Value::Int(value.into()))
    }

    pub fn variable(ty: impl Into<Type>, identifier: impl Into<Identifier>) -> Self {
        Self { ty: ty.into(), form: Form::Variable(identifier.into()) }
    }

    pub fn state(ty: impl Into<Type>, identifier: impl Into<Identifier>) -> Self {
        Self { ty: ty.into(), form: Form::State(identifier.into()) }
    }

    pub fn field(self, ty: impl Into<Type>, identifier: impl Into<Identifier>) -> Self {
        Self { ty: ty.into(), form: Form::Field(Box::new(self), identifier.into()) }
    }

    pub fn element(self, ty: impl Into<Type>, position: Self) -> Self {
        Self { ty: ty.into(), form: Form::Element(Box::new([self, position])) }
    }

    pub fn operation(
        ty: impl Into<Type>,
        operation: impl Into<Operation>,
        operands: impl Into<Vec<Self>>,
    ) -> Self {
        let operands = operands.into().into_boxed_slice();
        Self { ty: ty.into(), form: Form::Operation(Box::new(operation.into()), operands) }
    }

    pub fn block(statements: Vec<Statement>, value: Option<Self>) -> Self {
        let ty = value.as_ref().map_or(Type::Nothing, |value| value.ty.clone());
        Self { ty, form: Form::Block(Box::new(Block { statements, value })) }
    }

    /// Only one of `then` and `otherwise` is evaluated.
    pub fn conditional(condition: Self, then: Self, otherwise: Self) -> Self {
        let ty = then.ty.clone();
        let branches = Box::new([(condition, then.into())]);
        Self { ty, form: Form::If { branches, otherwise: Box::new(otherwise.into()) } }
    }

    pub fn pin(name: &PinName) -> Self {
        Self::operation(Native::Pin, PinIo::Named(name.clone()), [])
    }

    pub fn opaque(opaque: Opaque) -> Self {
        Self { ty: Type::Nothing, form: Form::Opaque(Box::new(opaque)) }
    }

    /// A [`Conversion::Cast`]. It is never a constant.
    pub fn cast(self, ty: impl Into<Type>) -> Self {
        let ty = ty.into();
        if ty == self.ty && self.value().is_none() {
            return self;
        }
        Self::operation(ty, Conversion::Cast, [self])
    }

    /// If it is a constant.
    pub fn value(&self) -> Option<&Value> {
        if let Form::Constant(value) = &self.form { Some(value) } else { None }
    }

    /// If it is an operation: that, and its operands.
    pub fn as_operation(&self) -> Option<(&Operation, &[Self])> {
        match &self.form {
            Form::Operation(operation, operands) => Some((operation, operands)),
            _ => None,
        }
    }

    pub fn int(&self) -> Option<i128> {
        self.value()?.int()
    }

    pub fn real(&self) -> Option<f64> {
        self.value()?.real()
    }

    /// Its direct subexpressions, with the values of its blocks.
    pub fn operands(&self) -> Vec<&Self> {
        match &self.form {
            Form::Constant(_)
            | Form::Variable(_)
            | Form::Referent(_)
            | Form::State(_)
            | Form::Opaque(_) => Vec::new(),
            Form::Field(record, _) => vec![record],
            Form::Element(operands) => operands.iter().collect(),
            Form::Operation(_, operands) => operands.iter().collect(),
            Form::Block(block) => block.value.iter().collect(),
            Form::If { branches, otherwise } => branches
                .iter()
                .flat_map(|(condition, block)| [condition].into_iter().chain(&block.value))
                .chain(&otherwise.value)
                .collect(),
            Form::Guarded { indices, body } => {
                indices.iter().map(|index| &index.position).chain(&body.value).collect()
            }
            Form::Map(map) => vec![&map.array, &map.element],
        }
    }

    /// The lists of statements directly inside it.
    pub fn bodies(&self) -> Vec<&[Statement]> {
        match &self.form {
            Form::Block(body) | Form::Guarded { body, .. } => vec![&body.statements],
            Form::If { branches, otherwise } => branches
                .iter()
                .map(|(_, block)| &block.statements[..])
                .chain([&otherwise.statements[..]])
                .collect(),
            _ => Vec::new(),
        }
    }

    pub fn effects(&self) -> Effects {
        let own = match &self.form {
            Form::Operation(operation, _) => operation.effects(),
            Form::Opaque(opaque) => opaque.effects,
            _ => Effects::NONE,
        };
        let operands: Effects = self.operands().into_iter().map(Self::effects).collect();
        let bodies: Effects = self.bodies().into_iter().flatten().map(Statement::effects).collect();
        own | operands | bodies | self.ty.effects()
    }
}

impl From<Expression> for Block {
    fn from(value: Expression) -> Self {
        Self { statements: Vec::new(), value: Some(value) }
    }
}
