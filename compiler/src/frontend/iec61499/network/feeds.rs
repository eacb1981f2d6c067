//! Finds where each input's value comes from, by following its wires back to cells and constants.

use super::stand_ins;
use super::values::{Cell, Feed};
use super::{DataWire, Network, NodeId, Port};
use crate::base::diagnostics::{Checked, Code, Diagnostic, Reported};
use crate::base::source::{Snippet, Span};
use crate::frontend::iec61499::types::block::Behaviour;
use crate::frontend::iec61499::types::library::Library;
use crate::frontend::st::Declared;
use crate::ir::names::Case;
use crate::ir::tree::{Expression, Logic};
use crate::ir::types::{Role, Type};
use crate::ir::value::Value;

/// How many sub-application and composite ports a connection can pass through.
const MAX_HOPS: usize = 1000;

/// Why there is no feed.
pub(super) enum Unfed {
    /// That has been reported.
    Failed,
    /// It comes from a generic output of this instance, which has not been compiled.
    Waiting(NodeId),
}

impl From<Reported> for Unfed {
    fn from(_: Reported) -> Self {
        Self::Failed
    }
}

pub(super) type Fed<T> = Result<T, Unfed>;

impl Network {
    pub fn store_binding(&self, node: NodeId) -> String {
        format!("{}_data", self.nodes[node].identifier.trim_end_matches('_'))
    }

    /// A cell, inside a claim of its store.
    pub(crate) fn cell_variable(&self, port: Port) -> Expression {
        let cell = &self.values.cells[&port];
        self.store(port.node).field(cell.ty.clone(), &cell.field)
    }

    /// Whether a cell that `is_flagged` has been written, inside a claim of its store.
    pub(crate) fn cell_flag(&self, port: Port) -> Expression {
        self.store(port.node).field(Type::BOOL, self.values.cells[&port].flag_field())
    }

    /// Its fields are not all known while feeds are found, so only its resource has its struct type.
    fn store(&self, node: NodeId) -> Expression {
        Expression::variable(Type::Native("Store"), self.store_binding(node))
    }

    pub fn script_cell(&self, input: Port) -> Port {
        input.sibling(input.port + self.nodes[input.node].kind.ports.data.len())
    }

    fn cell(&mut self, port: Port, name: &str, ty: Type, initial: Value) -> Feed {
        // The number keeps fields apart.
        let field = format!("{}_{}", Case::Snake.apply(name).trim_end_matches('_'), port.port);
        self.values.cells.entry(port).or_insert(Cell { field, ty, initial, is_flagged: false });
        Feed { value: self.cell_variable(port), cells: vec![port], is_default: false }
    }

    fn concrete(&self, port: Port) -> Option<(Type, Value)> {
        if let Declared::Concrete(ty, initial) = &self.datum(port).declared {
            Some((ty.clone(), initial.clone()))
        } else {
            None
        }
    }

    /// The port's parameters, as one constant.
    fn parameter(&self, port: Port, library: &mut Library<'_>) -> Checked<Option<Expression>> {
        let mut whole: Option<Expression> = None;
        for (_, members, text) in
            self.nodes[port.node].parameters.iter().filter(|(index, ..)| *index == port.port)
        {
            let (ty, initial) = match &self.datum(port).declared {
                Declared::Concrete(ty, initial) => (ty.clone(), initial.clone()),
                Declared::Generic(generic) => {
                    let is_on_stand_in = self.nodes[port.node].kind.is_stand_in();
                    let uses_before = library.stand_ins.mark();
                    let value = library.generic_value_or_default(text, generic, is_on_stand_in)?;
                    if library.stand_ins.mark() > uses_before
                        && !is_on_stand_in
                        && let Some(ty) = stand_ins::constant_type(self, port, generic, library)
                    {
                        let value = library.value_or_default(text, &ty)?;
                        return Ok(Some(Expression::constant(ty, value)));
                    }
                    return Ok(Some(value));
                }
            };
            let base = whole.unwrap_or(Expression::constant(ty, initial));
            let ty = library.check("", |checker| checker.select(base.clone(), members))?.ty;
            let value = Expression::constant(ty.clone(), library.value_or_default(text, &ty)?);
            whole = Some(library.check("", |checker| checker.replace(base, members, value))?);
        }
        Ok(whole)
    }

