//! The released API holds a program's code as text. This carries it to the typed tree and back.

use std::mem::{replace, take};

use super::pin_holders::HoldsPins;
pub(super) use super::text_summary::effects_of_text;
use super::text_summary::{effects_of_helpers, effects_of_words, summary_of_text};
use crate::codegen;
use crate::ir::effects::Effects;
use crate::ir::lift::lift_body;
use crate::ir::program::{self, Program, Rust};
use crate::ir::tree::{Expression, Item, Opaque, Statement};
use crate::ir::typed_program::{Routine, TypedProgram};

/// With all its text opaque.
pub(super) fn lift_text(program: Program) -> TypedProgram {
    let shared = effects_of_helpers(&program);
    let summarise = |code: &Rust| effects_of_words(code) | shared;
    let tasks = program.tasks.ids().map(Routine::Task);
    let routines = tasks.chain(program.functions.ids().map(Routine::Function));
    let mut typed = TypedProgram {
        user_code: summary_of_text(&program),
        ..TypedProgram::new(program.by_name())
    };
    for routine in routines {
        let text = take(typed.graph.body_mut(routine));
        *typed.body_mut(routine) = lift_body(text, &summarise);
    }
    for module in typed.modules.ids() {
        for code in take(&mut typed.modules[module].items) {
            typed.declare(module, Item::Opaque(Opaque { effects: summarise(&code), code }));
        }
    }
    typed
}

/// [`lift_text`], which leaves an empty program behind.
pub(super) fn take_lifted(program: &mut Program) -> TypedProgram {
    let empty = Program::new("", program.tasks[Program::RESET].span);
    lift_text(replace(program, empty))
}

pub(super) fn print(typed: TypedProgram) -> Program {
    codegen::tree::print(typed).released()
}

/// Runs a pass on the typed form of `program`, and prints the result in its place.
pub(super) fn through_tree<T>(
    program: &mut Program,
    pass: impl FnOnce(&mut TypedProgram) -> T,
) -> T {
    let mut typed = take_lifted(program);
    let result = pass(&mut typed);
    *program = print(typed);
    result
}

/// For statements that are printed again before anything asks for their effects.
pub(super) fn lift_statements(body: Vec<program::Statement>) -> Vec<Statement> {
    lift_body(body, &|_| Effects::NONE)
}

pub(super) fn opaque(rust: &str) -> Expression {
    Expression::opaque(Opaque { code: rust.into(), ..Opaque::default() })
}
