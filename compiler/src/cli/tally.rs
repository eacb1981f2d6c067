//! `tally`: how many of a folder's types pass `check`, and why the others do not.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use super::arguments::Tally;
use super::context::Context;
use super::flags;
use super::terminal::{Outcome, Terminal, print};
use crate::base::diagnostics::{Code, Diagnostic, Diagnostics, Severity};
use crate::base::source::{Sources, has_extension};
use crate::frontend::iec61499::read::model::{Body, TypeFile};
use crate::frontend::iec61499::types::library::{BLOCK_FILES, Library};
use crate::pipeline::check::{self, Inputs};
use crate::pipeline::model::read_library;
use crate::pipeline::request::Request;
use crate::toolchain::{self, Failure};

/// How many types go into one run of rustc.
const BATCH: usize = 400;

#[derive(Default)]
struct Counts {
    without_body: usize,
    lacking: usize,
    passed: usize,
    /// A line for each type, by the code of its first error.
    failed: BTreeMap<Code, Vec<String>>,
}

impl Counts {
    fn fail(&mut self, path: &Path, error: &Diagnostic, sources: &Sources) {
        let place = error.span.map_or(String::new(), |span| format!("{}: ", sources.place(span)));
        self.failed.entry(error.code).or_default().push(format!(
            "    {}\n      {place}{}\n",
            path.display(),
            error.message
        ));
    }
}

pub fn tally(arguments: &Tally, context: &mut Context) -> Outcome {
    let request = arguments.model.request(None);
    let inputs = Inputs::gather(&arguments.inputs, &mut context.sources, &mut context.diagnostics);
    context.after(Ok::<(), Failure>(()))?;
    let mut counts = Counts::default();
    for (root, files) in &inputs.models {
        let opened = read_library(root, &request, &mut context.sources, &mut context.diagnostics);
        let Ok(mut library) = opened else { return context.after(Err(Failure::Model)) };
        let passed = check_types(files, &request, &mut library, &mut counts);
        for batch in passed.chunks(BATCH) {
            if arguments.rust {
                compile(
                    batch,
                    root,
                    &request,
                    &mut context.sources,
                    &context.terminal,
                    &mut counts,
                )?;
            } else {
                counts.passed += batch.len();
            }
        }
    }
    let has_firmware = request.target.chip().is_some();
    let given = flags::Input {
        has_programs: false,
        has_models: true,
        has_firmware,
        simulates_pins: request.target.simulates_pins(),
    };
    context.check_flags(&request, &given)?;
    print(table(&counts, arguments.rust))
}

/// Counts the block types among `files` that do not pass `check`, and returns those that do.
fn check_types(
    files: &[PathBuf],
    request: &Request,
    library: &mut Library<'_>,
    counts: &mut Counts,
) -> Vec<PathBuf> {
    let mut passed = Vec::new();
    for path in files.iter().filter(|path| has_extension(path, BLOCK_FILES)) {
        if let Ok(file) = library.open(path)
            && matches!(file.body(), Some(Body::None))
            && library.service_file(&file).is_none()
        {
            counts.without_body += 1;
            continue;
        }
        let mark = library.diagnostics.mark();
        let outcome = check::check_model(path, request, library);
        let errors = || library.diagnostics.errors_since(mark);
        if outcome.is_ok() {
            passed.push(path.clone());
        } else if errors().any(|error| matches!(error.code, Code::MissingType | Code::NoBehaviour))
        {
            counts.lacking += 1;
        } else if let Some(error) = errors().next() {
            counts.fail(path, error, library.sources);
        }
    }
    library.diagnostics.drain();
    passed
}

/// Has rustc check the types in one program. If that fails, halves are tried to find the cause.
fn compile(
    paths: &[PathBuf],
    root: &Path,
    request: &Request,
    sources: &mut Sources,
    terminal: &Terminal,
    counts: &mut Counts,
) -> Result<(), Failure> {
    let mut diagnostics = Diagnostics::default();
    let mut library = read_library(root, request, sources, &mut diagnostics)?;
    let types: Vec<Rc<TypeFile>> = paths.iter().flat_map(|path| library.open(path)).collect();
    let compilation = check::together(&types, request, &mut library).map_err(Failure::from);
    let outcome = compilation.and_then(|compilation| {
        toolchain::check(
            &compilation.emit(sources),
            request.target,
            &mut diagnostics,
            &mut terminal.progress(),
        )
    });
    // Generated Rust must be free of warnings too.
    let first = diagnostics
        .drain()
        .into_iter()
        .find(|found| found.code == Code::EmbeddedRustWarning || found.severity == Severity::Error);
    match (outcome, first, paths) {
        (Ok(()), None, _) => counts.passed += paths.len(),
        (Err(failure), None, _) => return Err(failure),
        (_, Some(error), [only]) => counts.fail(only, &error, sources),
        _ => {
            let (first, second) = paths.split_at(paths.len() / 2);
            for half in [first, second] {
                compile(half, root, request, sources, terminal, counts)?;
            }
        }
    }
    Ok(())
}

fn table(counts: &Counts, with_rust: bool) -> String {
    let failed: usize = counts.failed.values().map(Vec::len).sum();
    let judged = counts.passed + failed;
    let mut text = format!(
        "{:6} block types\n{:6} are only an interface\n{:6} need a type that is missing or has no behaviour\n{judged:6} have a body and all that they need\n{:6} of those pass{}: {:.2} %\n",
        counts.without_body + counts.lacking + judged,
        counts.without_body,
        counts.lacking,
        counts.passed,
        if with_rust { ", and their Rust compiles" } else { "" },
        (10_000 * counts.passed / judged.max(1)) as f64 / 100.0,
    );
    for (code, types) in &counts.failed {
        text += &format!(
            "\n{:6} fail with {} {}\n{}",
            types.len(),
            code.id(),
            code.name(),
            types.concat()
        );
    }
    text
}