    /// What arrives at a port: in its own type, or if that is generic, in the source's. `None` if
    /// nothing is connected or given.
    pub(super) fn arriving(&mut self, port: Port, library: &mut Library<'_>) -> Fed<Option<Feed>> {
        let parameter = self.parameter(port, library)?;

        let wires = self.data.get(&port).cloned().unwrap_or_default();
        if let Some(example) = self.values.scripted.get(&port).cloned() {
            return Ok(Some(self.scripted(port, parameter, &example, library)?));
        }
        let mut whole = parameter.clone().map(Feed::constant);
        for wire in &wires {
            let Some(feed) = self.carried(wire, library)? else { continue };
            if let Some((ty, initial)) = self.concrete(port) {
                let base = whole.unwrap_or(Feed::constant(Expression::constant(ty, initial)));
                whole = Some(self.merged(base, feed, wire, parameter.is_some(), library)?);
            } else if wire.to_members.is_empty() {
                whole = Some(self.unless_unwritten(feed, parameter.as_ref(), library)?);
            } else {
                return Ok(library.fail(
                    Code::Generic,
                    wire.span,
                    "a generic port has no members",
                )?);
            }
        }
        Ok(whole)
    }

    /// `base`, with `feed` converted and put in the place of the member that `wire` goes to.
    fn merged(
        &mut self,
        base: Feed,
        feed: Feed,
        wire: &DataWire,
        has_parameter: bool,
        library: &mut Library<'_>,
    ) -> Checked<Feed> {
        let subject = self.data_path(wire.to);
        let members = &wire.to_members;
        let held =
            library.check(&subject, |checker| checker.select(base.value.clone(), members))?;
        let value = library
            .check(&subject, |checker| checker.connect_onto(feed.value, &held, wire.span))?;
        let converted = Feed { value, ..feed };
        let mut feed = self.unless_unwritten(converted, has_parameter.then_some(&held), library)?;
        feed.cells.extend(base.cells);
        feed.cells.sort();
        feed.cells.dedup();
        feed.is_default &= members.is_empty();
        feed.value =
            library.check(&subject, |checker| checker.replace(base.value, members, feed.value))?;
        Ok(feed)
    }

    /// The cell of an input that a script sets to values such as `example`.
    fn scripted(
        &mut self,
        port: Port,
        parameter: Option<Expression>,
        example: &Snippet,
        library: &mut Library<'_>,
    ) -> Checked<Feed> {
        let declaration = self.datum(port).clone();
        let (ty, initial) = match &declaration.declared {
            Declared::Concrete(ty, initial) => (ty.clone(), initial.clone()),
            Declared::Generic(generic) => {
                let given = library.generic_value(example)?.ty;
                let both = parameter
                    .as_ref()
                    .and_then(|parameter| parameter.ty.join(&given))
                    .unwrap_or(given);
                let Some(ty) = generic.bind(&both, library.project.string_capacity) else {
                    return library.fail(
                        Code::Type,
                        example.span(),
                        format!("`{}` takes {generic}, not {both}", self.data_path(port)),
                    );
                };
                (ty.clone(), ty.initial_value())
            }
        };
        let given = parameter
            .map(|parameter| {
                library.check("", |checker| checker.convert(parameter, &ty, example.span()))
            })
            .transpose()?;
        Ok(self.cell(
            self.script_cell(port),
            &declaration.name,
            ty,
            given.and_then(|given| given.value().cloned()).unwrap_or(initial),
        ))
    }

    /// A parameter on a connected input holds until the source first writes.
    fn unless_unwritten(
        &mut self,
        feed: Feed,
        parameter: Option<&Expression>,
        library: &mut Library<'_>,
    ) -> Checked<Feed> {
        let Some(parameter) = parameter else { return Ok(feed) };
        if feed.is_default {
            return Ok(Feed::constant(parameter.clone()));
        }
        let Some(first) = feed
            .cells
            .first()
            .filter(|cell| cell.port < self.nodes[cell.node].kind.ports.data.len())
        else {
            return Ok(feed);
        };
        let span = self.nodes[first.node].span;
        let fallback = library
            .check("", |checker| checker.convert(parameter.clone(), &feed.value.ty, span))?;
        for port in &feed.cells {
            if let Some(cell) = self.values.cells.get_mut(port) {
                cell.is_flagged = true;
            }
        }
        let flags: Vec<Expression> = feed.cells.iter().map(|cell| self.cell_flag(*cell)).collect();
        let is_written = Expression::operation(Type::BOOL, Logic::OrElse, flags);
        Ok(Feed { value: Expression::conditional(is_written, feed.value, fallback), ..feed })
    }

    fn carried(&mut self, wire: &DataWire, library: &mut Library<'_>) -> Fed<Option<Feed>> {
        let Some(mut feed) = self.offered(wire.from, wire.span, library)? else { return Ok(None) };
        feed.value = library.check("", |checker| {
            let value = checker.select(feed.value, &wire.from_members)?;
            if wire.negated { checker.negate(value, wire.span) } else { Ok(value) }
        })?;
        feed.is_default &= !wire.negated;
        Ok(Some(feed))
    }

