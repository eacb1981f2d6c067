//! Interprets expressions, places and calls.

use std::rc::Rc;

use super::interpreter::Interpreter;
use super::interval::{Interval, integer_type};
use super::transfer;
use super::variables::{Scope, Variable, VariableId};
use crate::ir::tree::{
    Access, Conversion, Expression, Form, InstanceOperation, Invoke, Logic, Operation,
};
use crate::ir::types::{Role, Type};
use crate::ir::value::Value;

impl<'a> Interpreter<'a> {
    pub(super) fn evaluate(&mut self, expression: &'a Expression) -> Interval {
        let whole = Interval::of_type(&expression.ty);
        let range = self.form(expression);
        if whole == Interval::ANY {
            return whole;
        }
        // An untyped literal may be beyond the type that it is held in.
        let range = if expression.int().is_some() { range } else { range.intersection(whole) };
        self.ranges.record(expression, range);
        range
    }

    fn form(&mut self, expression: &'a Expression) -> Interval {
        let ty = &expression.ty;
        match &expression.form {
            Form::Constant(value) => {
                self.outcome.constants.extend(value.int());
                self.constant(ty, value)
            }
            Form::Variable(_)
            | Form::Referent(_)
            | Form::State(_)
            | Form::Field(..)
            | Form::Element(_) => match self.place(expression) {
                Some(variable) => self.read_here(variable, ty),
                None => Interval::ANY,
            },
            Form::Operation(operation, operands) => self.operation(operation, ty, operands),
            Form::Block(block) => self.block(block),
            Form::If { branches, otherwise } => {
                let mut range = Interval::EMPTY;
                self.branch(branches, otherwise, |this, block| {
                    range = range.hull(this.block(block));
                });
                range
            }
            Form::Guarded { indices, body } => {
                let mut skipped = self.facts.clone();
                for index in indices {
                    // The position in a string says how long a write can make that.
                    let ty = &index.position.ty;
                    let position = self.evaluate(&index.position);
                    let is_known = position != Interval::of_type(ty);
                    skipped.join(&self.facts);
                    self.bind(
                        &index.identifier,
                        ty,
                        if is_known { position } else { Interval::ANY },
                    );
                }
                let range = self.block(body);
                self.facts.join(&skipped);
                for index in indices {
                    self.undeclare(&index.identifier);
                }
                range.hull(Interval::ZERO)
            }
            Form::Map(map) => {
                self.evaluate(&map.array);
                self.map(&map.array.ty, &map.identifier, &map.element, ty);
                Interval::ANY
            }
            Form::Opaque(_) => {
                self.opaque();
                self.expose(ty);
                Interval::ANY
            }
        }
    }

    /// The parts of an array or a struct are written to their variables.
    pub(super) fn constant(&mut self, ty: &Type, value: &Value) -> Interval {
        match (value, ty) {
            (Value::Int(value), _) if integer_type(ty).is_some() => {
                return Interval::exactly(*value).hull(Interval::exactly(*value).wrapped(ty));
            }
            (Value::Text(units), _) => return Interval::exactly(units.len() as i128),
            (Value::Array(runs), Type::Array(array)) => {
                for (_, element) in runs.iter() {
                    let range = self.constant(&array.element, element);
                    self.write_elements(ty, range);
                }
            }
            // The declaration of a struct writes its initial value.
            (Value::Struct(values), Type::Struct(structure))
                if !Rc::ptr_eq(values, &structure.initial) =>
            {
                for (member, value) in structure.members.iter().zip(values.iter()) {
                    let range = self.constant(&member.ty, value);
                    self.write_member(ty, &member.rust, range);
                }
            }
            (Value::Rust(_), _) => self.expose(ty),
            _ => {}
        }
        Interval::ANY
    }

    /// The variable that `place` names, if that stands for no other of the program meanwhile.
    pub(super) fn single_variable(&mut self, place: &Expression) -> Option<VariableId> {
        match &place.form {
            Form::Variable(identifier) | Form::Referent(identifier) => {
                Some(self.variable(Variable::local(self.body.scope, identifier)))
            }
            Form::State(identifier) => {
                let variable = self.variable(Variable::member(self.body.owner?, identifier));
                self.state.insert(variable);
                Some(variable)
            }
            _ => None,
        }
    }

    /// Evaluates what selects a place, and gives the variable that it is part of.
    fn place(&mut self, place: &'a Expression) -> Option<VariableId> {
        match &place.form {
            Form::Field(record, member) => {
                self.evaluate(record);
                Some(self.variable(Variable::field(record.type_within(&self.claims), member)?))
            }
            Form::Element(operands) => {
                self.evaluate(&operands[0]);
                self.evaluate(&operands[1]);
                self.elements(&operands[0].ty)
            }
            _ => self.single_variable(place),
        }
    }

    pub(super) fn assign(&mut self, place: &'a Expression, range: Interval) {
        if let Some(variable) = self.single_variable(place) {
            self.overwrite(variable, range);
        } else if let Some(variable) = self.place(place) {
            self.write(variable, range);
        }
    }

    fn elements(&mut self, array: &Type) -> Option<VariableId> {
        let Type::Array(array) = array else { return None };
        Some(self.variable(Variable::elements(array)))
    }

    fn write_elements(&mut self, array: &Type, range: Interval) {
        if let Some(elements) = self.elements(array) {
            self.write(elements, range);
        }
    }

