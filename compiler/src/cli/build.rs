//! `build` and `flash`, and the steps of a build that `run` shares.

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use super::arguments::{Build, Flash};
use super::context::Context;
use super::formats;
use super::terminal::{Outcome, print, tell};
use crate::codegen::project::{LAYOUT, Project};
use crate::pipeline::compilation::{Compilation, Compiled};
use crate::pipeline::output;
use crate::pipeline::settle::settle;
use crate::target::Target;
use crate::timing::binary::Sizes;
use crate::toolchain::{self, Failure, Programmer};

/// As far as it can be a file's.
fn safe_name(name: &str) -> String {
    let safe = |letter: char| if letter.is_alphanumeric() || letter == '-' { letter } else { '_' };
    if name.is_empty() { "model".into() } else { name.chars().take(100).map(safe).collect() }
}

fn file_name(compilation: &Compilation) -> String {
    safe_name(&compilation.program.name)
}

/// Each program, with the folder that it gets in `folder`.
pub fn programs<'a>(compiled: &'a Compiled, folder: &Path) -> Vec<(&'a Compilation, PathBuf)> {
    match compiled {
        Compiled::One(one) => vec![(one, folder.to_owned())],
        Compiled::Several(system) => system
            .devices
            .iter()
            .map(|device| (&device.compilation, folder.join(safe_name(&device.name))))
            .collect(),
    }
}

impl Context {
    pub(super) fn project(&mut self, compilation: &Compilation) -> Result<Project, Failure> {
        let project = settle(
            compilation,
            &self.sources,
            &mut self.diagnostics,
            &mut self.terminal.progress(),
        );
        self.after(project)
    }

    pub(super) fn build(
        &mut self,
        compilation: &Compilation,
        project: &Project,
    ) -> Result<PathBuf, Failure> {
        let built = self.build_unchecked(compilation, project)?;
        self.refuse_deep_stack(&built, compilation, project).map(|()| built)
    }

    pub(super) fn write_output(
        &self,
        folder: &Path,
        compilation: &Compilation,
        project: &Project,
        built: Option<&Path>,
    ) -> Result<PathBuf, Failure> {
        let name = file_name(compilation);
        let written = output::write(folder, &name, project, built, compilation, &self.sources)?;
        if !written.is_locked && self.terminal.is_for_people() {
            tell(&format!(
                "note: Cargo.lock lacks your own crates; run `cargo update --workspace` in {}\n",
                folder.display()
            ));
        }
        Ok(written.path)
    }

    pub(super) fn build_unchecked(
        &mut self,
        compilation: &Compilation,
        project: &Project,
    ) -> Result<PathBuf, Failure> {
        let built = toolchain::build(
            project,
            compilation.request.target,
            &mut self.diagnostics,
            &mut self.terminal.progress(),
        );
        self.after(built)
    }
}

pub fn build(arguments: &Build, context: &mut Context) -> Outcome {
    formats::check_folder(arguments.output.as_deref())?;
    let compiled =
        context.compile_all(&arguments.input, &arguments.model.request(Some(&arguments.drive)))?;
    let name = match &compiled {
        Compiled::One(one) => format!("{}-{}", file_name(one), one.request.target.name()),
        Compiled::Several(system) => safe_name(&system.name),
    };
    let folder = arguments.output.clone().unwrap_or_else(|| Path::new("rtfm-out").join(name));
    for (compilation, folder) in programs(&compiled, &folder) {
        let project = context.project(compilation)?;
        let target = compilation.request.target;
        let built = if arguments.emit.is_some() {
            None
        } else {
            Some(context.build(compilation, &project)?)
        };
        let path = context.write_output(&folder, compilation, &project, built.as_deref())?;
        if let Some(elf) =
            built.filter(|_| target.chip().is_some() && context.terminal.is_for_people())
        {
            let Sizes { flash, ram } = Sizes::of(&toolchain::read_file(&elf)?)?;
            if let Some(layout) = project.files.get(LAYOUT) {
                tell(layout);
            }
            tell(&format!("flash {flash} B, RAM {ram} B and the stack\n"));
        }
        print(format!("{}\n", std::path::absolute(&path).unwrap_or(path).display()))?;
    }
    Ok(ExitCode::SUCCESS)
}

pub fn flash(arguments: &Flash, context: &mut Context) -> Outcome {
    let mut request = arguments.model.request(None);
    request.target = arguments.target();
    if !request.target.is_board() {
        let boards = Target::choices(Target::is_board);
        return Err(Failure::Usage(format!("flash goes with --target {boards}")));
    }
    let compilation = context.compile(&arguments.input, &request)?;
    let hardware = compilation.request.target.hardware();
    let Some(flashing) = hardware.and_then(|hardware| hardware.flashing.as_ref()) else {
        return Err(Failure::Usage("rtfm.toml gives this device a target that is no board".into()));
    };
    let probe = arguments.probe.as_deref().unwrap_or(flashing.default_probe).to_owned();
    let project = context.project(&compilation)?;
    let built = context.build(&compilation, &project)?;
    let (programmer, next) = match (arguments.drive.clone(), arguments.port.clone()) {
        (Some(drive), _) => (Programmer::Mbed { drive }, "copied; press the board's reset button"),
        (_, Some(port)) => (Programmer::Serial { port }, "programmed; reset the board"),
        _ => (Programmer::OpenOcd { probe }, "programmed, and running"),
    };
    toolchain::flash(&built, &file_name(&compilation), compilation.request.target, &programmer)?;
    print(format!("{next}\n"))
}
