//! `rtfmc::emit` of release 0.1.

pub use crate::codegen::project::{C_FILE, LAYOUT, LineMap, MpuTables as Guard, Project, Settings};

use std::collections::HashSet;

use crate::base::source::Sources;
use crate::codegen::project::emit_checking;
use crate::codegen::rust_text::{Token, tokens};
use crate::ir::program::Program;
use crate::ir::promise::Promise;
use crate::schedule::analysis::Analysis;

pub fn emit(
    program: &Program,
    analysis: &Analysis,
    settings: Settings<'_>,
    sources: &Sources,
) -> Project {
    // This program's code is only text.
    let mut identifiers = HashSet::new();
    program.each_rust(|code| {
        for token in tokens(&code.text) {
            if let Token::Word(word) = token {
                identifiers.insert(word.to_owned());
            }
        }
    });
    let promises = Promise::of_program(program, analysis);
    let pinout = settings.target.pinout();
    emit_checking(program, analysis, &promises, &identifiers, settings, pinout, sources)
}
