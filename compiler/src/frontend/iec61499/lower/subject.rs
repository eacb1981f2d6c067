//! What a script can reach in a network.

use std::collections::BTreeSet;

use super::lowering::{Lowering, block};
use crate::base::diagnostics::{Checked, Code, Diagnostic, Diagnostics};
use crate::base::source::{Name, Snippet, Span};
use crate::frontend::iec61499::network::{Node, NodeId, Port};
use crate::frontend::script::{Observation, Subject, add_counter};
use crate::ir::field::Field;
use crate::ir::pins::{Direction, PinName};
use crate::ir::program::{ResourceId, TaskId};
use crate::ir::tree::{Expression, Statement};
use crate::ir::typed_program::TypedProgram;
use crate::ir::types::Role;

/// A variable of an instance, and the members and indices that follow its name.
fn variable(node: &Node, rest: &str) -> Option<(usize, String)> {
    let ends = rest.match_indices(['.', '[']).map(|(at, _)| at);
    ends.chain([rest.len()]).find_map(|end| {
        let (name, selectors) = rest.split_at(end);
        Some((variable_named(node, name)?, selectors.to_owned()))
    })
}

fn variable_named(node: &Node, name: &str) -> Option<usize> {
    let ports = &node.kind.ports;
    let internal = || {
        node.code.as_ref()?.variables.iter().position(|variable| {
            variable.name.eq_ignore_ascii_case(name) && variable.constant.is_none()
        })
    };
    let is_result = node.kind.file.name.is(name) || name.eq_ignore_ascii_case("OUT");
    let result = ports.datum("", false).filter(|_| is_result);
    ports.datum(name, false).or(ports.datum(name, true)).or_else(internal).or(result)
}

impl Lowering<'_, '_> {
    /// Reports a failed search. If the path names something of another kind, it says so.
    fn found<T>(&mut self, path: &Name, result: Result<T, Box<Diagnostic>>) -> Checked<T> {
        let is_event = |is_input| {
            self.network.find(path, "", |node, rest| node.kind.ports.event(rest, is_input)).is_ok()
        };
        let explain = |error: Box<Diagnostic>| {
            let help = if !error.message.starts_with("there is no") {
                return error;
            } else if is_event(true) {
                format!("it is an event: write `fire {path}` or `expect {path} fired 1`")
            } else if is_event(false) {
                format!("it is an output event: write `count {path}` or `expect {path} fired 1`")
            } else if self.has(path) {
                format!("it is a variable: write `print {path}`, or `expect {path}` and a value")
            } else {
                return error;
            };
            error.help(help).into()
        };
        let result = result.map_err(explain);
        self.library.parsed(result)
    }

    /// The value of a port or an internal variable, and the resources to claim for it.
    fn observable(&self, port: Port) -> Option<(Expression, Vec<ResourceId>)> {
        let node = &self.network.nodes[port.node];
        let role = node.kind.ports.data.get(port.port).map(|port| port.role);
        if let Some(compiled) = &node.code
            && role != Some(Role::InOut)
        {
            let variable = compiled.variable(&block(compiled), port.port);
            return Some((variable, vec![self.blocks[&port.node]]));
        }
        let values = &self.network.values;
        let feed = values.offers.get(&port).and_then(Option::as_ref).or(values.feeds.get(&port))?;
        let owners: BTreeSet<NodeId> = feed.cells.iter().map(|cell| cell.node).collect();
        Some((feed.value.clone(), owners.iter().map(|owner| self.stores[owner]).collect()))
    }
}

impl Subject for Lowering<'_, '_> {
    fn program(&mut self) -> &mut TypedProgram {
        &mut self.program
    }

    fn field(&self) -> Option<&Field> {
        self.peripherals.field.as_ref()
    }

    fn place(&self, span: Span) -> String {
        self.library.sources.place(span)
    }

    fn diagnostics(&mut self) -> &mut Diagnostics {
        self.library.diagnostics
    }

    fn sensor(&self, path: &Name) -> Option<PinName> {
        Some(self.network.terminals.get(&self.network.sensor(path)?)?.named.name())
    }

    fn own_pin(&self, path: &Name, preferred: Direction) -> Option<PinName> {
        Some(self.network.own_pin(path, preferred)?.pin.clone())
    }

    fn has(&self, path: &Name) -> bool {
        self.network.find(path, "variable", variable).is_ok()
    }

    fn outputs(&self) -> Vec<PinName> {
        let is_output =
            |node: NodeId| self.network.nodes[node].kind.ports.datum("OUT", true).is_some();
        let outputs = self.network.terminals.iter().filter(|(node, _)| is_output(**node));
        outputs.map(|(_, terminal)| terminal.named.name()).collect()
    }

    fn has_services(&self) -> bool {
        self.network.nodes.values().any(|node| node.service.is_some())
    }

    fn fire(&mut self, path: &Name) -> Checked<TaskId> {
        let found = self.network.find(path, "input event", |node, rest| {
            let ports = &node.kind.ports;
            ports.event(rest, true).or(ports.event(rest, false).filter(|_| node.kind.is_stand_in()))
        });
        let (node, port) = self.found(path, found)?;
        Ok(self.external_task(Port { node, port }))
    }

    fn counter(&mut self, path: &Name) -> Checked<ResourceId> {
        let found = self.network.find(path, "event", |node, rest| {
            node.kind.ports.event(rest, false).or(node.kind.ports.event(rest, true))
        });
        let (node, port) = self.found(path, found)?;
        let counter = self.counters.entry(Port { node, port });
        Ok(*counter.or_insert_with(|| add_counter(&mut self.program, path)))
    }

    fn set(&mut self, path: &Name, value: &Snippet) -> Checked<Vec<Statement>> {
        let network = self.network;
        if let Some(output) = network.output_to_set(path)
            && network.nodes[output.node].kind.is_stand_in()
            && let Some(compiled) = network.nodes[output.node].code.as_deref()
        {
            let ty = &compiled.variables[output.port].ty;
            let value = Expression::constant(ty.clone(), self.library.value(value, ty)?);
            return Ok(vec![self.set_output(output, compiled, value, path.span)]);
        }
        let cell = self.network.script_cell(self.found(path, self.network.settable(path))?);
        let Some(ty) = self.network.values.cells.get(&cell).map(|cell| &cell.ty) else {
            return Ok(Vec::new());
        };
        let value = Expression::constant(ty.clone(), self.library.value(value, ty)?);
        Ok(self.with_stores([cell], path.span, self.publish(cell, value)))
    }

    fn read(&mut self, path: &Name, expected: Option<&Snippet>) -> Checked<Observation> {
        let (node, (port, selectors)) =
            self.found(path, self.network.find(path, "variable", variable))?;
        let Some((whole, claimed)) = self.observable(Port { node, port }) else {
            let message = format!("nothing gives `{path}` a value");
            return self.library.fail(Code::Script, path.span, message);
        };
        let selectors = Snippet::standing_for(&selectors, path.span);
        let value = self.library.select_part(whole, &selectors)?;
        if !value.ty.is_data() {
            let message = format!("`{path}` has no value to show");
            return self.library.fail(Code::Script, path.span, message);
        }
        let expected = expected.map(|text| self.library.value(text, &value.ty)).transpose()?;
        Ok(Observation::literal(claimed, value, expected))
    }
}