    fn write_member(&mut self, record: &Type, member: &str, range: Interval) {
        if let Some(member) = Variable::field(record, member) {
            let member = self.variable(member);
            self.write(member, range);
        }
    }

    /// For an array that is taken as one of another type that is held alike.
    pub(super) fn convert_elements(&mut self, from: &Type, to: &Type) {
        if let Type::Array(source) = from
            && let Type::Array(destination) = to
            && source.element != destination.element
        {
            let elements = self.variable(Variable::elements(source));
            let range = self.read(elements, &source.element);
            self.write_elements(to, range);
            self.convert_elements(&source.element, &destination.element);
        }
    }

    fn map(&mut self, from: &'a Type, identifier: &str, element: &'a Expression, to: &Type) {
        let Type::Array(source) = from else { return self.expose(to) };
        let elements = self.variable(Variable::elements(source));
        self.repeat_freely(|this| {
            let range = this.read(elements, &source.element);
            this.bind(identifier, &source.element, range);
            let range = this.evaluate(element);
            this.write_elements(to, range);
            this.undeclare(identifier);
        });
    }

    fn operation(
        &mut self,
        operation: &'a Operation,
        ty: &Type,
        operands: &'a [Expression],
    ) -> Interval {
        let ranges = self.operands(operation, operands);
        match operation {
            Operation::Access(Access::Count(identifier)) => {
                let count = self.variable(Variable::local(self.body.scope, identifier));
                return self.facts.get(count).unwrap_or(Interval::ANY).wrapped(ty);
            }
            Operation::Access(Access::Array { .. }) => {
                for range in &ranges {
                    self.write_elements(ty, *range);
                }
            }
            Operation::Access(Access::Struct) => {
                let members = if let Type::Struct(own) = ty { &own.members[..] } else { &[] };
                for (member, range) in members.iter().zip(&ranges) {
                    self.write_member(ty, &member.rust, *range);
                }
            }
            Operation::Access(Access::WithMember(member)) => {
                self.write_member(ty, member, ranges[0]);
            }
            Operation::Instance(InstanceOperation::With(members)) => {
                for (member, range) in members.iter().zip(&ranges[1..]) {
                    self.write_member(ty, member, *range);
                }
            }
            Operation::Conversion(Conversion::Cast) => self.convert_elements(&operands[0].ty, ty),
            Operation::Invoke(Invoke::Function { identifier, .. }) => {
                return self.call(&Scope::procedure(None, identifier), ty, operands, &ranges);
            }
            Operation::Invoke(Invoke::Method { identifier, .. }) => {
                self.forget_state();
                let callee = Scope::procedure(self.body.owner, identifier);
                return self.call(&callee, ty, operands, &ranges);
            }
            // The code of a block type is interpreted whether or not anything runs it.
            Operation::Invoke(Invoke::Event { .. })
            | Operation::Instance(InstanceOperation::React(_)) => {}
            // These write no integer and no string.
            Operation::Access(_)
            | Operation::Arithmetic(_)
            | Operation::Bits(_)
            | Operation::Calendar(_)
            | Operation::Conversion(_)
            | Operation::Emitted(_)
            | Operation::Logic(_) => {}
            _ if operation.only_reads_strings() => {}
            _ => return self.unknown(ty, operands),
        }
        transfer::result(operation, ty, operands, &ranges)
    }

    fn operands(&mut self, operation: &Operation, operands: &'a [Expression]) -> Vec<Interval> {
        let may_stop_early = matches!(operation, Operation::Logic(Logic::AndThen | Logic::OrElse));
        let mut ranges = Vec::new();
        for operand in operands {
            let skipped = may_stop_early.then(|| self.facts.clone());
            ranges.push(self.evaluate(operand));
            if let Some(skipped) = skipped {
                self.facts.join(&skipped);
            }
        }
        ranges
    }

    /// What has no rule may write any of its operands, and may give anything.
    fn unknown(&mut self, ty: &Type, operands: &'a [Expression]) -> Interval {
        for operand in operands {
            self.assign(operand, Interval::ANY);
            self.expose(operand.type_within(&self.claims));
        }
        self.expose(ty);
        Interval::ANY
    }

    fn call(
        &mut self,
        callee: &Scope,
        ty: &Type,
        arguments: &'a [Expression],
        ranges: &[Interval],
    ) -> Interval {
        let Some((scope, procedure)) = self.declarations.procedure(callee) else {
            return self.unknown(ty, arguments);
        };
        for (position, argument) in arguments.iter().enumerate() {
            let parameter = &procedure.signature.parameters[position];
            let inside = self.ranges.parameters[&(scope, position)];
            self.convert_elements(&argument.ty, &parameter.ty);
            if parameter.role == Role::Input {
                self.write(inside, ranges[position]);
                continue;
            }
            // The parameter and its argument are one variable, so they get one range.
            let outside = self.place(argument);
            let given = outside.map_or(Interval::ANY, |outside| self.read(outside, &argument.ty));
            self.write(inside, given);
            let returned = self.read(inside, &parameter.ty);
            self.assign(argument, returned);
            self.convert_elements(&parameter.ty, &argument.ty);
        }
        let result = self.variable(Variable::Result(scope));
        self.read(result, ty)
    }
}
