//! The command line.

use std::net::{Ipv4Addr, SocketAddr};
use std::path::PathBuf;

use clap::{Args, Parser, ValueEnum};

use crate::base::diagnostics::{Code, Diagnostic};
use crate::base::time::Nanos;
use crate::config::settings::Events;
use crate::frontend::iec61499::read::project::Options;
use crate::frontend::rtfm_core::Embedded;
use crate::passes::watchdog::TIMEOUTS;
use crate::pipeline::request::{Request, StandInUse};
use crate::report::graphs::View;
use crate::schedule::protect::{Policy, Protection};
use crate::target::{Kernel, Target};

/// Compiles RTFM-core programs and IEC 61499 models to race-free real-time Rust
#[derive(Parser)]
#[command(
    name = "rtfmc",
    version,
    after_help = "INPUT is a .core, .coore, .fbt, .sub or .sys file, or a 4diac project folder."
)]
pub enum Command {
    /// Report errors and warnings; a folder means every model file in it
    Check(Check),
    /// Write the Rust project, and build its executable or image
    Build(Build),
    /// Build, then run
    Run(Run),
    /// Show whether every deadline is met: priorities, response times and the stack
    Analyze(Analyze),
    /// Draw tasks, resources, the network or the charts
    Graph(Graph),
    /// Build, then program a board
    Flash(Flash),
    /// List what stands between a 4diac project and a target, and write a starter rtfm.toml
    Adopt(Adopt),
    /// Count the types, applications and devices in a folder that pass `check`, and the rest by cause
    Tally(Tally),
    /// Start a project: a blinker, with a script that tests it
    New(New),
    /// Say which tools are missing, and how to get them
    Doctor {
        /// Fail if something that this target needs is missing
        #[arg(long, value_enum, default_value_t)]
        target: Target,
    },
    /// Explain a diagnostic, with a failing and a mended example; or list them all
    Explain {
        /// Such as E0102 or unknown-name
        code: Option<String>,
    },
    /// Serve an editor by the Language Server Protocol, on stdin and stdout
    Lsp {
        /// Has no effect; some editors pass it
        #[arg(long, hide = true)]
        stdio: bool,
    },
    /// Print a shell's completion script
    Completions { shell: clap_complete::Shell },
    /// Print the man page, or that of a command
    Man { command: Option<String> },
}

#[derive(Args)]
pub struct New {
    /// It must be empty or absent
    pub folder: PathBuf,
    #[arg(long, value_enum, default_value_t)]
    pub kind: Kind,
}

#[derive(Clone, Copy, Default, ValueEnum)]
pub enum Kind {
    /// An RTFM-core program
    #[default]
    Core,
    /// A 4diac project
    #[value(name = "4diac")]
    Fordiac,
}

impl Flash {
    pub fn target(&self) -> Target {
        self.model.target.filter(|target| *target != Target::Hosted).unwrap_or(Target::Lpc1768)
    }
}

#[derive(Args)]
#[command(next_help_heading = "Model")]
pub struct Model {
    /// What to build for [default: the device's in rtfm.toml, or hosted]
    #[arg(long, value_enum)]
    pub target: Option<Target>,
    /// Hosted and QEMU: the board whose pins are simulated
    #[arg(long, value_enum, value_name = "TARGET")]
    pub pins: Option<Target>,
    /// Bare metal: what schedules the tasks
    #[arg(long, value_enum, default_value_t)]
    pub kernel: Kernel,
    /// On a board: reset the chip this long after a missed deadline or a hang
    #[arg(long, value_name = "TIME")]
    pub watchdog: Option<Time>,
    /// The language of a .core file's bodies [default: recognised from the file]
    #[arg(long, value_enum, value_name = "LANGUAGE")]
    embedded: Option<Embedded>,
    /// One more folder of types
    #[arg(short = 'L', value_name = "DIR")]
    pub libraries: Vec<PathBuf>,
    /// One application or sub-application of a system, ignoring its mapping
    #[arg(long, value_name = "NAME[.SUBAPP]", conflicts_with = "device")]
    app: Option<String>,
    /// One device, with its resources and the blocks mapped to them; or several, with commas
    #[arg(long, value_name = "NAME[.RESOURCE]")]
    device: Option<String>,
    /// A value for a %NAME% placeholder
    #[arg(long, value_name = "NAME=VALUE", value_parser = definition)]
    pub define: Vec<(String, String)>,
    /// How events are delivered where the model does not say [default: sync]
    #[arg(long, value_enum)]
    events: Option<Events>,
    /// Hosted: simulate the blocks, constants and types that are missing or cannot be compiled
    #[arg(long)]
    stand_ins: bool,
    /// Bare metal: count and report missed deadlines at run time
    #[arg(long)]
    check_deadlines: bool,
    /// Bare metal: run even tasks with deadlines of 10 us or less from flash, to save RAM
    #[arg(long)]
    code_in_flash: bool,
    /// Bare metal: contain each task with the MPU
    #[arg(long)]
    pub protect: bool,
    /// What follows when a contained task does what it may not
    #[arg(long, value_enum, default_value_t, requires = "protect", value_name = "POLICY")]
    on_violation: Policy,
    /// What a contained task's stack gets beyond what is known, if it has no bound
    #[arg(long, value_name = "BYTES", requires = "protect")]
    #[arg(default_value_t = Protection::default().spare_stack)]
    #[arg(value_parser = clap::value_parser!(u32).range(..1 << 20))]
    spare_stack: u32,
    /// Make these fail the command: `warnings`, `faults`, `unschedulable`, or a warning's name or code
    #[arg(long, value_name = "WHAT", value_delimiter = ',', value_parser = denial)]
    pub deny: Vec<Denial>,
    /// How diagnostics are written
    #[arg(long, value_enum, default_value_t)]
    pub message_format: MessageFormat,
}

