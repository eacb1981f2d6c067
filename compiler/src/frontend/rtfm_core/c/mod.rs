//! Bodies in C: their headers, their parameters, and the helpers that they may call.

mod declarations;
mod headers;
mod parameters;
pub(crate) mod summary;
pub(super) mod tokens;

pub use headers::include_headers;
pub(crate) use parameters::{known_type, parameters};

use crate::ir::program::Program;
use crate::ir::tree::Item;
use crate::ir::typed_program::TypedProgram;

/// Once all of a program's C is there.
pub(crate) fn add_library(program: &mut TypedProgram) {
    if program.has_c() {
        let helpers = program.user_code.c_helpers.clone();
        program.declare(Program::ROOT, Item::CLibrary(helpers));
    }
}
