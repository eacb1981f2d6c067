//! Renames blocks of one network whose names differ only in letter case.
//!
//! 4diac tells them apart, and all later phases take a name in any case. So the second gets a
//! number after its name, wherever the file spells it exactly so.

use std::collections::{HashMap, HashSet};

use super::xml::Element;
use crate::base::diagnostics::{Code, Diagnostic};
use crate::base::source::{Name, Snippet};

#[derive(Default)]
struct Blocks {
    /// The names of all, in capitals.
    taken: HashSet<String>,
    /// Each after the name that it resembles.
    namesakes: Vec<(Name, Name)>,
}

fn is_block(element: &Element) -> bool {
    element.is("FB") || element.is("SubApp")
}

/// Returns a warning for each new name.
pub(super) fn rename(root: &mut Element) -> Vec<Diagnostic> {
    let mut blocks = Blocks::default();
    blocks.find(root);
    let mut new_names = HashMap::new();
    let mut warnings = Vec::new();
    // It never starts again, so that many namesakes take no longer than as many others.
    let mut numbers = 2_usize..;
    for (first, name) in &blocks.namesakes {
        if new_names.contains_key(&name.text) {
            continue;
        }
        let mut candidates = numbers.by_ref().map(|number| format!("{name}_{number}"));
        let Some(new) = candidates.find(|new| blocks.taken.insert(new.to_ascii_uppercase())) else {
            break;
        };
        let message =
            format!("`{name}` differs from `{first}` only in letter case, so it is called `{new}`");
        let warning = Diagnostic::new(Code::NoEffect, name.span, message)
            .related(first.span, "the other one")
            .help("use that name in scripts and in rtfm.toml, or rename one of the two");
        warnings.push(warning);
        new_names.insert(name.text.clone(), new);
    }
    if !new_names.is_empty() {
        replace(root, &new_names);
    }
    warnings
}

impl Blocks {
    fn find(&mut self, element: &Element) {
        if element.is("FBNetwork") || element.is("SubAppNetwork") {
            let mut firsts = HashMap::new();
            let blocks = element.children.iter().filter(|child| is_block(child));
            for name in blocks.filter_map(|block| block.name().ok()) {
                self.taken.insert(name.key());
                let first = firsts.entry(name.key()).or_insert_with(|| name.clone());
                if first.text != name.text {
                    self.namesakes.push((first.clone(), name));
                }
            }
        }
        for child in &element.children {
            self.find(child);
        }
    }
}

fn replace(element: &mut Element, new_names: &HashMap<String, String>) {
    // Each attribute with how many names at the start and at the end of its path are no blocks.
    let paths: &[(&str, usize, usize)] = if is_block(element) {
        &[("Name", 0, 0)]
    } else if element.is("Connection") {
        &[("Source", 0, 1), ("Destination", 0, 1)]
    } else if element.is("Mapping") {
        &[("From", 1, 0), ("To", 2, 0)]
    } else {
        &[]
    };
    for (attribute, before, after) in paths {
        let Some(path) = element.filled(attribute) else { continue };
        let mut names: Vec<&str> = path.text.split('.').collect();
        for name in names.iter_mut().skip(*before).rev().skip(*after) {
            *name = new_names.get(*name).map_or(*name, String::as_str);
        }
        element.set(attribute, Snippet::standing_for(&names.join("."), path.span()));
    }
    for child in &mut element.children {
        replace(child, new_names);
    }
}
