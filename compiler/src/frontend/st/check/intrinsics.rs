//! What only the library's own blocks can do: emit, keep timers and files, print, end the run.

use super::checker::Checker;
use crate::base::diagnostics::{Checked, Code};
use crate::base::source::{Name, Span};
use crate::frontend::st::ast::{self, Argument};
use crate::ir::elementary::Elementary;
use crate::ir::program::FaultKind;
use crate::ir::tree::{Block, Expression, Form, Intrinsic, Piece, Statement, Text};
use crate::ir::types::{Native, Type};
use crate::ir::value::Value;

const STATUS: Type = Type::Text { wide: false, capacity: 64 };

fn command(intrinsic: Intrinsic, operands: Vec<Expression>) -> Expression {
    Expression::operation(Type::Nothing, intrinsic, operands)
}

/// The members of `value` and theirs in turn, by their dotted names.
fn members(value: &Expression, prefix: &str, found: &mut Vec<(String, Expression)>) {
    let Type::Struct(structure) = &value.ty else { return };
    for member in &structure.members {
        let name = format!("{prefix}{}", member.name);
        let inner = value.clone().field(member.ty.clone(), &member.rust);
        members(&inner, &format!("{name}."), found);
        found.push((name, inner));
    }
}

/// The argument of `LITERAL(...)`, if it is that.
fn inside_literal(expression: &ast::Expression) -> Option<&ast::Expression> {
    let ast::Form::Call(callee, arguments) = &expression.form else { return None };
    match (&callee.form, &arguments[..]) {
        (ast::Form::Name(name), [only]) if name.is("LITERAL") => Some(&only.value),
        _ => None,
    }
}

