//! What an assessor reads: the comments, the headers and the lock file of a generated project.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use crate::support::xml::{simple, system};
use crate::support::{Folder, core, folder, repository};

/// Between them, these have every part of a project, and every feature of the runtime.
const KINDS: [&str; 20] = [
    "$/examples/periodic.core",
    "$/examples/power_converter.core --target lpc1768 --watchdog 1s",
    "$/examples/power_converter.core --target lpc1768 --kernel rtic",
    "$/examples/pwm_dimmer.core --target qemu",
    "$/examples/filter_in_c.core",
    "$/examples/filter_in_c.core --target qemu --protect",
    "$/examples/turnstiles.coore",
    "$/examples/remote_io/remote_io.core",
    "$/examples/remote_io/remote_io.core --target lpc1768",
    "$/models/blinker --target qemu --kernel rtic",
    "$/models/service_block",
    "$/models/traffic_light --script $/models/traffic_light/test.script",
    "$/models/sf_equivalent --monitor",
    "$/models/water_tank_modbus",
    "$/models/spi-link",
    "$/models/spi-link --target hosted",
    "publisher",
    "publisher --target qemu",
    "$/models/round_trips",
    "can/m.core --target lpc1768",
];

const CAN: &str = "[io]\nperiod = \"10ms\"\ncompute = \"step\"\n\
    [io.buses.b]\ncanopen = 250\ncontroller = 1\n[io.modules.m]\nunits = [5]\n\
    [io.variables]\nlevel = { type = \"UINT\", input = \"m.6401:01\" }";

/// A folder with a project of each kind, in `out`.
fn every_kind() -> Folder {
    let publisher =
        system("r: E_RESTART; p: PUBLISH_0, QI=TRUE, ID=\"127.0.0.1:61499\"", "r.COLD > p.INIT");
    let folder = folder()
        .with("publisher/S.sys", publisher)
        .with("can/m.core", "Func step() { }\nReset { }")
        .with("can/rtfm.toml", CAN);
    for (number, kind) in KINDS.iter().enumerate() {
        folder.rtfmc(&format!("build {kind} --emit rust -o out/{number}")).succeeds();
    }
    folder
}

/// In the order of their paths.
fn files_under(root: &Path) -> Vec<PathBuf> {
    let entries = walkdir::WalkDir::new(root).sort_by_file_name().into_iter().flatten();
    entries.filter(|entry| entry.file_type().is_file()).map(|entry| entry.into_path()).collect()
}

fn is_runtime(path: &Path) -> bool {
    path.iter().any(|part| part == "runtime")
}

/// The comment above a line, past its attributes and the earlier lines of its statement. A comment
/// above another line with `unsafe` is that one's.
fn comment_above(lines: &[&str], index: usize) -> String {
    let is_passed = |line: &&&str| {
        !line.is_empty()
            && !line.starts_with("//")
            && !line.ends_with([';', '{', '}'])
            && !has_unsafe(line)
    };
    let above = lines[..index].iter().rev().skip_while(is_passed);
    let comment: Vec<&str> = above.take_while(|line| line.starts_with("//")).copied().collect();
    comment.join("\n")
}

/// The type of a pointer to an unsafe function is nothing unsafe.
fn has_unsafe(line: &str) -> bool {
    let code = line.split("//").next().unwrap().replace("unsafe extern \"C\" fn(", "");
    code.split(|letter: char| !letter.is_alphanumeric() && letter != '_')
        .any(|word| word == "unsafe")
}

/// The doc comment and the attributes above a line.
fn preamble(lines: &[&str], index: usize) -> String {
    let above = lines[..index].iter().rev();
    let preamble = above.take_while(|line| line.starts_with("//") || line.starts_with("#["));
    preamble.copied().collect::<Vec<_>>().join("\n")
}

fn is_function(line: &str) -> bool {
    let mut words = line
        .split(' ')
        .skip_while(|word| ["pub", "const", "unsafe", "extern", "\"C\""].contains(word));
    words.next() == Some("fn") && !line.ends_with(';')
}

