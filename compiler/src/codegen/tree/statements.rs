//! Prints statements, as lines of Rust between the claims, calls and sends.

use std::ops::RangeInclusive;

use super::expressions;
use super::printer::Printer;
use crate::ir::program::{self, Rust};
use crate::ir::tree::{Expression, Form, Monitor, Operation, Statement};
use crate::ir::types::Type;

pub(crate) fn print(body: &[Statement]) -> Vec<program::Statement> {
    let mut printer = Printer::default();
    printer.body(body);
    printer.pieces
}

/// Lines, each with its end, for a body that has no claims, calls or sends.
pub(crate) fn text(body: &[Statement]) -> String {
    let mut printer = Printer::default();
    printer.body(body);
    printer.into_text()
}

impl Printer {
    pub(super) fn body(&mut self, body: &[Statement]) {
        for statement in body {
            self.statement(statement);
        }
    }

    fn statement(&mut self, statement: &Statement) {
        match statement {
            Statement::Opaque(opaque) => {
                self.pieces.push(program::Statement::Rust(opaque.code.clone()));
            }
            Statement::UserCode(span) => {
                let place = Rust { text: String::new(), origin: Some(*span) };
                self.pieces.push(program::Statement::Rust(place));
            }
            Statement::Grant(memory) => self.pieces.push(program::Statement::Grant(*memory)),
            &Statement::Claim { resource, ref body, wcet, repeat, span } => {
                let body = print(body);
                self.pieces.push(program::Statement::Claim { resource, body, wcet, repeat, span });
            }
            &Statement::Call { function, ref arguments, repeat, span } => {
                let arguments = argument_list(arguments);
                self.pieces.push(program::Statement::Call { function, arguments, repeat, span });
            }
            &Statement::CallFor { ref identifier, function, ref arguments, repeat, span } => {
                let arguments = argument_list(arguments);
                self.line(format!("let {identifier} ="));
                self.pieces.push(program::Statement::Call { function, arguments, repeat, span });
            }
            Statement::DynamicSend(send) => self.dynamic_send(send),
            Statement::Halt { condition, returns } => self.halt(condition, *returns),
            Statement::Scope(body) => {
                self.line("{");
                self.body(body);
                self.line("}");
            }
            &Statement::Send { site, ref arguments, repeat } => {
                let arguments = argument_list(arguments);
                self.pieces.push(program::Statement::Send { site, arguments, repeat });
            }
            Statement::Let { identifier, is_mutable, value } => {
                let keyword = if *is_mutable { "let mut" } else { "let" };
                self.line(match value {
                    Some(value) => {
                        format!("{keyword} {identifier} = {};", expressions::print(value))
                    }
                    None => format!("{keyword} {identifier};"),
                });
            }
            Statement::Assign { place, value } => {
                let place = expressions::print(place);
                self.line(format!("{place} = {};", expressions::print(value)));
            }
            Statement::Evaluate(expression) => self.line(evaluation(expression)),
            Statement::If { branches, otherwise } => self.branches(branches, otherwise),
            Statement::IfPresent { identifier, value, body } => {
                let value = expressions::print(value);
                self.braced(&format!("if let Some({identifier}) = {value}"), body);
            }
            Statement::ForEach { identifier, items, body } => {
                self.for_each_item(identifier, items, body);
            }
            Statement::Case { selector, arms, otherwise } => {
                self.line(format!("match {} {{", expressions::print(selector)));
                for (ranges, body) in arms {
                    let patterns: Vec<String> = ranges.iter().map(pattern).collect();
                    self.braced(&format!("{} =>", patterns.join(" | ")), body);
                }
                self.braced("_ =>", otherwise);
                self.line("}");
            }
            Statement::Loop(repetition) => self.repetition(repetition),
            Statement::Exit => self.exit_loop(),
            Statement::Continue => self.continue_loop(),
            Statement::Return(None) => self.line("return;"),
            Statement::Return(Some(value)) => {
                self.line(format!("return {};", expressions::print(value)));
            }
        }
    }

    fn for_each_item(&mut self, identifier: &str, items: &Expression, body: &[Statement]) {
        if let Some((Operation::Monitor(Monitor::Requests(_)), _)) = items.as_operation() {
            let [head, end] = super::monitor::serving(identifier, &expressions::print(items));
            self.line(head);
            self.body(body);
            self.line(end);
        } else {
            self.each_item(identifier, items, body);
        }
    }

    fn braced(&mut self, heading: &str, body: &[Statement]) {
        if body.is_empty() {
            self.line(format!("{heading} {{}}"));
        } else {
            self.line(format!("{heading} {{"));
            self.body(body);
            self.line("}");
        }
    }

    fn branches(&mut self, branches: &[(Expression, Vec<Statement>)], otherwise: &[Statement]) {
        for (index, (condition, body)) in branches.iter().enumerate() {
            let keyword = if index == 0 { "if" } else { "} else if" };
            self.line(format!("{keyword} {} {{", expressions::print(condition)));
            self.body(body);
        }
        if !otherwise.is_empty() {
            self.line("} else {");
            self.body(otherwise);
        }
        self.line("}");
    }
}

fn evaluation(expression: &Expression) -> String {
    let text = expressions::print(expression);
    match (&expression.ty, &expression.form) {
        (Type::Nothing, Form::Block(_) | Form::If { .. } | Form::Guarded { .. }) => text,
        (Type::Nothing, _) => text + ";",
        _ => format!("let _ = {text};"),
    }
}

fn pattern(range: &RangeInclusive<i128>) -> String {
    if range.start() == range.end() {
        range.start().to_string()
    } else {
        format!("{}..={}", range.start(), range.end())
    }
}

/// A list that the user wrote keeps its place in the source.
fn argument_list(arguments: &[Expression]) -> Rust {
    if let [Expression { form: Form::Opaque(written), .. }] = arguments {
        return written.code.clone();
    }
    let printed: Vec<String> = arguments.iter().map(expressions::print).collect();
    printed.join(", ").into()
}