impl Checker<'_> {
    /// `None` if this is no call of an intrinsic, as it never is outside a built-in block.
    pub(super) fn intrinsic(
        &mut self,
        name: &Name,
        arguments: &[Argument],
        span: Span,
    ) -> Option<Checked<Expression>> {
        let built_in = self.scope.built_in.as_mut()?;
        let string = Type::Text { wide: false, capacity: self.context.string_capacity() };
        Some(match (name.text.as_str(), arguments) {
            ("EMIT", [event]) => Ok(self.emit(&event.value)?),
            ("INSTANCE_PATH", []) => {
                built_in.needs_path = true;
                let fault = self.fault(FaultKind::StringCut, span);
                Ok(Expression::operation(string, Intrinsic::InstancePath(fault), []))
            }
            ("FAIL", []) => Ok(command(Intrinsic::Fail, Vec::new())),
            ("END_RUN", []) => {
                self.usage.needs_baseline = true;
                Ok(command(Intrinsic::EndRun, Vec::new()))
            }
            ("PRINT", _) => self
                .formatted(arguments)
                .map(|(pieces, values)| command(Intrinsic::Print(pieces), values)),
            ("FORMAT", _) => self.formatted(arguments).map(|(pieces, values)| {
                let fault = self.fault(FaultKind::StringCut, span);
                Expression::operation(string, Text::Format(pieces, fault), values)
            }),
            ("GET_MEMBER" | "SET_MEMBER", [whole, member, value]) => {
                self.by_member_name(name.text == "GET_MEMBER", [whole, member, value], span)
            }
            _ => return None,
        })
    }

    fn emit(&mut self, event: &ast::Expression) -> Option<Expression> {
        let event = match &event.form {
            ast::Form::Name(event) => event.text.clone(),
            ast::Form::Member(adapter, event) if let ast::Form::Name(adapter) = &adapter.form => {
                format!("{adapter}.{event}")
            }
            _ => return None,
        };
        let built_in = self.scope.built_in.as_ref()?;
        let index = built_in.events.iter().position(|known| event.eq_ignore_ascii_case(known))?;
        self.usage.together.extend(self.usage.emits.iter().map(|earlier| (*earlier, index)));
        self.usage.emits.insert(index);
        Some(command(Intrinsic::Emit(built_in.masks[index].clone()), Vec::new()))
    }

    /// The pieces of a text, and their values. A string stands bare, unless it is in `LITERAL(...)`.
    fn formatted(&mut self, arguments: &[Argument]) -> Checked<(Vec<Piece>, Vec<Expression>)> {
        let mut pieces = Vec::new();
        let mut values = Vec::new();
        for argument in arguments {
            let literal = inside_literal(&argument.value);
            let value = self.expression(literal.unwrap_or(&argument.value), None)?;
            if let Some(Value::Text(units)) = value.value() {
                pieces.push(Piece::Fixed(String::from_utf16_lossy(units)));
                continue;
            }
            let is_bare = literal.is_none() && matches!(value.ty, Type::Text { .. });
            pieces.push(if is_bare { Piece::Bare } else { Piece::Literal });
            values.push(value);
        }
        Ok((pieces, values))
    }

    /// Copies between `value` and the member that a string names. Gives whether there is one that
    /// fits; if not, that is a fault.
    fn by_member_name(
        &mut self,
        gets: bool,
        [whole, member, value]: [&Argument; 3],
        span: Span,
    ) -> Checked<Expression> {
        let whole_place = self.place(&whole.value, None)?;
        let value_place = self.place(&value.value, None)?;
        let whole = self.read(whole_place.clone());
        let name = self.expression(&member.value, None)?;
        let value = self.read(value_place.clone());
        if !matches!(whole.ty, Type::Struct(_)) {
            return self.fail(Code::Type, span, format!("expected a struct, found {}", whole.ty));
        }
        self.touch(if gets { &value_place } else { &whole_place });
        let mut found = Vec::new();
        members(&whole, "", &mut found);
        let mut branches = Vec::new();
        for (path, member) in found {
            let from = if gets { &member } else { &value };
            let to = if gets { &value } else { &member };
            if from.ty.widens_to(&to.ty) {
                let copied = self.convert(from.clone(), &to.ty, span)?;
                let statements = vec![Statement::Assign { place: to.clone(), value: copied }];
                let is_named =
                    Expression::operation(Type::BOOL, Text::IsName(path), [name.clone()]);
                branches
                    .push((is_named, Block { statements, value: Some(Expression::truth(true)) }));
            }
        }
        let fault = self.fault(FaultKind::BadValue, span);
        let otherwise = Expression::operation(Type::BOOL, Intrinsic::Reject(fault), []);
        let form = Form::If { branches: branches.into(), otherwise: Box::new(otherwise.into()) };
        Ok(Expression { ty: Type::BOOL, form })
    }

    /// A method of `target`, which is a pin, a timer, a generator or a file.
    pub(super) fn call_native(
        &mut self,
        target: Expression,
        method: &Name,
        arguments: &[Argument],
        span: Span,
    ) -> Checked<Expression> {
        use Elementary::{Bool, Real, Time, Udint, Word};
        use Native::{CsvFile, Pin, Random, Timer};
        let (ty, intrinsic, parameter) = match (target.ty.native(), method.text.as_str()) {
            (Some(Pin), "INPUT") => (Type::BOOL, Intrinsic::MakeInput, None),
            (Some(Pin), "ANALOG_INPUT") => (Type::BOOL, Intrinsic::MakeAnalogInput, None),
            (Some(Pin), "OUTPUT") => (Type::BOOL, Intrinsic::MakeOutput, None),
            (Some(Pin), "PWM_OUTPUT") => (Type::BOOL, Intrinsic::MakePwmOutput, None),
            (Some(Pin), "WATCH") => (Type::BOOL, Intrinsic::WatchPin, None),
            (Some(Pin), "READ") => (Type::BOOL, Intrinsic::ReadPin, None),
            (Some(Pin), "READ_ANALOG") => (Word.into(), Intrinsic::ReadAnalog, None),
            (Some(Pin), "WRITE") => (Type::Nothing, Intrinsic::WritePin, Some(Bool)),
            (Some(Pin), "WRITE_PWM") => (Type::Nothing, Intrinsic::WritePwm, Some(Word)),
            (Some(Timer), "START") => (Type::Nothing, Intrinsic::StartTimer, Some(Time)),
            (Some(Timer), "START_CYCLE") => {
                let fault = self.fault(FaultKind::BadValue, span);
                (Type::BOOL, Intrinsic::StartCycle(fault), Some(Time))
            }
            (Some(Timer), "STOP") => (Type::Nothing, Intrinsic::StopTimer, None),
            (Some(Timer), "RUNNING") => (Type::BOOL, Intrinsic::IsTimerRunning, None),
            (Some(Random), "SEED") => (Type::Nothing, Intrinsic::SeedRandom, Some(Udint)),
            (Some(Random), "DRAW") => (Real.into(), Intrinsic::DrawRandom, None),
            (Some(CsvFile), name @ ("OPEN" | "WRITE")) => {
                let (pieces, mut operands) = self.formatted(arguments)?;
                operands.insert(0, target);
                let fault = self.fault(FaultKind::BadValue, span);
                let action =
                    if name == "OPEN" { Intrinsic::OpenFile } else { Intrinsic::WriteFile };
                return Ok(Expression::operation(STATUS, action(pieces, fault), operands));
            }
            (Some(CsvFile), "CLOSE") => (STATUS, Intrinsic::CloseFile, None),
            _ => {
                let message = format!("{} has no method `{method}`", target.ty);
                return self.fail(Code::Unknown, method.span, message);
            }
        };
        let mut operands = vec![target];
        if let Some(parameter) = parameter {
            let [argument] = arguments else {
                return self.fail(Code::Arguments, span, format!("`{method}` takes one argument"));
            };
            operands.push(self.expression_as(&argument.value, &parameter.into())?);
        }
        self.usage.needs_baseline |=
            matches!(intrinsic, Intrinsic::StartTimer | Intrinsic::StartCycle(_));
        Ok(Expression::operation(ty, intrinsic, operands))
    }
}
