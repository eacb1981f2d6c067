//! `rtfmc::analysis` of release 0.1.

use super::text::effects_of_text;
use crate::base::diagnostics::{Checked, Diagnostics};
use crate::ir::program::Program;
use crate::schedule::analysis;
pub use crate::schedule::analysis::{
    Analysis, Basis, Calls, Delivery, Instance, InstanceId, Level, Load, LockOrder, Locks, Nvic,
    Platform, Priority, Queue, Reach, Route, Running, Stream, Uses,
};
use crate::target::MBED;

pub fn analyze(
    program: &Program,
    platform: Platform,
    diagnostics: &mut Diagnostics,
) -> Checked<Analysis> {
    analysis::analyze(program, &effects_of_text(program), platform, Some(&MBED.timers), diagnostics)
}

impl Uses {
    pub fn of(program: &Program) -> Self {
        Self::needed_for(effects_of_text(program).whole)
    }
}
