//! Looks for the paths under `[timing]` in `rtfm.toml` in each part of a project.
//!
//! One file serves all that can be built from a project, so a path need not be in each build.
//! Warned of: a path that is in none.

use std::collections::HashSet;
use std::path::PathBuf;
use std::rc::Rc;

use super::rates::FindRates;
use super::select::{select, selections};
use crate::base::diagnostics::Diagnostics;
use crate::base::source::{Name, Span, has_extension};
use crate::frontend::iec61499::network::{Network, dangling, flatten};
use crate::frontend::iec61499::read::model::{Definition, TypeFile};
use crate::frontend::iec61499::read::project::Options;
use crate::frontend::iec61499::types::crossings::Distribution;
use crate::frontend::iec61499::types::library::Library;

/// The files whose builds the settings may be for, besides the input's. Beside a system, a type
/// by itself is no such build.
pub(super) fn other_models(input: &TypeFile, library: &Library<'_>) -> Vec<PathBuf> {
    let is_system = matches!(input.definition, Definition::System(_));
    let extensions: &[&str] = if is_system { &["sys"] } else { &["sys", "fbt", "sub"] };
    let mut files: Vec<PathBuf> = (library.index.values().flatten())
        .filter(|(folder, path)| *folder == 0 && has_extension(path, extensions))
        .map(|(_, path)| path.clone())
        .collect();
    files.sort_by_key(|path| (!has_extension(path, &["sys"]), path.clone()));
    files
}

/// A part of a file that can be built.
struct Part {
    network: Network,
    /// For an application that devices run: the places of its connections between them. All else
    /// of it that is built is in those devices.
    crossing: Option<HashSet<Span>>,
}

impl Part {
    fn has(&self, path: &Name) -> bool {
        let named = self.network.named(path);
        match &self.crossing {
            Some(spans) => {
                named.wires.iter().any(|wire| spans.contains(&self.network.events[*wire].span))
            }
            None => !named.is_empty(),
        }
    }
}

/// `None` stands for a part that has an error.
fn parts(
    file: &Rc<TypeFile>,
    is_by_device: bool,
    find_rates: FindRates,
    library: &mut Library<'_>,
) -> Vec<Option<Part>> {
    let system = match &file.definition {
        Definition::System(system) => Some(system),
        _ => None,
    };
    let part = |options: &Options| {
        let errors_before = library.diagnostics.mark();
        let selection = select(file, options, find_rates, library).ok()?;
        let network = flatten(&selection, library).ok()?;
        library.diagnostics.since(errors_before).ok()?;
        let mut crossing = None;
        if let Some((system, name)) = system.zip(options.application.as_ref())
            && is_by_device
            && system.runs_on_devices(name)
        {
            let distribution =
                Distribution::of(system, file.name.span.file, find_rates, library).ok()?;
            crossing = Some(distribution.carried.clone());
        }
        Some(Part { network, crossing })
    };
    system.map_or(vec![Options::default()], selections).iter().map(part).collect()
}

/// Looks for each path in all that the project of `input` can build.
pub(super) fn check(
    input: &Rc<TypeFile>,
    asked: &Options,
    find_rates: FindRates,
    library: &mut Library<'_>,
) {
    let paths = library.project.timing.iter().map(|(path, _)| path.clone());
    let looked_for: Vec<Name> = paths.filter(|path| !library.is_settled(path)).collect();
    if looked_for.is_empty() {
        return;
    }
    // What is wrong with a part is reported when that is built.
    let mut unheard = Diagnostics::default();
    let others = other_models(input, library);
    let index = Rc::clone(&library.index);
    let mut scratch =
        Library::sharing_index(index, library.project.clone(), library.sources, &mut unheard);
    scratch.adopt(input);
    scratch.stand_ins = library.stand_ins.inherited();
    let is_by_device = asked.application.is_none();
    let own = parts(input, is_by_device, find_rates, &mut scratch);
    let has_errors = own.iter().any(Option::is_none);
    let mut searched: Vec<Part> = own.into_iter().flatten().collect();
    let mut open = looked_for.clone();
    open.retain(|path| !searched.iter().any(|part| part.has(path)) && !scratch.has_algorithm(path));
    for path in others {
        if open.is_empty() {
            break;
        }
        let Some(file) = scratch.peek(&path).ok().filter(|file| !Rc::ptr_eq(file, input)) else {
            continue;
        };
        for part in parts(&file, is_by_device, find_rates, &mut scratch).into_iter().flatten() {
            open.retain(|path| !part.has(path));
            searched.push(part);
        }
    }
    let networks: Vec<&Network> = searched.iter().map(|part| &part.network).collect();
    for path in &looked_for {
        if !open.contains(path) {
            library.settle(path);
        } else if !has_errors {
            // With errors, it may name what those have left out.
            library.settle(path);
            library.diagnostics.object(dangling(path, &networks));
        }
    }
}
