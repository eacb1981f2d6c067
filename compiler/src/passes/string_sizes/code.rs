//! Sizes the strings in statements and expressions.
//!
//! The type that is wanted of an expression is passed down, so that a string is built at once in
//! the capacity of the place that it goes to.

use std::collections::BTreeMap;

use super::types::{Sizes, holding};
use crate::ir::program::ResourceId;
use crate::ir::ranges::{Scope, ScopeId, Variable};
use crate::ir::tree::{
    Access, Arithmetic, Block, Control, Conversion, Expression, Form, InstanceOperation, Invoke,
    Operation, Statement, Storage, Text,
};
use crate::ir::types::Type;

pub(super) struct Sizer<'a> {
    sizes: &'a mut Sizes,
    scope: Scope,
    id: ScopeId,
    /// The data that its code can claim.
    pub storage: Option<&'a BTreeMap<ResourceId, Storage>>,
    /// That of each open claim, the innermost last.
    claims: Vec<&'a Storage>,
}

impl<'a> Sizer<'a> {
    pub fn new(scope: Scope, sizes: &'a mut Sizes) -> Self {
        Self { id: sizes.ranges.scope(&scope), scope, sizes, storage: None, claims: Vec::new() }
    }

    pub fn local(&mut self, identifier: &str, declared: &Type) -> Type {
        self.sizes.of_variable(&Variable::local(self.id, identifier), declared)
    }

    pub fn result(&mut self, declared: &Type) -> Type {
        self.sizes.of_variable(&Variable::Result(self.id), declared)
    }

    pub fn statements(&mut self, statements: &mut [Statement]) {
        for statement in statements {
            self.statement(statement);
        }
    }

    pub fn statement(&mut self, statement: &mut Statement) {
        match statement {
            Statement::Opaque(_)
            | Statement::Halt { .. }
            | Statement::DynamicSend(_)
            | Statement::Scope(_)
            | Statement::UserCode(_)
            | Statement::Grant(_)
            | Statement::Let { value: None, .. }
            | Statement::Exit
            | Statement::Continue
            | Statement::Return(None) => {}
            Statement::Claim { resource, body, .. } => {
                let open = self.claims.len();
                self.claims.extend(self.storage.and_then(|storage| storage.get(resource)));
                self.statements(body);
                self.claims.truncate(open);
                return;
            }
            Statement::Call { arguments, .. }
            | Statement::CallFor { arguments, .. }
            | Statement::Send { arguments, .. } => {
                for argument in arguments {
                    self.as_declared(argument);
                }
            }
            Statement::Let { identifier, value: Some(value), .. } => {
                let wanted = self.local(identifier, &value.ty);
                self.as_type(value, &wanted);
            }
            Statement::Assign { place, value } => {
                self.as_least(place);
                self.as_type(value, &place.ty);
            }
            Statement::Evaluate(expression) => self.as_least(expression),
            Statement::If { branches, .. } => {
                for (condition, _) in branches {
                    self.as_declared(condition);
                }
            }
            Statement::IfPresent { value: expression, .. }
            | Statement::ForEach { items: expression, .. }
            | Statement::Case { selector: expression, .. } => self.as_declared(expression),
            Statement::Loop(repetition) => match &mut repetition.control {
                Control::While(condition) | Control::Until(condition) => {
                    self.as_declared(condition);
                }
                Control::For(counter) => {
                    self.as_declared(&mut counter.variable);
                    self.as_declared(&mut counter.last);
                    self.as_declared(&mut counter.step);
                }
            },
            Statement::Return(Some(value)) => {
                let wanted = self.result(&value.ty);
                self.as_type(value, &wanted);
            }
        }
        for body in statement.bodies_mut() {
            self.statements(body);
        }
    }

    pub fn block(&mut self, block: &mut Block, wanted: &Type) {
        self.statements(&mut block.statements);
        if let Some(value) = &mut block.value {
            self.as_type(value, wanted);
        }
    }

    /// For where a string must keep its capacity.
    pub fn as_declared(&mut self, expression: &mut Expression) {
        self.as_type(expression, &expression.ty.clone());
    }

    /// For where a string of any capacity will do.
    fn as_least(&mut self, expression: &mut Expression) {
        let least = holding(self.sizes.ranges.of(expression), &expression.ty);
        self.size(expression, &least);
    }

    /// If `expression` is a string, `wanted` must hold its value.
    fn as_type(&mut self, expression: &mut Expression, wanted: &Type) {
        self.size(expression, wanted);
        if is_string(&expression.ty) && expression.ty != *wanted {
            let placeholder = Expression::truth(false);
            let text = std::mem::replace(expression, placeholder);
            *expression = Expression::operation(wanted.clone(), Text::Copy, [text]);
        }
    }

