//! The manual's commands, and its links.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use crate::support::{Folder, Ran, folder, repository};

fn pages() -> Vec<PathBuf> {
    let docs = fs::read_dir(repository().join("docs")).unwrap().map(|entry| entry.unwrap().path());
    let all = docs.chain([repository().join("README.md")]);
    all.filter(|page| page.extension().is_some_and(|extension| extension == "md")).collect()
}

/// The lines of `sh` blocks, and of `console` blocks with what they print. `...` stands for any lines.
/// From the text come the commands that name a model of the repository.
fn commands(page: &str) -> Vec<(&str, Vec<&str>)> {
    let mut commands = Vec::new();
    let mut fence = "";
    for line in page.lines() {
        match (line.strip_prefix("```"), fence, line.strip_prefix("$ ")) {
            (Some(kind), ..) => fence = kind,
            (_, "sh", _) => commands.push((line, Vec::new())),
            (_, "console", Some(command)) => commands.push((command, Vec::new())),
            (_, "console", None) => commands.last_mut().unwrap().1.push(line),
            (_, "", _) => {
                let spans = line.split('`').filter(|span| {
                    span.starts_with("rtfmc ")
                        && (span.contains(" models/") || span.contains(" examples/"))
                });
                commands.extend(spans.map(|command| (command, Vec::new())));
            }
            _ => {}
        }
    }
    commands
}

/// Lines that build rtfmc run in the repository, without optimisation, and install into `folder`.
fn shell(line: &str, folder: &Folder) -> Command {
    let scratch = Path::new(env!("CARGO_TARGET_TMPDIR"));
    let tools = [
        Path::new(env!("CARGO_BIN_EXE_rtfmc")).parent().unwrap().to_owned(),
        repository().join("target/venv/bin"),
    ];
    let usual = std::env::var_os("PATH").unwrap();
    let line = line
        .replace("/media/MBED", "MBED")
        .replace("~/.local", ".")
        .replace("target/package", "\"$CARGO_TARGET_DIR\"/package");
    let builds_rtfmc = line.starts_with("cargo ") || line.starts_with("tools/");
    let mut shell = Command::new("sh");
    shell
        .args(["-c", &line])
        .current_dir(if builds_rtfmc { repository() } else { folder.path("") })
        .env(
            "PATH",
            std::env::join_paths(tools.into_iter().chain(std::env::split_paths(&usual))).unwrap(),
        )
        .env("RTFMC_CACHE", scratch.join("cache"))
        .env("CARGO_TARGET_DIR", scratch.join("manual"))
        .env("CARGO_PROFILE_RELEASE_OPT_LEVEL", "0")
        .env("CARGO_INSTALL_ROOT", folder.path("installed"));
    shell
}

/// Figures depend on the Rust compiler's version.
fn without_figures(line: &str) -> String {
    line.split_whitespace()
        .filter(|word| !word.starts_with(|first: char| first.is_ascii_digit()))
        .collect()
}

/// But for the one that runs this test, and the benchmark that needs FORTE.
#[cfg(unix)]
#[test]
fn its_commands_work() {
    let mut count = 0;
    for page in pages() {
        let own = folder().with("MBED/MBED.HTM", "");
        let text = fs::read_to_string(&page).unwrap();
        for name in ["models", "examples", "docs"] {
            std::os::unix::fs::symlink(repository().join(name), own.path(name)).unwrap();
        }
        let beside = folder();
        let mut background = Vec::new();
        for (line, expected) in commands(&text) {
            if line == "tests/run" || line.starts_with("cargo bench --bench forte") {
                continue;
            }
            if let Some((job, _)) = line.split_once(" & ") {
                background.push(beside.start(shell(&format!("exec {job}"), &own), None));
                background[0].line_after(".out", "at ");
                continue;
            }
            let Ran { status, out, err } = own.execute(shell(line, &own));
            assert_eq!(status, 0, "{page:?}: {line}\n{out}{err}");
            let mut printed = out.lines().map(without_figures);
            for wanted in expected.iter().filter(|line| **line != "...") {
                assert!(
                    printed.any(|line| line == without_figures(wanted)),
                    "{page:?}: no `{wanted}` in:\n{out}"
                );
            }
            count += 1;
        }
        for installed in ["bin", "installed/bin"].iter().filter(|_| page.ends_with("install.md")) {
            let line = format!("{installed}/rtfmc run models/blinker --virtual --for 600ms");
            assert!(own.execute(shell(&line, &own)).succeeds().out.contains("lamp = TRUE"));
        }
    }
    assert!(count >= 20, "{count}");
}

#[test]
fn its_links_lead_somewhere() {
    let anchor = |heading: &str| {
        let kept = heading
            .trim_start_matches('#')
            .trim()
            .replace(|letter: char| !letter.is_alphanumeric() && !" -_".contains(letter), "");
        kept.to_lowercase().replace(' ', "-")
    };
    let mut count = 0;
    for page in pages() {
        let text = fs::read_to_string(&page).unwrap();
        let links = text.split("](").skip(1).map(|rest| rest.split(')').next().unwrap());
        for link in links.filter(|link| !link.starts_with("https:")) {
            let (file, section) = link.split_once('#').unwrap_or((link, ""));
            let path = if file.is_empty() { page.clone() } else { page.with_file_name(file) };
            let target = fs::read_to_string(path).unwrap_or_else(|_| panic!("{page:?}: {link}"));
            let mut headings = target.lines().filter(|line| line.starts_with('#'));
            assert!(
                section.is_empty() || headings.any(|own| anchor(own) == section),
                "{page:?}: {link}"
            );
            count += 1;
        }
    }
    assert!(count > 50, "{count}");
}