/// A time in a flag.
#[derive(Clone)]
pub struct Time {
    pub length: Nanos,
    /// What was written, if that has no unit.
    pub bare_number: Option<String>,
}

impl std::str::FromStr for Time {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let bare_number = Nanos::lacks_unit(text).then(|| text.to_owned());
        Ok(Self { length: text.parse()?, bare_number })
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Denial {
    Warnings,
    Faults,
    Warning(Code),
}

#[derive(Clone, Copy, Default, PartialEq, Eq, ValueEnum)]
pub enum MessageFormat {
    #[default]
    Human,
    Json,
}

#[derive(Args)]
pub struct Check {
    #[arg(value_name = "INPUT", required = true)]
    pub inputs: Vec<PathBuf>,
    /// Also have rustc check the Rust in each .core program
    #[arg(long)]
    pub rust: bool,
    #[command(flatten)]
    pub model: Model,
}

#[derive(Args)]
pub struct Adopt {
    #[arg(value_name = "PROJECT")]
    pub input: PathBuf,
    #[command(flatten)]
    pub model: Model,
}

#[derive(Args)]
pub struct Tally {
    #[arg(value_name = "FOLDER", required = true)]
    pub inputs: Vec<PathBuf>,
    /// Also have rustc check the Rust of each type that passes
    #[arg(long)]
    pub rust: bool,
    #[command(flatten)]
    pub model: Model,
}

/// What is compiled into a build to drive it.
#[derive(Args)]
pub struct Drive {
    /// Stop after everything that is due at or before this model time
    #[arg(long = "for", value_name = "TIME")]
    pub duration: Option<Time>,
    /// Drive and observe the model; the run ends with the script
    #[arg(long, value_name = "FILE")]
    script: Option<PathBuf>,
    /// Hosted: let 4diac IDE watch, force and fire ports; IP, PORT or IP:PORT [default: 127.0.0.1:61499]
    #[arg(long, value_name = "ADDRESS", num_args = 0..=1, default_missing_value = "localhost", value_parser = address)]
    pub monitor: Option<SocketAddr>,
}

#[derive(Args)]
pub struct Build {
    pub input: PathBuf,
    /// The folder to write to [default: rtfm-out/NAME-TARGET]
    #[arg(short, long, value_name = "DIR")]
    pub output: Option<PathBuf>,
    /// `rust` stops before cargo
    #[arg(long, value_enum)]
    pub emit: Option<Emit>,
    #[command(flatten)]
    pub drive: Drive,
    #[command(flatten)]
    pub model: Model,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Emit {
    Rust,
}

#[derive(Args)]
pub struct Run {
    pub input: PathBuf,
    /// Run on the virtual clock: at once, and the same every time
    #[arg(long = "virtual", conflicts_with = "monitor")]
    pub virtual_clock: bool,
    /// Hosted: keep all tasks on this processor
    #[arg(long, value_name = "N")]
    pub cpu: Option<usize>,
    /// Hosted: keep the tasks' processors from sleeping, for releases that are more punctual
    #[arg(long)]
    pub awake: bool,
    /// Write a trace: .json for Perfetto, .vcd for a waveform viewer
    #[arg(long, value_name = "FILE")]
    pub trace: Option<PathBuf>,
    /// Also leave the build in this folder
    #[arg(short, long, value_name = "DIR")]
    pub output: Option<PathBuf>,
    #[command(flatten)]
    pub drive: Drive,
    #[command(flatten)]
    pub model: Model,
}

/// Without `--drive` or `--port`, a debug probe programs it. The default target here is lpc1768.
#[derive(Args)]
pub struct Flash {
    pub input: PathBuf,
    /// Copy the image to this mbed drive
    #[arg(long, value_name = "DIR", conflicts_with_all = ["port", "probe"])]
    pub drive: Option<PathBuf>,
    /// Use the chip's serial boot loader on this port
    #[arg(long, value_name = "DEVICE", conflicts_with = "probe")]
    pub port: Option<PathBuf>,
    /// The debug probe, by OpenOCD's name for it [default: the board's own]
    #[arg(long, value_name = "NAME")]
    pub probe: Option<String>,
    #[command(flatten)]
    pub model: Model,
}

#[derive(Args)]
pub struct Analyze {
    pub input: PathBuf,
    /// [default: what the output file's extension names, or text]
    #[arg(long, value_enum)]
    pub format: Option<ReportFormat>,
    /// Take times that are neither derived nor declared from this trace of `run --trace`
    #[arg(long, value_name = "FILE.json")]
    pub measured: Option<PathBuf>,
    /// Write to this file, and not to stdout
    #[arg(short, long, value_name = "FILE")]
    pub output: Option<PathBuf>,
    #[command(flatten)]
    pub model: Model,
}

#[derive(Clone, Copy, Default, PartialEq, Eq, ValueEnum)]
pub enum ReportFormat {
    #[default]
    Text,
    Json,
    Html,
}

#[derive(Args)]
pub struct Graph {
    pub input: PathBuf,
    #[arg(long, value_enum, default_value_t)]
    pub view: View,
    /// [default: what the output file's extension names, or dot]
    #[arg(long, value_enum)]
    pub format: Option<GraphFormat>,
    /// Write to this file, and not to stdout
    #[arg(short, long, value_name = "FILE")]
    pub output: Option<PathBuf>,
    #[command(flatten)]
    pub model: Model,
}

#[derive(Clone, Copy, Default, PartialEq, Eq, ValueEnum)]
pub enum GraphFormat {
    #[default]
    Dot,
    Svg,
}

fn definition(text: &str) -> Result<(String, String), &'static str> {
    text.split_once('=')
        .map(|(name, value)| (name.trim_matches('%').to_owned(), value.to_owned()))
        .ok_or("write it as NAME=VALUE")
}

fn address(text: &str) -> Result<SocketAddr, &'static str> {
    const IDE_PORT: u16 = 61499;
    let text = text.replacen("localhost", "127.0.0.1", 1);
    let port = text.trim_start_matches(':').parse().map(|port| (Ipv4Addr::LOCALHOST, port).into());
    let host = text.parse().map(|host| SocketAddr::new(host, IDE_PORT));
    text.parse()
        .or(host)
        .or(port)
        .map_err(|_| "write IP, PORT or IP:PORT, or put --monitor after the input")
}