/// The lines that have an `unsafe` with no reason of its own.
fn unexplained_unsafe(text: &str) -> Vec<&str> {
    let lines: Vec<&str> = text.lines().map(str::trim).collect();
    let is_explained = |index: usize| {
        let is_declaration = is_function(lines[index]) || lines[index].contains("unsafe trait");
        if is_declaration || lines[index].contains("unsafe fn ") {
            preamble(&lines, index).contains("# Safety")
        } else {
            comment_above(&lines, index).contains("// SAFETY: ")
        }
    };
    let wrong = (0..lines.len()).filter(|index| has_unsafe(lines[*index]) && !is_explained(*index));
    wrong.map(|index| lines[index]).collect()
}

/// Such as `Belt.fbt:12`.
fn has_place(comment: &str) -> bool {
    let is_line = |rest: &str| rest.starts_with(|first: char| first.is_ascii_digit());
    comment.split(':').skip(1).any(is_line) || comment.to_lowercase().contains("built in")
}

/// The functions that have no doc comment, or none with a place if `needs_place`.
fn unnamed_functions(text: &str, needs_place: bool) -> Vec<&str> {
    let lines: Vec<&str> = text.lines().map(str::trim).collect();
    let is_named = |index: usize| {
        let comment = preamble(&lines, index);
        comment.contains("/// ") && (!needs_place || has_place(&comment))
    };
    let wrong = (0..lines.len()).filter(|index| is_function(lines[*index]) && !is_named(*index));
    wrong.map(|index| lines[index]).collect()
}

/// What the user has written in Rust is the user's to explain.
fn shipped_sources() -> String {
    let folders = ["examples", "models"].map(|name| repository().join(name));
    folders
        .iter()
        .flat_map(|root| files_under(root))
        .filter_map(|path| fs::read_to_string(path).ok())
        .collect()
}

#[test]
fn the_checks_of_comments_find_what_is_missing() {
    let text = "/// `T`, m.core:1\nfn a() {\n// SAFETY: one.\nunsafe { b() };\nunsafe { c() };\n}\n\
        /// No place.\nunsafe fn d() {}\n#[inline]\nfn e() {}";
    assert_eq!(unexplained_unsafe(text), ["unsafe { c() };", "unsafe fn d() {}"]);
    assert_eq!(unnamed_functions(text, false), ["fn e() {}"]);
    assert_eq!(unnamed_functions(text, true), ["unsafe fn d() {}", "fn e() {}"]);
}

#[test]
fn each_unsafe_has_its_reason_and_each_function_its_place() {
    let folder = every_kind();
    let written_by_users = shipped_sources();
    let mut wrong = BTreeSet::new();
    for path in files_under(&folder.path("out")) {
        if path.extension().is_none_or(|extension| extension != "rs") {
            continue;
        }
        let text = fs::read_to_string(&path).unwrap();
        let mut found = unexplained_unsafe(&text);
        if !is_runtime(&path) {
            let is_models = path.ends_with("model.rs") || path.iter().any(|part| part == "model");
            found.extend(unnamed_functions(&text, is_models));
            found.extend(
                text.lines().filter(|line| line.contains("true ||") || line.contains("if true")),
            );
            found.retain(|line| !written_by_users.contains(line));
        }
        let name = path.file_name().unwrap().display();
        wrong.extend(found.into_iter().map(|line| format!("{name}: {line}")));
    }
    assert!(wrong.is_empty(), "{wrong:#?}");
}

