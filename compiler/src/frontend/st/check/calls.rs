//! Calls of functions, methods and inner blocks.

use std::rc::Rc;

use super::arguments::Passed;
use super::checker::Checker;
use super::place::{Place, guarded};
use super::references::sharing;
use crate::base::diagnostics::{Checked, Code, Diagnostic};
use crate::base::source::{Name, Span};
use crate::frontend::st::ast::{self, ASSIGNMENT, Argument, Form};
use crate::frontend::st::context::NameKind;
use crate::frontend::st::declared::FunctionSource;
use crate::ir::tree::{Block, Expression, Invoke, Statement};
use crate::ir::types::{BlockShape, Role, Signature, Type};

fn is_this(expression: &ast::Expression) -> bool {
    matches!(&expression.form, Form::Name(name) if name.is("THIS"))
}

impl Checker<'_> {
    pub(super) fn call(
        &mut self,
        callee: &ast::Expression,
        arguments: &[Argument],
        wanted: Option<&Type>,
        span: Span,
    ) -> Checked<Expression> {
        match &callee.form {
            Form::Name(name)
                if name.is(ASSIGNMENT)
                    && let [target, value] = arguments =>
            {
                self.inner_assignment(&target.value, &value.value)
            }
            Form::Name(name)
                if let Some(result) = self.call_named(name, arguments, wanted, span) =>
            {
                result
            }
            Form::Member(outer, name)
                if is_this(outer) && self.scope.variable(&name.text).is_none() =>
            {
                match self.scope.routine(&name.text) {
                    Some(index) => self.call_method(index, arguments, span),
                    None => self.fail(
                        Code::Unknown,
                        name.span,
                        format!("this block has no method `{name}`"),
                    ),
                }
            }
            Form::Member(outer, event) if !is_this(outer) => {
                self.call_inner(outer, Some(event), arguments, span)
            }
            _ => self.call_inner(callee, None, arguments, span),
        }
    }

    /// `None` if the name is an inner block's.
    fn call_named(
        &mut self,
        name: &Name,
        arguments: &[Argument],
        wanted: Option<&Type>,
        span: Span,
    ) -> Option<Checked<Expression>> {
        if let Some(index) = self.scope.variable(&name.text)
            && matches!(self.scope.variables[index].ty, Type::Block(_))
        {
            return None;
        }
        // An algorithm may have the name of a function that it uses.
        let takes_them = |index: &usize| {
            arguments.is_empty()
                || self.scope.routines[*index]
                    .routine
                    .declarations
                    .iter()
                    .any(|declared| declared.section.role().is_some())
        };
        if let Some(index) = self.scope.routine(&name.text).filter(takes_them) {
            return Some(self.call_method(index, arguments, span));
        }
        if let Some(result) = self.intrinsic(name, arguments, span) {
            return Some(result);
        }
        let own = self
            .scope
            .built_in
            .as_ref()
            .and_then(|block| block.function.clone())
            .filter(|function| function.name.is(&name.text));
        // A project's function wins over a standard one, except inside itself.
        let function = own.map(Ok).or_else(|| self.context.find_function(name));
        if (function.is_none() || name.is(&self.subject) && self.scope.built_in.is_none())
            && let Some(result) = self.standard(name, arguments, wanted, span)
        {
            return Some(result);
        }
        Some(match function {
            Some(function) => {
                function.and_then(|function| self.call_function(&function, arguments, span))
            }
            None if self.context.is_imported(name) => {
                Err(self.context.missing_import(NameKind::Function, name))
            }
            None => self.fail(Code::Unknown, name.span, format!("there is no function `{name}`")),
        })
    }

    fn call_function(
        &mut self,
        function: &Rc<FunctionSource>,
        arguments: &[Argument],
        span: Span,
    ) -> Checked<Expression> {
        let (passed, generics) = self.pass(function, arguments, span)?;
        let signature = self.context.instantiate(function, generics.clone(), span)?;
        let (sharing, variables) = sharing(&signature, &passed, None);
        if !sharing.references.is_empty()
            && let Some(signature) = self.context.instantiate_sharing(function, generics, &sharing)
        {
            let passed = self.pass_shared(&sharing, variables, passed);
            return self.invoke(&*signature?, false, passed);
        }
        self.invoke(&signature, false, passed)
    }

    fn call_method(
        &mut self,
        index: usize,
        arguments: &[Argument],
        span: Span,
    ) -> Checked<Expression> {
        let (passed, generics) =
            self.pass(&Rc::clone(&self.scope.routines[index]), arguments, span)?;
        let plain = self.method(index, generics.clone(), span)?;
        let (sharing, variables) = sharing(&plain.signature, &passed, Some(&plain.usage));
        let passed = self.pass_shared(&sharing, variables, passed);
        let method = self.method_sharing(index, generics, sharing, span)?;
        self.invoke(&method.signature, true, passed)
    }

    fn invoke(
        &mut self,
        signature: &Signature,
        is_method: bool,
        passed: Vec<Passed>,
    ) -> Checked<Expression> {
        self.calls += 1;
        let roles: Vec<Role> =
            signature.parameters.iter().map(|parameter| parameter.role).collect();
        // An argument of a method may change the block, so it is evaluated before the call begins.
        let is_direct = !is_method && roles.iter().all(|role| *role == Role::Input);
        let mut statements = Vec::new();
        // These come after the inputs, whose calls may change the variables.
        let mut copies_in = Vec::new();
        let mut copies_out = Vec::new();
        let mut operands = Vec::new();
        for (parameter, mut passed) in signature.parameters.iter().zip(passed) {
            if let Passed::Itself(variable) = passed {
                operands.push(variable);
                continue;
            }
            let ty = &parameter.ty;
            statements.extend(passed.fix_indices());
            let initial = Expression::constant(ty.clone(), parameter.initial.clone());
            let value = self.copy_in(&mut passed, parameter.role, &initial)?.unwrap_or(initial);
            if is_direct {
                operands.push(value);
                continue;
            }
            let identifier = self.temporary(&parameter.name);
            let copy = Expression::variable(ty.clone(), &identifier);
            let list = if parameter.role == Role::InOut { &mut copies_in } else { &mut statements };
            list.push(Statement::bind_mutable(identifier, value));
            copies_out.extend(self.copy_out(passed, copy.clone())?);
            operands.push(copy);
        }
        statements.append(&mut copies_in);

        let identifier = signature.rust.clone();
        let callee = if is_method {
            Invoke::Method { identifier, roles }
        } else {
            Invoke::Function { identifier, roles }
        };
        let call = Expression::operation(signature.result.clone(), callee, operands);
        if statements.is_empty() {
            return Ok(call);
        }
        let result = if call.ty == Type::Nothing {
            statements.push(Statement::Evaluate(call));
            None
        } else {
            Some(self.evaluated(call, "result", &mut statements))
        };
        statements.extend(copies_out);
        Ok(Expression::block(statements, result))
    }

    fn call_inner(
        &mut self,
        target: &ast::Expression,
        event: Option<&Name>,
        arguments: &[Argument],
        span: Span,
    ) -> Checked<Expression> {
        let place = self.place(target, None)?;
        self.touch(&place);
        match (place.ty(), event) {
            (Type::Block(shape), _) => self.call_block(place, &shape, event, arguments, span),
            (ty, Some(method)) if ty.link_role().is_some() => {
                self.call_link(place, method, arguments, span)
            }
            (Type::Native(_), Some(method)) => {
                self.call_native(place.whole, method, arguments, span)
            }
            (other, _) => self.fail(
                Code::WrongKind,
                target.span,
                format!("this is {other}, which cannot be called"),
            ),
        }
    }

    fn call_block(
        &mut self,
        block: Place,
        shape: &BlockShape,
        event: Option<&Name>,
        arguments: &[Argument],
        span: Span,
    ) -> Checked<Expression> {
        self.calls += 1;
        let method = match (event, &shape.events[..]) {
            (None, [(_, only)]) => Some(only),
            _ => shape
                .events
                .iter()
                .find(|(name, _)| event.is_some_and(|event| event.is(name)))
                .map(|(_, method)| method),
        };
        let Some(method) = method else {
            let events: Vec<&str> = shape.events.iter().map(|(name, _)| name.as_str()).collect();
            let error = Diagnostic::new(
                Code::Unknown,
                event.map_or(span, |event| event.span),
                format!("this names no input event of {}", shape.name),
            );
            return self.report(error.help(format!("it has {}", events.join(", "))));
        };
        let names: Vec<&str> = shape.ports.iter().map(|(_, port)| port.name.as_str()).collect();
        let matched = self.match_arguments(&shape.name, &names, arguments)?;
        let mut statements = Vec::new();
        let mut copies_out = Vec::new();
        for ((role, port), argument) in shape.ports.iter().zip(matched) {
            let mut passed = self.argument(argument, *role, Some(&port.ty))?;
            let field = block.whole.clone().field(port.ty.clone(), &port.rust);
            statements.extend(passed.fix_indices());
            if let Some(value) = self.copy_in(&mut passed, *role, &field)? {
                statements.push(Statement::Assign { place: field.clone(), value });
            }
            copies_out.extend(self.copy_out(passed, field)?);
        }
        let event = Invoke::Event { identifier: method.clone() };
        statements.push(Statement::perform(event, [block.whole]));
        statements.extend(copies_out);
        Ok(guarded(block.indices, Block { statements, value: None }))
    }
}
