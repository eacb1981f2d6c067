//! The starter `rtfm.toml`. What keeps FORTE's behaviour is in force. Every guess is a comment, since
//! a wrong binding or pin would drive the wrong wire.

use std::collections::BTreeMap;

use crate::frontend::iec61499::types::library::last_part;
use crate::frontend::iec61499::types::stand_ins::{Cause, Kind};
use crate::pipeline::adoption::{Counterpart, Findings, Foreign};
use crate::pipeline::parts::PartKind;
use crate::target::Target;

/// Parts of the name of an input that probably says which pin a block has.
const PIN_WORDS: [&str; 5] = ["pin", "input", "output", "channel", "address"];

pub(super) fn text(all: &[Findings]) -> String {
    let mut text = String::from(
        "## Settings for rtfmc. Lines that begin with `##` explain, and lines with one `#` are proposals.\n\
         ## Check a proposal, and then remove its `#`.\n\n",
    );
    text += "## Events are delivered first in, first out, as in FORTE. Without this they are calls, which\n";
    if all.iter().any(|findings| findings.depends_on_event_order) {
        text += "## cost less, but some results of this project depend on the order (W0226).\n";
    } else {
        text += "## cost less. No result of this project is known to depend on the order.\n# ";
    }
    text += "events = \"queued\"\n";
    if all.iter().any(|findings| findings.has_server) {
        text += "\n## As in FORTE, a SERVER sends no INITO when its client leaves or returns.\n";
        text += "[network]\nreport_disconnects = false\n";
    }
    text + &targets(all) + &lacking_tables(all)
}

/// The bindings and the pins that the project has yet to be given.
pub(super) fn lacking_tables(all: &[Findings]) -> String {
    let mut blocks = BTreeMap::new();
    for foreign in all.iter().flat_map(|findings| &findings.stand_ins) {
        if foreign.stand_in.kind == Kind::Block && foreign.stand_in.cause != Cause::NoVariable {
            blocks.entry(&foreign.stand_in.name).or_insert(foreign);
        }
    }
    let mut text: String = blocks.into_values().map(binding).collect();
    for findings in all.iter().filter(|findings| !findings.pin_table.is_empty()) {
        text += &pins(findings);
    }
    text
}

fn targets(all: &[Findings]) -> String {
    let mut devices = BTreeMap::new();
    for findings in all.iter().filter(|findings| findings.target != Target::Hosted) {
        devices.extend(device_table(findings).map(|table| (table, findings.target)));
    }
    let section = |(table, target): (String, Target)| {
        let lines = [format!("[{table}]"), format!("target = \"{}\"", target.name())];
        proposal("What this device is built for, unless --target names another.", &lines)
    };
    devices.into_iter().map(section).collect()
}

fn device_table(findings: &Findings) -> Option<String> {
    let device = findings.part.name.split('.').next()?;
    (findings.part.kind == PartKind::Device).then(|| format!("devices.{}", key(device)))
}

fn binding(Foreign { stand_in, counterpart }: &Foreign) -> String {
    let mut lines = vec![format!("[bind.{}]", key(&stand_in.name))];
    let mut explanation = format!(
        "{} ({}) has the ports {}.\n",
        stand_in.name,
        stand_in.cause,
        stand_in.ports.join(", ")
    );
    if let Some(Counterpart { name, other_ports }) = counterpart {
        explanation += &format!("Its name suggests the built-in {name}.");
        lines.push(format!("to = \"{name}\""));
        let mut dropped = other_ports.clone();
        if let Some(position) = dropped.iter().position(|port| names_a_pin(port)) {
            lines.push(format!("pin = {}", toml::Value::from(dropped.remove(position))));
        }
        if !dropped.is_empty() {
            explanation += " That lacks some of the ports, whose values would be ignored.";
            lines.push(format!("drop = {}", toml::Value::from(dropped)));
        }
    } else {
        explanation += "Name a built-in block, a type of the project, or a .core file of your own.";
        let short = last_part(&stand_in.name);
        lines.push(format!("to = {}", toml::Value::from(format!("{short}.core"))));
    }
    proposal(&explanation, &lines)
}

fn names_a_pin(port: &str) -> bool {
    PIN_WORDS.iter().any(|word| port.to_ascii_lowercase().contains(word))
}

fn pins(Findings { part, pin_table, .. }: &Findings) -> String {
    let explanation = format!("Pins that would do for {}. Name those that are wired.", part.name);
    proposal(&explanation, pin_table)
}

fn key(name: &str) -> String {
    if name.chars().all(|letter| letter.is_ascii_alphanumeric() || "_-".contains(letter)) {
        name.to_owned()
    } else {
        toml::Value::from(name).to_string()
    }
}

/// A name from the project may have any characters, and must not end its comment.
fn proposal(explanation: &str, lines: &[String]) -> String {
    let plain = |line: &str| line.replace(char::is_control, " ");
    let mut text = String::from("\n");
    for line in explanation.lines() {
        text += &format!("## {}\n", plain(line));
    }
    for line in lines {
        text += &format!("# {}\n", plain(line));
    }
    text
}
