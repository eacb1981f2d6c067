//! `rtfmc::check` of release 0.1.

use std::path::Path;
use std::rc::Rc;

use super::pin_holders::{HoldsPins, with_names};
use crate::base::diagnostics::Checked;
use crate::frontend::iec61499::read::model::TypeFile;
use crate::frontend::iec61499::types::library::Library;
use crate::pipeline::check;
pub use crate::pipeline::check::{Inputs, program_of};
use crate::pipeline::compilation::Compilation;
use crate::pipeline::request::Request;

/// Checks one IEC 61499 file. Unless the request selects a part of a system, all its parts are.
pub fn check_model(
    path: &Path,
    request: &Request,
    library: &mut Library<'_>,
) -> Checked<Rc<TypeFile>> {
    with_names(library, |library| check::check_model(path, request, library))
}

/// One program with an instance of each of `types`, for having their Rust compiled at once.
pub fn together(
    types: &[Rc<TypeFile>],
    request: &Request,
    library: &mut Library<'_>,
) -> Checked<Compilation> {
    with_names(library, |library| check::together(types, request, library)).map(HoldsPins::released)
}