#[test]
fn cargo_takes_each_lock_file_as_it_is() {
    let folder = every_kind();
    let mut manifests = String::new();
    for path in files_under(&folder.path("out")).iter().filter(|path| path.ends_with("Cargo.lock"))
    {
        let written = fs::read_to_string(path).unwrap();
        // Without `--locked`, so that cargo would also mend what is only spelt otherwise.
        let mut cargo = Command::new("cargo");
        cargo.args(["update", "--workspace"]).current_dir(path.parent().unwrap());
        folder.execute(cargo).succeeds();
        assert_eq!(fs::read_to_string(path).unwrap(), written, "run tools/lock-runtime");
        manifests += &fs::read_to_string(path.with_file_name("Cargo.toml")).unwrap();
    }
    let features = "field monitor network spi canopen ethernet lpc176x mps2 parsecs protect serial";
    for feature in features.split(' ') {
        assert!(manifests.contains(&format!("\"{feature}\"")), "no project has {feature}");
    }
}

#[test]
fn the_lock_file_follows_the_model_until_someone_else_changes_it() {
    let folder = core("Reset { }");
    folder.rtfmc("build m.core --emit rust -o out").succeeds();
    assert!(!folder.read("out/Cargo.lock").contains("cortex-m"));
    folder.rtfmc("build m.core --emit rust -o out --target qemu").succeeds();
    assert!(folder.read("out/Cargo.lock").contains("cortex-m"));
    let folder = folder.with("out/Cargo.lock", "mine");
    folder.rtfmc("build m.core --emit rust -o out").succeeds();
    assert_eq!(folder.read("out/Cargo.lock"), "mine");
}

#[test]
fn the_users_crates_are_locked_or_said_not_to_be() {
    let folder = core("Reset { }")
        .with("rtfm.toml", "[dependencies]\ngains = { path = \"gains\" }")
        .with("gains/Cargo.toml", "[package]\nname = \"gains\"\nedition = \"2024\"")
        .with("gains/src/lib.rs", "");
    folder.rtfmc("build m.core -o out").succeeds();
    let mut cargo = Command::new("cargo");
    cargo.args(["update", "--workspace", "--locked", "--offline"]).current_dir(folder.path("out"));
    folder.execute(cargo).succeeds();

    let mut without_cargo = folder.command("build m.core --emit rust -o other");
    without_cargo.env("PATH", "");
    folder.execute(without_cargo).succeeds().says("Cargo.lock lacks your own crates");
}

/// The one hash that the headers of all generated files in `output` have.
fn hash_of(folder: &Folder, arguments: &str, output: &str) -> String {
    folder.rtfmc(&format!("build {arguments} --emit rust -o {output}")).succeeds();
    let mut hashes = Vec::new();
    for path in files_under(&folder.path(output)) {
        if is_runtime(&path) || path.ends_with("Cargo.lock") || path.ends_with(".rtfmc-files") {
            continue;
        }
        let text = fs::read_to_string(&path).unwrap();
        let header: Vec<&str> = text.lines().take(2).collect();
        assert!(header[0].contains(concat!("Generated by rtfmc ", env!("CARGO_PKG_VERSION"))));
        let (_, hash) = header[1].split_once("SHA-256 of the inputs: ").unwrap();
        hashes.push(hash[..64].to_owned());
    }
    hashes.dedup();
    assert_eq!(hashes.len(), 1);
    hashes.remove(0)
}

#[test]
fn the_hash_covers_each_file_and_option_but_not_the_folder() {
    let ty = simple("T", "I: INT -> O: INT", "O := I;");
    let model = system("r: E_RESTART; t: T", "r.COLD > t.REQ");
    let mut folder = folder();
    for root in ["here", "else/where"] {
        folder = folder.with(&format!("{root}/T.fbt"), &ty).with(&format!("{root}/S.sys"), &model);
    }
    let first = hash_of(&folder, "here --target qemu", "a");
    assert_eq!(hash_of(&folder, "else/where --target qemu", "b"), first);
    assert_eq!(folder.read("a/.rtfmc-files"), folder.read("b/.rtfmc-files"));

    let mut hashes = vec![first, hash_of(&folder, "here --for 1s", "a")];
    hashes.push(hash_of(&folder, "here --events queued", "a"));
    let folder = folder.with("here/T.fbt", ty + "\n");
    hashes.push(hash_of(&folder, "here", "a"));
    let folder = folder.with("here/rtfm.toml", "# Nothing yet.");
    hashes.push(hash_of(&folder, "here", "a"));
    assert_eq!(hashes.iter().collect::<BTreeSet<_>>().len(), 5, "{hashes:?}");
}

