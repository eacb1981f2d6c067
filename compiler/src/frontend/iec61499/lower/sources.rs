//! Where events start: at a restart, at a timer, at a pin, or outside the model.

use std::collections::BTreeMap;

use super::demands::Demands;
use super::lowering::Lowering;
use crate::frontend::iec61499::network::{Network, NodeId, Port, Terminal};

use crate::frontend::iec61499::read::timing::Timing;
use crate::frontend::iec61499::types::block::Behaviour;
use crate::ir::board::Board;
use crate::ir::pins::{Label, PinName};
use crate::ir::program::{FunctionId, Program, Repeat, SendKind, Site, SiteId, TaskId, TaskKind};
use crate::ir::tree::{Expression, PinIo, Statement};
use crate::ir::types::Type;

impl Lowering<'_, '_> {
    pub(super) fn lower_sources(&mut self) {
        let network = self.network;
        for &node in &network.open {
            for (port, _) in network.nodes[node].kind.ports.inputs() {
                self.external_task(Port { node, port });
            }
        }
        self.lower_edges();
        self.lower_restarts();
        self.lower_timers();
    }

    /// `COLD` is a step of `Reset`, and `STOP` one of a task for the end of the run.
    fn lower_restarts(&mut self) {
        let network = self.network;
        let mut stop = Vec::new();
        // As on a device, the resource starts before what is mapped to it.
        let others = network.nodes.ids().filter(|id| network.resource_start != Some(*id));
        for id in network.resource_start.into_iter().chain(others) {
            let node = &network.nodes[id];
            if node.kind.behaviour != Behaviour::Restart {
                continue;
            }
            let mut emit = |name: &str| match node.kind.ports.event(name, false) {
                Some(port) => self.depart(Port { node: id, port }, Repeat::ONCE),
                None => Vec::new(),
            };
            let cold = emit("COLD");
            stop.extend(emit("STOP"));
            self.program.body_mut(Program::RESET).extend(cold);
        }
        if !stop.is_empty() {
            self.task("STOP", TaskKind::Shutdown, network.nodes[Network::ROOT].span, stop);
        }
    }

    fn lower_timers(&mut self) {
        for (id, node) in self.network.nodes.iter() {
            let Some(compiled) = node.code.as_deref() else { continue };
            for reaction in &compiled.reactions {
                let Some(timer) = reaction.timer else { continue };
                let site = self.timer_site(id, timer);
                let task = self.program.sites[site].target;
                *self.program.body_mut(task) = self.invoke(id, compiled, reaction);
            }
        }
    }

    /// One task for each interrupt that watched pins raise. It has the shortest deadline of their
    /// connections, and where there is one pin, its `min`.
    pub(super) fn declare_edge_interrupts(&mut self, board: &dyn Board) {
        let network = self.network;
        let mut by_vector: BTreeMap<&str, Vec<Port>> = BTreeMap::new();
        for Terminal { named, watched } in network.terminals.values() {
            if let Some(port) = watched {
                by_vector.entry(board.edge_vector(&named.name())).or_default().push(*port);
            }
        }
        let has_several = by_vector.len() > 1;
        for (vector, watched) in by_vector {
            let demands = Demands::of_events(network, watched.iter().copied());
            let min = demands.intervals().min();
            let kind = TaskKind::Interrupt {
                vector: vector.into(),
                before: demands.deadline().or(min),
                min: min.filter(|_| watched.len() == 1),
            };
            let name =
                if has_several { format!("(pin edges on {vector})") } else { "(pin edges)".into() };
            let task = self.task(&name, kind, network.nodes[watched[0].node].span, Vec::new());
            self.edge_tasks.push((task, watched.iter().map(|port| port.node).collect()));
        }
    }

    fn lower_edges(&mut self) {
        for (task, watchers) in std::mem::take(&mut self.edge_tasks) {
            *self.program.body_mut(task) = self.take_edges(&watchers);
        }
    }

    /// Asks each of these blocks' pins for an edge, and runs the blocks that watch that pin.
    fn take_edges(&mut self, watchers: &[NodeId]) -> Vec<Statement> {
        let mut body = Vec::new();
        let mut by_pin: BTreeMap<Label, (PinName, Vec<Statement>)> = BTreeMap::new();
        for &id in watchers {
            let grants = &self.program.resources[self.blocks[&id]].grants;
            body.extend(grants.iter().copied().map(Statement::Grant));
            let name = self.network.terminals[&id].named.name();
            let (_, calls) = by_pin.entry(name.label.clone()).or_insert((name, Vec::new()));
            let span = self.network.nodes[id].span;
            calls.push(Statement::call(self.indication(id), Repeat::MAYBE, span));
        }
        for (pin, calls) in by_pin.into_values() {
            let has_edge = Expression::operation(Type::BOOL, PinIo::TakeEdge(pin), []);
            body.push(Statement::when(has_edge, calls));
        }
        body
    }

    /// A new function, in which an input block looks for a change and emits its `IND`.
    pub(super) fn indication(&mut self, id: NodeId) -> FunctionId {
        let node = &self.network.nodes[id];
        let body = self.unasked_run(id);
        self.function(&node.port_path("IND"), node.span, body)
    }

    pub(super) fn external_task(&mut self, port: Port) -> TaskId {
        if let Some(task) = self.external.get(&port) {
            return *task;
        }
        let task = self.task_for(port, TaskKind::External);
        self.external.insert(port, task);
        task
    }

    /// The site of the task that runs when the timer expires.
    pub(super) fn timer_site(&mut self, id: NodeId, timer: usize) -> SiteId {
        if let Some(site) = self.timer_sites.get(&(id, timer)) {
            return *site;
        }
        let network = self.network;
        let node = &self.network.nodes[id];
        let timed = node.timed_inputs();
        let name = node.code.as_ref().map_or("", |compiled| &compiled.variables[timer].name);
        let timing = timed
            .iter()
            .find(|inputs| inputs.subject.is(name))
            .map_or(Timing::default(), |inputs| network.timing_from(id, inputs));
        let mut reactions = node.code.iter().flat_map(|compiled| &compiled.reactions);
        let expiry = reactions.find(|reaction| reaction.timer == Some(timer));
        let demands =
            expiry.map(|expiry| Demands::of_reaction(network, id, expiry)).unwrap_or_default();
        // A connection's deadline counts from the expiry, so the timer's own task must keep it too.
        let before = demands.deadline().into_iter().chain(timing.before).min();
        // Its `min` says something of the timer only if every expiry is an event.
        let mut min = timing.min;
        if expiry.is_some_and(|expiry| expiry.always_emits) {
            min = min.max(demands.intervals().max());
        }

        let title = if timed.len() > 1 {
            format!("{}.{name}", node.title())
        } else {
            node.title().to_owned()
        };
        let task = self.task(&title, TaskKind::Software, node.span, Vec::new());
        self.program.tasks[task].wcet = timing.wcet;
        let site = self.program.sites.add(Site {
            before,
            min,
            least_delay: timing.after.unwrap_or_default(),
            ..Site::new(SendKind::Timer, task, node.span)
        });
        self.timer_sites.insert((id, timer), site);
        site
    }
}
