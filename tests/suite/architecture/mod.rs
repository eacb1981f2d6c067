//! The invariants of `docs/architecture.md`, checked on the source.

mod imports;

use std::fs;

use crate::support::repository;
use imports::Crate;

const PIPELINE: [&str; 14] = [
    "base",
    "ir",
    "target",
    "config",
    "frontend",
    "passes",
    "schedule",
    "codegen",
    "timing",
    "toolchain",
    "report",
    "pipeline",
    "cli",
    "released",
];

const CRATES: [&str; 4] = ["compiler", "runtime-kernel", "runtime-hosted", "stdlib-fbs"];

/// Files outside `codegen` with a string that looks like output, and why it is none.
const NOT_OUTPUT: [(&str, &str); 4] = [
    ("frontend::iec61499::distribution::glue", "Structured Text, which the front end then reads"),
    ("frontend::iec61499::types::library::adapter_classes", "Structured Text, likewise"),
    ("frontend::rtfm_core::marked", "the markers with which the user's code is parsed"),
    ("report::graphs::dot", "DOT"),
];

fn source_of(name: &str) -> Crate {
    Crate::read(&repository().join(name).join("src"))
}

/// A name at the root that is no folder is a released path, which counts as the last.
fn uses_of_later_folders(source: &Crate) -> Vec<String> {
    let rank = |name: &str| {
        PIPELINE.iter().position(|folder| *folder == name).unwrap_or(PIPELINE.len() - 1)
    };
    let mut found = Vec::new();
    for user in source.modules.keys().filter(|user| !user.is_empty()) {
        for root in source.roots_named_by(user) {
            if rank(&root) > rank(&user[0]) {
                found.push(format!("{} uses {root}", user.join("::")));
            }
        }
    }
    found
}

/// Whether a string has a path of the runtime, or the shape of a statement or an item. What a
/// message quotes between backticks does not count.
fn is_code(string: &str) -> bool {
    let unquoted: String = string.split('`').step_by(2).collect();
    let is_binding = unquoted.trim_start().starts_with("let ") && unquoted.contains('=');
    let signs = ["rtfm::", "iec::", "crate::", "pub fn ", "&mut ", ");\n", " {{\n", "#include <"];
    is_binding || unquoted.ends_with(");") || signs.iter().any(|sign| unquoted.contains(sign))
}

#[test]
fn the_folders_are_the_pipeline() {
    let source = repository().join("compiler/src");
    let root = fs::read_to_string(source.join("lib.rs")).unwrap();
    let declared: Vec<&str> = root
        .lines()
        .filter_map(|line| line.trim_start_matches("pub ").strip_prefix("mod ")?.strip_suffix(';'))
        .collect();
    assert_eq!(declared, PIPELINE);
    assert_eq!(fs::read_dir(source).unwrap().count(), PIPELINE.len() + ["lib", "main"].len());

    let page = fs::read_to_string(repository().join("docs/architecture.md")).unwrap();
    let rows = PIPELINE.map(|folder| page.find(&format!("| `{folder}/` |")).expect(folder));
    assert!(rows.is_sorted());
}

#[test]
fn each_folder_uses_only_those_above_it() {
    // `report` is itself a released path, so it has to name the module that it had then.
    assert_eq!(uses_of_later_folders(&source_of("compiler")), ["report uses released"]);
}

#[test]
fn no_front_end_knows_a_chip() {
    let source = source_of("compiler");
    let knows_chips = |user: &&Vec<String>| source.roots_named_by(user).contains("target");
    let users: Vec<String> =
        source.modules.keys().filter(knows_chips).map(|user| user.join("::")).collect();
    assert!(users.iter().any(|user| user == "passes::pins"), "{users:?}");
    assert!(!users.iter().any(|user| user.starts_with("frontend")), "{users:?}");
}

#[test]
fn no_files_import_each_other_in_a_circle() {
    for name in CRATES {
        let circles = source_of(name).circles();
        assert!(circles.is_empty(), "{name}: {circles:#?}");
    }
}

#[test]
fn only_codegen_writes_rust_or_c() {
    let source = source_of("compiler");
    let with_code = source.modules.iter().filter(|(_, own)| own.strings.iter().any(|s| is_code(s)));
    let (in_codegen, elsewhere): (Vec<String>, Vec<String>) =
        with_code.map(|(path, _)| path.join("::")).partition(|path| path.starts_with("codegen"));
    assert!(in_codegen.len() > 30, "{in_codegen:?}");
    assert_eq!(elsewhere, NOT_OUTPUT.map(|(module, _)| module));
}

#[test]
fn each_let_has_one_value() {
    let mut sources = Vec::from(CRATES.map(source_of));
    sources
        .extend(["tests/suite", "benches"].map(|folder| Crate::read(&repository().join(folder))));
    let modules = sources.iter().flat_map(|source| &source.modules);
    let paired = modules.filter(|(_, module)| module.paired_lets > 0);
    assert_eq!(paired.map(|(path, _)| path.join("::")).collect::<Vec<_>>(), [""; 0]);
}

#[test]
fn the_checks_see_each_way_to_break_the_design() {
    let source = Crate::of([
        ("lib.rs", "mod base; mod ir; mod cli;"),
        ("base/mod.rs", "mod a; mod b; pub use a::A; pub struct Shared;"),
        ("base/a.rs", "use super::b::{self, B}; pub struct A(B, crate::base::Shared);"),
        ("base/b.rs", "pub struct B; fn f() { vec![super::A::new()]; }"),
        ("ir/mod.rs", "fn f() { let (a, b) = (crate::cli::run(), crate::emit::emit()); }"),
        ("cli/mod.rs", "use crate::base::A; pub fn run() {} mod tests { use crate::released::x; }"),
    ]);
    let mut circles = source.circles();
    circles[0].sort();
    assert_eq!(circles, [["base::a", "base::b"]]);
    assert_eq!(uses_of_later_folders(&source), ["ir uses cli", "ir uses emit"]);
    assert_eq!(source.modules[&vec!["ir".to_owned()]].paired_lets, 1);
    assert!(is_code("let {name} = 1;") && !is_code("`rtfm::now()` reads the clock"));
}