#[test]
fn an_edit_that_changes_only_the_hash_builds_nothing() {
    let folder = core("Reset { }");
    folder.rtfmc("build m.core --target qemu -o out").succeeds();
    let before = folder.read("out/src/main.rs");
    let folder = folder.with("m.core", "Reset { } // A remark.");
    let mut command = folder.command("build m.core --target qemu -o out");
    // Cargo refuses this, so the image can only come from the cache.
    command.env("CARGO_BUILD_JOBS", "0");
    folder.execute(command).succeeds();
    assert_ne!(folder.read("out/src/main.rs"), before);
}

#[test]
fn a_line_of_a_loop_stands_for_the_innermost_loop_around_it() {
    let text = "FOR K := 1 TO 3 DO\nO := O + 7;\nWHILE O > 1 DO\n\
        IF O MOD 2 = 0 THEN O := O / 2; ELSE O := 3 * O + 1; END_IF;\nEND_WHILE;\nEND_FOR;";
    let ty = simple("T", "I: DINT -> O: DINT; K: DINT", text);
    let line = ty.lines().position(|line| line.starts_with("WHILE")).unwrap() + 1;
    let model =
        system("r: E_RESTART; c: E_CYCLE, DT=T#10ms; t: T", "r.COLD > c.START; c.EO > t.REQ");
    let report = folder().with_type(&ty).with_type(&model).rtfmc("analyze . --target lpc1768").out;
    assert!(report.contains(&format!("a loop has no evident bound (T.fbt:{line})")), "{report}");
}

#[test]
fn generated_names_avoid_the_models_own() {
    let folder = core("#> fn task_reset() {} mod sends {} <# Reset { #> task_reset(); <# }");
    folder.rtfmc("build m.core --emit rust -o out").succeeds();
    let model = folder.read("out/src/model.rs");
    assert!(
        model.contains("pub fn task_reset_2(") && model.contains("pub mod sends_2;"),
        "{model}"
    );

    let ty = simple("InboxT", "I: INT -> O: INT", "O := I;");
    let model =
        system("r: E_RESTART; t: E_CYCLE, DT=T#1s; u: InboxT", "r.COLD > t.START; t.EO > u.REQ");
    let folder = folder.with_type(&ty).with_type(&model);
    folder.rtfmc("build S.sys --emit rust -o out").succeeds();
    assert!(folder.read("out/src/model/sends.rs").contains("pub enum InboxT2 "));
}

/// The Rust of a project, without the version and the hash.
fn generated_rust(arguments: &str) -> String {
    let folder = folder();
    folder.rtfmc(&format!("build {arguments} --emit rust -o out")).succeeds();
    let root = folder.path("out/src");
    let mut all = String::new();
    for path in files_under(&root) {
        let text = fs::read_to_string(&path).unwrap();
        let (_, hash) = text.split_once("SHA-256 of the inputs: ").unwrap();
        let masked =
            text.replace(&hash[..64], "HASH").replacen(env!("CARGO_PKG_VERSION"), "VERSION", 1);
        all += &format!("==> {} <==\n{masked}\n", path.strip_prefix(&root).unwrap().display());
    }
    all
}

#[test]
fn a_program_on_threads() {
    insta::assert_snapshot!(generated_rust("$/examples/opposite_nesting.core"));
}

#[test]
fn a_program_on_a_chip() {
    insta::assert_snapshot!(generated_rust("$/examples/power_converter.core --target lpc1768"));
}

#[test]
fn a_chart_on_threads() {
    insta::assert_snapshot!(generated_rust("$/models/traffic_light"));
}

#[test]
fn a_network_on_a_chip() {
    insta::assert_snapshot!(generated_rust("$/models/led --target lpc1768"));
}
