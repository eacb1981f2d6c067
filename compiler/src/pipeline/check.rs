//! Checks many files. Those of one project share its library, so each type is compiled once.

use std::collections::{BTreeMap, HashSet};
use std::path::{Path, PathBuf};
use std::rc::Rc;

use super::compilation::Compilation;
use super::files::{PROGRAM_FILES, unconverted_systems, xmi_system};
use super::model::lower_model;
use super::phases::{self, Translated};
use super::rates::find_rates;
use super::request::Request;
use super::stand_ins;
use crate::base::diagnostics::{Checked, Code, Diagnostic, Diagnostics};
use crate::base::source::{FileId, Sources, has_extension};
use crate::config::settings;
use crate::frontend::iec61499::network::{self, Selection};
use crate::frontend::iec61499::read::model::{Definition, System, TypeFile};
use crate::frontend::iec61499::read::project::{self, Options};
use crate::frontend::iec61499::types::library::{Library, MODEL_FILES};
use crate::frontend::iec61499::{self, Observers, Starter, distribution};
use crate::frontend::{coore, rtfm_core};

const MAX_FOLDER_DEPTH: usize = 32;

#[derive(Default)]
pub struct Inputs {
    /// Those that are no IEC 61499 files.
    pub programs: Vec<PathBuf>,
    /// By the folder of their project.
    pub models: BTreeMap<PathBuf, Vec<PathBuf>>,
}

impl Inputs {
    /// A folder stands for every model file in it.
    pub fn gather(paths: &[PathBuf], sources: &mut Sources, diagnostics: &mut Diagnostics) -> Self {
        let mut inputs = Self::default();
        let mut roots = BTreeMap::new();
        for path in paths {
            let files = if sources.file_system().is_folder(path) {
                model_files(path, MAX_FOLDER_DEPTH, sources)
            } else {
                vec![path.clone()]
            };
            let unconverted = unconverted_systems(path, sources);
            for old in &unconverted {
                // The types around it can still be checked.
                let code = if files.is_empty() { Code::Dialect } else { Code::NoEffect };
                diagnostics.push(xmi_system(code, old));
            }
            if files.is_empty() && unconverted.is_empty() {
                diagnostics.push(Diagnostic::about_file(
                    Code::Unreadable,
                    path,
                    format!("{} has no model files", path.display()),
                ));
            }
            for file in files {
                match service_type(&file, sources)
                    .or(Some(file.clone()).filter(|file| has_extension(file, MODEL_FILES)))
                {
                    Some(model) => {
                        let folder = model.parent().unwrap_or(Path::new("")).to_owned();
                        let root = roots
                            .entry(folder)
                            .or_insert_with_key(|folder| project::root_of(folder, sources));
                        inputs.models.entry(root.clone()).or_default().push(model);
                    }
                    None => inputs.programs.push(file),
                }
            }
        }
        for files in inputs.models.values_mut() {
            files.sort();
            files.dedup();
        }
        inputs
    }

    pub fn len(&self) -> usize {
        self.programs.len() + self.models.values().map(Vec::len).sum::<usize>()
    }

    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }
}

/// The type whose behaviour a `.core` file is.
fn service_type(file: &Path, sources: &Sources) -> Option<PathBuf> {
    has_extension(file, &["core"]).then(|| {
        sources.file_named(file.parent()?, file.with_extension("fbt").file_name()?.to_str()?)
    })?
}

/// Whether `rtfm.toml` binds a type to it. It is then checked with the blocks of that type.
fn is_bound_service(file: &Path, sources: &mut Sources) -> bool {
    has_extension(file, &["core"]) && {
        let root = project::root_of(file.parent().unwrap_or(Path::new("")), sources);
        settings::binds_to(file, &root, sources)
    }
}

/// The files that a program takes in. Nothing, for any other file.
fn included(path: &Path, sources: &mut Sources) -> HashSet<FileId> {
    let find = if has_extension(path, &["coore"]) { coore::included } else { rtfm_core::included };
    let file = has_extension(path, PROGRAM_FILES).then(|| sources.load(path).ok()).flatten();
    file.map(|file| find(file, sources)).unwrap_or_default()
}

