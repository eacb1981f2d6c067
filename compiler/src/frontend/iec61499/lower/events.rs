//! The way of an event from the port that it leaves at to the ports that it arrives at.

use super::lowering::Lowering;
use crate::base::source::Span;
use crate::frontend::iec61499::network::Port;
use crate::frontend::iec61499::read::timing::{Delivery, Timing};
use crate::frontend::script;
use crate::ir::program::{FunctionId, Repeat, SendKind, Site, SiteId, TaskId, TaskKind};
use crate::ir::tree::Statement;

impl Lowering<'_, '_> {
    /// The function for an event that arrives at `port`. Its body comes later, so that a long chain
    /// of blocks needs no deep recursion.
    pub(super) fn arrival(&mut self, port: Port) -> FunctionId {
        if let Some(function) = self.arrivals.get(&port) {
            return *function;
        }
        let span = self.network.nodes[port.node].span;
        let function = self.function(&self.network.event_path(port), span, Vec::new());
        self.arrivals.insert(port, function);
        self.unwritten.push((port, function));
        function
    }

    /// Gives each arrival its body, and so those that these lead to.
    pub(super) fn lower_arrivals(&mut self) {
        while let Some((port, function)) = self.unwritten.pop() {
            let mut body = self.arrive(port);
            Statement::shrink_to_fit(&mut body);
            *self.program.body_mut(function) = body;
        }
    }

    /// A task that brings an event to `port`.
    pub(super) fn task_for(&mut self, port: Port, kind: TaskKind) -> TaskId {
        let span = self.network.nodes[port.node].span;
        let call = Statement::call(self.arrival(port), Repeat::ONCE, span);
        self.task(&self.network.event_path(port), kind, span, vec![call])
    }

    /// What happens when an event leaves at `port`.
    pub(super) fn depart(&mut self, port: Port, repeat: Repeat) -> Vec<Statement> {
        let mut body = self.observe(port);
        if let Some(timing) = self.network.chains.get(&port)
            && !self.network.wires_from(port).is_empty()
        {
            body.push(Statement::send(self.chain_site(port, *timing), repeat));
        } else {
            body.extend(self.deliver(port, repeat));
        }
        body
    }

    /// Tells the script, the monitor and the trace that an event passes `port`.
    fn observe(&mut self, port: Port) -> Vec<Statement> {
        let mut body = Vec::new();
        if let Some(counter) = self.counters.get(&port) {
            let span = self.network.nodes[port.node].span;
            body.push(script::count(*counter, span));
        }
        body.extend(self.monitor_event(port));
        body.extend(self.trace_event(port));
        body
    }

    /// The site of the task that delivers the events of `port`.
    fn chain_site(&mut self, port: Port, timing: Timing) -> SiteId {
        if let Some(site) = self.chain_sites.get(&port) {
            return *site;
        }
        let span = self.network.nodes[port.node].span;
        let delivery = self.deliver(port, Repeat::MAYBE);
        let task = self.task(&self.network.event_path(port), TaskKind::Software, span, delivery);
        self.program.tasks[task].wcet = timing.wcet;
        let site = self.program.sites.add(timed_site(task, timing, span));
        self.chain_sites.insert(port, site);
        site
    }

    /// A call or a send for each connection that leaves `port`.
    fn deliver(&mut self, port: Port, repeat: Repeat) -> Vec<Statement> {
        let network = self.network;
        let mut body = Vec::new();
        for &index in network.wires_from(port) {
            let wire = &network.events[index];
            if matches!(wire.timing.delivery, None | Some(Delivery::Sync)) {
                body.push(Statement::call(self.arrival(wire.to), repeat, wire.span));
            } else {
                body.push(Statement::send(self.wire_site(index), repeat));
            }
        }
        body
    }

    /// The site of an asynchronous connection. Those that go to one port share their task.
    fn wire_site(&mut self, index: usize) -> SiteId {
        if let Some(site) = self.wire_sites.get(&index) {
            return *site;
        }
        let wire = &self.network.events[index];
        let task = match self.tasks.get(&wire.to) {
            Some(task) => *task,
            None => self.task_for(wire.to, TaskKind::Software),
        };
        self.tasks.insert(wire.to, task);
        let site = self.program.sites.add(Site {
            loop_is_reported: wire.is_deferred,
            ..timed_site(task, wire.timing, wire.span)
        });
        self.wire_sites.insert(index, site);
        site
    }

    fn arrive(&mut self, port: Port) -> Vec<Statement> {
        let node = &self.network.nodes[port.node];
        if node.kind.is_network() {
            let mut body = self.relay(port);
            body.extend(self.depart(port, Repeat::MAYBE));
            return body;
        }
        // Only a script brings an event to an output, and only to a stand-in's.
        if !self.network.event(port).is_input
            && let Some(compiled) = node.code.as_deref()
        {
            return self.emit_unasked(port, compiled);
        }
        let mut body = self.observe(port);
        match node.code.as_deref() {
            Some(compiled) => {
                if let Some(reaction) = compiled.reaction_to(port.port) {
                    body.extend(self.invoke(port.node, compiled, reaction));
                }
            }
            None => body.extend(self.call_service(port)),
        }
        body
    }
}

fn timed_site(target: TaskId, timing: Timing, span: Span) -> Site {
    let kind = if timing.delivery == Some(Delivery::Pend) {
        SendKind::Pend
    } else {
        SendKind::Async { after: timing.after.unwrap_or_default() }
    };
    Site {
        before: timing.before,
        min: timing.min,
        queue: timing.queue,
        bound: timing.bound,
        ..Site::new(kind, target, span)
    }
}
