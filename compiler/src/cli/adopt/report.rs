//! What `adopt` says of one device or application: its obstacles by cause, each with its remedy.

use std::collections::BTreeMap;

use crate::base::diagnostics::{Code, Diagnostic};
use crate::base::source::Sources;
use crate::cli::arguments::Model;
use crate::cli::terminal::counted;
use crate::frontend::iec61499::types::stand_ins::{Cause, Kind, StandIn};
use crate::pipeline::adoption::Findings;
use crate::pipeline::parts::{Part, PartKind};

/// Of the diagnostics with one code.
const MAX_SHOWN: usize = 5;

pub(super) fn of_part(findings: &Findings, model: &Model, sources: &Sources) -> String {
    let Findings { part, target, stand_ins, obstacles, warnings, .. } = findings;
    let target = target.name();
    let mut text = match part.kind {
        PartKind::Application => format!("Application {}, in {}\n", part.name, part.file.display()),
        PartKind::Device => format!("Device {}, in {}\n", part.name, part.file.display()),
        PartKind::Type => format!("{}\n", part.file.display()),
    };
    let mut input = input_words(part, model);
    if !stand_ins.is_empty() {
        input += " --stand-ins";
    }
    if findings.can_be_simulated {
        text +=
            &format!("  To simulate it: rtfmc run {input} --target hosted --virtual --for 10s\n");
    } else {
        text += "  It has errors that keep even a simulation from running.\n";
    }
    if stand_ins.is_empty() && obstacles.is_empty() {
        text += &format!("  Nothing is known to stand between it and {target}.\n");
        text += &format!("  To see the verdict: rtfmc analyze {input} --target {target}\n");
    } else {
        text += &format!("  Between it and {target}:\n");
        text += &foreign_by_cause(findings);
        text += &obstacles_by_code(obstacles, sources);
    }
    if *warnings > 0 {
        let warnings = counted(*warnings, "warning");
        let own_target = if stand_ins.is_empty() { target } else { "hosted" };
        text += &format!("  To see {warnings}: rtfmc check {input} --target {own_target}\n");
    }
    text
}

/// The arguments that give another command the same part.
fn input_words(part: &Part, model: &Model) -> String {
    let mut words = vec![part.file.display().to_string()];
    words.extend(part.selector());
    for folder in &model.libraries {
        words.extend(["-L".to_owned(), folder.display().to_string()]);
    }
    for (name, value) in &model.define {
        words.extend(["--define".to_owned(), format!("{name}={value}")]);
    }
    words.iter().map(|word| quoted(word)).collect::<Vec<_>>().join(" ")
}

/// As one word of a POSIX shell.
fn quoted(word: &str) -> String {
    if word.chars().all(|letter| letter.is_alphanumeric() || "_-./=:".contains(letter)) {
        word.to_owned()
    } else {
        format!("'{}'", word.replace('\'', "'\\''"))
    }
}

fn foreign_by_cause(findings: &Findings) -> String {
    let mut groups: BTreeMap<(Cause, bool), Vec<&StandIn>> = BTreeMap::new();
    for foreign in &findings.stand_ins {
        let stand_in = &foreign.stand_in;
        groups.entry((stand_in.cause, stand_in.kind != Kind::Block)).or_default().push(stand_in);
    }
    let mut text = String::new();
    for ((cause, is_no_block), members) in groups {
        text += &format!("    {}\n", heading(cause, !is_no_block));
        for StandIn { kind, name, instances, .. } in members {
            text += &match instances.len() {
                0 => format!("      {name} ({kind})\n"),
                count => format!("      {name} ({})\n", counted(count, "instance")),
            };
        }
    }
    text
}

fn heading(cause: Cause, is_block: bool) -> &'static str {
    match (cause, is_block) {
        (Cause::NoFile, true) => "Blocks without a file. Add their library with -L, or bind them.",
        (Cause::NoFile, false) => "Declarations without a file. Add their library with -L.",
        (Cause::OnlyInterface, true) => {
            "Blocks that are only an interface. Bind them in rtfm.toml."
        }
        (Cause::ForeignLanguage, true) => "Blocks in a foreign language. Bind them in rtfm.toml.",
        (Cause::OnlyInterface | Cause::ForeignLanguage, false) => {
            "Functions with no Structured Text. Give them some, or bind the blocks that call them."
        }
        (Cause::NoVariable, _) => {
            "I/O blocks without a variable. Describe it under [io] in rtfm.toml."
        }
        (Cause::DoesNotCompile, _) => {
            "Types that do not compile, as `rtfmc check` shows. Mend them, or bind the blocks."
        }
    }
}

fn obstacles_by_code(obstacles: &[Diagnostic], sources: &Sources) -> String {
    let mut groups: BTreeMap<Code, Vec<&Diagnostic>> = BTreeMap::new();
    for obstacle in obstacles {
        groups.entry(obstacle.code).or_default().push(obstacle);
    }
    let mut text = String::new();
    for (code, members) in groups {
        text += &format!("    {} {}\n", code.id(), code.name());
        for obstacle in members.iter().take(MAX_SHOWN) {
            let place = obstacle.span.map(|span| sources.place(span) + ": ").unwrap_or_default();
            text += &format!("      {place}{}\n", obstacle.message);
            for line in obstacle.advice().lines() {
                text += &format!("        {line}\n");
            }
        }
        if members.len() > MAX_SHOWN {
            text += &format!("      and {} more\n", members.len() - MAX_SHOWN);
        }
    }
    text
}
