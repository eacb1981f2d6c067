//! Instantiates the root, and all that is inside it.

use std::collections::HashMap;
use std::rc::Rc;

use super::bound::Bound;
use super::selection::without_ports;
use super::stand_ins::Postponed;
use super::var_config::{Parameter, configured, leads_into};
use super::variants::{Texts, stand_in_without_image, variant};
use super::wiring::{Wiring, data_port};
use super::{MAX_DEPTH, MAX_INSTANCES, Network, Node, NodeId, Port, Selection, long_texts};
use crate::base::diagnostics::{Checked, Code, Diagnostic};
use crate::base::source::{FileId, Name, Snippet, Span};
use crate::frontend::iec61499::read::model::{
    self, Body, Instance, InstanceType, Interface, TypeFile,
};
use crate::frontend::iec61499::types::block::{Behaviour, FbType};
use crate::frontend::iec61499::types::bound::BoundType;
use crate::frontend::iec61499::types::library::{BLOCK_FILES, Library};
use crate::frontend::iec61499::types::service::Service;
use crate::frontend::st::Context;
use crate::ir::names::{Case, Names};

struct Flattening<'a, 'b> {
    network: Network,
    library: &'a mut Library<'b>,
    identifiers: Names,
    services: HashMap<*const FbType, Checked<Rc<Service>>>,
    /// By the place of the binding, and the file of its foreign type.
    bound_types: HashMap<(Span, Option<FileId>), Checked<Rc<BoundType>>>,
    /// The types around the instance at hand.
    around: Vec<Rc<TypeFile>>,
    is_too_large: bool,
    postponed: Postponed,
}

pub(crate) fn flatten(selection: &Selection, library: &mut Library<'_>) -> Checked<Network> {
    let mut flattening = Flattening {
        network: Network::default(),
        library,
        identifiers: Names::default(),
        services: HashMap::new(),
        bound_types: HashMap::new(),
        around: Vec::new(),
        is_too_large: false,
        postponed: Postponed::default(),
    };
    flattening.instantiate(&selection.root, None, Texts::new())?;
    let Flattening { mut network, postponed, .. } = flattening;
    if library.stand_ins.are_allowed {
        postponed.complete(&mut network, library);
    }
    give_foreign_defaults(&mut network);
    Ok(network)
}

/// An input of a bound block that is given nothing has the foreign type's initial value.
fn give_foreign_defaults(network: &mut Network) {
    for id in network.nodes.ids() {
        let Node { bound: Some(bound), parameters, .. } = &mut network.nodes[id] else {
            continue;
        };
        for (port, value) in &bound.ty.defaults {
            let is_connected = network.data.contains_key(&Port { node: id, port: *port });
            if !is_connected && parameters.iter().all(|(own, ..)| own != port) {
                parameters.push((*port, Vec::new(), value.clone()));
            }
        }
    }
}

impl Flattening<'_, '_> {
    /// `texts` are what the instance's inputs get from the parameters of those around it.
    fn instantiate(
        &mut self,
        instance: &Instance,
        parent: Option<NodeId>,
        mut texts: Texts,
    ) -> Checked<NodeId> {
        let mut bound = self.bound_type(instance)?.map(|ty| Box::new(Bound::new(ty)));
        let rewritten = bound.as_mut().map(|own| own.rewrite(instance, self.library.diagnostics));
        let instance = rewritten.as_ref().unwrap_or(instance);
        if let Some(bound) = &bound {
            texts = bound.our_texts(texts);
        }
        let Instance { name, .. } = instance;
        for (port, value) in &instance.parameters {
            texts.entry(port.key()).or_insert_with(|| value.clone());
        }
        let application = instance.application();
        let file = match &instance.ty {
            _ if let Some(bound) = &bound => Rc::clone(&bound.ty.ours.file),
            _ if application.is_some() => without_ports(name, model::Network::default()),
            InstanceType::Given(file)
                if self.library.lacks_behaviour(file)
                    && let Some(built_in) = self.library.built_in(&file.name.text) =>
            {
                self.library.parsed(built_in)?
            }
            InstanceType::Given(file) => {
                self.library.of_generic_class(file).unwrap_or_else(|| Rc::clone(file))
            }
            InstanceType::Named(ty) => self
                .library
                .find(ty, BLOCK_FILES)
                .or_else(|| self.library.stand_in_named(ty, Interface::default()).map(Ok))
                .unwrap_or_else(|| Err(self.library.missing_type(ty)))?,
        };
        let file = variant(&file, &texts, self.library).unwrap_or(file);
        let file = stand_in_without_image(&file, name, self.library).unwrap_or(file);
        let file = (instance.data_type.as_ref())
            .and_then(|data_type| self.library.stand_in_for_struct_block(&file, data_type))
            .unwrap_or(file);
        if self.around.iter().any(|outer| Rc::ptr_eq(outer, &file)) {
            return self.library.fail(
                Code::RecursiveType,
                name.span,
                format!("`{}` has an instance of itself inside it", file.name),
            );
        }
        if self.around.len() > MAX_DEPTH || self.network.nodes.len() >= MAX_INSTANCES {
            self.is_too_large = true;
            return self.library.fail(
                Code::Limit,
                name.span,
                format!(
                    "a model has at most {MAX_INSTANCES} instances, nested at most {MAX_DEPTH} deep"
                ),
            );
        }
        let fb_type = match &bound {
            Some(bound) if bound.ty.binding.service.is_some() || bound.ty.has_typed_inputs => {
                Rc::clone(&bound.ty.ours)
            }
            _ => FbType::of(&file, instance.data_type.as_ref(), name.span, self.library)?,
        };
        let fb_type = long_texts::fit(fb_type, instance, &texts, self.library);
        let service = match &fb_type.behaviour {
            Behaviour::Service(path) => Some(
                self.services
                    .entry(Rc::as_ptr(&fb_type))
                    .or_insert_with(|| Service::read(path, &fb_type, self.library).map(Rc::new))
                    .clone()?,
            ),
            _ => None,
        };
        let path =
            parent.map_or(String::new(), |parent| self.network.nodes[parent].port_path(&name.text));
        let id = self.network.nodes.add(Node {
            name: name.text.clone(),
            identifier: self
                .identifiers
                .fresh(Case::Snake, if path.is_empty() { &name.text } else { &path }),
            path,
            span: name.span,
            kind: fb_type,
            parent,
            children: HashMap::new(),
            parameters: Vec::new(),
            timing: instance.timing,
            code: None,
            service,
            bound,
        });
        if self.library.stand_ins.lacks_file(&self.network.nodes[id].kind) {
            self.postponed.instances.insert(id, instance.parameters.clone());
            return Ok(id);
        }
        let inner = match file.body().filter(|_| self.network.nodes[id].kind.is_network()) {
            Some(Body::Composite(inner) | Body::SubApplication(inner)) => Some(inner),
            _ => None,
        };
        let mut for_inner = Vec::new();
        for parameter @ (port, value) in &instance.parameters {
            if inner.is_some_and(|inner| leads_into(port, inner))
                && data_port(&self.network.nodes[id], port, true).is_none()
            {
                for_inner.push(parameter);
            } else {
                self.parameter(id, port, value, true);
            }
        }
        if let Some(inner) = inner {
            self.around.push(Rc::clone(&file));
            self.fill(id, application.unwrap_or(inner), &texts, &for_inner);
            self.around.pop();
        }
        Ok(id)
    }

