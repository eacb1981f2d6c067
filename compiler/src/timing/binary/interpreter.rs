//! The abstract interpreter: runs a handler on all its inputs at once, and counts its cycles.
//!
//! The method is abstract execution (Gustafsson et al., in `docs/references.md`). Where a
//! fixed-point analysis computes one state for each point of the code, this follows each call and
//! each iteration of a loop by itself. So constants decide branches and loops as they do on the
//! chip, and loop bounds and infeasible paths need no analysis of their own. Time is part of the
//! state, so there is no separate search for the longest path either.
//!
//! # The order of work
//!
//! A function's basic blocks are in a weak topological order (`control_flow`), and each has a list
//! of the paths that wait to run it. Blocks run in that order, so all paths into a block have
//! arrived before it runs, except along the back edge of a loop, which `loops` handles.
//!
//! A conditional instruction splits a path in two, and each side is refined by its condition. A
//! side whose state is then empty is infeasible, and is dropped. Paths are joined where they meet,
//! and keep the longer time. That keeps their number small. They stay apart only while they differ
//! in their stack pointer or their open regions, or inside an `IT` block.
//!
//! # Calls
//!
//! A call is inlined: the callee runs on the caller's state, in a [`Frame`] of its own. `summaries`
//! has the exceptions, which are copies, recursion and unknown function pointers.
//!
//! # Where it gives up
//!
//! Each failure is recorded with its place, and takes as little as it can:
//!
//! | What is not known | What has no bound |
//! |---|---|
//! | How often a loop runs, or how long a wait takes | The times of the regions around it |
//! | How deep a recursion goes | Those times, and the stack |
//! | An instruction, a jump's target or the stack pointer | Everything, since code was not seen |
//!
//! [`MAX_STEPS`] and [`MAX_NESTING`] make sure that the interpreter ends.

use std::collections::{HashMap, HashSet};
use std::rc::Rc;

use super::control_flow::{self, Function, Functions};
use super::cost::{Cost, MissingBound};
use super::elf::Binary;
use super::findings::{Findings, Summaries};
use super::instruction::{Condition, Instruction, LR, Operation, Register, SP, Special};
use super::path::{Path, Paths, join_into};
use super::refutations::Refutations;
use super::regions::MASKED;
use super::state::STACK_TOP;
use super::switch_costs::SwitchCosts;
use super::value::Value;

/// Instructions that are followed for one job before its loops are given up on. At twice as many,
/// all of it is.
pub const MAX_STEPS: u64 = 30_000_000;
pub const MAX_NESTING: usize = 200;

/// What is to be bounded. Where that is only the stack, long loops are not unrolled.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Goal {
    StackWithoutFormatting,
    Stack,
    Time,
}

/// Which of the two stacks of a protected program is in use. The interpreter has only one stack
/// pointer, which goes on downwards across each switch.
#[derive(Clone, Copy)]
pub enum ActiveStack {
    /// The kernel's depth is the interpreter's plus this.
    Kernel(i64),
    Task {
        job: Option<u32>,
        /// The interpreter's depth at which the task's stack is empty.
        base: i64,
        /// The depth of the kernel's stack meanwhile.
        kernel: u32,
    },
}

/// A call that is under way.
pub struct Call {
    pub site: u32,
    pub callee: u32,
    /// The bytes of stack in use before it.
    pub depth: u32,
}

pub struct Interpreter<'a> {
    pub binary: &'a Binary,
    pub goal: Goal,
    pub functions: Functions,
    pub summaries: Summaries,
    /// Loops that were given up on, each with the calls that lead to it.
    pub endless: HashSet<Rc<[u32]>>,
    /// The outermost first.
    pub calls: Vec<Call>,
    /// The instructions that have been followed for this job.
    pub steps: u64,
    pub loops_widened: u64,
    pub findings: Findings,
    pub active_stack: ActiveStack,
    /// In a contained task: the function that serves it.
    pub serve: Option<u32>,
    pub switch_costs: SwitchCosts,
    pub refutations: Refutations,
    /// The address of a mark of each `wcet`, by its place.
    pub wcet_marks: HashMap<u64, u32>,
}

/// One call of a function.
pub struct Frame {
    pub function: Rc<Function>,
    /// For each block, the paths that have yet to run it.
    pub waiting: Vec<Paths>,
    pub returned: Paths,
    /// The first and the last position that was jumped to. A return is beyond all.
    pub reached: (usize, usize),
}

impl Frame {
    pub fn note_reached(&mut self, first: usize, last: usize) {
        self.reached.0 = self.reached.0.min(first);
        self.reached.1 = self.reached.1.max(last);
    }

    fn leave(&mut self, paths: Paths) {
        self.reached.1 = usize::MAX;
        for path in paths {
            join_into(&mut self.returned, path);
        }
    }
}

