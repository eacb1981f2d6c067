//! Entries of `rtfm.toml` that are well formed and have no effect.
//!
//! Warned of: a key that has slipped under `[define]`, one that needs another, and those that a
//! `.core` program does not take.

use std::path::Path;

use toml::Spanned;
use toml::de::{DeString, DeTable, DeValue};

use super::stray::FILE_NAME;
use crate::base::diagnostics::{Code, Diagnostic, Diagnostics};
use crate::base::source::{FileId, Name, Sources, Span, has_extension};
use crate::ir::program::Program;

type Key<'a> = Spanned<DeString<'a>>;
type Value<'a> = Spanned<DeValue<'a>>;

/// Those that belong to no table.
const OUTER_KEYS: [&str; 3] = ["events", "string_capacity", "libraries"];

struct Checker<'a> {
    file: FileId,
    diagnostics: &'a mut Diagnostics,
}

/// The entries of `value`, if it is a table.
fn entries<'a, 'b>(
    value: Option<&'a Value<'b>>,
) -> impl Iterator<Item = (&'a Key<'b>, &'a Value<'b>)> {
    value.and_then(|value| value.get_ref().as_table()).into_iter().flatten()
}

fn get<'a, 'b>(table: &'a Value<'b>, key: &str) -> Option<&'a Value<'b>> {
    table.get_ref().get(key)
}

fn items<'a, 'b>(value: Option<&'a Value<'b>>) -> impl Iterator<Item = &'a Value<'b>> {
    value.and_then(|value| value.get_ref().as_array()).into_iter().flat_map(|array| array.iter())
}

fn is_timing(value: &Value<'_>) -> bool {
    let first_word = value.get_ref().as_str().and_then(|text| text.split(' ').next());
    matches!(first_word, Some("async" | "pend" | "wcet" | "bound"))
}

/// The names that the settings in `folder` define, and do not use themselves.
pub fn placeholders(folder: &Path, sources: &mut Sources) -> Vec<Name> {
    let path = sources.file_named(folder, FILE_NAME);
    let Some(file) = path.and_then(|path| sources.load(&path).ok()) else { return Vec::new() };
    let text = sources.text(file);
    let Ok(root) = DeTable::parse(&text) else { return Vec::new() };
    entries(root.get_ref().get("define"))
        .filter(|(key, value)| !is_timing(value) && !OUTER_KEYS.contains(&key.get_ref().as_ref()))
        .map(|(key, _)| Name { text: key.get_ref().to_string(), span: Span::new(file, key.span()) })
        .filter(|name| !text.contains(&format!("%{name}%")))
        .collect()
}

/// The keys of the settings in `folder` that say how `device` uses a network.
pub fn network_keys(folder: &Path, device: &Name, sources: &mut Sources) -> Vec<Name> {
    let path = sources.file_named(folder, FILE_NAME);
    let Some(file) = path.and_then(|path| sources.load(&path).ok()) else { return Vec::new() };
    let text = sources.text(file);
    let Ok(root) = DeTable::parse(&text) else { return Vec::new() };
    let own = entries(root.get_ref().get("devices")).find(|(name, _)| device.is(name.get_ref()));
    entries(own.map(|(_, table)| table))
        .filter(|(key, _)| !["target", "io", "pins"].contains(&key.get_ref().as_ref()))
        .chain(entries(root.get_ref().get("network")))
        .map(|(key, _)| Name { text: key.get_ref().to_string(), span: Span::new(file, key.span()) })
        .collect()
}

/// For a file that has been read without an error.
pub fn check(file: FileId, text: &str, diagnostics: &mut Diagnostics) {
    let Ok(root) = DeTable::parse(text) else { return };
    let root = root.get_ref();
    let mut checker = Checker { file, diagnostics };
    checker.check_defines(root.get("define"));
    checker.check_network(root);
    let of_devices = entries(root.get("devices")).map(|(_, device)| get(device, "io"));
    for io in of_devices.chain([root.get("io")]).flatten() {
        checker.check_buses(io);
        checker.check_events(io);
    }
}

