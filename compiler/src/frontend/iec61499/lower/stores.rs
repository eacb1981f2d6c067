//! Stores: the cells of an instance, as one resource.

use std::collections::{BTreeSet, HashMap};
use std::rc::Rc;

use super::lowering::Lowering;
use crate::base::source::Span;
use crate::frontend::iec61499::network::{NodeId, Port};
use crate::ir::names::Case;
use crate::ir::program::Program;
use crate::ir::tree::{Access, Expression, Item, Statement, Storage};
use crate::ir::types::{Member, StructType, Type};

/// The identifier and the type of each field of a store.
type Fields = Vec<(String, Type)>;

impl Lowering<'_, '_> {
    pub(super) fn declare_stores(&mut self) {
        let network = self.network;
        let cells: Vec<_> = network.values.cells.iter().collect();
        // Instances of one block type that have the same cells share the type of their stores.
        let mut types: HashMap<(&str, Fields), Type> = HashMap::new();
        for own in cells.chunk_by(|(first, _), (second, _)| first.node == second.node) {
            let mut fields = Fields::new();
            let mut initials = Vec::new();
            for (_, cell) in own {
                fields.push((cell.field.clone(), cell.ty.clone()));
                initials.push(Expression::constant(cell.ty.clone(), cell.initial.clone()));
                if cell.is_flagged {
                    fields.push((cell.flag_field(), Type::BOOL));
                    initials.push(Expression::truth(false));
                }
            }
            let id = own[0].0.node;
            let node = &network.nodes[id];
            let ty = types
                .entry((&node.kind.file.name.text, fields))
                .or_insert_with_key(|(owner, fields)| self.declare_store_type(owner, fields));
            let storage = Storage {
                binding: network.store_binding(id).into(),
                initial: Expression::operation(ty.clone(), Access::Struct, initials),
            };
            let name = format!("{} (data)", node.title());
            self.stores.insert(id, self.program.add_resource(&name, storage, node.span));
        }
    }

    /// `owner` is the name of the block type.
    fn declare_store_type(&mut self, owner: &str, fields: &Fields) -> Type {
        let name = format!("{owner} data");
        let member = |(field, ty): &(String, Type)| Member {
            name: field.clone(),
            rust: field.clone(),
            ty: ty.clone(),
        };
        let store = Rc::new(StructType {
            rust: self.library.names.fresh(Case::Camel, &name),
            name,
            members: fields.iter().map(member).collect(),
            initial: fields.iter().map(|(_, ty)| ty.initial_value()).collect(),
            bytes: fields.iter().map(|(_, ty)| ty.bytes()).fold(0, u64::saturating_add),
        });
        self.program.declare(Program::ROOT, Item::Store(Rc::clone(&store)));
        Type::Struct(store)
    }

    /// `body`, with the stores of `cells` claimed around it.
    pub(super) fn with_stores(
        &self,
        cells: impl IntoIterator<Item = Port>,
        span: Span,
        mut body: Vec<Statement>,
    ) -> Vec<Statement> {
        let nodes: BTreeSet<NodeId> = cells.into_iter().map(|cell| cell.node).collect();
        for node in nodes.iter().rev() {
            body = vec![Statement::claim(self.stores[node], span, body)];
        }
        body
    }

    /// Writes `value` to the port's cell, if anything reads it. Its store must be claimed.
    pub(super) fn publish(&self, port: Port, value: Expression) -> Vec<Statement> {
        let Some(cell) = self.network.values.cells.get(&port) else { return Vec::new() };
        let mut body = vec![Statement::Assign { place: self.network.cell_variable(port), value }];
        if cell.is_flagged {
            let place = self.network.cell_flag(port);
            body.push(Statement::Assign { place, value: Expression::truth(true) });
        }
        body
    }

    /// A composite's event takes its data across the boundary.
    pub(super) fn relay(&self, event: Port) -> Vec<Statement> {
        let mut cells = Vec::new();
        let mut body = Vec::new();
        for port in self.network.data_with(event) {
            if let Some(feed) = self.network.values.feeds.get(&port) {
                cells.extend(&feed.cells);
                cells.push(port);
                body.extend(self.publish(port, feed.value.clone()));
            }
        }
        self.with_stores(cells, self.network.nodes[event.node].span, body)
    }
}
