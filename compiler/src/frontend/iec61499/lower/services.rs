//! Service blocks. Each type is a module, and each instance has its own resources and tasks in it.

use std::collections::HashMap;
use std::rc::Rc;

use super::lowering::Lowering;
use crate::frontend::iec61499::network::{NodeId, Port};
use crate::frontend::iec61499::types::service::{Service, function_name};
use crate::frontend::rtfm_core::{self, Callee, Placement};
use crate::frontend::st::Declared;
use crate::ir::program::{FunctionId, ModuleId, Repeat};
use crate::ir::tree::{Expression, Item, Statement};

impl Lowering<'_, '_> {
    pub(super) fn lower_services(&mut self) {
        let mut modules = HashMap::new();
        for (id, node) in self.network.nodes.iter() {
            let Some(service) = &node.service else { continue };
            let module = *modules.entry(Rc::as_ptr(service)).or_insert_with(|| {
                let name = &node.kind.file.name.text;
                rtfm_core::add_module(name, Item::ServicePrelude, &service.items, &mut self.program)
            });
            self.lower_service(id, service, module);
        }
    }

    fn lower_service(&mut self, id: NodeId, service: &Service, module: ModuleId) {
        let node = &self.network.nodes[id];
        let ports = &node.kind.ports;
        let mut provided = Vec::new();
        for (port, event) in ports.events[..ports.output_count()].iter().enumerate() {
            let function = self.output_function(Port { node: id, port });
            provided.push((function_name(&event.name), function));
        }
        let placement = Placement {
            part: Some((module, node.port_path(""))),
            provided,
            ..Placement::default()
        };
        let callees = rtfm_core::lower(
            &service.items,
            &placement,
            self.library.project.pin_names(),
            &mut self.program,
            self.library.diagnostics,
        );
        for (port, event) in ports.inputs() {
            if let Some(Callee::Function(function)) = callees.get(&function_name(&event.name)) {
                self.services.insert(Port { node: id, port }, *function);
            }
        }
    }

    /// The `WITH` data of an event, each with its initial value.
    fn service_data(&self, event: Port) -> Vec<(Port, Expression)> {
        let with_initial = |port: Port| match &self.network.datum(port).declared {
            Declared::Concrete(ty, initial) => {
                Some((port, Expression::constant(ty.clone(), initial.clone())))
            }
            Declared::Generic(_) => None,
        };
        self.network.data_with(event).filter_map(with_initial).collect()
    }

    /// What the service calls to emit `event`: it publishes its arguments, and delivers the event.
    fn output_function(&mut self, event: Port) -> FunctionId {
        let span = self.network.event(event).span;
        let mut parameters = Vec::new();
        let mut cells = Vec::new();
        let mut writes = Vec::new();
        for (output, initial) in self.service_data(event) {
            let identifier = format!("output_{}", output.port);
            if self.network.values.cells.contains_key(&output) {
                cells.push(output);
                let value = Expression::variable(initial.ty.clone(), &identifier);
                writes.extend(self.publish(output, value));
            }
            parameters.push((identifier, initial.ty));
        }
        let mut body = self.with_stores(cells, span, writes);
        body.extend(self.depart(event, Repeat::MAYBE));
        let function = self.function(&self.network.event_path(event), span, body);
        for (identifier, ty) in parameters {
            self.program.add_parameter(function, &identifier, ty);
        }
        function
    }

    /// Samples the event's inputs, and calls the service's function with no store claimed.
    pub(super) fn call_service(&self, event: Port) -> Vec<Statement> {
        let Some(&function) = self.services.get(&event) else { return Vec::new() };
        let span = self.network.nodes[event.node].span;
        let mut body = Vec::new();
        let mut cells = Vec::new();
        let mut samples = Vec::new();
        let mut arguments = Vec::new();
        for (input, initial) in self.service_data(event) {
            let identifier = format!("input_{}", input.port);
            let argument = Expression::variable(initial.ty.clone(), &identifier);
            let feed = self.network.values.feeds.get(&input);
            cells.extend(feed.iter().flat_map(|feed| &feed.cells));
            let value = feed.map_or(initial, |feed| feed.value.clone());
            body.push(Statement::Let { identifier, is_mutable: false, value: None });
            samples.push(Statement::Assign { place: argument.clone(), value });
            arguments.push(argument);
        }
        body.extend(self.with_stores(cells, span, samples));
        body.push(Statement::Call { function, arguments, repeat: Repeat::ONCE, span });
        body
    }
}
