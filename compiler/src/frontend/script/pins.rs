//! The pins that a script names. Whether a name is a pin's, and which pin's, is asked of the [`Board`].
//!
//! Warned of: a pin that the model does not use, a `set` of a pin that the model drives, and a
//! number for a pin that has no ADC.

use std::collections::BTreeSet;

use super::steps::{Script, Step};
use super::subject::{Observation, Subject};
use crate::base::diagnostics::{Checked, Code, Diagnostic};
use crate::base::source::{Name, Snippet};
use crate::ir::board::{Board, PinId, PinRole};
use crate::ir::elementary::Elementary;
use crate::ir::pins::{Direction, PinName};
use crate::ir::tree::{Expression, PinIo, Scripting};
use crate::ir::types::Type;
use crate::ir::value::Value;

/// Of the pins in a script, those that the model uses.
pub(super) struct UsedPins<'a> {
    board: &'a dyn Board,
    used: BTreeSet<PinId>,
}

impl<'a> UsedPins<'a> {
    pub fn check(script: &Script, subject: &mut dyn Subject, board: &'a dyn Board) -> Self {
        let mut used = BTreeSet::new();
        let mut named = BTreeSet::new();
        let mut checked = BTreeSet::new();
        for (step, _) in &script.steps {
            let (Step::Set(path, _) | Step::Print(path) | Step::Expect(path, _)) = step else {
                continue;
            };
            let is_set = matches!(step, Step::Set(..));
            let name =
                name_of(path, if is_set { Direction::Input } else { Direction::Output }, subject);
            let Some(pin) = board.identify(&name) else { continue };
            if !checked.insert((pin, is_set)) {
                continue;
            }
            let is_new = named.insert(pin);
            let role = role_of(&name, subject, board);
            if role == PinRole::Unused {
                if is_new && !subject.has(path) {
                    let message = format!("nothing in the model names the pin `{path}`");
                    subject.diagnostics().push(Diagnostic::new(
                        Code::UnusedPin,
                        path.span,
                        message,
                    ));
                }
                continue;
            }
            used.insert(pin);
            if is_set && role == PinRole::Output {
                let message = format!("`{path}` is an output, which only the model can set");
                let warning = Diagnostic::new(Code::NoEffect, path.span, message);
                subject.diagnostics().push(warning.help("check it with `expect`, or set an input"));
            }
        }
        Self { board, used }
    }

    /// The pin that a path names. A variable such as `LED1` outranks a pin that is not used.
    pub fn named(
        &self,
        path: &Name,
        preferred: Direction,
        subject: &dyn Subject,
    ) -> Option<PinName> {
        let name = name_of(path, preferred, subject);
        let is_used = self.used.contains(&self.board.identify(&name)?);
        (is_used || !subject.has(path)).then_some(name)
    }
}

/// A name of the project's own outweighs one of the board.
fn name_of(path: &Name, preferred: Direction, subject: &dyn Subject) -> PinName {
    subject.own_pin(path, preferred).unwrap_or_else(|| PinName::new(&path.text))
}

fn role_of(name: &PinName, subject: &mut dyn Subject, board: &dyn Board) -> PinRole {
    let pin = board.identify(name);
    if subject.outputs().iter().any(|output| board.identify(output) == pin) {
        return PinRole::Output;
    }
    let mut role = board.role_in_program(name, subject.program());
    if let Some(field) = subject.field() {
        role = role.max(board.role_in_image(name, &field.io));
    }
    if subject.has_services() { role.max(PinRole::Used) } else { role }
}

fn number(value: &Snippet) -> Option<u16> {
    rtfm_stdlib::parse::integer_in(value.text.to_ascii_uppercase().trim_start_matches("WORD#"))
}

/// A truth value or an analog one.
fn level(value: &Snippet, subject: &mut dyn Subject) -> Checked<Expression> {
    match (value.text.to_ascii_lowercase().as_str(), number(value)) {
        ("true", _) => Ok(Expression::truth(true)),
        ("false", _) => Ok(Expression::truth(false)),
        (_, Some(number)) => Ok(Expression::constant(Elementary::Uint, Value::Int(number.into()))),
        (_, None) => subject.diagnostics().fail(Diagnostic::new(
            Code::Script,
            value.span(),
            "a pin is TRUE, FALSE, or a number from 0 to 16#FFFF",
        )),
    }
}

pub(super) fn read(
    name: PinName,
    expected: Option<&Snippet>,
    subject: &mut dyn Subject,
) -> Checked<Observation> {
    let ty = Type::generated("Level");
    let expected = expected.map(|value| level(value, subject)).transpose()?;
    let expected =
        expected.map(|value| Expression::operation(ty.clone(), Scripting::Level, [value]));
    let value = Expression::operation(ty, Scripting::LevelOf(name), []);
    Ok(Observation::plain(Vec::new(), value, expected))
}

/// Sets the pin from outside, and gives whether that makes a watched edge.
pub(super) fn drive(
    name: PinName,
    value: &Snippet,
    subject: &mut dyn Subject,
    board: &dyn Board,
) -> Checked<Expression> {
    if let Some(pin) = board.without_adc(&name)
        && number(value).is_some_and(|number| number > 1)
    {
        let message = format!("{pin} has no ADC, so it is only high or low");
        let warning = Diagnostic::new(Code::PinFunction, value.span(), message);
        subject.diagnostics().push(warning.help("set it to TRUE or FALSE"));
    }
    Ok(Expression::operation(Type::BOOL, PinIo::Drive(name), [level(value, subject)?]))
}
