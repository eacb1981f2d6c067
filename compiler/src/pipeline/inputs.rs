//! The SHA-256 of a compilation's inputs, by which generated code is traced to what it was made of.
//!
//! It covers the name and the text of each file that was read, and the options. It leaves out
//! folders, so that it is the same wherever a project lies. It also leaves out the target, its
//! pins and the kernel: task bodies are the same bytes for all of those, and the other files show them.

use sha2::{Digest, Sha256};

use super::request::{Request, StandInUse};
use crate::base::source::Sources;
use crate::frontend::iec61499::read::project::Options;

/// In hexadecimal.
pub(super) fn digest(request: &Request, sources: &Sources) -> String {
    let mut files: Vec<_> =
        sources.loaded().map(|file| (sources.short_name(file), sources.text(file))).collect();
    files.sort();
    let mut hasher = Sha256::new();
    // With its length, so that no two lists of fields give the same bytes.
    let mut add = |field: &str| {
        hasher.update((field.len() as u64).to_le_bytes());
        hasher.update(field);
    };
    add(&options(request));
    for (name, text) in &files {
        add(name);
        add(text);
    }
    hasher.finalize().iter().map(|byte| format!("{byte:02x}")).collect()
}

/// The patterns name every field, so that a new option cannot be forgotten. The script and the
/// libraries count by the files that were read.
fn options(request: &Request) -> String {
    let Request {
        target: _,
        target_is_default: _,
        pins: _,
        is_only_analysed: _,
        kernel: _,
        script: _,
        model: Options { libraries: _, application, device, defines, events, is_on_one_machine },
        check_deadlines,
        deny_faults,
        code_in_flash,
        run_for,
        watchdog,
        trace,
        monitor,
        protect,
        embedded,
        stand_ins,
    } = request;
    let simulated = if *stand_ins == StandInUse::Never { "" } else { " stand-ins" };
    format!(
        "{application:?} {device:?} {defines:?} {events:?} {is_on_one_machine} {check_deadlines} \
        {deny_faults} {code_in_flash} {run_for:?} {watchdog:?} {trace} {monitor:?} {protect:?} \
        {embedded:?}{simulated}"
    )
}
