//! Prints the tests of what a reaction has emitted. A set is a mask, with a bit for each event.

use super::printed::Printed;
use crate::ir::tree::{Emitted, Identifier};
use crate::ir::types::Type;

pub(super) fn print(operation: &Emitted, ty: &Type, operand: &Printed) -> Printed {
    match operation {
        Emitted::SetHasAny { block, events } => {
            let mask = alternatives(block, events);
            let mask = if events.len() == 1 { mask } else { format!("({mask})") };
            Printed::compound(ty, format!("{operand} & {mask} != 0"))
        }
        Emitted::SequenceHasAny { block, events } => {
            let test = format!("matches!(*event, {})", alternatives(block, events));
            Printed::atom(ty, format!("{operand}.events().iter().any(|event| {test})"))
        }
        Emitted::Items => Printed::atom(ty, format!("{operand}.events()")),
        Emitted::ItemIs { block, event } => {
            Printed::compound(ty, format!("*{operand} == {block}::{event}"))
        }
    }
}

fn alternatives(block: &str, events: &[Identifier]) -> String {
    let constants: Vec<String> = events.iter().map(|event| format!("{block}::{event}")).collect();
    constants.join(" | ")
}
