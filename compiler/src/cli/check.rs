//! `check`.

use std::process::ExitCode;

use super::arguments::Check;
use super::context::Context;
use super::flags;
use super::terminal::{Outcome, counted, tell};
use crate::base::diagnostics::Code;
use crate::pipeline::check::{Inputs, check_model};
use crate::pipeline::compile::compile;
use crate::pipeline::model::open_library;
use crate::toolchain::{self, Failure};

pub fn check(arguments: &Check, context: &mut Context) -> Outcome {
    if context.terminal.denies(Code::Unschedulable) {
        return Err(Failure::Usage(
            "--deny unschedulable goes with analyze, build, run and flash".into(),
        ));
    }
    let Context { sources, diagnostics, terminal } = context;
    let request = arguments.model.request(None);
    let inputs = Inputs::gather(&arguments.inputs, sources, diagnostics);
    // The terminal counts the errors, and gives the verdict at the end.
    for program in &inputs.programs {
        if let Ok(compilation) = compile(program, &request, sources, diagnostics)
            && arguments.rust
        {
            match toolchain::check(
                &compilation.emit(sources),
                request.target,
                diagnostics,
                &mut terminal.progress(),
            ) {
                Ok(()) | Err(Failure::Model) => {}
                Err(failure) => return Err(failure),
            }
        }
        let _ = terminal.show(diagnostics, sources);
    }
    for (root, files) in &inputs.models {
        let Ok(mut library) = open_library(root, &request, sources, diagnostics) else {
            continue;
        };
        for file in files {
            let _ = check_model(file, &request, &mut library);
            let _ = terminal.show(library.diagnostics, library.sources);
        }
    }
    if terminal.errors == 0 && !inputs.is_empty() {
        let has_models = !inputs.models.is_empty();
        // `rtfm.toml` may give a device a chip.
        let has_firmware =
            request.target.chip().is_some() || (has_models && request.target_is_default);
        let given = flags::Input {
            has_programs: !inputs.programs.is_empty(),
            has_models,
            has_firmware,
            simulates_pins: request.target.simulates_pins(),
        };
        flags::check_request(&request, &given, sources, diagnostics);
        if arguments.rust && !given.has_programs {
            let warning = flags::no_effect("--rust", "on an IEC 61499 model; it is for programs");
            diagnostics
                .push(warning.help("`rtfmc build` and `rtfmc tally --rust` compile its Rust"));
        }
    }
    let verdict = terminal.show(diagnostics, sources);
    if terminal.is_for_people() && inputs.len() > 1 {
        tell(&format!(
            "checked {} files: {}, {}\n",
            inputs.len(),
            counted(terminal.errors, "error"),
            counted(terminal.warnings, "warning")
        ));
    }
    verdict.map(|()| ExitCode::SUCCESS)
}
