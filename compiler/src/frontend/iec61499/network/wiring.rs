//! Connections, from the names of their ends to ports.

use super::bound::Translated;
use super::{DataWire, EventWire, Network, Node, NodeId, Port};
use crate::base::diagnostics::{Code, Diagnostic, Diagnostics};
use crate::base::source::{Name, Span};
use crate::frontend::iec61499::read::model::{Carries, Connection};
use crate::ir::types::Role;

/// Adds connections to a network whose instances are all there.
pub(super) struct Wiring<'a> {
    pub network: &'a mut Network,
    pub diagnostics: &'a mut Diagnostics,
}

/// One end of a connection.
pub(super) struct End {
    pub node: NodeId,
    /// What follows the instance's path.
    pub port: Name,
    /// Whether the port must be an input. A network's own inputs are sources inside it.
    pub is_input: bool,
}

/// The data port that `name` starts with, and the struct members that follow it.
pub(super) fn data_port(node: &Node, name: &Name, is_input: bool) -> Option<(usize, Vec<Name>)> {
    // 4diac writes `%` for the dots in the name of a struct block's port.
    let text = name.text.replace('%', ".");
    let ends = text.match_indices('.').map(|(at, _)| at).chain([text.len()]);
    ends.into_iter().find_map(|end| {
        let is_result = !is_input && node.kind.file.name.is(&text[..end]);
        let port = node
            .kind
            .ports
            .datum(&text[..end], is_input)
            .or_else(|| node.kind.ports.datum("", false).filter(|_| is_result))?;
        Some((
            port,
            text[end..]
                .split('.')
                .skip(1)
                .map(|member| Name { text: member.to_owned(), span: name.span })
                .collect(),
        ))
    })
}

