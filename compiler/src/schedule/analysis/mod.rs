//! Derives the schedule of a `Program`: fixed priorities, with the Stack Resource Policy for resources.
//!
//! | Step | It finds |
//! |---|---|
//! | `declarations` | Timing that is wrong by itself |
//! | `calls` | What each task reaches through its `sync` calls |
//! | `cycles` | The cycles of sends, and their periods |
//! | `instances` | Each task with each relative deadline that it can get |
//! | `priorities` | A deadline-monotonic priority for each instance |
//! | `ceilings` | Each resource's ceiling |
//! | `levels` | How each instance is started |
//! | `locks` | The order of locks, and the mutexes on threads |
//! | `loads` | Each instance's arrival curve |
//! | `queues` | The size of each queue |
//! | `alarms` | The levels that get a timer of their own |
//!
//! [`analyze`] runs them in this order, and each fills its part of the [`Analysis`]. No step needs an
//! execution time. Whether the deadlines are then met is the question of `timing`.

mod alarms;
mod arrival_curve;
mod calls;
mod ceilings;
mod cycles;
mod declarations;
mod delivery;
mod instances;
mod levels;
mod loads;
mod locks;
mod platform;
mod priorities;
mod promises;
mod queues;
mod result;
mod uses;

use crate::base::diagnostics::{Checked, Code, Diagnostic, Diagnostics};
use crate::ir::program::{Program, TaskKind};
use crate::ir::typed_program::ProgramEffects;
use crate::target::Timers;

pub use arrival_curve::{Load, Stream};
pub use calls::{Calls, Reach};
pub use delivery::{Basis, Delivery, Queue};
pub use locks::{LockOrder, Locks, Running};
pub use platform::{Nvic, Platform};
pub use result::{Analysis, Instance, InstanceId, Level, Route};
pub use uses::Uses;

pub use crate::target::Priority;

/// Of each body, `program` need hold only the outline.
pub(crate) fn analyze(
    program: &Program,
    effects: &ProgramEffects,
    platform: Platform,
    timers: Option<&Timers>,
    diagnostics: &mut Diagnostics,
) -> Checked<Analysis> {
    let mark = diagnostics.mark();
    declarations::check(program, diagnostics);
    let calls = calls::trace(program, effects, diagnostics)?;
    let cycles = cycles::find(program, &calls, diagnostics);
    let uses = Uses::needed_for(effects.whole);
    let mut analysis = instances::expand(program, uses, calls, &cycles, platform, diagnostics);
    diagnostics.since(mark)?;

    fit_levels(program, &mut analysis, diagnostics)?;
    analysis.locks.order_and_merge(program, &analysis.calls, diagnostics);
    let circulating = loads::derive(program, &mut analysis, &cycles, diagnostics);
    queues::size(program, &mut analysis, &cycles, &circulating, diagnostics);
    if let Some(timers) = timers {
        alarms::assign(program, &mut analysis, timers);
    }
    Ok(analysis)
}

/// Assigns priorities, ceilings and deliveries, with ever fewer levels until the chip has an
/// interrupt for each level that needs one.
fn fit_levels(
    program: &Program,
    analysis: &mut Analysis,
    diagnostics: &mut Diagnostics,
) -> Checked<()> {
    let nvic = analysis.platform.nvic;
    let mut max_levels = nvic.map_or(Priority::MAX - 1, |nvic| nvic.levels);
    loop {
        let merged = priorities::assign(program, analysis, max_levels);
        analysis.locks = ceilings::derive(program, analysis);
        levels::plan(program, analysis);
        if nvic.is_some_and(|nvic| !nvic.has_timer) && analysis.timer_level().is_some() {
            return diagnostics.fail(kernel_lacks("timer", program));
        }
        if nvic.is_none_or(|nvic| analysis.dispatched_levels().count() <= nvic.dispatchers) {
            if let Some(note) = merged {
                diagnostics.push(note);
            }
            return Ok(());
        }
        max_levels = analysis.levels.len().saturating_sub(1) as Priority;
        if max_levels < 2 {
            return diagnostics.fail(kernel_lacks("interrupt to run tasks from", program));
        }
    }
}

fn kernel_lacks(what: &str, program: &Program) -> Diagnostic {
    let last_isr =
        program.tasks.values().rfind(|task| matches!(task.kind, TaskKind::Interrupt { .. }));
    let message = format!("the ISRs leave the kernel no {what}");
    Diagnostic::new(Code::TooManyInterrupts, last_isr.map(|task| task.span), message)
}