/// Without the `.core` files that others include, which are no programs by themselves.
fn model_files(folder: &Path, depth: usize, sources: &mut Sources) -> Vec<PathBuf> {
    let mut files = sources.file_system().files(folder, depth);
    files.retain(|file| has_extension(file, MODEL_FILES) || has_extension(file, PROGRAM_FILES));
    let mut parts = HashSet::new();
    let is_part = |path: &Path, parts: &HashSet<FileId>, sources: &mut Sources| {
        has_extension(path, &["core"]) && sources.load(path).is_ok_and(|file| parts.contains(&file))
    };
    for path in &files {
        if !is_part(path, &parts, sources) {
            parts.extend(included(path, sources));
        }
    }
    files.retain(|path| !is_part(path, &parts, sources) && !is_bound_service(path, sources));
    files
}

/// The program beside a file that includes it, or else the file itself.
pub fn program_of(path: &Path, sources: &mut Sources) -> PathBuf {
    let file = sources.load(path).ok();
    let beside = model_files(path.parent().unwrap_or(Path::new("")), 1, sources);
    let includes_it =
        |program: &PathBuf| file.is_some_and(|file| included(program, sources).contains(&file));
    beside.into_iter().find(includes_it).unwrap_or(path.to_owned())
}

/// Checks one IEC 61499 file. Unless the request selects a part of a system, all its parts are.
pub(crate) fn check_model(
    path: &Path,
    request: &Request,
    library: &mut Library<'_>,
) -> Checked<Rc<TypeFile>> {
    let mark = library.diagnostics.mark();
    let file = library.open(path);
    let file = library.parsed(file)?;
    let uses_before = library.stand_ins.mark();
    if iec61499::check_declaration(&file, library).is_some() {
        let used = library.stand_ins.since(uses_before);
        _ = stand_ins::report(&file.name.text, &used, request, library.diagnostics);
    } else {
        distribution::check_input(&file, &request.model, find_rates, library);
        let parts = match &file.definition {
            Definition::System(system)
                if request.model.application.is_none() && request.model.device.is_none() =>
            {
                distribution::selections(system)
            }
            Definition::System(_) if let Some(list) = &request.model.device => list
                .split(',')
                .map(|device| Options { device: Some(device.into()), ..request.model.clone() })
                .collect(),
            Definition::System(_) => vec![request.model.clone()],
            _ => vec![Options::default()],
        };
        for part in &parts {
            let (is_whole_system, starter) = match &file.definition {
                Definition::System(system) => role_of(part, system, &request.model),
                _ => (false, Starter::PerhapsScript),
            };
            let observers = Observers { starter, ..Observers::default() };
            let found_before = library.diagnostics.count();
            let selected = distribution::select_in_place(&file, part, find_rates, library);
            let _ = selected.and_then(|selection| {
                analyse(&Selection { is_whole_system, ..selection }, observers, request, library)
            });
            library.diagnostics.drop_repeats(found_before);
        }
    }
    library.gather_missing();
    library.diagnostics.since(mark).map(|()| file)
}

/// Whether `part` is all that a build of the system has, and what else may start it.
fn role_of(part: &Options, system: &System, asked: &Options) -> (bool, Starter) {
    let devices = distribution::used_devices(system).count();
    let Some(application) = &part.application else {
        return (devices == 1 && asked.device.is_none(), Starter::Nothing);
    };
    if system.runs_on_devices(application) && asked.application.is_none() {
        return (false, Starter::Resources);
    }
    (devices == 0 && system.applications.len() == 1, Starter::PerhapsScript)
}

fn analyse(
    selection: &Selection,
    observers: Observers<'_>,
    request: &Request,
    library: &mut Library<'_>,
) -> Checked<()> {
    let request = request.for_part(selection, library);
    let (network, program, peripherals) = lower_model(selection, observers, &request, library)?;
    stand_ins::report(
        &selection.root.name.text,
        &network.stand_ins,
        &request,
        library.diagnostics,
    )?;

    let translated = Translated { program, peripherals, network: Some(network) };
    phases::check(translated, &request, library.diagnostics)
}

/// One program with an instance of each of `types`, for having their Rust compiled at once.
pub(crate) fn together(
    types: &[Rc<TypeFile>],
    request: &Request,
    library: &mut Library<'_>,
) -> Checked<Compilation> {
    let (network, mut program, peripherals) =
        lower_model(&network::side_by_side(types), Default::default(), request, library)?;
    library.finish(&mut program);

    let translated = Translated { program, peripherals, network: Some(network) };
    phases::run(translated, request, library.diagnostics)
}
