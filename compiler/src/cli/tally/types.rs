//! Counts block types, and has rustc check those that pass.

use std::path::{Path, PathBuf};
use std::rc::Rc;

use super::counts::Counts;
use crate::base::diagnostics::{Code, Diagnostics, Severity};
use crate::base::source::{Sources, has_extension};
use crate::cli::terminal::Terminal;
use crate::frontend::iec61499::read::model::{Body, TypeFile};
use crate::frontend::iec61499::types::library::{BLOCK_FILES, Library};
use crate::pipeline::check;
use crate::pipeline::model::read_library;
use crate::pipeline::request::Request;
use crate::toolchain::{self, Failure};

#[derive(Default)]
pub(super) struct TypeCounts {
    without_body: usize,
    pub with_body: Counts,
}

/// Counts the block types among `files` that do not pass `check`, and returns those that do.
pub(super) fn check(
    files: &[PathBuf],
    request: &Request,
    library: &mut Library<'_>,
    counts: &mut TypeCounts,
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
        if check::check_model(path, request, library).is_ok() {
            passed.push(path.clone());
        } else {
            let errors: Vec<_> = library.diagnostics.errors_since(mark).cloned().collect();
            counts.with_body.refuse(&path.display().to_string(), &errors, library.sources);
        }
    }
    library.diagnostics.drain();
    passed
}

/// Has rustc check the types in one program. If that fails, halves are tried to find the cause.
pub(super) fn compile(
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
        (_, Some(error), [only]) => counts.fail(&only.display().to_string(), &error, sources),
        _ => {
            let (first, second) = paths.split_at(paths.len() / 2);
            for half in [first, second] {
                compile(half, root, request, sources, terminal, counts)?;
            }
        }
    }
    Ok(())
}

pub(super) fn table(types: &TypeCounts, with_rust: bool) -> String {
    let counts = &types.with_body;
    let judged = counts.passed + counts.failed();
    let rust = if with_rust { ", and their Rust compiles" } else { "" };
    let mut text = format!("{:6} block types\n", types.without_body + counts.lacking + judged);
    text += &format!("{:6} are only an interface\n", types.without_body);
    text += &format!("{:6} need a type that is missing or has no behaviour\n", counts.lacking);
    text += &format!("{judged:6} have a body and all that they need\n");
    text += &format!("{:6} of those pass{rust}: {}\n", counts.passed, counts.share_of(judged));
    text + &counts.failures_by_cause()
}
