//! One invocation of a block: sample, run, publish, release, deliver.

use std::collections::BTreeMap;

use super::lowering::{BLOCK, Lowering, block, built_in_variable, when};
use crate::base::diagnostics::{Code, Diagnostic};
use crate::base::time::Nanos;
use crate::frontend::iec61499::network::{Feed, NodeId, Port};
use crate::frontend::iec61499::types::block::{CompiledFb, Reaction};
use crate::ir::elementary::Elementary;
use crate::ir::program::{MemoryKind, Repeat};
use crate::ir::tree::{Emitted, Expression, Identifier, Promise, Statement, Storage, Timer};
use crate::ir::types::{Native, Role, Type};

/// The variable that takes the emitted events out of the block's claim.
const EMITTED: &str = "emitted";

impl<'a> Lowering<'a, '_> {
    pub(super) fn declare_blocks(&mut self) {
        for (id, node) in self.network.nodes.iter() {
            let Some(compiled) = &node.code else { continue };
            self.library.declare_fb(compiled);
            let terminal = self.network.terminals.get(&id);
            let mut settings = Vec::new();
            if let Some(terminal) = terminal {
                settings.push((
                    built_in_variable(compiled, "PIN"),
                    Expression::pin(&terminal.named.name()),
                ));
                if terminal.watched.is_some() {
                    settings
                        .push((built_in_variable(compiled, "WATCHED"), Expression::truth(true)));
                }
            }
            settings.extend(self.declare_links(id, compiled));
            let initial = compiled.initial_value(settings, node.title(), node.span, self.library);
            let storage = Storage { binding: BLOCK.into(), initial };
            let resource = self.program.add_resource(node.title(), storage, node.span);
            if let Some(terminal) = terminal {
                self.program.attach(
                    resource,
                    node.title(),
                    MemoryKind::Pin(terminal.named.clone()),
                );
            }
            self.blocks.insert(id, resource);
        }
    }

    /// The run of a block that no input event starts.
    pub(super) fn unasked_run(&mut self, id: NodeId) -> Vec<Statement> {
        let Some(compiled) = self.network.nodes[id].code.as_deref() else { return Vec::new() };
        match compiled.reactions.iter().find(|reaction| reaction.event.is_none()) {
            Some(reaction) => self.invoke(id, compiled, reaction),
            None => Vec::new(),
        }
    }

    /// Runs `reaction` in a claim of the block, and then delivers the events that it emitted.
    pub(super) fn invoke(
        &mut self,
        id: NodeId,
        compiled: &CompiledFb,
        reaction: &Reaction,
    ) -> Vec<Statement> {
        let node = &self.network.nodes[id];
        let span = node.span;
        let ports = &node.kind.ports;
        let is_input =
            |index: usize| ports.data.get(index).is_some_and(|port| port.role == Role::Input);
        let with = reaction.event.map_or(&[][..], |event| &ports.events[event].with);
        let sampled: Vec<usize> = with.iter().copied().filter(|index| is_input(*index)).collect();
        let argument = argument(compiled, reaction);
        let react = compiled.react(&block(compiled), reaction, argument);
        let emitted = Expression::variable(react.ty.clone(), EMITTED);

        let mut body = self.sample_inputs(id, compiled, &sampled);
        body.extend(self.impose(id, compiled, |index| sampled.contains(&index)));
        let run = Statement::Assign { place: emitted.clone(), value: react };
        body.extend(self.run(id, compiled, reaction, run));
        body.extend(self.impose(id, compiled, |index| !is_input(index)));
        body.extend(self.publish_outputs(id, compiled, reaction, &emitted));
        for timer in &reaction.sets_timers {
            body.push(self.rearm(id, compiled, *timer));
        }
        body.extend(self.trace_block(id, compiled));
        let mut body = self.with_held(id, body);

        if let Some(wcet) = node.timing.wcet.filter(|wcet| *wcet > Nanos::ZERO) {
            let place = node.timing.span.unwrap_or(span);
            body.insert(0, Statement::perform(Promise::Wcet { wcet, place }, []));
        }
        self.check_wcet(id, reaction);
        if !node.kind.is_built_in {
            body.push(Statement::UserCode(span));
        }
        let wcet = node.timing.wcet.or(reaction.wcet);
        let mut whole = vec![
            Statement::declare(EMITTED),
            Statement::Claim { resource: self.blocks[&id], body, wcet, repeat: Repeat::ONCE, span },
        ];
        whole.extend(self.deliver_emitted(id, compiled, reaction, &emitted));
        whole
    }

    /// Those of the data ports that have a feed, each as a place in the block.
    fn fed(
        &self,
        id: NodeId,
        compiled: &CompiledFb,
        indices: impl Iterator<Item = usize>,
    ) -> Vec<(Expression, &'a Feed)> {
        let feeds = &self.network.values.feeds;
        let with_feed = |index: usize| {
            let feed = feeds.get(&Port { node: id, port: index })?;
            Some((compiled.variable(&block(compiled), index), feed))
        };
        indices.filter_map(with_feed).collect()
    }

    fn sample_inputs(&self, id: NodeId, compiled: &CompiledFb, inputs: &[usize]) -> Vec<Statement> {
        let network = self.network;
        let node = &network.nodes[id];
        // The compiler has read these already.
        let is_needed = |index: &usize| match node.kind.ports.data[*index].name.as_str() {
            "PARAMS" => {
                !network.terminals.contains_key(&id) && !network.field.variables.contains_key(&id)
            }
            "ID" => !network.field.client_ports.contains_key(&id),
            _ => true,
        };
        let fed = self.fed(id, compiled, inputs.iter().copied().filter(is_needed));
        self.with_stores(cells_of(&fed), node.span, samples(&fed))
    }

    /// `react`, between the copying in and the copying out of in-outs and of field I/O.
    fn run(
        &mut self,
        id: NodeId,
        compiled: &CompiledFb,
        reaction: &Reaction,
        react: Statement,
    ) -> Vec<Statement> {
        let node = &self.network.nodes[id];
        let data = &node.kind.ports.data;
        let indices = (0..data.len()).filter(|index| data[*index].role == Role::InOut);
        let in_outs = self.fed(id, compiled, indices);
        let exchange = self.field_exchange(id, compiled, reaction);
        let mut body = samples(&in_outs);
        body.extend(exchange.before);
        body.push(self.with_hub(id, compiled, react));
        body.extend(exchange.after);
        for (variable, feed) in &in_outs {
            body.push(Statement::Assign { place: feed.value.clone(), value: variable.clone() });
        }
        self.with_stores(cells_of(&in_outs), node.span, body)
    }

    /// Writes each output that is read, if an event that has it in its `WITH` was emitted.
    fn publish_outputs(
        &self,
        id: NodeId,
        compiled: &CompiledFb,
        reaction: &Reaction,
        emitted: &Expression,
    ) -> Vec<Statement> {
        let network = self.network;
        let mut events_of: BTreeMap<Port, Vec<Identifier>> = BTreeMap::new();
        for &(event, _) in &reaction.emits {
            for output in network.data_with(Port { node: id, port: event }) {
                if network.datum(output).role == Role::Output
                    && network.values.cells.contains_key(&output)
                {
                    events_of
                        .entry(output)
                        .or_default()
                        .push(compiled.masks[event].as_str().into());
                }
            }
        }
        // Outputs that go with the same events share one test.
        let mut writes: BTreeMap<&[Identifier], Vec<Statement>> = BTreeMap::new();
        for (output, events) in &events_of {
            let value = compiled.sent(&block(compiled), output.port);
            writes.entry(events).or_default().extend(self.publish(*output, value));
        }
        let mut body = Vec::new();
        for (events, writes) in writes {
            body.extend(when(has_any(compiled, emitted, events.to_vec()), writes));
        }
        self.with_stores(events_of.keys().copied(), network.nodes[id].span, body)
    }

    /// Tells the kernel if the reaction has started or stopped the timer.
    fn rearm(&mut self, id: NodeId, compiled: &CompiledFb, timer: usize) -> Statement {
        let identifier = "due";
        let due = Expression::variable(Elementary::Ulint, identifier);
        let send = Statement::Send {
            site: self.timer_site(id, timer),
            arguments: vec![Expression::operation(Native::Instant, Timer::Instant, [due])],
            repeat: Repeat::MAYBE,
        };
        let timer = compiled.variable(&block(compiled), timer);
        Statement::IfPresent {
            identifier: identifier.into(),
            value: Expression::operation(Elementary::Ulint, Timer::TakeChange, [timer]),
            body: vec![send],
        }
    }

    fn deliver_emitted(
        &mut self,
        id: NodeId,
        compiled: &CompiledFb,
        reaction: &Reaction,
        emitted: &Expression,
    ) -> Vec<Statement> {
        let identifier = "event";
        let item = Expression::variable(Elementary::Uint, identifier);
        let mut body = Vec::new();
        for &(index, most) in &reaction.emits {
            let event = Identifier::from(&compiled.masks[index]);
            let is_emitted = if compiled.is_sequenced {
                let test = Emitted::ItemIs { block: Identifier::from(&compiled.name), event };
                Expression::operation(Type::BOOL, test, [item.clone()])
            } else {
                has_any(compiled, emitted, vec![event])
            };
            let repeat = Repeat { certain: false, most };
            body.extend(when(is_emitted, self.depart(Port { node: id, port: index }, repeat)));
        }
        if !compiled.is_sequenced || body.is_empty() {
            return body;
        }
        let items = Expression::operation(item.ty, Emitted::Items, [emitted.clone()]);
        vec![Statement::ForEach { identifier: identifier.into(), items, body }]
    }

    /// An instance's `wcet` covers its algorithms, so it cannot be less than theirs.
    fn check_wcet(&mut self, id: NodeId, reaction: &Reaction) {
        let node = &self.network.nodes[id];
        if let Some((own, algorithms)) = node.timing.wcet.zip(reaction.wcet)
            && own < algorithms
        {
            self.library.diagnostics.object(Diagnostic::new(
                Code::RefutedPromise,
                node.timing.span.unwrap_or(node.span),
                format!(
                    "this `wcet` is {own}, but the algorithms of `{}` are declared to take {algorithms}",
                    node.title()
                ),
            ));
        }
    }
}

fn samples(fed: &[(Expression, &Feed)]) -> Vec<Statement> {
    let sample = |(variable, feed): &(Expression, &Feed)| Statement::Assign {
        place: variable.clone(),
        value: feed.value.clone(),
    };
    fed.iter().map(sample).collect()
}

fn cells_of(fed: &[(Expression, &Feed)]) -> Vec<Port> {
    fed.iter().flat_map(|(_, feed)| &feed.cells).copied().collect()
}

fn has_any(compiled: &CompiledFb, emitted: &Expression, events: Vec<Identifier>) -> Expression {
    let block = Identifier::from(&compiled.name);
    let test = if compiled.is_sequenced {
        Emitted::SequenceHasAny { block, events }
    } else {
        Emitted::SetHasAny { block, events }
    };
    Expression::operation(Type::BOOL, test, [emitted.clone()])
}

/// What the reaction takes besides its block.
fn argument(compiled: &CompiledFb, reaction: &Reaction) -> Option<Expression> {
    if reaction.takes_baseline {
        Some(Expression::operation(Elementary::Ulint, Timer::Origin, []))
    } else if compiled.links.is_empty() {
        None
    } else {
        Some(Expression::hub())
    }
}
