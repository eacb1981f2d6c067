//! Execution times on a chip: what the image shows of each job, and the kernel's work around them.
//!
//! Each interrupt of the kernel's is paid for by what caused it:
//!
//! | Cause | Work |
//! |---|---|
//! | a job | one interrupt of its level, and one iteration of the dispatcher |
//! | a timed message from another level | one more interrupt, and sorting it in |
//! | either, on a timed level below the shared timer's | that timer's interrupt, to set the alarm and to wake the level |
//! | stopping or restarting a timer block | an interrupt for the old time, and a job that finds it stale |
//! | time 0; an alarm that is far off | an interrupt that finds nothing to do |
//!
//! A level that is not running cannot cause anything. So to the levels above it, its use of the
//! shared timer is one wake-up and one blocking, however often it runs.

use super::bound::{Bound, Unknown};
use super::task_set::{Activation, Basis, SchedulableUnit, Section, Sender};
use crate::base::time::Nanos;
use crate::ir::program::{Program, SendKind};
use crate::schedule::analysis::{Analysis, Delivery, InstanceId, Load, Priority, Queue, Stream};
use crate::schedule::interrupts::{Handler, Role};
use crate::target::{Chip, Hardware};
use crate::timing::binary::{Bounds, Cost, Times};

const KERNEL: &str = "the kernel";
/// A level's own timer is started this much after the one before it.
const START_LAG_CYCLES: u64 = 16;

struct Costs<'a> {
    program: &'a Program,
    analysis: &'a Analysis,
    chip: &'a Chip,
    hardware: &'a Hardware,
    bounds: &'a Bounds,
}

fn total(costs: impl IntoIterator<Item = Cost>) -> Cost {
    costs.into_iter().fold(Cost::default(), |mut sum, cost| {
        sum.add(&cost);
        sum
    })
}

fn repeated(cost: &Cost, times: u64) -> Cost {
    if times == 0 {
        Cost::default()
    } else {
        Cost { cycles: cost.cycles.saturating_mul(times), ..cost.clone() }
    }
}

/// Gives `units` their times and their sections, and adds units for the kernel's own work.
pub fn fill(
    units: &mut Vec<SchedulableUnit>,
    program: &Program,
    analysis: &Analysis,
    chip: &Chip,
    bounds: &Bounds,
) {
    let hardware = chip.hardware();
    let costs = Costs { program, analysis, chip, hardware, bounds };
    let mut kernel = Vec::new();
    for (index, unit) in units.iter_mut().enumerate() {
        if unit.instances.is_empty() {
            unit.sections = costs.sections(None, &bounds.thread, None);
            continue;
        }
        costs.fill_times(unit);
        kernel.extend(costs.sorting_of_arrivals(unit));
        kernel.extend(costs.timer_starts(index, unit));
    }
    units.append(&mut kernel);
    for (handler, times) in &bounds.handlers {
        units.extend(costs.own_work(handler, times));
    }
    units.push(costs.background());
    units.extend(costs.timer_starts_of_idle());
}