fn denial(text: &str) -> Result<Denial, String> {
    match text {
        "warnings" => Ok(Denial::Warnings),
        "faults" => Ok(Denial::Faults),
        _ => Code::find(text).map(Denial::Warning).ok_or_else(|| {
            let names: Vec<&str> = Code::ALL
                .iter()
                .filter(|code| code.id().starts_with('W'))
                .map(|code| code.name())
                .collect();
            let known = names.iter().copied().chain(["warnings", "faults", "unschedulable"]);
            if let Some(hint) = Diagnostic::new(Code::Unknown, None, "").suggest(text, known).help {
                return hint;
            }
            format!(
                "it takes `warnings`, `faults`, `unschedulable`, or one of {}",
                names.join(", ")
            )
        }),
    }
}

impl Model {
    /// Flags that do not go with the target.
    pub fn conflict(&self, target: Target) -> Option<String> {
        match self.watchdog.as_ref().map(|time| time.length) {
            Some(_) if !target.has_watchdog() => Some(format!(
                "--watchdog goes with --target {}",
                Target::choices(Target::has_watchdog)
            )),
            Some(timeout) if !TIMEOUTS.contains(&timeout) => {
                Some("--watchdog takes from 1ms to 3600s, written with its unit".into())
            }
            _ if self.pins.is_some() && !target.simulates_pins() => Some(format!(
                "--pins goes with --target {}",
                Target::choices(Target::simulates_pins)
            )),
            _ if self.protect && self.kernel != Kernel::Native => {
                Some("--protect goes with the native kernel".into())
            }
            _ => (self.kernel != Kernel::Native && target == Target::Hosted)
                .then(|| "--kernel goes with a bare-metal --target".into()),
        }
    }

    pub fn request(&self, drive: Option<&Drive>) -> Request {
        let protection = Protection { policy: self.on_violation, spare_stack: self.spare_stack };
        Request {
            is_only_analysed: false,
            target: self.target.unwrap_or_default(),
            target_is_default: self.target.is_none(),
            pins: self.pins,
            model: Options {
                libraries: self.libraries.clone(),
                application: self.app.clone(),
                device: self.device.clone(),
                defines: self.define.clone(),
                events: self.events,
                is_on_one_machine: false,
            },
            check_deadlines: self.check_deadlines,
            deny_faults: self.deny.contains(&Denial::Faults),
            code_in_flash: self.code_in_flash,
            script: drive.and_then(|drive| drive.script.clone()),
            run_for: drive.and_then(|drive| Some(drive.duration.as_ref()?.length)),
            kernel: self.kernel,
            watchdog: self.watchdog.as_ref().map(|time| time.length),
            trace: false,
            monitor: drive.and_then(|drive| drive.monitor),
            protect: self.protect.then_some(protection),
            embedded: self.embedded,
            stand_ins: if self.stand_ins { StandInUse::Hosted } else { StandInUse::Never },
        }
    }
}
