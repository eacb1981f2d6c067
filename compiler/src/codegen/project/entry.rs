//! The files around the model: `main.rs`, the manifest, and for firmware the memory map.

use askama::Template;

use super::emitter::Emitter;
use super::files::{LOCK_FILE, Project};
use super::lock_file;
use super::runtime::{HOSTED, KERNEL, STDLIB};
use super::settings::MpuTables;
use crate::codegen::rust_text::{comment, string_literal};
use crate::codegen::tree::pin_io;
use crate::ir::program::{Program, TaskId, TaskKind};
use crate::schedule::analysis::{Analysis, InstanceId, Level, Priority};
use crate::schedule::interrupts::{self, Interrupts, Role};
use crate::target::{Chip, Line};

const MAIN: &str = "src/main.rs";
const CONFIG: &str = ".cargo/config.toml";
const ENVIRONMENT: &str = "# rustc follows a long chain of blocks on its own stack.\n[env]\nRUST_MIN_STACK = \"268435456\"";

#[derive(Template)]
#[template(path = "project/Cargo.toml.txt")]
struct Manifest<'a> {
    chip: Option<&'a Chip>,
    rtic: bool,
    has_c: bool,
    dependencies: &'a [String],
    /// Of the runtime, each in quotes.
    features: String,
}

#[derive(Template)]
#[template(path = "project/build.rs.txt")]
struct BuildScript {
    is_chip: bool,
    c_flags: &'static [&'static str],
    has_c: bool,
}

#[derive(Template)]
#[template(path = "project/memory.x.txt")]
struct MemoryMap<'a> {
    chip: &'a Chip,
    is_protected: bool,
    /// Where the granted variables begin and end, unless the layout is provisional.
    bounds: Option<[u64; 2]>,
    /// By address.
    areas: Vec<(usize, u64)>,
}

/// How `Reset` or `Idle` is run.
pub(super) struct TaskCall {
    /// Its name and place in the model.
    pub subject: String,
    pub expression: String,
    /// Whether the expression is the unsafe call that contains the task.
    pub is_contained: bool,
}

/// What both kinds of `main.rs` need.
pub(super) struct App<'a> {
    pub name: String,
    pub analysis: &'a Analysis,
    pub deny_faults: bool,
    pub fault_recorder: Option<&'static str>,
    pub reset: TaskCall,
    pub idle: Option<TaskCall>,
    pub is_protected: bool,
    pub has_c: bool,
    pub has_script: bool,
    pub simulates_pins: bool,
    /// The constant for each name that is a word, and its value.
    pub pins: Vec<(String, String)>,
    /// The descriptions of the ports, if the kernel needs them.
    pub ports: Vec<String>,
}

#[derive(Template)]
#[template(path = "project/hosted.rs.txt")]
struct Hosted<'a> {
    app: App<'a>,
    /// The tasks that run on a stop.
    shutdown: Vec<Receiver>,
    /// As literals. Those that the table at a stop leaves out are empty.
    task_names: Vec<String>,
    /// The network's driver.
    driver: Option<Receiver>,
}

/// An instance that the hosted runtime itself sends to.
struct Receiver {
    /// Its name and place in the model.
    subject: String,
    queue: String,
    priority: Priority,
}

#[derive(Template)]
#[template(path = "project/firmware.rs.txt")]
struct Firmware<'a> {
    app: App<'a>,
    chip: &'a Chip,
    board: String,
    handlers: Vec<Handler>,
    /// The levels that have a timer of their own, with its type.
    alarms: Vec<(Priority, String)>,
    /// The handler's name, for each interrupt up to the last that has one.
    vectors: Vec<Option<String>>,
}

struct Handler {
    name: String,
    line: Line,
    priority: Priority,
    is_dispatcher: bool,
    /// The names and places in the model of the tasks that it runs.
    subjects: Vec<String>,
    /// Why the `unsafe` of its body is sound, if there is one.
    safety: Option<String>,
    body: String,
}