impl<'a> Interpreter<'a> {
    pub fn new(binary: &'a Binary, goal: Goal, refutations: Refutations) -> Self {
        Self {
            binary,
            goal,
            functions: Functions::default(),
            summaries: Summaries::default(),
            endless: HashSet::new(),
            calls: Vec::new(),
            steps: 0,
            loops_widened: 0,
            findings: Findings::default(),
            active_stack: ActiveStack::Kernel(0),
            serve: None,
            switch_costs: binary.switch_prices(),
            refutations,
            wcet_marks: HashMap::new(),
        }
    }

    /// Runs the function at `entry` by itself, even in the middle of another.
    pub fn run_alone(&mut self, entry: u32, path: Box<Path>) -> Findings {
        let outer_findings = std::mem::take(&mut self.findings);
        let outer_calls = std::mem::take(&mut self.calls);
        let outer_steps = std::mem::take(&mut self.steps);
        let outer_stack = std::mem::replace(&mut self.active_stack, ActiveStack::Kernel(0));
        for mut path in self.enter(entry, entry, path) {
            if path.regions().ceiling() > 0 {
                self.abandon(entry, "the task ends with interrupts masked");
            }
            path.regions().clone().end_all(&mut self.findings.times);
        }
        self.check_ends();
        self.calls = outer_calls;
        self.steps = outer_steps;
        self.active_stack = outer_stack;
        std::mem::replace(&mut self.findings, outer_findings)
    }

    /// For the instruction at `address`, reached through the calls that are under way.
    pub fn missing_bound(&self, address: u32, reason: &'static str) -> MissingBound {
        let callers = self.calls.iter().skip(1).rev().map(|call| call.site);
        MissingBound { reason, trail: [address].into_iter().chain(callers).collect() }
    }

    /// Notes that code is left unseen from here, so that no bound holds.
    pub fn abandon(&mut self, address: u32, reason: &'static str) {
        if self.findings.unseen_code.is_none() {
            self.findings.unseen_code = Some(self.missing_bound(address, reason));
        }
    }

    /// Follows a call from `site`, and returns the paths that come back.
    pub fn enter(&mut self, site: u32, entry: u32, mut path: Box<Path>) -> Paths {
        let Some(function) = self.functions.get(self.binary, entry) else { return Vec::new() };
        let saved = path.state.saved();
        path.state.begin_frame();
        self.limit_known_loops(entry, &function, &mut path);
        let depth = self.kernel_depth(path.state.depth().unwrap_or(0));
        self.calls.push(Call { site, callee: entry, depth });
        let mut frame = Frame {
            waiting: vec![Vec::new(); function.blocks.len()],
            function,
            returned: Vec::new(),
            reached: (0, 0),
        };
        frame.waiting[0].push(path);
        self.run_blocks(&mut frame, 0..usize::MAX);
        self.calls.pop();
        for path in &mut frame.returned {
            path.state.return_from_call(&saved);
        }
        frame.returned
    }

    pub fn run_blocks(&mut self, frame: &mut Frame, positions: std::ops::Range<usize>) {
        let mut position = positions.start;
        while position < positions.end.min(frame.waiting.len()) {
            let loop_end = frame.function.blocks[position].loop_end;
            match loop_end {
                Some(end) => self.run_loop(frame, position..end),
                None => self.run_block(frame, position),
            }
            position = loop_end.unwrap_or(position + 1);
        }
    }

    pub fn run_block(&mut self, frame: &mut Frame, position: usize) {
        let mut paths = std::mem::take(&mut frame.waiting[position]);
        let mut next = Vec::new();
        let function = Rc::clone(&frame.function);
        let instructions = &function.blocks[position].instructions;
        for instruction in instructions {
            if paths.is_empty() {
                return;
            }
            self.steps += paths.len() as u64;
            if self.steps > 2 * MAX_STEPS || paths.len() > MAX_NESTING {
                return self
                    .abandon(instruction.address, "there are too many ways through this code");
            }
            // The two sides of an `IT` stay apart until it is over, and through the next if they are few.
            let max_apart =
                if matches!(instruction.operation, Operation::IfThen(_)) { 4 } else { 1 };
            if instruction.condition == Condition::ALWAYS && paths.len() > max_apart {
                for path in std::mem::take(&mut paths) {
                    join_into(&mut paths, path);
                }
            }
            for mut path in paths.drain(..) {
                path.spent += self.binary.fetch_cycles(instruction);
                if instruction.condition != Condition::ALWAYS {
                    let opposite = instruction.condition.opposite();
                    if path.state.flags.given(opposite).is_some() {
                        let mut skipping = path.clone();
                        if skipping.state.assume(opposite).is_some() {
                            next.push(skipping);
                        }
                    }
                    if path.state.assume(instruction.condition).is_none() {
                        continue;
                    }
                }
                self.execute(frame, instruction, path, &mut next);
            }
            std::mem::swap(&mut paths, &mut next);
        }
        if let Some(last) = instructions.last() {
            for path in paths {
                self.go_to(frame, last.end(), path);
            }
        }
    }

    fn go_to(&mut self, frame: &mut Frame, address: u32, path: Box<Path>) {
        let Some(position) = frame.function.positions.get(&address).copied() else {
            return self.abandon(address, "the control flow is not understood");
        };
        frame.note_reached(position, position);
        join_into(&mut frame.waiting[position], path);
    }

