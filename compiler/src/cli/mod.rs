//! The `rtfmc` command. It reads the arguments, calls the pipeline, and shows what comes of that.
//!
//! `arguments` is the command line, `context` what the commands that take a model share, and
//! `terminal` their output. The commands are in `check`, `build`, `run`, `show`, `adopt`, `tally`,
//! `new`, `guide` and `lsp`.

mod adopt;
mod arguments;
mod build;
mod check;
mod context;
mod flags;
mod formats;
mod guide;
mod lsp;
mod new;
mod run;
mod show;
mod tally;
mod terminal;
mod verdict;

use std::process::ExitCode;

use clap::Parser;

use crate::base::diagnostics::Diagnostics;
use crate::base::source::{Disk, Sources};
use crate::pipeline::compile::with_large_stack;
use crate::toolchain::Failure;
use arguments::{Command, Model};
use context::Context;
use terminal::{Outcome, Terminal};

/// Runs the `rtfmc` command on the arguments of this process, and gives its exit status.
pub fn command_line() -> ExitCode {
    let command = Command::parse();
    with_large_stack(|| execute(&command)).unwrap_or_else(|error| {
        eprintln!("error: cannot start: {error}");
        ExitCode::FAILURE
    })
}

fn execute(command: &Command) -> ExitCode {
    match command {
        Command::New(arguments) => conclude(new::new(arguments)),
        Command::Doctor { target } => conclude(guide::doctor(*target)),
        Command::Explain { code } => conclude(guide::explain(code.as_deref())),
        Command::Lsp { .. } => conclude(lsp::serve()),
        Command::Completions { shell } => conclude(guide::completions(*shell)),
        Command::Man { command } => conclude(guide::man(command.as_deref())),
        Command::Check(own) => on_model(command, &own.model, |context| check::check(own, context)),
        Command::Build(own) => on_model(command, &own.model, |context| build::build(own, context)),
        Command::Run(own) => on_model(command, &own.model, |context| run::run(own, context)),
        Command::Analyze(own) => {
            on_model(command, &own.model, |context| show::analyze(own, context))
        }
        Command::Graph(own) => on_model(command, &own.model, |context| show::graph(own, context)),
        Command::Flash(own) => on_model(command, &own.model, |context| build::flash(own, context)),
        Command::Adopt(own) => on_model(command, &own.model, |context| adopt::adopt(own, context)),
        Command::Tally(own) => on_model(command, &own.model, |context| tally::tally(own, context)),
    }
}

/// For a command that takes no model.
fn conclude(outcome: Outcome) -> ExitCode {
    outcome.unwrap_or_else(|failure| {
        terminal::tell(&format!("error: {failure}\n"));
        failure.exit_status().into()
    })
}

/// Checks the flags of a command that takes a model, and then does its `work`.
fn on_model(
    command: &Command,
    model: &Model,
    work: impl FnOnce(&mut Context) -> Outcome,
) -> ExitCode {
    let mut context = Context {
        sources: Sources::new(Disk),
        diagnostics: Diagnostics::default(),
        terminal: Terminal::new(model),
    };
    let target = match command {
        Command::Flash(flash) => flash.target(),
        _ => model.target.unwrap_or_default(),
    };
    flags::check_command(command, model, &mut context.diagnostics);
    let outcome = match model.conflict(target) {
        Some(conflict) => Err(Failure::Usage(conflict)),
        None => work(&mut context),
    };
    outcome.unwrap_or_else(|failure| {
        context.terminal.fail(&failure);
        failure.exit_status().into()
    })
}