    /// `given` are the parameters of the instance `id` that are for those inside it.
    fn fill(&mut self, id: NodeId, inner: &model::Network, texts: &Texts, given: &[&Parameter]) {
        let mut passed: HashMap<String, Texts> = HashMap::new();
        for connection in inner.connections.iter().filter(|_| !texts.is_empty()) {
            if let Some((text, (child, port))) = texts
                .get(&connection.source.key())
                .zip(connection.destination.key().split_once('.'))
            {
                passed.entry(child.into()).or_default().insert(port.into(), text.clone());
            }
        }
        let _ = self.library.distinct(inner.instances.iter().map(|instance| &instance.name));
        let fb_type = Rc::clone(&self.network.nodes[id].kind);
        for instance in inner.instances.iter() {
            let instance = &*configured(instance, given);
            // Some versions list a composite's adapters among its blocks.
            if fb_type.ports.adapters.iter().any(|adapter| adapter.name.is(&instance.name.text)) {
                for (port, value) in &instance.parameters {
                    self.parameter(
                        id,
                        &Name { text: format!("{}.{port}", instance.name), span: port.span },
                        value,
                        false,
                    );
                }
            } else if !self.is_too_large {
                let child = self
                    .instantiate(
                        instance,
                        Some(id),
                        passed.remove(&instance.name.key()).unwrap_or_default(),
                    )
                    .ok();
                self.network.nodes[id].children.insert(instance.name.key(), child);
            }
        }
        for span in &inner.loose_ends {
            self.library.diagnostics.push(Diagnostic::new(
                Code::Dangling,
                *span,
                "this connection lacks one of its ends, and is left out",
            ));
        }
        if self.is_too_large {
            return;
        }
        if self.library.stand_ins.are_allowed {
            let connections = inner.connections.iter().map(|connection| (id, connection.clone()));
            self.postponed.connections.extend(connections);
        } else {
            let mut wiring =
                Wiring { network: &mut self.network, diagnostics: self.library.diagnostics };
            for connection in &inner.connections {
                wiring.connect(id, connection);
            }
        }
    }

    /// `None` unless `rtfm.toml` binds the instance's type.
    fn bound_type(&mut self, instance: &Instance) -> Checked<Option<Rc<BoundType>>> {
        let InstanceType::Named(ty) = &instance.ty else { return Ok(None) };
        let Some((binding, file)) = self.library.binding_of(ty)? else { return Ok(None) };
        let key = (binding.foreign.span, file.as_ref().map(|file| file.name.span.file));
        let check = || BoundType::of((binding, file), self.library).map(Rc::new);
        self.bound_types.entry(key).or_insert_with(check).clone().map(Some)
    }

    fn parameter(&mut self, id: NodeId, name: &Name, value: &Snippet, is_input: bool) {
        let node = &self.network.nodes[id];
        match data_port(node, name, is_input) {
            Some((port, members)) => {
                self.network.nodes[id].parameters.push((port, members, value.clone()))
            }
            None => {
                let error = Diagnostic::new(
                    Code::Unknown,
                    name.span,
                    format!("`{}` has no input `{name}`", node.kind.file.name),
                );
                let ports = &node.kind.ports;
                let error = if ports.datum(&name.text, false).is_some() {
                    error.help("it is an output, and only an input takes a parameter")
                } else {
                    let names = ports.data.iter().map(|port| port.name.as_str());
                    error.suggest(&name.text, names.filter(|own| ports.datum(own, true).is_some()))
                };
                self.library.diagnostics.push(error);
            }
        }
    }
}