    pub(super) fn offered(
        &mut self,
        port: Port,
        span: Span,
        library: &mut Library<'_>,
    ) -> Fed<Option<Feed>> {
        if let Some(known) = self.values.offers.get(&port) {
            return Ok(known.clone());
        }
        if self.values.hops.contains(&port) || self.values.hops.len() > MAX_HOPS {
            let message = format!(
                "`{}` is connected back to itself, or through more than {MAX_HOPS} ports, with no block between",
                self.data_path(port)
            );
            return Err(library
                .diagnostics
                .error(Diagnostic::new(Code::Connection, span, message))
                .into());
        }
        self.values.hops.push(port);
        let offer = self.find_offer(port, library);
        self.values.hops.pop();
        let offer = offer?.map(|feed| self.as_foreign(port, feed, span, library)).transpose()?;
        self.values.offers.insert(port, offer.clone());
        Ok(offer)
    }

    /// An output of a bound block has the type that the project knows it by.
    fn as_foreign(
        &self,
        port: Port,
        feed: Feed,
        span: Span,
        library: &mut Library<'_>,
    ) -> Checked<Feed> {
        let mut types = self.nodes[port.node].bound.iter().flat_map(|bound| &bound.ty.output_types);
        let Some((_, ty)) = types.find(|(own, _)| *own == port.port) else { return Ok(feed) };
        let subject = self.data_path(port);
        let value = library.check(&subject, |checker| checker.connect(feed.value, ty, span))?;
        Ok(Feed { value, ..feed })
    }

    fn find_offer(&mut self, port: Port, library: &mut Library<'_>) -> Fed<Option<Feed>> {
        let node = &self.nodes[port.node];
        let declaration = self.datum(port).clone();
        let compiled = node
            .code
            .as_ref()
            .map(|own| (own.variables[port.port].ty.clone(), own.initials[port.port].clone()));
        let default = self.concrete(port).map(|(ty, initial)| Feed {
            is_default: !declaration.has_initial,
            ..Feed::constant(Expression::constant(ty, initial))
        });
        if !node.kind.is_network() && declaration.role == Role::Output {
            let (ty, initial) =
                self.concrete(port).or(compiled).ok_or(Unfed::Waiting(port.node))?;
            return Ok(Some(self.cell(port, &declaration.name, ty, initial)));
        }
        let is_composite = node.kind.behaviour == Behaviour::Composite;
        let is_announced = node.kind.ports.is_announced(port.port);
        if is_composite && declaration.role != Role::InOut && self.changes(port, 0) {
            return self.relay(port, is_announced, default, library);
        }
        let feed = self.arriving(port, library)?.or(default);
        // The first in-out of a chain holds the variable.
        if declaration.role == Role::InOut
            && let Some(feed) = &feed
            && let Some(initial) = feed.known()
        {
            let ty = feed.value.ty.clone().settled();
            return Ok(Some(self.cell(port, &declaration.name, ty, initial.clone())));
        }
        Ok(feed)
    }

    /// Whether anything but constants can arrive at a network's port.
    fn changes(&self, port: Port, hops: usize) -> bool {
        let is_source = |from: Port| {
            !self.nodes[from.node].kind.is_network()
                || self.datum(from).role == Role::InOut
                || hops > MAX_HOPS
                || self.changes(from, hops + 1)
        };
        self.values.scripted.contains_key(&port)
            || self.data.get(&port).into_iter().flatten().any(|wire| is_source(wire.from))
    }

    /// A composite's port has a cell, which the port's events fill.
    fn relay(
        &mut self,
        port: Port,
        is_announced: bool,
        default: Option<Feed>,
        library: &mut Library<'_>,
    ) -> Fed<Option<Feed>> {
        let declaration = self.datum(port).clone();
        if !is_announced && self.values.scripted.contains_key(&port) {
            return self.arriving(port, library);
        }
        let first = self.parameter(port, library)?.map(Feed::constant).or(default);
        if !is_announced {
            let is_input = declaration.role == Role::Input;
            let code = if is_input { Code::Unsampled } else { Code::Unpublished };
            let verb = if is_input { "samples" } else { "publishes" };
            let message = format!(
                "`{}` is connected, but no event {verb} it, so it keeps its initial value",
                declaration.name
            );
            library.diagnostics.push(Diagnostic::new(code, declaration.span, message));
            return Ok(first);
        }
        let (ty, initial) = if self.concrete(port).is_some()
            && let Some(first) = &first
            && let Some(initial) = first.known()
        {
            (first.value.ty.clone(), initial.clone())
        } else {
            let Some(feed) = self.arriving(port, library)? else { return Ok(None) };
            (feed.value.ty.clone(), feed.value.ty.initial_value())
        };
        self.values.relays.push(port);
        Ok(Some(self.cell(port, &declaration.name, ty, initial)))
    }
}