impl Emitter<'_> {
    pub(super) fn add_entry(&self, project: &mut Project) {
        self.add_manifest(project);
        let hardware = self.settings.target.hardware();
        let script = BuildScript {
            is_chip: hardware.is_some(),
            c_flags: hardware.map_or(&[], |hardware| hardware.core.c_flags),
            has_c: self.program.has_c(),
        };
        if script.is_chip || script.has_c {
            self.add_with_header(project, "build.rs", script);
        }
        let Some((chip, interrupts)) = self.settings.target.chip().zip(self.settings.interrupts)
        else {
            self.add_with_header(project, MAIN, self.hosted());
            return self.add_with_header(project, CONFIG, ENVIRONMENT);
        };
        if self.analysis.is_for_rtic() {
            self.add_with_header(project, MAIN, self.rtic(chip, interrupts));
        } else {
            self.add_with_header(project, MAIN, self.firmware(chip, interrupts));
        }
        self.add_with_header(project, "memory.x", self.memory_map(chip));
        self.add_with_header(project, "device.x", "/* The vector table is in src/main.rs. */");
        let triple = chip.hardware().core.triple;
        let config = format!("[build]\ntarget = \"{triple}\"\n\n{ENVIRONMENT}");
        self.add_with_header(project, CONFIG, config);
    }

    /// `Cargo.toml` and its lock file.
    fn add_manifest(&self, project: &mut Project) {
        let chip = self.settings.target.chip();
        let rtic = self.analysis.is_for_rtic();
        let has_c = self.program.has_c();
        let mut features = Vec::from_iter(chip.map(|chip| chip.feature));
        if self.settings.guard.is_some() {
            features.push("protect");
        }
        if chip.is_none() && self.analysis.uses.monitor {
            features.push("monitor");
        }
        features.extend(self.settings.features);

        let mut crates = vec![KERNEL, STDLIB, if chip.is_some() { "cortex-m-rt" } else { HOSTED }];
        if rtic {
            crates.extend(["cortex-m", "cortex-m-rtic"]);
        }
        if has_c {
            crates.push("cc");
        }
        let runtime = if chip.is_some() { KERNEL } else { HOSTED };
        project.add(LOCK_FILE, &lock_file::text(&crates, runtime, &features));

        let features: Vec<String> = features.into_iter().map(string_literal).collect();
        let dependencies = &self.program.dependencies;
        let manifest = Manifest { chip, rtic, has_c, features: features.join(", "), dependencies };
        self.add_with_header(project, "Cargo.toml", manifest);
    }

    fn memory_map<'a>(&self, chip: &'a Chip) -> MemoryMap<'a> {
        let Some(MpuTables { forest, layout, .. }) = self.settings.guard else {
            return MemoryMap { chip, is_protected: false, bounds: None, areas: Vec::new() };
        };
        let place = |area: usize| (area, layout.areas.get(area).map_or(0, |block| block.start));
        let mut areas: Vec<_> = (0..forest.areas.len()).map(place).collect();
        areas.sort_by_key(|(area, start)| {
            (*start, layout.areas.get(*area).map(|block| block.bytes))
        });
        MemoryMap {
            chip,
            is_protected: true,
            bounds: layout.measures.as_ref().map(|_| layout.bounds(chip)),
            areas,
        }
    }

    pub(super) fn app(&self) -> App<'_> {
        let pinout = self.pinout;
        let constant = |(word, pin)| (word, pin_io::located(pin, pinout));
        let is_protected = self.settings.guard.is_some();
        let simulates_pins = self.analysis.uses.pins && self.settings.target.simulates_pins();
        let describes_ports = (simulates_pins || is_protected) && !pinout.is_built_in();
        let ports = if describes_ports { pinout.for_kernel() } else { Vec::new() };
        App {
            name: comment(&self.program.name),
            analysis: self.analysis,
            deny_faults: self.settings.deny_faults,
            fault_recorder: self
                .settings
                .trace
                .then_some(crate::codegen::tree::trace::FAULT_RECORDER),
            reset: self.task_call(Program::RESET),
            idle: self.program.idle().map(|idle| self.task_call(idle)),
            is_protected,
            has_c: self.program.has_c(),
            has_script: self.program.has_script(),
            simulates_pins,
            pins: pinout.words().into_iter().map(constant).collect(),
            ports: ports.iter().map(pin_io::port).collect(),
        }
    }

    fn task_call(&self, id: TaskId) -> TaskCall {
        let task = &self.program.tasks[id];
        let call = self.symbols.path(None, task.module, &self.symbols.tasks[id]) + "(call)";
        let contained = if id == Program::RESET { None } else { self.contained(id, 0, &call) };
        TaskCall {
            subject: self.named(&task.name, task.span),
            is_contained: contained.is_some(),
            expression: contained.unwrap_or(call),
        }
    }

    fn receiver(&self, id: InstanceId) -> Receiver {
        Receiver {
            subject: self.named_instance(id),
            queue: self.instance_path(id, &self.symbols.instances[id].queue),
            priority: self.analysis.instances[id].priority,
        }
    }

    fn hosted(&self) -> Hosted<'_> {
        let kind = |id: &InstanceId| &self.program.tasks[self.analysis.instances[*id].task].kind;
        let shutdown = self.analysis.instances.ids().filter(|id| *kind(id) == TaskKind::Shutdown);
        let task_names = self.program.tasks.values().map(|task| {
            let is_hidden =
                matches!(task.kind, TaskKind::Reset | TaskKind::Idle | TaskKind::Observer);
            string_literal(if is_hidden { "" } else { &task.name })
        });
        let driver = self
            .program
            .tasks
            .ids()
            .find(|task| matches!(self.program.tasks[*task].kind, TaskKind::Driver { .. }))
            .and_then(|task| self.analysis.instances_of[task].first());
        Hosted {
            driver: driver.map(|id| self.receiver(*id)),
            app: self.app(),
            shutdown: shutdown.map(|id| self.receiver(id)).collect(),
            task_names: task_names.collect(),
        }
    }

    fn firmware<'a>(&'a self, chip: &'a Chip, interrupts: &Interrupts) -> Firmware<'a> {
        let planned = interrupts.handlers(self.analysis);
        let handlers: Vec<Handler> = planned.iter().map(|handler| self.handler(handler)).collect();
        let length = handlers.iter().map(|handler| handler.line.number + 1).max().unwrap_or(1);
        let name_at = |number| {
            handlers
                .iter()
                .find(|handler| handler.line.number == number)
                .map(|handler| handler.name.clone())
        };
        let alarms = planned.iter().rev().filter_map(|handler| {
            let Role::Alarm(position) = handler.role else { return None };
            let timer = chip.alarm.replace("{timer}", &timer_number(handler.line.name).to_string());
            Some((handler.priority, timer.replace("{position}", &position.to_string())))
        });
        Firmware {
            app: self.app(),
            chip,
            board: self.board(chip, interrupts),
            alarms: alarms.collect(),
            vectors: (0..length).map(name_at).collect(),
            handlers,
        }
    }

    pub(super) fn board(&self, chip: &Chip, interrupts: &Interrupts) -> String {
        let alarms =
            self.analysis.levels.iter().filter_map(|level| Some(interrupts.alarms[level.alarm?]));
        let timers: u32 =
            alarms.chain(interrupts.timer).map(|line| 1 << timer_number(line.name)).sum();
        let timer = timer_number(interrupts.timer.map_or(chip.timers[0], |line| line.name));
        chip.board
            .replace("{timer}", &timer.to_string())
            .replace("{timers}", &format!("{timers:#06b}"))
    }

    fn handler(&self, planned: &interrupts::Handler) -> Handler {
        let interrupts::Handler { line, priority, role } = *planned;
        let level = self.analysis.level(priority).filter(|level| !level.members.is_empty());
        let instances = match &role {
            Role::Isr(id) => std::slice::from_ref(id),
            _ => level.map_or(&[][..], |level| &level.members),
        };
        let name = match role {
            Role::Isr(_) => format!("isr_{}", line.name.to_lowercase()),
            Role::Alarm(_) => format!("alarm_{priority}"),
            Role::Dispatcher => format!("level_{priority}"),
            Role::Timer => "timer".to_owned(),
        };
        let safety = match role {
            Role::Isr(_) => Some(format!("this interrupt has priority {priority}, as its task")),
            Role::Alarm(_) => Some(format!("this is the interrupt of `Timer{priority}`")),
            Role::Dispatcher => Some(format!("this is the one dispatcher of priority {priority}")),
            Role::Timer => level.map(|_| {
                format!(
                    "this is the timer's interrupt, and the one dispatcher of priority {priority}"
                )
            }),
        };
        Handler {
            name,
            line,
            priority,
            is_dispatcher: level.is_some() && matches!(role, Role::Dispatcher | Role::Timer),
            subjects: instances.iter().map(|id| self.named_instance(*id)).collect(),
            safety,
            body: self.handler_body(role, priority, level),
        }
    }

    /// `level` is that of the handler's priority, if it has tasks to dispatch.
    fn handler_body(&self, role: Role, priority: Priority, level: Option<&Level>) -> String {
        match role {
            Role::Isr(id) => {
                let keeps_baseline = self.analysis.instances[id].keeps_baseline;
                let baseline = if keeps_baseline { "Port::now()" } else { "Instant::ZERO" };
                let run = self.instance_path(id, &self.symbols.instances[id].run);
                format!("unsafe {{ {run}({baseline}) }}")
            }
            Role::Alarm(_) => {
                let holder = level.and_then(|level| level.members.last());
                let take =
                    holder.map(|id| self.instance_path(*id, &self.symbols.instances[*id].take));
                format!("unsafe {{ {}() }}", take.unwrap_or_default())
            }
            Role::Dispatcher => {
                let dispatch =
                    format!("unsafe {{ Port::dispatch::<schedule::Level{priority}>() }}");
                if level.is_some_and(|level| level.timed) {
                    format!("Port::sleep(&WAKEUP_{priority}, {dispatch});")
                } else {
                    dispatch + ";"
                }
            }
            Role::Timer => {
                let timed = self.analysis.dispatched_levels().filter(|level| level.timed);
                let lower: Vec<String> =
                    timed.map(|level| format!("(&WAKEUP_{0}, {0})", level.priority)).collect();
                let lower = lower.join(", ");
                if level.is_some() {
                    let serve = format!("Port::serve_timer::<schedule::Level{priority}>");
                    format!("unsafe {{ {serve}(const {{ &[{lower}] }}) }}")
                } else {
                    format!("Port::rearm(Instant::NEVER, &[{lower}]);")
                }
            }
        }
    }
}

/// The number in the name of its interrupt.
fn timer_number(name: &str) -> u32 {
    name.trim_start_matches(char::is_alphabetic).parse().unwrap_or_default()
}
