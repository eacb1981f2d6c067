//! Summarises a program whose code is all text, as the released API hands it in.
//!
//! Such a program does not say which of its names are the runtime's. So its effects are taken from
//! its words, which can only give too many.

use crate::base::source::Name;
use crate::codegen::rust_text::CONTEXT;
use crate::config::pins::PinNames;
use crate::frontend::rtfm_core::fragment::{Token, tokens, words};
use crate::frontend::rtfm_core::survey::survey;
use crate::frontend::rtfm_core::{Embedded, ast};
use crate::ir::effects::{Effect, Effects};
use crate::ir::program::{CItem, Program, Rust, Statement, walk};
use crate::ir::summary::Summary;
use crate::ir::typed_program::{ProgramEffects, Routine};

pub(super) fn effects_of_text(program: &Program) -> ProgramEffects {
    let mut effects = ProgramEffects::default();
    program.each_rust(|code| effects.whole |= effects_of_words(code));
    let shared = effects_of_helpers(program);
    let tasks = program.tasks.iter().map(|(id, task)| (Routine::Task(id), &task.body));
    let functions = program.functions.iter().map(|(id, own)| (Routine::Function(id), &own.body));
    for (routine, body) in tasks.chain(functions) {
        let mut own = shared;
        walk(body, &mut |statement, _| {
            if let Statement::Rust(code) = statement {
                own |= effects_of_words(code);
            }
        });
        effects.bodies.insert(routine, own);
    }
    effects
}

/// Of the Rust that the user wrote, which is put together again for the front end to parse.
pub(super) fn summary_of_text(program: &Program) -> Summary {
    let mut summary = Summary::default();
    program.each_rust(|code| summary.identifiers.extend(words(&code.text).map(str::to_owned)));
    for (id, module) in program.modules.iter() {
        let written = module.items.iter().filter(|code| code.origin.is_some());
        let mut items: Vec<_> = written.cloned().map(ast::Item::Rust).collect();
        let tasks = program.tasks.values().filter(|task| task.module == id);
        let functions = program.functions.values().filter(|own| own.module == id && !own.is_c);
        let bodies = tasks
            .map(|task| (&task.body, task.span))
            .chain(functions.map(|own| (&own.body, own.span)));
        for (body, span) in bodies {
            items.push(ast::Item::Routine(ast::Routine {
                kind: ast::RoutineKind::Func,
                name: Name { text: String::new(), span },
                parameters: Vec::new(),
                result: None,
                c_parameters: None,
                c_result: None,
                prefix: String::new(),
                properties: ast::Properties::default(),
                body: written_statements(body),
            }));
        }
        let is_part = id != Program::ROOT;
        survey(&items, Embedded::Rust, is_part, &[], &PinNames::default(), &mut summary);
    }
    summary.effects = effects_of_text(program).whole;
    summary
}

/// A list of arguments stands as that of an `abort`, which is a call like any other to the parser.
fn written_statements(body: &[Statement]) -> Vec<ast::Statement> {
    let mut written = Vec::new();
    walk(body, &mut |statement, _| match statement {
        Statement::Rust(code) if code.origin.is_some() => {
            written.push(ast::Statement::Rust(code.clone()))
        }
        Statement::Call { arguments, .. } | Statement::Send { arguments, .. } => {
            if let Some(span) = arguments.origin {
                written.push(ast::Statement::Abort { handle: arguments.clone(), span });
            }
        }
        _ => {}
    });
    written
}

/// A helper at the top of the user's file can be called from anywhere.
pub(super) fn effects_of_helpers(program: &Program) -> Effects {
    let in_rust = program.modules.values().flat_map(|module| &module.items);
    let in_c = program.c_items.iter().filter_map(|item| match item {
        CItem::Text(text) => Some(text),
        CItem::Memory(_) => None,
    });
    let written = in_rust.chain(in_c).filter(|code| code.origin.is_some());
    let effects: Effects = written.map(effects_of_words).collect();
    if effects.can_end_program() { Effect::EndsProgram.into() } else { Effects::NONE }
}

pub(super) fn effects_of_words(code: &Rust) -> Effects {
    let mut effects = Effects::NONE;
    let mut previous = [None; 3];
    for token in tokens(&code.text) {
        let dot = Some(Token::Mark('.'));
        let is_member = previous[2] == dot && previous[1] != dot;
        let is_in_api = previous[0] == Some(Token::Word("rtfm"));
        previous = [previous[1], previous[2], Some(token)];
        let Token::Word(word) = token else { continue };
        effects |= match word {
            "exit" | "RT_exit" | "rtfm_exit" => Effect::EndsProgram,
            _ if is_member => continue,
            CONTEXT => Effect::ReadsOwnBaseline,
            "now" | "busy_us" | "calendar" => Effect::ReadsClock,
            "baseline" | "deadline" => Effect::ReadsWindow,
            "CsvFile" => Effect::UsesFiles,
            "monitor" if is_in_api => Effect::ServesMonitor,
            "io" => Effect::UsesPins,
            "end_at" => Effect::SetsEnd,
            "print" | "println" | "eprint" | "eprintln" => Effect::Prints,
            _ => continue,
        };
    }
    effects
}
