//! Matches arguments to parameters, and passes them.
//!
//! Outputs and in-outs are copied in and out, so no two names of the tree ever stand for one
//! variable. `references` has the in-outs for which a copy would give another result.

use super::checker::Checker;
use super::place::Place;
use super::scope::FbScope;
use crate::base::diagnostics::{Checked, Code, Diagnostic};
use crate::base::source::Span;
use crate::frontend::st::ast::{Argument, Unary};
use crate::frontend::st::declared::{Declared, FunctionSource};
use crate::ir::tree::{Expression, Statement};
use crate::ir::types::{Role, Type};

/// What is passed for one parameter.
pub(super) enum Passed {
    Nothing,
    Value(Expression, Span),
    Variable {
        place: Box<Place>,
        negated: bool,
        span: Span,
    },
    /// A whole variable that the callee shares, which is not copied.
    Itself(Expression),
}

impl Passed {
    /// So that a result goes to the element that was passed, whatever the call does to the index.
    pub fn fix_indices(&mut self) -> Vec<Statement> {
        if let Self::Variable { place, .. } = self { place.fix_indices() } else { Vec::new() }
    }
}

impl Checker<'_> {
    /// The argument for each of `parameters`. Those without a name go by position.
    pub(super) fn match_arguments<'b>(
        &mut self,
        callee: &str,
        parameters: &[&str],
        arguments: &'b [Argument],
    ) -> Checked<Vec<Option<&'b Argument>>> {
        let mut matched = vec![None; parameters.len()];
        for (position, argument) in arguments.iter().enumerate() {
            let index = match &argument.name {
                Some(name) => match parameters.iter().position(|parameter| name.is(parameter)) {
                    Some(index) => index,
                    None => {
                        let error = Diagnostic::new(
                            Code::Arguments,
                            name.span,
                            format!("`{callee}` has no parameter `{name}`"),
                        );
                        return self
                            .report(error.help(format!("it has {}", parameters.join(", "))));
                    }
                },
                None if position < parameters.len() => position,
                None => {
                    return self.fail(
                        Code::Arguments,
                        argument.value.span,
                        format!(
                            "`{callee}` takes {}, not {}",
                            count(parameters.len()),
                            arguments.len()
                        ),
                    );
                }
            };
            if matched[index].replace(argument).is_some() {
                return self.fail(
                    Code::Arguments,
                    argument.value.span,
                    format!("`{}` is given twice", parameters[index]),
                );
            }
        }
        Ok(matched)
    }

    /// What is passed for each parameter in the order declared, and the types of the generic ones.
    pub(super) fn pass(
        &mut self,
        callee: &FunctionSource,
        arguments: &[Argument],
        span: Span,
    ) -> Checked<(Vec<Passed>, Vec<Type>)> {
        let parameters: Vec<_> = callee
            .routine
            .declarations
            .iter()
            .filter_map(|declared| Some((declared.section.role()?, declared)))
            .collect();
        let mut order: Vec<usize> = (0..parameters.len()).collect();
        // Arguments without a name go to the inputs, then the in-outs, then the outputs.
        order.sort_by_key(|index| match parameters[*index].0 {
            Role::Input => 0,
            Role::InOut => 1,
            Role::Output => 2,
        });
        let names: Vec<&str> =
            order.iter().map(|index| parameters[*index].1.name.text.as_str()).collect();
        let mut matched: Vec<_> =
            order.iter().zip(self.match_arguments(&callee.name.text, &names, arguments)?).collect();
        matched.sort_by_key(|(index, _)| **index);

        let by_position = arguments.iter().any(|argument| argument.name.is_none());
        let mut passed = Vec::new();
        let mut generics = Vec::new();
        for ((role, parameter), (_, argument)) in parameters.into_iter().zip(matched) {
            if argument.is_none()
                && (role == Role::InOut
                    || (role == Role::Input && by_position && parameter.initial.is_none()))
            {
                return self.fail(
                    Code::Arguments,
                    span,
                    format!("`{}` needs a value for `{}`", callee.name, parameter.name),
                );
            }
            let declared =
                Checker::new(self.context, &mut FbScope::default()).declared(&parameter.spec)?;
            let hint = if let Declared::Concrete(ty, _) = &declared { Some(ty) } else { None };
            let given = self.argument(argument, role, hint)?;
            if let Declared::Generic(generic) = declared {
                let capacity = self.context.string_capacity();
                let bound = match &given {
                    Passed::Nothing => generic.fallback(capacity),
                    Passed::Value(value, _) | Passed::Itself(value) => {
                        generic.bind(&value.ty, capacity)
                    }
                    Passed::Variable { place, .. } => {
                        Some(place.ty()).filter(|ty| generic.holds(ty))
                    }
                };
                let Some(ty) = bound else {
                    return self.fail(
                        Code::Type,
                        argument.map_or(span, |argument| argument.value.span),
                        format!("`{}` must be {generic}", parameter.name),
                    );
                };
                generics.push(ty);
            }
            passed.push(given);
        }
        Ok((passed, generics))
    }

    pub(super) fn argument(
        &mut self,
        argument: Option<&Argument>,
        role: Role,
        ty: Option<&Type>,
    ) -> Checked<Passed> {
        let Some(Argument { name, value, output }) = argument else { return Ok(Passed::Nothing) };
        let span = value.span;
        match (role, output) {
            (Role::Input | Role::InOut, Some(_)) => {
                self.fail(Code::Arguments, span, "only an output can be passed with `=>`")
            }
            (Role::Output, None) if name.is_some() => {
                self.fail(Code::Arguments, span, "an output must be passed with `=>`")
            }
            (Role::Input, None) => Ok(Passed::Value(self.expression(value, ty)?, span)),
            _ => Ok(Passed::Variable {
                place: Box::new(self.place(value, None)?),
                negated: *output == Some(true),
                span,
            }),
        }
    }

    /// The statements that copy a result out.
    pub(super) fn copy_out(
        &mut self,
        passed: Passed,
        result: Expression,
    ) -> Checked<Vec<Statement>> {
        let Passed::Variable { place, negated, span } = passed else { return Ok(Vec::new()) };
        let result = if negated { self.unary(Unary::Not, result, None, span)? } else { result };
        self.write(*place, result, span)
    }

    /// What a parameter that holds `old` starts as, if the caller gives that. A value is taken out
    /// of `passed`.
    pub(super) fn copy_in(
        &mut self,
        passed: &mut Passed,
        role: Role,
        old: &Expression,
    ) -> Checked<Option<Expression>> {
        if let Passed::Variable { place, span, .. } = passed {
            if role != Role::InOut {
                return Ok(None);
            }
            let value = self.read(Place::clone(place));
            return self.convert_onto(value, old, *span).map(Some);
        }
        match std::mem::replace(passed, Passed::Nothing) {
            Passed::Value(value, span) => self.convert_onto(value, old, span).map(Some),
            _ => Ok(None),
        }
    }
}

pub(super) fn count(arguments: usize) -> String {
    format!("{arguments} argument{}", if arguments == 1 { "" } else { "s" })
}
