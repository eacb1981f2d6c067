//! `adopt`: what stands between a project and a target, and a starter `rtfm.toml`.

mod report;
mod starter;

use std::fs::File;
use std::io::Write;
use std::path::{Path, PathBuf};

use super::arguments::Adopt;
use super::context::Context;
use super::flags;
use super::terminal::{Outcome, print};
use crate::base::source::has_extension;
use crate::config::settings::FILE_NAME;
use crate::frontend::iec61499::types::library::BLOCK_FILES;
use crate::pipeline::adoption::{Findings, examine};
use crate::pipeline::check::Inputs;
use crate::pipeline::model::read_library;
use crate::pipeline::parts::{Part, parts_of};
use crate::pipeline::request::Request;
use crate::toolchain::Failure;

pub fn adopt(arguments: &Adopt, context: &mut Context) -> Outcome {
    let request = arguments.model.request(None);
    let (root, parts) = find_parts(&arguments.input, &request, context)?;
    let mut all: Vec<Findings> = Vec::new();
    for part in &parts {
        let findings = examine(part, &request, &mut context.sources);
        print(report::of_part(&findings, &arguments.model, &context.sources) + "\n")?;
        all.push(findings);
    }
    let given = flags::Input {
        has_programs: false,
        has_models: true,
        has_firmware: all.iter().any(|findings| findings.target.chip().is_some()),
        simulates_pins: true,
    };
    context.check_flags(&request, &given)?;

    if let Some(existing) = context.sources.file_named(&root, FILE_NAME) {
        let mut text = format!("{} is left as it is.\n", existing.display());
        let lacking = starter::lacking_tables(&all);
        if !lacking.is_empty() {
            text += &format!("It may still need these lines:\n{lacking}");
        }
        return print(text);
    }
    let path = root.join(FILE_NAME);
    let written =
        File::create_new(&path).and_then(|mut file| file.write_all(starter::text(&all).as_bytes()));
    written.map_err(|error| Failure::io("write", &path, &error))?;
    print(format!("Wrote {}. Fill it in, and run this again.\n", path.display()))
}

/// The project's folder, with its devices and the applications that are on none.
fn find_parts(
    input: &Path,
    request: &Request,
    context: &mut Context,
) -> Result<(PathBuf, Vec<Part>), Failure> {
    let Context { sources, diagnostics, .. } = context;
    let mut projects = Inputs::gather(&[input.to_owned()], sources, diagnostics).models;
    for files in projects.values_mut() {
        files.retain(|file| has_extension(file, &["sys"]) || file == input);
    }
    projects.retain(|_, files| !files.is_empty());
    context.after(Ok::<(), Failure>(()))?;
    if projects.len() > 1 {
        let folders: Vec<_> = projects.keys().map(|root| root.display().to_string()).collect();
        let message = format!("there are several projects; name one of {}", folders.join(", "));
        return Err(Failure::Usage(message));
    }
    let (root, files) = projects.pop_first().ok_or_else(|| nothing_to_adopt(input))?;

    let mut parts = Vec::new();
    if let Ok(mut library) =
        read_library(&root, request, &mut context.sources, &mut context.diagnostics)
    {
        for file in &files {
            parts.extend(parts_of(file, request, &mut library).unwrap_or_default());
            if has_extension(file, BLOCK_FILES) {
                parts.push(Part::of_type(file));
            }
        }
    }
    context.after(Ok::<(), Failure>(()))?;
    parts.retain(|part| !part.is_mapped);
    if parts.is_empty() {
        return Err(nothing_to_adopt(input));
    }
    Ok((root, parts))
}

fn nothing_to_adopt(input: &Path) -> Failure {
    Failure::Other(format!(
        "{} has no application or device; name a 4diac project, or a .sys, .sub or .fbt file",
        input.display()
    ))
}
