//! `rtfmc::rtfm_core` of release 0.1.

use std::collections::HashMap;

use super::pin_holders::HoldsPins;
use super::text::{print, through_tree};
use crate::base::diagnostics::{Checked, Diagnostics};
use crate::base::source::{FileId, Sources};
use crate::config::pins::PinNames;
use crate::frontend::rtfm_core;
pub use crate::frontend::rtfm_core::{
    Callee, Embedded, Placement, included, read, read_either, wrong_count,
};
use crate::ir::field::Io;
use crate::ir::peripherals::Peripherals;
use crate::ir::program::Program;

/// A whole program from one `.core` file.
pub fn compile(
    file: FileId,
    io: Option<Io>,
    embedded: Option<Embedded>,
    sources: &mut Sources,
    diagnostics: &mut Diagnostics,
) -> Checked<(Program, Peripherals)> {
    let (program, peripherals) = rtfm_core::compile(
        file,
        io.by_name(),
        embedded,
        &PinNames::default(),
        sources,
        diagnostics,
    )?;
    Ok((print(program), peripherals.released()))
}

/// Returns the tasks and functions that the items declare. Whatever is wrong is reported and left out.
pub fn lower(
    items: &[ast::Item],
    placement: &Placement,
    program: &mut Program,
    diagnostics: &mut Diagnostics,
) -> HashMap<String, Callee> {
    through_tree(program, |typed| {
        rtfm_core::lower(items, placement, &PinNames::default(), typed, diagnostics)
    })
}

pub mod ast {
    pub use crate::frontend::rtfm_core::ast::{
        Item, Memory, Properties, Routine, RoutineKind, Statement, Verb,
    };
}

pub mod c {
    use crate::base::diagnostics::Diagnostics;
    use crate::codegen::tree::signatures::print_parameter;
    pub use crate::frontend::rtfm_core::c::include_headers;
    use crate::frontend::rtfm_core::{c, fragment};
    use crate::ir::elementary::Elementary;
    use crate::ir::program::{CItem, Parameter, Program, Rust, Statement, walk};
    use crate::released::text::through_tree;

    pub fn words(code: &Rust) -> impl Iterator<Item = &str> {
        fragment::words(&code.text)
    }

    /// Once all of a program's C is there.
    pub fn add_library(program: &mut Program) {
        let mut texts = Vec::new();
        for item in &program.c_items {
            if let CItem::Text(text) = item {
                texts.push(text);
            }
        }
        for function in program.functions.values().filter(|function| function.is_c) {
            walk(&function.body, &mut |statement, _| {
                if let Statement::Rust(text)
                | Statement::Call { arguments: text, .. }
                | Statement::Send { arguments: text, .. } = statement
                {
                    texts.push(text);
                }
            });
        }
        let named = texts.into_iter().flat_map(words);
        let helpers = named.flat_map(c::summary::helpers_of).copied().collect();
        through_tree(program, |typed| {
            typed.user_code.c_helpers = helpers;
            c::add_library(typed);
        });
    }

    pub fn parameters(
        list: &Rust,
        program: &mut Program,
        diagnostics: &mut Diagnostics,
    ) -> Vec<Parameter> {
        let mut parameters = Vec::new();
        for (mut parameter, ty) in c::parameters(list, program, diagnostics) {
            print_parameter(&mut parameter, &ty, true);
            parameters.push(parameter);
        }
        parameters
    }

    /// For the C types that Rust code may have to make or read.
    pub fn rust_type(c_type: &str) -> Option<&'static str> {
        let known = c::known_type(c_type)?;
        Some(known.elementary().map_or("rtfm_stdlib::ConstantText", Elementary::rust))
    }
}