    fn jump(&mut self, frame: &mut Frame, from: &Instruction, target: u32, mut path: Box<Path>) {
        path.spent += self.binary.jump_cycles(from, Some(target));
        self.go_to(frame, target, path);
    }

    /// Paths that go on with the next instruction are added to `next`.
    fn execute(
        &mut self,
        frame: &mut Frame,
        instruction: &Instruction,
        mut path: Box<Path>,
        next: &mut Paths,
    ) {
        let binary = self.binary;
        let address = instruction.address;
        let stack = path.state.get(SP);
        path.spent += binary.work_cycles(instruction, &path.state);
        path.state.apply(&instruction.operation, binary);
        if path.state.get(SP) != stack {
            self.note_stack_change(instruction, &mut path);
        }
        match instruction.operation {
            _ if instruction.returns() => {
                path.spent += binary.jump_cycles(instruction, None);
                frame.leave(vec![path]);
            }
            Operation::Jump(target) if frame.function.positions.contains_key(&target) => {
                self.jump(frame, instruction, target, path);
            }
            // A tail call.
            Operation::Jump(target) => {
                frame.leave(self.call(instruction, Value::exact(target), path))
            }
            Operation::JumpIfZero { register, is_zero, target } => {
                let value = path.state.get(register);
                for (jumps, value) in [(is_zero, value.within(0, 0)), (!is_zero, value.without(0))]
                {
                    let Some(value) = value else { continue };
                    let mut path = path.clone();
                    path.state.refine_to(register, value);
                    if jumps {
                        self.jump(frame, instruction, target, path);
                    } else {
                        next.push(path);
                    }
                }
            }
            Operation::Switch { index: register, .. } | Operation::JumpTo(register) => {
                self.jump_indirectly(frame, instruction, register, path);
            }
            Operation::Call(target) => {
                next.extend(self.call(instruction, Value::exact(target), path))
            }
            Operation::CallTo(register) => {
                next.extend(self.call(instruction, path.state.get(register), path));
            }
            Operation::ReadSpecial(register, special) => {
                let value = self.read_special(special, &mut path);
                path.state.set(register, value);
                next.push(path);
            }
            Operation::WriteSpecial(special, operand) if special != Special::Apsr => {
                self.write_special(instruction, special, path.state.operand(operand), &mut path);
                next.push(path);
            }
            Operation::Wait if path.regions().job().is_some() => {
                path.regions()
                    .add(&Cost::unknown(self.missing_bound(address, "it waits for an interrupt")));
                next.push(path);
            }
            Operation::Nothing if let Some(mark) = binary.mark_at(address) => {
                if self.pass(address, mark, &mut path).is_some() {
                    next.push(path);
                }
            }
            Operation::Trap => self.stop(&mut path),
            Operation::Unknown => self.abandon(address, "an instruction is not understood"),
            _ => next.push(path),
        }
    }

    /// Through a jump table, or else as a tail call through a pointer.
    fn jump_indirectly(
        &mut self,
        frame: &mut Frame,
        jump: &Instruction,
        register: Register,
        path: Box<Path>,
    ) {
        let table = control_flow::table(self.binary, jump);
        let value = path.state.get(register);
        let is_indexed = matches!(jump.operation, Operation::Switch { .. });
        if table.is_empty() {
            if is_indexed {
                self.abandon(jump.address, "a jump table is not understood");
            } else {
                frame.leave(self.call(jump, value, path));
            }
            return;
        }
        for (index, target) in (0..).zip(table) {
            let chosen = if is_indexed { index } else { target };
            let Some(value) = value.within(chosen, chosen) else { continue };
            let mut path = path.clone();
            path.state.refine_to(register, value);
            self.jump(frame, jump, target, path);
        }
    }

    fn read_special(&self, special: Special, path: &mut Path) -> Value {
        match special {
            Special::Primask => Value::exact((path.regions().ceiling() == MASKED).into()),
            // Unprivileged, and on the process stack.
            Special::Control if self.serve.is_some() => Value::exact(0b11),
            Special::Control => Value::between(0, 1),
            // The two stack pointers are among these.
            Special::Other => Value::UNKNOWN.derived_from(Some(STACK_TOP)),
            _ => Value::UNKNOWN,
        }
    }

    fn call(&mut self, from: &Instruction, target: Value, mut path: Box<Path>) -> Paths {
        path.state.set(LR, Value::UNKNOWN);
        let is_function = |targets: &Vec<u32>| {
            target.number().is_some()
                || targets.iter().all(|target| self.binary.is_function(*target))
        };
        let Some(targets) = target
            .numbers(2)
            .map(|targets| targets.map(|target| target & !1).collect())
            .filter(is_function)
        else {
            path.spent += self.binary.jump_cycles(from, None);
            return vec![self.call_unknown(from.address, path)];
        };
        let call = |target: u32| {
            let mut path = path.clone();
            path.spent += self.binary.jump_cycles(from, Some(target));
            self.call_known(from.address, target, path)
        };
        targets.into_iter().flat_map(call).collect()
    }
}
