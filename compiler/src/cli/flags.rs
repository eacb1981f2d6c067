//! Warnings of flags that do nothing with this command, target or input.

use std::collections::BTreeSet;

use super::arguments::{Command, Denial, Model, Time};
use crate::base::diagnostics::{Code, Diagnostic, Diagnostics};
use crate::base::source::{Sources, has_extension};
use crate::frontend::iec61499::types::library::MODEL_FILES;
use crate::pipeline::compilation::Compilation;
use crate::pipeline::request::{Request, StandInUse};
use crate::target::Target;

/// How deep a folder of types is searched.
const MAX_LIBRARY_DEPTH: usize = 32;

/// What a command has been given to work on.
pub struct Input {
    pub has_programs: bool,
    pub has_models: bool,
    /// Whether any of it may be for a chip.
    pub has_firmware: bool,
    /// Whether any of it may have simulated pins.
    pub simulates_pins: bool,
}

impl Input {
    pub fn of<'a>(compilations: impl Iterator<Item = &'a Compilation> + Clone) -> Self {
        let any = |is_such: fn(&Compilation) -> bool| compilations.clone().any(is_such);
        Self {
            has_programs: any(|one| one.network.is_none()),
            has_models: any(|one| one.network.is_some()),
            has_firmware: any(|one| one.request.target.chip().is_some()),
            simulates_pins: any(|one| one.request.target.simulates_pins()),
        }
    }
}

pub fn no_effect(flag: &str, cause: &str) -> Diagnostic {
    Diagnostic::new(Code::NoEffect, None, format!("`{flag}` has no effect {cause}"))
        .help("leave it out")
}

fn check_unit(flag: &str, time: Option<&Time>, diagnostics: &mut Diagnostics) {
    if let Some(Time { length, bare_number: Some(number) }) = time {
        let message = format!("`{flag} {number}` has no unit, and is taken as {length}");
        diagnostics.push(Diagnostic::new(Code::MissingUnit, None, message));
    }
}

/// What the command line shows by itself.
pub fn check_command(command: &Command, model: &Model, diagnostics: &mut Diagnostics) {
    check_unit("--watchdog", model.watchdog.as_ref(), diagnostics);
    match command {
        Command::Build(build) => check_unit("--for", build.drive.duration.as_ref(), diagnostics),
        Command::Run(run) => {
            check_unit("--for", run.drive.duration.as_ref(), diagnostics);
            for (flag, is_given) in [("--cpu", run.cpu.is_some()), ("--awake", run.awake)] {
                if is_given && run.virtual_clock {
                    diagnostics.push(no_effect(flag, "on the virtual clock"));
                }
            }
        }
        Command::Flash(_) if model.target == Some(Target::Hosted) => {
            let warning = no_effect("--target hosted", "with `flash`, which programs an lpc1768");
            let boards = Target::choices(Target::is_board);
            diagnostics.push(warning.help(format!("give --target {boards}")));
        }
        _ => {}
    }
    let builds_nothing = matches!(
        command,
        Command::Check(_) | Command::Graph(_) | Command::Tally(_) | Command::Adopt(_)
    );
    // For a chip, the flag changes the image that is analysed.
    let is_hosted = model.target.is_none_or(|target| target == Target::Hosted);
    let analyses_no_image = matches!(command, Command::Analyze(_)) && is_hosted;
    if (builds_nothing || analyses_no_image) && model.deny.contains(&Denial::Faults) {
        let warning = no_effect("--deny faults", "here, since only a run has faults");
        diagnostics.push(warning.help("give it to `run`, `build` or `flash`"));
    }
    if matches!(command, Command::Tally(_) | Command::Adopt(_))
        && model.deny.contains(&Denial::Warning(Code::Unschedulable))
    {
        diagnostics.push(no_effect("--deny unschedulable", "with `tally` or `adopt`"));
    }
    for (index, (name, value)) in model.define.iter().enumerate() {
        let last = model.define[index + 1..].iter().rfind(|(other, _)| other == name);
        if let Some((_, last)) = last.filter(|(_, last)| last != value) {
            let cause = format!("before `--define {name}={last}`");
            diagnostics.push(no_effect(&format!("--define {name}={value}"), &cause));
        }
    }
}

/// What shows once the input has been read.
pub fn check_request(
    request: &Request,
    input: &Input,
    sources: &mut Sources,
    diagnostics: &mut Diagnostics,
) {
    let options = &request.model;
    let for_models = [
        ("--app", options.application.is_some()),
        ("--device", options.device.is_some()),
        ("--events", options.events.is_some()),
        ("--stand-ins", request.stand_ins != StandInUse::Never),
        ("-L", !options.libraries.is_empty()),
    ];
    for (flag, is_given) in for_models {
        if is_given && !input.has_models {
            diagnostics.push(no_effect(flag, "on a program; it is for IEC 61499 models"));
        }
    }
    if request.embedded.is_some() && !input.has_programs {
        diagnostics.push(no_effect("--embedded", "on an IEC 61499 model; it is for programs"));
    }
    if request.pins.is_some() && !input.simulates_pins {
        diagnostics.push(no_effect("--pins", "on a board, which has its own"));
    }
    let for_firmware =
        [("--code-in-flash", request.code_in_flash), ("--protect", request.protect.is_some())];
    for (flag, is_given) in for_firmware {
        if is_given && !input.has_firmware {
            let warning = no_effect(flag, "on the hosted target");
            diagnostics.push(warning.help("give a bare-metal --target, or leave it out"));
        }
    }
    for folder in options.libraries.iter().filter(|_| input.has_models) {
        let files = sources.file_system().files(folder, MAX_LIBRARY_DEPTH);
        let has_types = files.iter().any(|file| has_extension(file, MODEL_FILES));
        // One that is not there is an error.
        if !has_types && sources.file_system().is_folder(folder) {
            let warning = no_effect(&format!("-L {}", folder.display()), "since it has no types");
            diagnostics.push(warning.help("name the folder that has the type files"));
        }
    }
    check_defines(&options.defines, sources, diagnostics);
}

fn check_defines(
    defines: &[(String, String)],
    sources: &mut Sources,
    diagnostics: &mut Diagnostics,
) {
    if defines.is_empty() {
        return;
    }
    let paths: Vec<_> = sources.paths().map(ToOwned::to_owned).collect();
    let files: Vec<_> = paths.iter().filter_map(|path| sources.load(path).ok()).collect();
    let texts: Vec<_> = files.into_iter().map(|file| sources.text(file)).collect();
    let mut placeholders = BTreeSet::new();
    for text in &texts {
        let parts: Vec<&str> = text.split('%').collect();
        placeholders.extend(parts.get(1..parts.len() - 1).unwrap_or_default());
    }
    for (name, _) in defines.iter().filter(|(name, _)| !placeholders.contains(name.as_str())) {
        let cause = format!("since the model has no `%{name}%`");
        let warning = no_effect(&format!("--define {name}"), &cause);
        diagnostics.push(warning.suggest(name, placeholders.iter().copied()));
    }
}
