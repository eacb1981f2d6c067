//! The result of analysing an image: execution times by handler, and the stack.

use std::collections::HashMap;

use rtfm_kernel::mark::Mark;

use super::cost::{MissingBound, Times};
use super::elf::Binary;
use super::stack::Stack;
use crate::base::diagnostics::Diagnostic;
use crate::schedule::interrupts::Handler;
use crate::schedule::protect::Need;

/// All that the image shows.
pub struct Bounds {
    pub binary: Binary,
    /// `Reset` and `Idle`.
    pub thread: Times,
    /// Empty on another kernel than the native one.
    pub handlers: Vec<(Handler, Times)>,
    /// Why no time can be trusted.
    pub lost: Option<MissingBound>,
    pub stack: Stack,
    /// Each missing bound in words, with its place in the model.
    pub(super) sentences: HashMap<MissingBound, String>,
    /// The stacks of contained tasks, by instance. `None` is `Idle`.
    pub(super) needs: Vec<(Option<u32>, Need)>,
    pub(super) warnings: Vec<Diagnostic>,
}

impl Bounds {
    /// A warning for each `bound` and `wcet` that the image refutes.
    pub fn refuted_promises(&self) -> &[Diagnostic] {
        &self.warnings
    }

    /// The reason, with its place in the model.
    pub fn describe(&self, missing: &MissingBound) -> String {
        self.sentences.get(missing).map_or(missing.reason.into(), String::clone)
    }

    /// Cycles that each exception takes from a `busy_us` that it interrupts.
    pub fn spin_cycles(&self) -> u64 {
        if self.binary.has_mark(Mark::Spend) {
            self.binary.chip.cycles(self.binary.spin_nanos())
        } else {
            0
        }
    }
}