impl Wiring<'_> {
    /// `None` if it is on an instance that has been reported.
    fn end(&self, container: NodeId, name: &Name, is_destination: bool) -> Option<End> {
        let mut node = container;
        let mut rest = name.text.as_str();
        while let Some((first, tail)) = rest
            .split_once('.')
            .filter(|_| node == container || self.network.nodes[node].is_sub_application())
            && let Some(child) = self.network.nodes[node].children.get(&first.to_ascii_uppercase())
        {
            node = (*child)?;
            rest = tail;
        }
        Some(End {
            node,
            port: Name { text: rest.to_owned(), span: name.span },
            is_input: is_destination != (node == container),
        })
    }

    /// Its source and its destination.
    pub(super) fn ends(&self, container: NodeId, connection: &Connection) -> Option<(End, End)> {
        let source = self.end(container, &connection.source, false);
        source.zip(self.end(container, &connection.destination, true))
    }

    pub(super) fn connect(&mut self, container: NodeId, connection: &Connection) {
        let Some((source, destination)) = self.ends(container, connection) else { return };
        let span = connection.source.span.to(connection.destination.span);
        let (source, destination) = match self.through_bindings(source, destination, connection) {
            Ok(Some(ends)) => ends,
            Ok(None) => return,
            Err(error) => return self.diagnostics.push(*error),
        };
        // 4diac 1.x lists the links of adapters among the data connections.
        let is_link = self.is_adapter(&source) && self.is_adapter(&destination);
        let carries = if is_link { Carries::Adapters } else { connection.carries };
        if carries == Carries::Data
            && let Some(written) = connection.timing.span
        {
            self.diagnostics.push(Diagnostic::new(
                Code::Timing,
                written,
                "timing goes on an event connection, and this one carries data",
            ));
        }
        let outcome = match carries {
            Carries::Events => self.connect_events(&source, &destination, connection, span),
            Carries::Data => self.connect_data(&source, &destination, connection.negated, span),
            Carries::Adapters => self.connect_adapters(&source, &destination, connection, span),
        };
        if let Err(error) = outcome {
            self.diagnostics.push(*error);
        }
    }

    /// Whether it names an adapter, and no port.
    fn is_adapter(&self, end: &End) -> bool {
        let ports = &self.network.nodes[end.node].kind.ports;
        ports.adapters.iter().any(|adapter| adapter.name.is(&end.port.text))
            && ports.datum(&end.port.text, end.is_input).is_none()
            && ports.event(&end.port.text, end.is_input).is_none()
    }

    /// The ends, by the names that the types of their nodes have. `None` if a binding leaves no
    /// port for one of them.
    fn through_bindings(
        &mut self,
        source: End,
        destination: End,
        connection: &Connection,
    ) -> Result<Option<(End, End)>, Box<Diagnostic>> {
        let is_bound = |end: &End| self.network.nodes[end.node].bound.is_some();
        if !is_bound(&source) && !is_bound(&destination) {
            return Ok(Some((source, destination)));
        }
        // The network inside a bound composite is written with that type's own names.
        let translate = |end: &End, is_outside: bool| match &self.network.nodes[end.node].bound {
            Some(bound) if is_outside => bound.translate(&end.port, end.is_input),
            _ => Ok(Translated::Port(end.port.clone())),
        };
        match (
            translate(&source, !source.is_input)?,
            translate(&destination, destination.is_input)?,
        ) {
            (Translated::Port(from), Translated::Port(to)) => {
                return Ok(Some((End { port: from, ..source }, End { port: to, ..destination })));
            }
            (Translated::Port(from), Translated::PinInput(position)) => {
                let found = data_port(&self.network.nodes[source.node], &from, source.is_input);
                let (port, members) = found.ok_or_else(|| self.lacks(&source, "data"))?;
                let from = Port { node: source.node, port }.as_source(&members, connection.negated);
                if let Some(bound) = &mut self.network.nodes[destination.node].bound {
                    bound.pin_inputs[position].source = Some(from);
                }
            }
            _ => {}
        }
        if let Some(written) = connection.timing.span {
            let message =
                "rtfm.toml drops an end of this connection, so its timing applies to nothing";
            self.diagnostics.object(Diagnostic::new(Code::UnappliedTiming, written, message));
        }
        Ok(None)
    }

    fn lacks(&self, end: &End, what: &str) -> Box<Diagnostic> {
        let node = &self.network.nodes[end.node];
        let ports = &node.kind.ports;
        let side = if end.is_input { "input" } else { "output" };
        let message = match end.port.text.split_once('.') {
            Some((first, _))
                if node.kind.is_network()
                    && ports.adapters.iter().all(|adapter| !adapter.name.is(first)) =>
            {
                let message = format!("`{}` has no block `{first}`", node.name);
                let blocks = node.children.values().flatten();
                return Diagnostic::new(Code::Connection, end.port.span, message)
                    .suggest(first, blocks.map(|block| self.network.nodes[*block].name.as_str()))
                    .into();
            }
            _ if what == "adapter" => format!(
                "`{}` has no {} `{}`",
                node.name,
                if end.is_input { "socket" } else { "plug" },
                end.port
            ),
            _ => format!("`{}` has no {what} {side} `{}`", node.name, end.port),
        };
        let known = ports
            .events
            .iter()
            .map(|port| port.name.as_str())
            .chain(ports.data.iter().map(|port| port.name.as_str()));
        Diagnostic::new(Code::Connection, end.port.span, message)
            .suggest(&end.port.text, known.filter(|name| !end.port.is(name)))
            .into()
    }

    fn connect_events(
        &mut self,
        source: &End,
        destination: &End,
        connection: &Connection,
        span: Span,
    ) -> Result<(), Box<Diagnostic>> {
        let port_at = |end: &End| {
            let port = self.network.nodes[end.node].kind.ports.event(&end.port.text, end.is_input);
            port.map(|port| Port { node: end.node, port }).ok_or_else(|| self.lacks(end, "event"))
        };
        let from = port_at(source)?;
        let to = port_at(destination)?;
        // A resource repeats the connections of the blocks that are mapped to it.
        if let Some(same) = self.wire_between(from, to) {
            let settled = &mut self.network.events[same].timing;
            if settled.span.is_none() && connection.timing.span.is_some() {
                *settled = connection.timing;
            } else if let Some(warning) =
                connection.timing.span.and_then(|_| connection.timing.overridden(settled))
            {
                self.diagnostics.object(warning);
            }
            return Ok(());
        }
        self.network.leaving.entry(from).or_default().push(self.network.events.len());
        self.network.entering.entry(to.node).or_default().push(self.network.events.len());
        self.network.events.push(EventWire {
            from,
            to,
            timing: connection.timing,
            is_deferred: false,
            span,
        });
        Ok(())
    }

    /// It searches at the end that has fewer wires, since the other may have thousands.
    fn wire_between(&self, from: Port, to: Port) -> Option<usize> {
        let leaving = self.network.wires_from(from);
        let entering = self.network.entering.get(&to.node)?;
        let candidates = if leaving.len() < entering.len() { leaving } else { entering };
        candidates.iter().copied().find(|index| {
            let wire = &self.network.events[*index];
            wire.from == from && wire.to == to
        })
    }

    fn connect_data(
        &mut self,
        source: &End,
        destination: &End,
        negated: bool,
        span: Span,
    ) -> Result<(), Box<Diagnostic>> {
        let port_at = |end: &End| {
            let found = data_port(&self.network.nodes[end.node], &end.port, end.is_input);
            found
                .map(|(port, members)| (Port { node: end.node, port }, members))
                .ok_or_else(|| self.lacks(end, "data"))
        };
        let (from, from_members) = port_at(source)?;
        let (to, to_members) = port_at(destination)?;
        // An in-out is one variable, so the way back out to a network's own in-out says nothing new.
        if self.network.datum(to).role == Role::InOut && !destination.is_input {
            return Ok(());
        }
        let overlaps = |other: &&DataWire| {
            other.to_members.iter().zip(&to_members).all(|(own, other)| own.is(&other.text))
        };
        match self.network.data.get(&to).into_iter().flatten().find(overlaps) {
            Some(same)
                if same.from == from
                    && same.from_members.is_empty()
                    && from_members.is_empty()
                    && same.negated == negated => {}
            Some(other) => {
                let error = Diagnostic::new(
                    Code::Connection,
                    span,
                    format!("`{}` has two sources", self.network.data_path(to)),
                );
                return Err(error
                    .related(other.span, "the other one")
                    .help("remove one, or choose between them with F_SEL")
                    .into());
            }
            None => {
                // Only a struct can have more than one.
                let wires = self.network.data.entry(to).or_insert_with(|| Vec::with_capacity(1));
                wires.push(DataWire { from, from_members, to, to_members, negated, span });
            }
        }
        Ok(())
    }

    /// Each port is wired in the direction in which it runs.
    fn connect_adapters(
        &mut self,
        source: &End,
        destination: &End,
        connection: &Connection,
        span: Span,
    ) -> Result<(), Box<Diagnostic>> {
        let adapter = |end: &End| {
            let adapters = &self.network.nodes[end.node].kind.ports.adapters;
            adapters
                .iter()
                .find(|adapter| adapter.name.is(&end.port.text) && adapter.is_plug != end.is_input)
                .ok_or_else(|| self.lacks(end, "adapter"))
        };
        let plug = adapter(source)?;
        let socket = adapter(destination)?;
        if !plug.ty.name.is(&socket.ty.name.text) {
            return Err(Diagnostic::new(
                Code::Connection,
                span,
                format!(
                    "a plug of type {} does not fit a socket of type {}",
                    plug.ty.name, socket.ty.name
                ),
            )
            .into());
        }
        let fb_type = self.network.nodes[source.node].kind.clone();
        let prefix = format!("{}.", plug.name);
        if let Some(written) = connection.timing.span
            && !fb_type.ports.events.iter().any(|event| event.name.starts_with(&prefix))
        {
            let message = "this adapter has no events, so its timing applies to nothing";
            self.diagnostics.object(Diagnostic::new(Code::UnappliedTiming, written, message));
        }
        let events = fb_type.ports.events.iter().map(|event| (true, &event.name, event.is_input));
        for (is_event, name, is_input) in events.chain(
            fb_type.ports.data.iter().map(|port| (false, &port.name, port.role == Role::Input)),
        ) {
            let Some(port) = name.strip_prefix(&prefix) else { continue };
            let is_forward = is_input == source.is_input;
            let at = |end: &End| End {
                port: Name { text: format!("{}.{port}", end.port), span: end.port.span },
                is_input: end.is_input == is_forward,
                ..*end
            };
            let from = at(if is_forward { source } else { destination });
            let to = at(if is_forward { destination } else { source });
            if is_event {
                self.connect_events(&from, &to, connection, span)?
            } else {
                self.connect_data(&from, &to, false, span)?
            }
        }
        Ok(())
    }
}