impl Checker<'_> {
    fn warning(&self, code: Code, key: &Key<'_>, message: String) -> Diagnostic {
        Diagnostic::new(code, Span::new(self.file, key.span()), message)
    }

    fn no_effect(&mut self, key: &Key<'_>, cause: &str, help: &str) {
        let message = format!("`{}` has no effect, since {cause}", key.get_ref());
        self.diagnostics.push(self.warning(Code::NoEffect, key, message).help(help));
    }

    /// A key belongs to the last table before it, and `[define]` takes any key.
    fn check_defines(&mut self, defines: Option<&Value<'_>>) {
        for (key, value) in entries(defines) {
            if is_timing(value) {
                let message = "timing under `[define]` applies to nothing".into();
                let warning = self.warning(Code::UnappliedTiming, key, message);
                self.diagnostics.object(warning.help("move it under `[timing]`"));
            } else if OUTER_KEYS.contains(&key.get_ref().as_ref()) {
                self.no_effect(key, "it is under `[define]`", "move it above the first table");
            }
        }
    }

    fn check_network(&mut self, root: &DeTable<'_>) {
        let links: Vec<&Value<'_>> = items(root.get("links")).collect();
        for (name, _) in entries(root.get("switches")) {
            let mut ends = links.iter().flat_map(|link| items(get(link, "ends")));
            let is_it = |end: &Value<'_>| {
                end.get_ref().as_str().is_some_and(|end| end.eq_ignore_ascii_case(name.get_ref()))
            };
            if !ends.any(is_it) {
                self.no_effect(name, "no link ends at this switch", "name it in `[[links]]`");
            }
        }
        for link in links.into_iter().filter(|link| get(link, "best_effort").is_none()) {
            for (key, _) in
                entries(Some(link)).filter(|(key, _)| key.get_ref() == "best_effort_from")
            {
                let help = "give the longest frame of that traffic as `best_effort`";
                self.no_effect(key, "the link has no other traffic", help);
            }
        }
        for table in ["devices", "switches"] {
            let mut seen = std::collections::HashSet::new();
            for (name, _) in entries(root.get(table)) {
                if !seen.insert(name.get_ref().to_ascii_uppercase()) {
                    let message = format!(
                        "`{}` is described twice, and only one entry counts",
                        name.get_ref()
                    );
                    let warning = self.warning(Code::NoEffect, name, message);
                    self.diagnostics.push(warning.help("join the two; names ignore letter case"));
                }
            }
        }
    }

    fn check_events(&mut self, io: &Value<'_>) {
        if get(io, "on_event").is_some() {
            return;
        }
        let of_parts = |table| entries(get(io, table)).flat_map(|(_, part)| entries(Some(part)));
        let keys = entries(Some(io)).chain(of_parts("modules")).chain(of_parts("variables"));
        for (key, value) in keys.filter(|(_, value)| value.get_ref().as_bool() != Some(false)) {
            let is_for_events = ["hold_off", "extension", "queue", "attention", "event"]
                .contains(&key.get_ref().as_ref());
            if is_for_events && !value.get_ref().is_table() {
                let help = "name what is to run at an event as `on_event`, or remove this";
                self.no_effect(key, "nothing handles an event", help);
            }
        }
    }

    fn check_buses(&mut self, io: &Value<'_>) {
        for (_, bus) in entries(get(io, "buses")) {
            let at = get(bus, "at").and_then(|at| at.get_ref().as_str());
            let (idle, cause): (&[&str], _) = if get(bus, "canopen").is_some() {
                (&["parity", "stop_bits"], "this is a CAN bus")
            } else if at.is_some_and(|at| at.contains(':') && !at.starts_with('/')) {
                (&["baud", "parity", "stop_bits", "uart"], "this bus is on TCP")
            } else {
                continue;
            };
            for (key, _) in
                entries(Some(bus)).filter(|(key, _)| idle.contains(&key.get_ref().as_ref()))
            {
                self.no_effect(key, cause, "remove it, or make the bus a serial line");
            }
        }
    }
}

/// Warns of what the settings beside the `.core` or `.coore` file `input` have for IEC 61499 only.
pub fn check_for_program(
    input: &Path,
    program: &Program,
    sources: &mut Sources,
    diagnostics: &mut Diagnostics,
) {
    let folder = input.parent().unwrap_or(Path::new(""));
    let path = sources.file_named(folder, FILE_NAME);
    let Some(file) = path.and_then(|path| sources.load(&path).ok()) else { return };
    let text = sources.text(file);
    let Ok(root) = DeTable::parse(&text) else { return };
    let beside = sources.file_system().files(folder, 1);
    let has = |extensions: &[&str]| beside.iter().any(|path| has_extension(path, extensions));
    let has_model = has(&["sys", "fbt", "sub"]);
    let mut checker = Checker { file, diagnostics };
    for (key, _) in entries(root.get_ref().get("timing")) {
        let tasks = program.tasks.values().map(|task| &task.name);
        let mut names = tasks.chain(program.functions.values().map(|function| &function.name));
        if !has_model || names.any(|name| name.eq_ignore_ascii_case(key.get_ref())) {
            let message = "`[timing]` does not apply to an RTFM-core program".into();
            let warning = checker.warning(Code::UnappliedTiming, key, message).help(
                "write it in the program, as in `Task t() wcet 40us` or `async before 1ms t();`",
            );
            checker.diagnostics.object(warning);
        }
    }
    for key in root.get_ref().keys().filter(|_| !has_model) {
        match key.get_ref().as_ref() {
            "timing" | "define" | "dependencies" => {}
            "io" if has(&["core"]) => {}
            "io" => checker.no_effect(key, "an RTFM-cOOre program has no field I/O", "remove it"),
            _ => checker.no_effect(
                key,
                "it is for IEC 61499 models",
                "remove it; a program takes `[io]`, `[define]` and `[dependencies]`",
            ),
        }
    }
}
