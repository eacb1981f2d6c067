//! Resolves the names of a file's items, and adds them to a program.

mod bodies;
mod declarations;
mod lowering;
mod sends;

pub use lowering::{Callee, Placement};
pub use sends::wrong_count;

use std::collections::HashMap;

use super::ast::Item;
use super::survey::{routines, survey};
use crate::base::diagnostics::Diagnostics;
use crate::config::pins::PinNames;
use crate::ir::effects::Effects;
use crate::ir::program::{Module, ModuleId, Program};
use crate::ir::tree::{self, Opaque, Statement};
use crate::ir::typed_program::TypedProgram;
use lowering::Lowering;

/// Returns the tasks and functions that the items declare. Whatever is wrong is reported and left out.
pub(crate) fn lower(
    items: &[Item],
    placement: &Placement,
    pin_names: &PinNames,
    program: &mut TypedProgram,
    diagnostics: &mut Diagnostics,
) -> HashMap<String, Callee> {
    let is_part = placement.part.is_some();
    let earlier_c = &program.graph.c_items;
    let surveys =
        survey(items, placement.embedded, is_part, earlier_c, pin_names, &mut program.user_code);
    let mut lowering = Lowering::new(placement, program, diagnostics);
    let declared = lowering.declare(items);
    let mut callees = HashMap::new();
    for ((routine, survey), callee) in routines(items).zip(surveys).zip(declared) {
        if let Some(callee) = callee {
            lowering.define(routine, survey, callee);
            callees.insert(format!("{}{}", routine.prefix, routine.name), callee);
        }
    }

    let Lowering { program, resets, handles, .. } = lowering;
    let reset = program.body_mut(Program::RESET);
    let grants = reset.iter().take_while(|statement| matches!(statement, Statement::Grant(_)));
    let place = if is_part { reset.len() } else { grants.count() };
    reset.splice(place..place, resets);
    if let Some(handles) = handles {
        handles.finish(program);
    }
    callees
}

/// A module for the [`Placement::part`] of these items, with `prelude` and then their own Rust.
pub(crate) fn add_module(
    name: &str,
    prelude: tree::Item,
    items: &[Item],
    program: &mut TypedProgram,
) -> ModuleId {
    let module = program.modules.add(Module { name: name.into(), items: Vec::new() });
    program.declare(module, prelude);
    for item in items {
        if let Item::Rust(code) = item {
            // Lowering adds its effects to the program's summary.
            let opaque = Opaque { code: code.clone(), effects: Effects::NONE };
            program.declare(module, tree::Item::Opaque(opaque));
        }
    }
    module
}
