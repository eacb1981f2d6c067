//! Prints the making of arrays and structs, and choices by an integer. The position of an index is
//! an `Option`, which is `None` out of range.

use super::faults::checked;
use super::printed::Printed;
use crate::ir::tree::{Access, Fault};
use crate::ir::types::Type;

pub(super) fn print(operation: &Access, ty: &Type, operands: &[Printed]) -> Printed {
    match operation {
        Access::Position { low, length, fault } => {
            Printed::atom(ty, position(&operands[0], *low, *length, *fault))
        }
        Access::CharacterPosition => {
            Printed::atom(ty, format!("Some::<i64>({})", operands[0].count()))
        }
        Access::InnerPosition { parts } => {
            let outer = operands[0].position();
            Printed::compound(ty, format!("({outer}) * {parts} + {}", operands[1].position()))
        }
        Access::Offset(0) => operands[0].clone(),
        Access::Offset(offset) => Printed::compound(ty, format!("{} + {offset}", operands[0])),
        Access::Positions(count) => Printed::compound(ty, format!("0..{count}usize")),
        Access::Count(identifier) => {
            Printed::compound(ty, format!("{identifier} as {}", ty.rust()))
        }
        Access::Array { runs, identifier } => {
            Printed::compound(ty, array(ty, runs, identifier, operands))
        }
        Access::Struct => Printed::compound(ty, structure(ty, operands)),
        Access::WithMember(member) => {
            let rest = operands[1].operand();
            let text = format!("{} {{ {member}: {}, ..{rest} }}", ty.rust(), operands[0]);
            Printed::compound(ty, text)
        }
        Access::Multiplex(fault) => {
            Printed::compound(ty, multiplex(ty, &operands[0], &operands[1..], *fault))
        }
        Access::Lookup { values, fault } => {
            let index = position(&operands[0], 1, values.len() as u64, *fault);
            Printed::atom(ty, format!("{index}.map_or(0i64, |index| {values:?}[index])"))
        }
    }
}

fn position(index: &Printed, low: i64, length: u64, fault: Fault) -> String {
    checked(&format!("iec::position({}, {low}, {length})", index.count()), fault)
}

fn array(ty: &Type, runs: &[u64], name: &str, elements: &[Printed]) -> String {
    let mut text = format!("{{\nlet mut {name} = {};\n", ty.initial_value().rust(ty));
    let mut start = 0;
    for (count, element) in runs.iter().zip(elements) {
        text += &match count {
            1 => format!("{name}[{start}] = {element};\n"),
            _ => format!("{name}[{start}..{}].fill({element});\n", start + count),
        };
        start += count;
    }
    format!("{text}{name}\n}}")
}

fn structure(ty: &Type, values: &[Printed]) -> String {
    let members = if let Type::Struct(structure) = ty { &structure.members[..] } else { &[] };
    let fields: Vec<String> = members
        .iter()
        .zip(values)
        .map(|(member, value)| format!("{}: {value}", member.rust))
        .collect();
    format!("{} {{ {} }}", ty.rust(), fields.join(", "))
}

fn multiplex(ty: &Type, selector: &Printed, values: &[Printed], fault: Fault) -> String {
    let mut text = format!("match {} {{\n", selector.count());
    for (number, value) in values.iter().enumerate() {
        text += &format!("{number} => {value},\n");
    }
    let default = checked(&format!("Err({})", ty.initial_value().rust(ty)), fault);
    format!("{text}_ => {default},\n}}")
}