    /// A string that `expression` builds gets the type `wanted`. One that it finds in a variable
    /// has the type of that.
    fn size(&mut self, expression: &mut Expression, wanted: &Type) {
        let declared = &expression.ty;
        let built = if is_string(declared) { wanted.clone() } else { self.sizes.of_type(declared) };
        expression.ty = match &mut expression.form {
            Form::Constant(_) => built,
            Form::Variable(identifier) | Form::Referent(identifier) => {
                self.local(identifier, declared)
            }
            Form::State(identifier) => {
                let owner = self.scope.owner().unwrap_or_default();
                self.sizes.of_variable(&Variable::member(owner, identifier), declared)
            }
            Form::Field(record, member) => {
                self.as_least(record);
                let record = record.type_within(&self.claims).clone();
                self.member(&record, member, declared)
            }
            Form::Element(operands) => {
                for operand in operands.iter_mut() {
                    self.as_least(operand);
                }
                if is_string(declared) { element_type(&operands[0].ty).clone() } else { built }
            }
            Form::Operation(operation, operands) => {
                self.operation(operation, operands, declared, built)
            }
            Form::Block(block) => {
                self.block(block, &built);
                built
            }
            Form::If { branches, otherwise } => {
                for (condition, block) in branches {
                    self.as_declared(condition);
                    self.block(block, &built);
                }
                self.block(otherwise, &built);
                built
            }
            Form::Guarded { indices, body } => {
                for index in indices {
                    self.as_declared(&mut index.position);
                }
                self.block(body, &built);
                built
            }
            Form::Map(map) => {
                self.as_least(&mut map.array);
                self.as_type(&mut map.element, element_type(&built));
                built
            }
            Form::Opaque(_) => return,
        };
    }

    fn member(&mut self, record: &Type, member: &str, declared: &Type) -> Type {
        match Variable::field(record, member) {
            Some(variable) => self.sizes.of_variable(&variable, declared),
            None => self.sizes.of_type(declared),
        }
    }

    fn as_member(&mut self, value: &mut Expression, record: &Type, member: &str) {
        let wanted = self.member(record, member, &value.ty);
        self.as_type(value, &wanted);
    }

    /// Gives the type of the result.
    fn operation(
        &mut self,
        operation: &Operation,
        operands: &mut [Expression],
        declared: &Type,
        built: Type,
    ) -> Type {
        match operation {
            Operation::Invoke(Invoke::Function { identifier, .. }) => {
                return self.call(&Scope::procedure(None, identifier), operands, declared);
            }
            Operation::Invoke(Invoke::Method { identifier, .. }) => {
                let callee = Scope::procedure(self.scope.owner(), identifier);
                return self.call(&callee, operands, declared);
            }
            // A string that is the result is one of the operands.
            Operation::Access(Access::Multiplex(_))
            | Operation::Arithmetic(Arithmetic::Maximum | Arithmetic::Minimum)
            | Operation::Conversion(Conversion::Cast)
            | Operation::Text(Text::WithCharacter(_)) => {
                for operand in operands {
                    self.as_type(operand, &built);
                }
            }
            Operation::Access(Access::Array { .. }) => {
                for element in operands {
                    self.as_type(element, element_type(&built));
                }
            }
            Operation::Access(Access::Struct) => {
                let members = if let Type::Struct(own) = &built { &own.members[..] } else { &[] };
                for (value, member) in operands.iter_mut().zip(members) {
                    self.as_type(value, &member.ty);
                }
            }
            Operation::Access(Access::WithMember(member)) => {
                self.as_member(&mut operands[0], &built, member);
                self.as_least(&mut operands[1]);
            }
            Operation::Instance(InstanceOperation::With(members)) => {
                self.as_least(&mut operands[0]);
                for (value, member) in operands[1..].iter_mut().zip(members) {
                    self.as_member(value, &built, member);
                }
            }
            _ if operation.only_reads_strings() => {
                for operand in operands {
                    self.as_least(operand);
                }
            }
            _ => {
                for operand in operands {
                    self.as_declared(operand);
                }
                return self.sizes.of_type(declared);
            }
        }
        built
    }

    /// The argument of an in-out has the range of its parameter, and so needs no conversion.
    fn call(&mut self, callee: &Scope, arguments: &mut [Expression], declared: &Type) -> Type {
        let callee = self.sizes.ranges.scope(callee);
        for (position, argument) in arguments.iter_mut().enumerate() {
            let parameter = self.sizes.ranges.of_parameter(callee, position);
            let wanted = holding(parameter, &argument.ty);
            self.as_type(argument, &wanted);
        }
        self.sizes.of_variable(&Variable::Result(callee), declared)
    }
}

fn is_string(ty: &Type) -> bool {
    matches!(ty, Type::Text { .. })
}

fn element_type(array: &Type) -> &Type {
    if let Type::Array(array) = array { &array.element } else { array }
}
