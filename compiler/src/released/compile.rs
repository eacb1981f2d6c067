//! The functions at the root of release 0.1.

use std::path::Path;

use super::pin_holders::HoldsPins;
use crate::base::diagnostics::{Checked, Diagnostics};
use crate::base::source::Sources;
use crate::pipeline;
use crate::pipeline::compilation::{Compilation, Compiled};
use crate::pipeline::request::Request;

/// `input` is a model file, or a folder with one system. The result is one program.
pub fn compile(
    input: &Path,
    request: &Request,
    sources: &mut Sources,
    diagnostics: &mut Diagnostics,
) -> Checked<Compilation> {
    pipeline::compile::compile(input, request, sources, diagnostics).map(HoldsPins::released)
}

/// The same, but a system of several devices gives them all, or those that the request lists with commas.
pub fn compile_all(
    input: &Path,
    request: &Request,
    sources: &mut Sources,
    diagnostics: &mut Diagnostics,
) -> Checked<Compiled> {
    pipeline::compile::compile_all(input, request, sources, diagnostics).map(HoldsPins::released)
}
