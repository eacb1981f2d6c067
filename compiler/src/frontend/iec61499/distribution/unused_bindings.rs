//! Looks for a use of each entry of `[bind]` and `[pins]` in `rtfm.toml`, in each part of a project.
//!
//! One file serves all that can be built from a project, so an entry need not be used by each build.
//! Warned of: one that is used by none.

use std::rc::Rc;

use super::rates::FindRates;
use super::select::{select, selections};
use super::timing_paths::other_models;
use crate::base::diagnostics::{Code, Diagnostic, Diagnostics};
use crate::base::source::Name;
use crate::config::bindings::without_package;
use crate::frontend::iec61499::network::{flatten, map_pins};
use crate::frontend::iec61499::read::model::{Definition, TypeFile};
use crate::frontend::iec61499::read::project::Options;
use crate::frontend::iec61499::types::library::Library;

/// What the parts of a project use, as far as they have been looked at.
#[derive(Default)]
struct Survey {
    /// The pin names that no entry maps.
    unmapped: Vec<String>,
    /// Whether a part could not be looked at.
    has_gaps: bool,
}

pub(super) fn check(input: &Rc<TypeFile>, find_rates: FindRates, library: &mut Library<'_>) {
    let topology = Rc::clone(&library.project.topology);
    let types: Vec<&Name> = topology.bindings.all().map(|binding| &binding.foreign).collect();
    let mut pins: Vec<&Name> = topology.pin_maps.all().map(|entry| &entry.key).collect();
    pins.sort_by_key(|key| key.span.start);
    let mut open: Vec<&Name> = types.iter().chain(&pins).copied().collect();
    open.retain(|key| !library.is_settled(key));
    if open.is_empty() {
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
    let mut survey = Survey::default();
    let errors_before = scratch.diagnostics.mark();
    survey.add(input, find_rates, &mut scratch);
    // A block that has an error is left out, and with it the name of its pin.
    let knows_all_pins = scratch.diagnostics.since(errors_before).is_ok();
    let knows_all_types = !survey.has_gaps;
    for path in others {
        if open.iter().all(|key| scratch.is_settled(key)) {
            break;
        }
        if let Some(file) = scratch.peek(&path).ok().filter(|file| !Rc::ptr_eq(file, input)) {
            survey.add(&file, find_rates, &mut scratch);
        }
    }
    let (used, unused): (Vec<&Name>, Vec<&Name>) =
        open.iter().partition(|key| scratch.is_settled(key));
    let missing: Vec<String> = scratch.missing_types().map(str::to_owned).collect();

    for key in used {
        library.settle(key);
    }
    for key in unused {
        let is_type = types.contains(&key);
        let is_sure = if is_type { knows_all_types } else { knows_all_pins };
        if !is_sure {
            continue;
        }
        library.settle(key);
        let warning = if is_type {
            unused_type(key, &missing, library)
        } else {
            let message = format!("`{key}` has no effect, since no block has a pin of this name");
            Diagnostic::new(Code::NoEffect, key.span, message)
                .suggest(&key.text, survey.unmapped.iter().map(String::as_str))
        };
        library.diagnostics.push(warning);
    }
}

impl Survey {
    /// The entries that the parts of `file` use become settled in `library`.
    fn add(&mut self, file: &Rc<TypeFile>, find_rates: FindRates, library: &mut Library<'_>) {
        let parts = match &file.definition {
            Definition::System(system) => selections(system),
            _ => vec![Options::default()],
        };
        for options in parts {
            let flattened = select(file, &options, find_rates, library)
                .and_then(|selection| Ok((flatten(&selection, library)?, selection)));
            let Ok((mut network, selection)) = flattened else {
                self.has_gaps = true;
                continue;
            };
            _ = map_pins(&mut network, &selection, library);
            let unmapped = network.own_pins.into_iter().filter(|own| own.key.is_none());
            self.unmapped.extend(unmapped.map(|own| own.name.written));
        }
    }
}

fn unused_type(key: &Name, missing: &[String], library: &Library<'_>) -> Diagnostic {
    let short = without_package(&key.text);
    let files = library.index.values().filter_map(|files| files.first()?.1.file_stem()?.to_str());
    let known = files.chain(missing.iter().map(|name| without_package(name)));
    let message = format!("this binding has no effect, since no block has the type `{key}`");
    Diagnostic::new(Code::NoEffect, key.span, message)
        .suggest(short, known.filter(|name| !name.eq_ignore_ascii_case(short)))
}
