//! The identifiers that a program's code uses, from which those of its tasks, resources and queues
//! must differ.
//!
//! Those that the printers choose themselves are left out. None has the prefix of such a name.

use std::collections::HashSet;

use crate::ir::tree::{Item, Reactions, Statement};
use crate::ir::typed_program::TypedProgram;

pub(crate) fn in_use(program: &TypedProgram) -> HashSet<String> {
    let mut found = program.user_code.identifiers.clone();
    for item in program.items.values().flatten() {
        add_declared(item, &mut found);
    }
    for body in program.bodies.values() {
        add_locals(body, &mut found);
    }
    found.extend(program.storage.values().map(|storage| storage.binding.to_string()));
    found
}

fn add_declared(item: &Item, found: &mut HashSet<String>) {
    let identifier = match item {
        Item::Struct(_, ty) | Item::Store(ty) => &ty.rust,
        Item::Enumeration(_, ty) => &ty.rust,
        Item::Function(_, procedure) => &procedure.signature.rust,
        Item::FunctionBlock(block) => {
            if let Reactions::Chart(chart) = &block.reactions {
                found.insert(chart.ty.rust.clone());
            }
            &block.identifier
        }
        _ => return,
    };
    found.insert(identifier.clone());
}

/// Only those that are in scope at a claim, a call or a send can hide its name.
fn add_locals(body: &[Statement], found: &mut HashSet<String>) {
    for statement in body {
        if let Statement::Let { identifier, .. }
        | Statement::IfPresent { identifier, .. }
        | Statement::ForEach { identifier, .. } = statement
        {
            found.insert(identifier.clone());
        }
        for inner in statement.bodies() {
            add_locals(inner, found);
        }
    }
}
