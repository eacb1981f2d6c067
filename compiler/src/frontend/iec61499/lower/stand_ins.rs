//! What a script can do in the name of a block that stands in: set an output, and emit an event.

use super::lowering::{Lowering, block};
use crate::base::source::Span;
use crate::frontend::iec61499::network::Port;
use crate::frontend::iec61499::types::block::CompiledFb;
use crate::ir::program::Repeat;
use crate::ir::tree::{Expression, Statement};
use crate::ir::types::Role;

impl Lowering<'_, '_> {
    /// The output keeps `value`, and its connections get it at once.
    pub(super) fn set_output(
        &mut self,
        output: Port,
        compiled: &CompiledFb,
        value: Expression,
        span: Span,
    ) -> Statement {
        let place = compiled.variable(&block(compiled), output.port);
        let mut body = vec![Statement::Assign { place, value }];
        body.extend(self.publish_all(&[output], compiled, span));
        body.extend(self.trace_block(output.node, compiled));
        Statement::claim(self.blocks[&output.node], span, body)
    }

    /// Publishes the data of an output event, and delivers it.
    pub(super) fn emit_unasked(&mut self, event: Port, compiled: &CompiledFb) -> Vec<Statement> {
        let network = self.network;
        let span = network.nodes[event.node].span;
        let outputs: Vec<Port> = (network.data_with(event))
            .filter(|port| network.datum(*port).role == Role::Output)
            .collect();
        let writes = self.publish_all(&outputs, compiled, span);
        let mut body = Vec::new();
        if !writes.is_empty() {
            body.push(Statement::claim(self.blocks[&event.node], span, writes));
        }
        body.extend(self.depart(event, Repeat::ONCE));
        body
    }

    /// Writes those of `outputs` that are read to their cells, in a claim of their block.
    fn publish_all(&self, outputs: &[Port], compiled: &CompiledFb, span: Span) -> Vec<Statement> {
        let read =
            outputs.iter().copied().filter(|port| self.network.values.cells.contains_key(port));
        let write = |port: Port| self.publish(port, compiled.variable(&block(compiled), port.port));
        self.with_stores(read.clone(), span, read.flat_map(write).collect())
    }
}
