//! `rtfmc::coore` of release 0.1.

use super::text::print;
use crate::base::diagnostics::{Checked, Diagnostics};
use crate::base::source::{FileId, Sources};
use crate::config::pins::PinNames;
use crate::frontend::coore;
pub use crate::frontend::coore::included;
use crate::frontend::rtfm_core::Embedded;
use crate::ir::program::Program;

/// `embedded` is for the files of `extern` classes.
pub fn compile(
    file: FileId,
    embedded: Option<Embedded>,
    sources: &mut Sources,
    diagnostics: &mut Diagnostics,
) -> Checked<Program> {
    coore::compile(file, embedded, &PinNames::default(), sources, diagnostics).map(print)
}
