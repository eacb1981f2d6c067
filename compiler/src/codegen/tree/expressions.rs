//! Prints expressions.

use super::operations;
use super::printed::Printed;
use super::printer::Printer;
use crate::ir::tree::{Block, Expression, Form, Index};
use crate::ir::types::Type;

pub(crate) fn print(expression: &Expression) -> String {
    printed(expression).text
}

pub(crate) fn printed(expression: &Expression) -> Printed {
    let ty = &expression.ty;
    match &expression.form {
        Form::Constant(value) => value.printed(ty),
        Form::Variable(identifier) => Printed::atom(ty, identifier),
        Form::Referent(identifier) => Printed::atom(ty, format!("(*{identifier})")),
        Form::State(identifier) => Printed::atom(ty, format!("self.{identifier}")),
        Form::Field(record, field) => {
            Printed::atom(ty, format!("{}.{field}", printed(record).operand()))
        }
        Form::Element(operands) => {
            let array = printed(&operands[0]).operand();
            Printed::atom(ty, format!("{array}[{}]", printed(&operands[1]).position()))
        }
        Form::Operation(operation, operands) => {
            let operands: Vec<Printed> = operands.iter().map(printed).collect();
            operations::print(operation, ty, &operands)
        }
        Form::Block(body) => Printed::compound(ty, block(body)),
        Form::If { branches, otherwise } => {
            let mut text = String::new();
            for (condition, body) in branches {
                text += &format!("if {} {} else ", print(condition), block(body));
            }
            Printed::compound(ty, text + &block(otherwise))
        }
        Form::Guarded { indices, body } => Printed::compound(ty, guarded(ty, indices, body)),
        Form::Map(map) => {
            let array = printed(&map.array).operand();
            Printed::atom(ty, format!("{array}.map(|{}| {})", map.identifier, print(&map.element)))
        }
        Form::Opaque(opaque) => Printed::atom(ty, &opaque.code.text),
    }
}

/// With its braces.
pub(crate) fn block(block: &Block) -> String {
    if let Some(value) = &block.value
        && block.statements.is_empty()
        && value.ty != Type::Nothing
    {
        return format!("{{ {} }}", print(value));
    }
    let mut printer = Printer::default();
    printer.body(&block.statements);
    if let Some(value) = &block.value {
        printer.line(print(value));
    }
    format!("{{\n{}}}", printer.into_text())
}

fn guarded(ty: &Type, indices: &[Index], body: &Block) -> String {
    let tests: Vec<String> = indices
        .iter()
        .map(|index| format!("let Some({}) = {}", index.identifier, print(&index.position)))
        .collect();
    let text = format!("if {} {}", tests.join(" && "), block(body));
    match ty {
        Type::Nothing => text,
        _ => format!("{text} else {{ {} }}", ty.initial_value().rust(ty)),
    }
}
