//! Gives a timer of its own to each level that cannot afford the shared one's lists.
//!
//! The level must have a deadline of microseconds or ask for one, and hold one message at a time. Its
//! baselines must fall on ticks, and never be half the counter's range from the time of their send.

use std::collections::BTreeSet;

use super::delivery::{Basis, Delivery, Queue};
use super::result::{Analysis, Instance, InstanceId, Level, SHORT_DEADLINE};
use crate::base::time::Nanos;
use crate::ir::program::{Program, SendKind, TaskId, TaskKind};
use crate::target::{Kernel, Timers};

const FURTHEST: Nanos = Nanos(10_000_000_000);

pub fn assign(program: &Program, analysis: &mut Analysis, timers: &Timers) {
    let Some(nvic) = analysis.platform.nvic.filter(|nvic| nvic.kernel == Kernel::Native) else {
        return;
    };
    if timers.alarm_bits < u32::BITS {
        return;
    }
    let is_urgent = |level: &&Level| {
        level.members.iter().all(|id| {
            let Instance { task, deadline, .. } = analysis.instances[*id];
            program.tasks[task].wants_timer
                || deadline.is_some_and(|deadline| deadline <= SHORT_DEADLINE)
        })
    };
    let suitable =
        analysis.levels.iter().rev().filter(|level| level.timed).filter(is_urgent).filter(
            |level| {
                holds_one_message(program, analysis, level)
                    && level
                        .members
                        .iter()
                        .all(|id| is_near_and_on_ticks(program, analysis, *id, timers.grid))
            },
        );
    let chosen: Vec<usize> =
        suitable.map(|level| usize::from(level.priority) - 1).take(nvic.alarms).collect();
    for (alarm, level) in chosen.iter().enumerate() {
        analysis.levels[*level].alarm = Some(alarm);
    }
    if analysis.dispatched_levels().count() + chosen.len() > nvic.dispatchers {
        for level in &mut analysis.levels {
            level.alarm = None;
        }
        return;
    }
    // A level needs no lock if all its senders have one priority, and it cannot pre-empt them.
    for index in chosen {
        let level = &analysis.levels[index];
        let sending =
            level.members.iter().flat_map(|id| senders(analysis, &analysis.instances[*id]));
        let priorities: BTreeSet<_> = sending
            .flat_map(|task| &analysis.instances_of[task])
            .map(|id| analysis.instances[*id].priority)
            .collect();
        if priorities.len() == 1 && priorities.first() >= Some(&level.priority) {
            analysis.levels[index].ceiling = None;
        }
    }
}

fn senders<'a>(analysis: &'a Analysis, instance: &'a Instance) -> impl Iterator<Item = TaskId> {
    let sending = analysis
        .calls
        .reach
        .iter()
        .filter(|(_, reach)| instance.sites.iter().any(|site| reach.sends.contains_key(site)));
    sending.map(|(task, _)| task)
}

/// One queue of one, or a cycle with the one send from `Reset` that starts it.
fn holds_one_message(program: &Program, analysis: &Analysis, level: &Level) -> bool {
    let members: Vec<&Instance> = level.members.iter().map(|id| &analysis.instances[*id]).collect();
    let is_counted = |instance: &Instance| {
        matches!(instance.delivery, Delivery::Queue(Queue { size: 1, basis: Basis::Counted, .. }))
    };
    let is_from = |instance: &Instance, task: TaskId| {
        senders(analysis, instance).all(|sender| sender == task)
    };
    match members[..] {
        [only] => matches!(only.delivery, Delivery::Queue(Queue { size: 1, .. })),
        [first, cycle] => {
            (first.task, first.class) == (cycle.task, cycle.class)
                && analysis.instances_of[cycle.task].len() == 2
                && is_counted(first)
                && is_counted(cycle)
                && is_from(first, Program::RESET)
                && is_from(cycle, cycle.task)
                && first.sites.iter().all(|site| program.sites[*site].kind != SendKind::Pend)
        }
        _ => false,
    }
}

fn is_near_and_on_ticks(
    program: &Program,
    analysis: &Analysis,
    id: InstanceId,
    grid: Nanos,
) -> bool {
    let own = &analysis.instances[id];
    let is_prompt = |task: TaskId| {
        task == Program::RESET
            || analysis.longest_deadline(task).is_some_and(|deadline| deadline <= FURTHEST)
    };
    if !senders(analysis, own).all(is_prompt)
        || own.sites.iter().any(|site| program.sites[*site].after() > FURTHEST)
    {
        return false;
    }
    let mut seen = BTreeSet::new();
    let mut waiting = vec![id];
    while let Some(instance) = waiting.pop().map(|id| &analysis.instances[id]) {
        let is_on_ticks = |kind: SendKind| match kind {
            SendKind::Async { after } => after.0.is_multiple_of(grid.0),
            SendKind::Pend => true,
            SendKind::Timer | SendKind::Computed => false,
        };
        if !instance.sites.iter().all(|site| is_on_ticks(program.sites[*site].kind)) {
            return false;
        }
        let earlier = senders(analysis, instance)
            .filter(|task| program.tasks[*task].kind != TaskKind::Observer && seen.insert(*task));
        waiting.extend(earlier.flat_map(|task| &analysis.instances_of[task]));
    }
    true
}
