//! Finds and reads the file that a command is given.

use std::path::{Path, PathBuf};

use crate::base::diagnostics::{Checked, Code, Diagnostic, Diagnostics};
use crate::base::source::{FileId, Sources, describe, has_extension};
use crate::frontend::iec61499::types::library::MODEL_FILES;

/// The extensions of what is not IEC 61499.
pub(crate) const PROGRAM_FILES: &[&str] = &["core", "coore"];

/// Reads a text file, or reports why not.
pub fn load(path: &Path, sources: &mut Sources, diagnostics: &mut Diagnostics) -> Checked<FileId> {
    sources.load(path).or_else(|cause| diagnostics.fail(Diagnostic::unreadable(path, &cause)))
}

/// How deep a folder is searched that has no system at its top.
const MAX_SYSTEM_DEPTH: usize = 3;

/// `input` itself, or the one system in it if it is a folder.
pub(super) fn model_file(
    input: &Path,
    sources: &Sources,
    diagnostics: &mut Diagnostics,
) -> Checked<PathBuf> {
    let files = sources.file_system();
    if files.is_folder(input) {
        return only_system(input, sources, diagnostics);
    }
    if has_extension(input, MODEL_FILES) || has_extension(input, PROGRAM_FILES) {
        return Ok(input.to_owned());
    }
    if let Err(error) = files.read(input) {
        return diagnostics.fail(Diagnostic::unreadable(input, &describe(&error)));
    }
    if is_xmi_system(input, sources) {
        return diagnostics.fail(xmi_system(Code::Dialect, input));
    }
    let message = format!("{} is no model file", input.display());
    let help = "give a .core, .coore, .fbt, .sub or .sys file, or a 4diac project folder";
    diagnostics.fail(Diagnostic::about_file(Code::Unreadable, input, message).help(help))
}

fn only_system(
    folder: &Path,
    sources: &Sources,
    diagnostics: &mut Diagnostics,
) -> Checked<PathBuf> {
    let systems = |depth| {
        let mut files = sources.file_system().files(folder, depth);
        files.retain(|path| has_extension(path, &["sys"]));
        files
    };
    let mut found = systems(1);
    if found.is_empty() {
        found = systems(MAX_SYSTEM_DEPTH);
    }
    let error = |fault: &str| {
        Diagnostic::about_file(Code::Selection, folder, format!("{} has {fault}", folder.display()))
    };
    match &found[..] {
        [only] => Ok(only.clone()),
        [] if let Some(old) = unconverted_systems(folder, sources).first() => {
            diagnostics.fail(xmi_system(Code::Dialect, old))
        }
        [] => diagnostics.fail(error("no .sys file").help("name the model's own file")),
        several => {
            let names: Vec<String> =
                several.iter().map(|path| path.display().to_string()).collect();
            diagnostics
                .fail(error("several systems").help(format!("name one of {}", names.join(", "))))
        }
    }
}

/// The systems in `folder` that are in early 4diac's XMI format, and have no `.sys` file beside them.
pub(super) fn unconverted_systems(folder: &Path, sources: &Sources) -> Vec<PathBuf> {
    let files = sources.file_system().files(folder, MAX_SYSTEM_DEPTH);
    let is_converted = |old: &Path| {
        files.iter().any(|path| has_extension(path, &["sys"]) && path.parent() == old.parent())
    };
    (files.iter())
        .filter(|path| has_extension(path, &["xml"]) && !is_converted(path))
        .filter(|path| is_xmi_system(path, sources))
        .cloned()
        .collect()
}

fn is_xmi_system(path: &Path, sources: &Sources) -> bool {
    let bytes = sources.file_system().read(path).unwrap_or_default();
    String::from_utf8_lossy(&bytes).contains("<libraryElement:AutomationSystem")
}

pub(super) fn xmi_system(code: Code, path: &Path) -> Diagnostic {
    let message = format!(
        "{} is a system in the XMI format of early 4diac, which is not read",
        path.display()
    );
    Diagnostic::about_file(code, path, message)
        .help("open it in the 4diac IDE that made it, and export the system as a .sys file")
}
