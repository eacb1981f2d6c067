//! Follows the context switches of `--protect`. Entering a contained task counts as a call of it, and
//! each of its supervisor calls as a call of the kernel's `serve`, on the other stack.

use rtfm_kernel::Request;

use super::cost::Cost;
use super::interpreter::{ActiveStack, Interpreter};
use super::path::{Path, Paths};
use super::state::AbstractState;
use super::value::{Provenance, Value};
use crate::schedule::protect::Need;

/// On the kernel's stack, besides an exception's frame: `rtfm_contain`'s registers, and the handler's two.
const KERNEL_BYTES: u32 = 56 + 8;
/// On a task's, besides that frame: the word that may align it.
const TASK_BYTES: u32 = 4;
const JOB_BYTES: u32 = 64;
/// No task comes back from these.
const LAST_REQUESTS: [u32; 2] = [Request::Exit as u32, Request::Panic as u32];

/// The arguments of `rtfm_contain` after the job, and the depth of the stack at its call.
struct Entry {
    /// The bytes that the task's arguments take on its stack.
    packet: u32,
    serve: u32,
    begin: u32,
    depth: u32,
}

impl Entry {
    fn of(state: &AbstractState) -> Option<Self> {
        Some(Self {
            packet: state.get(1).number()?,
            serve: state.get(2).number()?,
            begin: state.get(3).number()?,
            depth: state.depth()?,
        })
    }
}

impl Interpreter<'_> {
    pub fn kernel_depth(&self, depth: u32) -> u32 {
        match self.active_stack {
            ActiveStack::Kernel(offset) => (i64::from(depth) + offset) as u32,
            ActiveStack::Task { kernel, .. } => kernel,
        }
    }

    pub fn note_task_depth(&mut self, depth: u32) {
        if let ActiveStack::Task { job, base, .. } = self.active_stack {
            let bytes =
                (i64::from(depth) - base) as u32 + self.binary.exception_frame() + TASK_BYTES;
            self.findings.note_need(job, Need { bytes, is_bounded: true });
        }
    }

    pub fn contain(&mut self, site: u32, mut path: Box<Path>) -> Paths {
        let job = path.state.get(0);
        let saved = path.state.saved();
        let Some(Entry { packet, serve, begin, depth }) = Entry::of(&path.state) else {
            self.abandon(site, "it is not known which task is contained here");
            return Vec::new();
        };
        path.spent += self.switch_costs.run;
        let instance = path.regions().job();
        let kernel = self.kernel_depth(depth) + self.binary.exception_frame() + KERNEL_BYTES;
        let stack =
            ActiveStack::Task { job: instance, base: i64::from(depth) - i64::from(packet), kernel };
        let outer_stack = std::mem::replace(&mut self.active_stack, stack);
        let outer_serve = self.serve.replace(serve & !1);
        let outer_unbounded = self.findings.unbounded_stack.take();
        let outer_unseen = self.findings.unseen_code.take();
        for register in 1..4 {
            path.state.set(register, Value::UNKNOWN);
        }
        path.state.set(0, self.some_ram());
        self.note_depth(site, &mut path);
        let mut ended = Vec::new();
        for mut path in self.enter(site, begin & !1, path) {
            path.state.set(0, Value::exact(Request::End as u32));
            ended.extend(self.supervisor_call(site, path));
        }
        let is_bounded =
            self.findings.unbounded_stack.is_none() && self.findings.unseen_code.is_none();
        self.findings.note_need(instance, Need { bytes: 0, is_bounded });
        self.active_stack = outer_stack;
        self.serve = outer_serve;
        self.findings.unbounded_stack = outer_unbounded.or(self.findings.unbounded_stack.take());
        self.findings.unseen_code = outer_unseen.or(self.findings.unseen_code.take());
        for path in &mut ended {
            path.state.skip_call();
            path.state.return_from_call(&saved);
            path.state.overwrite(job, JOB_BYTES, Value::UNKNOWN);
        }
        ended
    }

    /// The kernel's job and a task's packet are in RAM, and nothing is known of what they hold.
    fn some_ram(&self) -> Value {
        Value::exact((self.binary.chip.ram.range().end() - 2 * JOB_BYTES) & !7)
            .with_provenance(Provenance::Ram)
    }

    pub fn supervisor_call(&mut self, site: u32, mut path: Box<Path>) -> Paths {
        let Some((serve, depth)) = self.serve.zip(path.state.depth()) else {
            let missing = self.missing_bound(site, "the kernel makes a supervisor call");
            path.regions().add(&Cost::unknown(missing));
            path.state.skip_call();
            return vec![path];
        };
        path.spent += self.switch_costs.supervisor_call;
        let request = path.state.get(0).number();
        let ram = self.binary.chip.ram.range();
        for register in (0..3).rev() {
            // The interpreter's own addresses on the stack are made up, and the kernel checks the real ones.
            let given = path.state.get(register);
            let real = Value::between(*ram.start(), *ram.end());
            let is_on_stack = matches!(given.provenance, Provenance::Stack(_));
            path.state.set(
                register + 1,
                if is_on_stack { real.with_provenance(Provenance::Ram) } else { given },
            );
        }
        path.state.set(0, self.some_ram());
        let stack = ActiveStack::Kernel(i64::from(self.kernel_depth(depth)) - i64::from(depth));
        let outer = std::mem::replace(&mut self.active_stack, stack);
        self.serve = None;
        let paths = self.enter(site, serve, path);
        self.active_stack = outer;
        self.serve = Some(serve);
        if paths.is_empty() && !request.is_some_and(|request| LAST_REQUESTS.contains(&request)) {
            self.abandon(site, "the kernel refuses this request");
        }
        paths
    }
}