impl Costs<'_> {
    /// The worst over the unit's instances.
    fn fill_times(&self, unit: &mut SchedulableUnit) {
        let mut body = Cost::default();
        let mut lead = Cost::default();
        let mut tail = Cost::default();
        for id in &unit.instances {
            let (before, after) = self.overhead(*id);
            body.raise_to(&self.job(*id, false));
            lead.raise_to(&before);
            tail.raise_to(&after);
            for (handler, times) in self.all_times() {
                unit.sections.extend(self.sections(handler, times, Some(*id)));
            }
        }
        unit.basis = if body.is_declared { Basis::Declared } else { Basis::Static };
        let lead = self.time(&lead);
        let tail = self.time(&tail);
        unit.lead = lead.clone().unwrap_or_default();
        unit.tail = tail.clone().unwrap_or_default();
        unit.wcet = lead.and(tail).and(self.time(&body));
    }

    /// The kernel's work on the unit's timed messages, at the time when they are sent.
    fn sorting_of_arrivals(&self, unit: &SchedulableUnit) -> Vec<SchedulableUnit> {
        let mut work = Vec::new();
        for id in &unit.instances {
            let instance = &self.analysis.instances[*id];
            if !self.arrives(*id) || !matches!(instance.delivery, Delivery::Queue(_)) {
                continue;
            }
            let delayed = unit.activations.iter().filter(|activation| {
                activation.after > Some(Nanos::ZERO) || activation.is_computed
            });
            let activations =
                delayed.map(|activation| Activation::with(activation.sender)).collect();
            let cost = self.arrival(instance.priority);
            work.push(self.work(instance.priority, cost, instance.load.clone(), activations));
        }
        work
    }

    /// The kernel's work for each timer block that the unit at `index` starts or stops.
    fn timer_starts(&self, index: usize, unit: &SchedulableUnit) -> Vec<SchedulableUnit> {
        let sender = &self.analysis.instances[unit.instances[0]];
        let mut work = Vec::new();
        for (id, repeat) in &self.analysis.calls.reach[sender.task].sends {
            let site = &self.program.sites[*id];
            if site.kind != SendKind::Timer {
                continue;
            }
            let Some(route) = self.analysis.route(*id, sender.class) else { continue };
            let timer = &self.analysis.instances[route.instance];
            let mut cost = Cost::default();
            // Another task can overtake an expiry, which then runs as a stale job.
            if timer.task != sender.task {
                let (lead, tail) = self.overhead(route.instance);
                cost = total([lead, self.job(route.instance, true), tail]);
            }
            if self.arrives(route.instance) {
                cost.add(&self.arrival(timer.priority));
            }
            let load = unit.load.repeated(*repeat, site.span);
            work.push(self.work(
                timer.priority,
                cost,
                load,
                vec![Activation::with(Sender::Unit(index))],
            ));
        }
        work
    }

    /// `Idle` can start timer blocks only from a service block, and then as often as it likes.
    fn timer_starts_of_idle(&self) -> Vec<SchedulableUnit> {
        let Some(idle) = self.program.idle() else { return Vec::new() };
        let mut work = Vec::new();
        for id in self.analysis.calls.reach[idle].sends.keys() {
            let site = &self.program.sites[*id];
            if site.kind != SendKind::Timer {
                continue;
            }
            let route = self.analysis.route(*id, 0);
            let priority =
                route.map_or(0, |route| self.analysis.instances[route.instance].priority);
            let unbounded = Some(("`Idle` starts this timer at no stated rate", site.span));
            let load = Load { unbounded, ..Load::default() };
            work.push(self.work(priority, self.arrival(priority), load, vec![Activation::OUTSIDE]));
        }
        work
    }

    /// A unit below all others, for the blocking that no task causes.
    fn background(&self) -> SchedulableUnit {
        let mut unit = SchedulableUnit::new(KERNEL, 0);
        if self.program.idle().is_none() {
            unit.sections = self.sections(None, &self.bounds.thread, None);
        }
        let cycles =
            self.hardware.uninterruptible() + self.bounds.binary.switch_prices().longest_handler;
        unit.sections.push(Section { ceiling: Priority::MAX, length: Ok(self.chip.time(cycles)) });
        unit
    }
    fn time(&self, cost: &Cost) -> Bound {
        match self.bounds.lost.as_ref().or(cost.gap.as_ref()) {
            Some(missing) => Err(Unknown::because(self.bounds.describe(missing))),
            None => Ok(self.chip.time(cost.cycles)),
        }
    }

    fn all_times(&self) -> impl Iterator<Item = (Option<&Handler>, &Times)> {
        self.bounds
            .handlers
            .iter()
            .map(|(handler, times)| (Some(handler), times))
            .chain([(None, &self.bounds.thread)])
    }

    fn handler(&self, is_meant: impl Fn(&Handler) -> bool) -> Option<&(Handler, Times)> {
        self.bounds.handlers.iter().find(|(handler, _)| is_meant(handler))
    }

    fn dispatcher(&self, priority: Priority) -> Option<&(Handler, Times)> {
        self.handler(|handler| {
            handler.priority == priority && !matches!(handler.role, Role::Isr(_))
        })
    }

    /// What the image calls an instance. On a level with its own timer, all are one.
    fn id(&self, id: InstanceId) -> u32 {
        let instance = &self.analysis.instances[id];
        let level = self
            .analysis
            .level(instance.priority)
            .filter(|level| level.alarm.is_some() && level.members.contains(&id));
        level.and_then(|level| level.members.last()).unwrap_or(&id).index() as u32
    }

    /// Nothing, if no path leads to it.
    fn job(&self, id: InstanceId, is_stale: bool) -> Cost {
        let mut worst = Cost::default();
        for (_, times) in self.all_times() {
            if let Some(cost) = times.jobs.get(&(self.id(id), is_stale)) {
                worst.raise_to(cost);
            }
        }
        worst
    }

    /// An interrupt that runs no job.
    fn interrupt(&self, times: &Times) -> Cost {
        total([
            Cost::of(
                self.hardware.exception_entry()
                    + self.hardware.exception_exit()
                    + self.bounds.spin_cycles(),
            ),
            times.handler.clone(),
        ])
    }

    /// The shared timer's interrupt, if this is a level below it that uses it.
    fn timer_for(&self, handler: &Handler) -> Option<Cost> {
        let uses_it = handler.role == Role::Dispatcher
            && self.analysis.level(handler.priority).is_some_and(|level| level.timed);
        self.handler(|handler| handler.role == Role::Timer)
            .filter(|_| uses_it)
            .map(|(_, times)| self.interrupt(times))
    }

    /// The kernel's work before a job and after it. A job that its sender calls has none.
    fn overhead(&self, id: InstanceId) -> (Cost, Cost) {
        let instance = &self.analysis.instances[id];
        let runner = match instance.delivery {
            Delivery::None => None,
            Delivery::Interrupt => self.handler(|handler| handler.role == Role::Isr(id)),
            Delivery::Queue(_) | Delivery::Timer { .. } => self.dispatcher(instance.priority),
        };
        let Some((handler, times)) = runner else { return Default::default() };
        let lead = total([
            Cost::of(self.hardware.exception_entry()),
            times.leads.get(&self.id(id)).cloned().unwrap_or_default(),
        ]);
        let mut tail = total([self.interrupt(times), times.turn.clone()]);
        tail.cycles = tail.cycles.saturating_sub(lead.cycles);
        let timer = self.timer_for(handler).unwrap_or_default();
        let alarm_lag = self.hardware.timers.alarm_lag_cycles;
        match handler.role {
            // An emulator's timer can ask for the interrupt again after a late sender has.
            Role::Alarm(position) => (
                total([lead, Cost::of(alarm_lag + START_LAG_CYCLES * (position as u64 + 1))]),
                total([
                    tail,
                    repeated(&self.interrupt(times), self.chip.stand_in.is_some().into()),
                ]),
            ),
            _ if instance.is_timed => {
                (total([lead, Cost::of(alarm_lag), timer.clone()]), total([tail, timer]))
            }
            _ => (lead, total([tail, timer])),
        }
    }

    /// Whether its messages have to be sorted in by its dispatcher.
    fn arrives(&self, id: InstanceId) -> bool {
        let instance = &self.analysis.instances[id];
        let is_local = matches!(
            instance.delivery,
            Delivery::Timer { local: true } | Delivery::Queue(Queue { local: true, .. })
        );
        instance.is_timed
            && !is_local
            && self.analysis.level(instance.priority).is_some_and(|level| level.alarm.is_none())
    }

    fn arrival(&self, priority: Priority) -> Cost {
        self.dispatcher(priority).map_or_else(Cost::default, |(handler, times)| {
            total([
                self.interrupt(times),
                times.sort.clone(),
                self.timer_for(handler).unwrap_or_default(),
            ])
        })
    }

    fn work(
        &self,
        priority: Priority,
        cost: Cost,
        load: Load,
        activations: Vec<Activation>,
    ) -> SchedulableUnit {
        SchedulableUnit {
            wcet: self.time(&cost),
            basis: Basis::Static,
            load,
            activations,
            ..SchedulableUnit::new(KERNEL, priority)
        }
    }

    fn sorting_all(&self, handler: &Handler, times: &Times) -> Cost {
        repeated(
            &times.sort,
            self.analysis
                .level(handler.priority)
                .map_or(0, |level| self.analysis.capacity(level))
                .into(),
        )
    }

    fn sections(
        &self,
        handler: Option<&Handler>,
        times: &Times,
        owner: Option<InstanceId>,
    ) -> Vec<Section> {
        let owner = owner.map(|id| self.id(id));
        let sorting =
            handler.map_or_else(Cost::default, |handler| self.sorting_all(handler, times));
        let own = times.sections.range((owner, 0)..=(owner, Priority::MAX));
        own.map(|((_, ceiling), cost)| Section {
            ceiling: *ceiling,
            length: self.time(&total([cost.clone(), repeated(&sorting, cost.sorts)])),
        })
        .collect()
    }

    /// What a handler does that no message pays for, and its own sections.
    fn own_work(&self, handler: &Handler, times: &Times) -> Vec<SchedulableUnit> {
        let timer = self.timer_for(handler);
        let starts = match handler.role {
            Role::Isr(_) => false,
            Role::Alarm(_) => self.chip.stand_in.is_some(),
            Role::Dispatcher | Role::Timer => true,
        };
        let cost = total([
            self.interrupt(times),
            self.sorting_all(handler, times),
            timer.clone().unwrap_or_default(),
        ]);
        let mut start = self.work(
            handler.priority,
            repeated(&cost, starts.into()),
            Load { once: 1, ..Load::default() },
            vec![Activation::with(Sender::Reset)],
        );
        start.sections = self.sections(Some(handler), times, None);
        if let Some((cost, ceiling)) = timer.zip(self.analysis.timer_level()) {
            start.sections.push(Section { ceiling, length: self.time(&cost) });
        }
        let mut units = vec![start];
        if handler.role == Role::Timer {
            let lower =
                self.analysis.dispatched_levels().filter(|level| level.timed).count() as u64;
            let load = Load {
                once: lower,
                streams: vec![Stream {
                    period: self.hardware.timers.reach(),
                    burst: 1,
                    jitter: Nanos::ZERO,
                }],
                ..Load::default()
            };
            units.push(self.work(
                handler.priority,
                self.interrupt(times),
                load,
                vec![Activation::OUTSIDE],
            ));
        }
        units
    }
}
