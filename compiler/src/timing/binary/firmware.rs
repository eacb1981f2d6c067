//! Analyses a whole image: interprets thread mode and each handler in its vector table, and
//! combines what they show.

use std::collections::HashMap;

use super::bounds::Bounds;
use super::cost::{Cost, MissingBound};
use super::elf::Binary;
use super::findings::{Depth, Findings};
use super::interpreter::{Goal, Interpreter};
use super::path::Path;
use super::places::Places;
use super::refutations::Refutations;
use super::stack::{self, Layer, Stack};
use super::state::AbstractState;
use super::value::Value;
use super::{promises, switch_costs};
use crate::base::arena::Id;
use crate::base::diagnostics::Diagnostic;
use crate::base::source::Sources;
use crate::codegen::project::Project;
use crate::ir::program::Program;
use crate::schedule::analysis::{Analysis, Instance, Priority};
use crate::schedule::interrupts::{Handler, Interrupts};
use crate::schedule::protect::{AccessPolicy, Measures, Need};
use crate::target::Chip;

/// Well above what any of `core`'s formatting takes. With more room than this, a build leaves it out.
const FORMATTING_STACK: u32 = 4096;

/// For a contained task that nothing in the image starts.
const UNUSED_STACK: u32 = 64;

// Positions in the vector table.
const RESET: usize = 1;
const NMI: usize = 2;
const HARD_FAULT: usize = 3;
const BOOT_CHECKSUM: usize = 7;
const PENDSV: usize = 14;
const FIRST_IRQ: usize = 16;

/// A built image, with the scheduled program that it was made from.
pub(crate) struct Firmware<'a> {
    pub elf: &'a [u8],
    pub chip: &'static Chip,
    pub program: &'a Program,
    pub analysis: &'a Analysis,
    pub interrupts: &'a Interrupts,
    /// For a protected program.
    pub access: Option<&'a AccessPolicy>,
    /// These two lead from an address back to a place in the model.
    pub project: &'a Project,
    pub sources: &'a Sources,
}

/// What one entry of the vector table has shown.
struct Exception {
    /// `None` if it is no handler of the native kernel's.
    handler: Option<Handler>,
    /// Counted from 1, so that it is above thread mode.
    priority: Priority,
    findings: Findings,
}

