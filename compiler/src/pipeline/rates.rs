//! Schedules an application that is spread over devices as one program. The front end takes from
//! that the deadlines and rates of the messages between them.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::base::arena::Table;
use crate::base::diagnostics::Checked;
use crate::base::time::Nanos;
use crate::frontend::iec61499::distribution::{Rates, WireRate};
use crate::frontend::iec61499::lower::{Lowered, Observers, lower};
use crate::frontend::iec61499::network::Network;
use crate::frontend::iec61499::types::library::Library;
use crate::ir::program::{Program, SendKind, SiteId, Task, TaskId, TaskKind};
use crate::ir::typed_program::ProgramEffects;
use crate::passes::net;
use crate::schedule::analysis::{self, Analysis, Instance, Platform};
use crate::target::Target;

/// Each connection that crosses must be asynchronous.
pub(crate) fn find_rates(network: &Network, library: &mut Library<'_>) -> Checked<Rates> {
    let Lowered { mut program, mut peripherals, wire_sites, .. } =
        lower(network, Observers::default(), Target::Hosted.pinout(), library)?;
    net::add_driver(&mut peripherals.communication, &mut program, None, library.diagnostics);
    program.outline();
    // No deadline or rate depends on an effect.
    let effects = ProgramEffects::default();
    let platform = Platform { nvic: None, checks_deadlines: false };
    let analysis = analysis::analyze(&program, &effects, platform, None, library.diagnostics)?;
    let offsets = least_offsets(&program, &analysis);
    let rate = |site: SiteId| {
        let target = program.sites[site].target;
        site_rate(site, target, offsets[target], &analysis)
    };
    Ok(Rates(wire_sites.into_iter().map(|(wire, site)| (wire, rate(site))).collect()))
}

/// The least that each task's baseline is after its source's, by Dijkstra's algorithm.
fn least_offsets(program: &Program, analysis: &Analysis) -> Table<Task, Option<Nanos>> {
    let sites_of =
        |task: TaskId| analysis.calls.reach[task].sends.keys().map(|site| &program.sites[*site]);
    let timers = program.sites.values().filter(|site| site.kind == SendKind::Timer);
    let started = sites_of(Program::RESET).chain(timers).map(|site| site.target);
    let outside =
        program.tasks.ids().filter(|task| program.tasks[*task].kind != TaskKind::Software);
    let mut open: BinaryHeap<_> =
        started.chain(outside).map(|task| Reverse((Nanos::ZERO, task))).collect();
    let mut offsets = program.tasks.map(|_| None);
    while let Some(Reverse((offset, task))) = open.pop() {
        if offsets[task].is_none() {
            offsets[task] = Some(offset);
            open.extend(sites_of(task).map(|site| Reverse((offset + site.after(), site.target))));
        }
    }
    offsets
}

fn site_rate(site: SiteId, target: TaskId, offset: Option<Nanos>, analysis: &Analysis) -> WireRate {
    let instances: Vec<&Instance> = (analysis.instances_of[target].iter())
        .map(|id| &analysis.instances[*id])
        .filter(|instance| instance.sites.contains(&site))
        .collect();
    let before = instances.iter().filter_map(|instance| instance.deadline).min();
    let total = instances.iter().try_fold(0, |total: u64, Instance { load, .. }| {
        load.is_finite().then_some(total.saturating_add(load.once))
    });
    let period = match instances[..] {
        [only] => strict_period(only),
        _ => None,
    };
    WireRate { before, offset, total, period }
}

fn strict_period(Instance { load, .. }: &Instance) -> Option<Nanos> {
    let [stream] = load.streams[..] else { return None };
    let is_all = load.unbounded.is_none() && load.once == 0;
    (is_all && stream.burst == 1 && stream.jitter == Nanos::ZERO).then_some(stream.period)
}
