//! Compiles an input file to a scheduled program, or a system to one for each device.

use std::path::Path;

use super::compilation::{Compilation, Compiled};
use super::devices;
use super::files::{PROGRAM_FILES, model_file};
use super::front_ends::{compile_core, compile_model, open};
use super::request::Request;
use crate::base::diagnostics::{Checked, Diagnostics};
use crate::base::source::{Sources, has_extension};
use crate::frontend::iec61499::read::model::Definition;

/// Runs `work` on a stack that holds the deepest nesting that the compiler accepts.
pub fn with_large_stack<T: Send>(work: impl FnOnce() -> T + Send) -> std::io::Result<T> {
    std::thread::scope(|scope| {
        let thread = std::thread::Builder::new().stack_size(512 << 20).spawn_scoped(scope, work)?;
        Ok(thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
    })
}

/// `input` is a model file, or a folder with one system. The result is one program.
pub(crate) fn compile(
    input: &Path,
    request: &Request,
    sources: &mut Sources,
    diagnostics: &mut Diagnostics,
) -> Checked<Compilation> {
    let input = model_file(input, sources, diagnostics)?;
    if has_extension(&input, PROGRAM_FILES) {
        return compile_core(&input, request, sources, diagnostics);
    }
    let (mut library, file) = open(&input, request, sources, diagnostics)?;
    compile_model(&input, &file, request, &mut library)
}

/// The same, but a system of several devices gives them all, or those that the request lists with commas.
pub(crate) fn compile_all(
    input: &Path,
    request: &Request,
    sources: &mut Sources,
    diagnostics: &mut Diagnostics,
) -> Checked<Compiled> {
    let input = model_file(input, sources, diagnostics)?;
    if has_extension(&input, PROGRAM_FILES) {
        return compile_core(&input, request, sources, diagnostics)
            .map(|one| Compiled::One(one.into()));
    }
    let mut for_one = request.clone();
    for_one.model.is_on_one_machine = false;
    let (mut library, file) = open(&input, &for_one, sources, diagnostics)?;
    if let Definition::System(system) = &file.definition
        && request.model.application.is_none()
        && devices::selected(system, request).len() > 1
    {
        return devices::compile_devices(&input, &file, system, request, library)
            .map(Compiled::Several);
    }
    compile_model(&input, &file, &for_one, &mut library).map(|one| Compiled::One(one.into()))
}