impl Firmware<'_> {
    /// `None` for a file that is no image.
    pub fn bounds(&self) -> Option<Bounds> {
        self.analyse(Goal::Time)
    }

    /// What a protected program's layout must hold. A stack with no bound gets `spare_stack` more.
    pub fn measure(&self, spare_stack: u32) -> Option<Measures> {
        let access = self.access?;
        let bounds = self.analyse(Goal::Stack)?;
        let mut needs = vec![None::<Need>; access.stacks.len()];
        for (job, need) in &bounds.needs {
            let stack = match job.map(|job| self.instance(job)) {
                Some(instance) => access.stack(instance.task, instance.priority)?,
                None => access.stack(self.program.idle()?, 0)?,
            };
            needs[stack].get_or_insert(*need).raise_to(*need);
        }
        let unused = Need { bytes: UNUSED_STACK, is_bounded: bounds.lost.is_none() };
        let mut stacks: Vec<Need> = needs.into_iter().map(|need| need.unwrap_or(unused)).collect();
        for stack in stacks.iter_mut().filter(|stack| !stack.is_bounded) {
            stack.bytes = stack.bytes.saturating_add(spare_stack);
        }
        let area = |area: usize| bounds.binary.areas.get(&area).copied().unwrap_or((0, 1));
        Some(Measures { areas: (0..access.areas.len()).map(area).collect(), stacks })
    }

    /// The error, if the stack can outgrow the RAM. This is quick enough for every build, since it
    /// follows formatting only where that could make the difference.
    pub fn stack_overflow(&self) -> Option<Diagnostic> {
        let rough = self.analyse(Goal::StackWithoutFormatting)?.stack;
        if self.analysis.uses.printing {
            let printers = self.analysis.levels.len() as u32 + 1;
            if rough.bytes.saturating_add(printers.saturating_mul(FORMATTING_STACK)) > rough.room {
                return self.analyse(Goal::Stack)?.stack.overflow();
            }
        }
        rough.overflow()
    }

    fn instance(&self, job: u32) -> &Instance {
        &self.analysis.instances[Id::new(job as usize)]
    }

    fn analyse(&self, goal: Goal) -> Option<Bounds> {
        let mut handlers = Vec::new();
        let mut timers = Vec::new();
        if !self.analysis.is_for_rtic() {
            handlers = self.interrupts.handlers(self.analysis);
            timers = self.interrupts.timer_registers(self.analysis, self.chip);
        }
        let binary = Binary::read(self.elf, self.chip, timers).ok()?;
        if binary.vectors.len() <= FIRST_IRQ {
            return None;
        }

        // A refuted `bound` has hidden the code behind its loop, so another pass goes without it.
        let mut interpreter = Interpreter::new(&binary, goal, Refutations::default());
        let (thread, exceptions) = loop {
            let thread = run_vector(&mut interpreter, RESET);
            let exceptions = self.run_exceptions(&mut interpreter, &handlers);
            match interpreter.refutations.for_next_pass() {
                Some(refutations) => interpreter = Interpreter::new(&binary, goal, refutations),
                None => break (thread, exceptions),
            }
        };
        let warnings = interpreter.refutations.into_warnings();

        let places = Places::new(self.elf, self.project, self.sources);
        let all = || exceptions.iter().map(|exception| &exception.findings).chain([&thread]);
        let lost = all().find_map(|findings| findings.unseen_code.clone());
        let unbounded =
            lost.as_ref().or(all().find_map(|findings| findings.unbounded_stack.as_ref()));
        let stack = Stack {
            gap: unbounded.map(|missing| describe(missing, &places, &binary)),
            ..self.deepest_stack(&thread, &exceptions, &binary)
        };

        let mut sentences = HashMap::new();
        if goal == Goal::Time {
            let costs = all().flat_map(|findings| findings.times.costs());
            for missing in costs.filter_map(|cost| cost.gap.as_ref()).chain(&lost) {
                let sentence = match promises::place_of(missing, &binary) {
                    Some(place) => format!("{} ({})", missing.reason, self.sources.place(place)),
                    None => describe(missing, &places, &binary),
                };
                sentences.insert(missing.clone(), sentence);
            }
        }
        let needs = all().flat_map(|findings| findings.needs.clone()).collect();
        let handlers = exceptions
            .into_iter()
            .filter_map(|exception| Some((exception.handler?, exception.findings.times)))
            .collect();
        Some(Bounds {
            binary,
            thread: thread.times,
            handlers,
            lost,
            stack,
            sentences,
            needs,
            warnings,
        })
    }

    fn run_exceptions(
        &self,
        interpreter: &mut Interpreter<'_>,
        handlers: &[Handler],
    ) -> Vec<Exception> {
        let binary = interpreter.binary;
        let mut exceptions = Vec::new();
        for (vector, &entry) in binary.vectors.iter().enumerate().skip(NMI) {
            let is_unused = entry == 0 || entry == binary.default_handler;
            // These count as part of the contained task that causes them.
            let is_switch = self.access.is_some() && switch_costs::VECTORS.contains(&vector);
            if is_unused || is_switch || [HARD_FAULT, BOOT_CHECKSUM].contains(&vector) {
                continue;
            }
            let handler = handlers
                .iter()
                .find(|handler| usize::from(handler.line.number) + FIRST_IRQ == vector)
                .copied();
            let level = match handler {
                Some(handler) => handler.priority,
                None if vector == PENDSV => 0,
                // One whose priority is not known is taken to pre-empt all before it.
                None => self.chip.levels + vector as Priority,
            };
            let mut findings = run_vector(interpreter, vector);
            if handler.is_none() && vector != PENDSV && !self.analysis.is_for_rtic() {
                let missing =
                    MissingBound::at(entry, "an exception handler is no task of the program");
                findings.unseen_code.get_or_insert(missing);
            }
            exceptions.push(Exception { handler, priority: level + 1, findings });
        }
        exceptions
    }

    /// As far as it is known.
    fn deepest_stack(&self, thread: &Findings, exceptions: &[Exception], binary: &Binary) -> Stack {
        let handlers: Vec<_> =
            exceptions.iter().map(|exception| (exception.priority, &exception.findings)).collect();
        let nest = stack::deepest(thread, &handlers, binary.exception_frame());
        let mut chain = Vec::new();
        for depth in nest.layers {
            let is_thread = chain.is_empty();
            let task = match depth.job {
                Some(job) => self.program.tasks[self.instance(job).task].name.as_str(),
                None if is_thread => "Reset or Idle",
                None => "an interrupt",
            };
            let frame = if is_thread { 0 } else { binary.exception_frame() };
            let calls = describe_calls(depth, binary);
            chain.push(Layer { task: task.to_owned(), bytes: depth.bytes + frame, calls });
        }
        Stack { bytes: nest.bytes, room: binary.stack_room, gap: None, chain }
    }
}

fn run_vector(interpreter: &mut Interpreter<'_>, vector: usize) -> Findings {
    let entry = interpreter.binary.vectors[vector];
    // Nobody waits for the end of thread mode, or of the reporter of faults.
    let start = if vector < FIRST_IRQ {
        Cost::unknown(MissingBound::at(entry, "it has no deadline"))
    } else {
        Cost::default()
    };
    let mut path = Path::new(AbstractState::new(Value::UNKNOWN), start);
    if vector == RESET {
        path.regions().set_before_start();
    }
    interpreter.run_alone(entry, path)
}

/// Each function of the chain, with the bytes of its own frame.
fn describe_calls(depth: &Depth, binary: &Binary) -> String {
    let mut calls = Vec::new();
    let mut below = 0;
    for &(address, in_use) in &depth.calls {
        let name = stack::short_name(binary.name_at(address));
        calls.push(format!("{name} {} B", in_use.saturating_sub(below)));
        below = in_use;
    }
    calls.join(" > ")
}

fn describe(missing: &MissingBound, places: &Places<'_>, binary: &Binary) -> String {
    let address = missing.trail[0];
    let in_image = || format!("{}, at {address:#x}", binary.name_at(address));
    format!("{} ({})", missing.reason, places.find(&missing.trail).unwrap_or_else(in_image))
}
