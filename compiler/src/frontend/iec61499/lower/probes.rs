//! What a trace follows in a network: each block's ports, and its chart's state.

use super::lowering::{Lowering, block};
use crate::frontend::iec61499::network::{NodeId, Port};
use crate::frontend::iec61499::types::block::CompiledFb;
use crate::ir::elementary::Kind;
use crate::ir::program::{Form, Probe};
use crate::ir::tree::{Expression, Statement, Trace};
use crate::ir::types::Type;

fn form_of(ty: &Type) -> Form {
    match ty.elementary() {
        Some(number) if number.kind() == Kind::Real => Form::Real,
        Some(number) if number.is_integer() || number.kind() == Kind::Bits => {
            Form::Bits(number.bits())
        }
        _ => Form::Text,
    }
}

impl Lowering<'_, '_> {
    /// The operation that records a probe. `Reset` records the `initial` value of a new one.
    fn probe(&mut self, id: NodeId, name: &str, form: Form, initial: Option<Expression>) -> Trace {
        let name = self.network.nodes[id].written_name(name);
        let key = (id, name.to_string());
        if let Some(index) = self.probes.get(&key) {
            return Trace::Probe(*index, (&form).into());
        }
        let index = self.program.probes.len();
        let record = Trace::Probe(index, (&form).into());
        let owner = self.network.nodes[id].title().to_owned();
        self.program.probes.push(Probe { owner, name: name.into_owned(), form });
        self.probes.insert(key, index);
        if let Some(initial) = initial {
            self.program.run_first(Statement::perform(record, [initial]));
        }
        record
    }

    pub(super) fn trace_event(&mut self, port: Port) -> Option<Statement> {
        if !self.observers.trace {
            return None;
        }
        let name = &self.network.event(port).name;
        Some(Statement::perform(self.probe(port.node, name, Form::Event, None), []))
    }

    /// For the end of the block's claim.
    pub(super) fn trace_block(&mut self, id: NodeId, compiled: &CompiledFb) -> Vec<Statement> {
        if !self.observers.trace {
            return Vec::new();
        }
        let mut records = Vec::new();
        for (index, port) in self.network.nodes[id].kind.ports.data.iter().enumerate() {
            let value = compiled.variable(&block(compiled), index);
            let initial = compiled.variable(&compiled.prototype(), index);
            let name = if port.name.is_empty() { "OUT" } else { &port.name };
            let record = self.probe(id, name, form_of(&value.ty), Some(initial));
            records.push(Statement::perform(record, [value]));
        }
        if let Some((_, names)) = &compiled.states
            && let Some(state) = compiled.state(&block(compiled))
        {
            let initial = compiled.state(&compiled.prototype());
            let record = self.probe(id, "(state)", Form::Choice(names.clone()), initial);
            records.push(Statement::perform(record, [state]));
        }
        records
    }
}
