//! What a device or a resource holds by itself: its own network, with what its type adds.
//!
//! Its variables never change, so a connection from one becomes a parameter. The blocks by which
//! FORTE lets an IDE manage the device are left out, since a compiled program is never managed.

use std::collections::HashMap;
use std::rc::Rc;

use crate::base::diagnostics::Checked;
use crate::base::source::{Name, Snippet};
use crate::frontend::iec61499::read::containers::variables;
use crate::frontend::iec61499::read::model::{
    Carries, Connection, Definition, Device, Instance, Network, TypeFile,
};
use crate::frontend::iec61499::types::library::{CONTAINER_FILES, Library};

const MANAGERS: [&str; 2] = ["DEV_MGR", "DM_KRNL"];
/// The starts of the names of the types that serve a manager.
const MANAGERS_HELPERS: [&str; 3] = ["E_RESTART", "E_SR", "SERVER_"];

/// A value that a device gives to a variable of one of its resources.
pub(super) struct Passed {
    resource: String,
    variable: String,
    value: Snippet,
}

pub(super) struct Contents {
    pub network: Network,
    pub passed: Vec<Passed>,
    type_file: Option<Rc<TypeFile>>,
}

impl Contents {
    /// `passed` is what the device around `holder` gives.
    pub fn of(holder: &Device, passed: &[Passed], library: &mut Library<'_>) -> Checked<Self> {
        let type_file =
            holder.ty.as_ref().and_then(|ty| library.find(ty, CONTAINER_FILES)).transpose()?;
        let mut network = holder.network.clone();
        let is_type = library
            .file(holder.name.span.file)
            .is_some_and(|file| matches!(file.definition, Definition::Container(_)));
        if is_type && only_manages(&network) {
            network = Network::default();
        }
        if let Some(ty) = container(&type_file).filter(|ty| !only_manages(&ty.network)) {
            let is_new = |instance: &&Instance| {
                holder.network.instances.iter().all(|own| !own.name.is(&instance.name.text))
            };
            network.instances.splice(0..0, ty.network.instances.iter().filter(is_new).cloned());
            network.connections.splice(0..0, ty.network.connections.iter().cloned());
        }
        let mut contents = Self { network, passed: Vec::new(), type_file };
        if contents.network.connections.iter().any(comes_from_variable) {
            let values = contents.values(holder, passed, library);
            contents.connect_variables(holder, &values);
        }
        Ok(contents)
    }

    /// Those of its type that `holder` does not draw again, and then its own.
    pub fn resources<'a>(&'a self, holder: &'a Device) -> impl Iterator<Item = &'a Device> {
        let from_type = container(&self.type_file).into_iter().flat_map(|ty| &ty.resources);
        from_type
            .filter(|resource| holder.resources.iter().all(|own| !own.name.is(&resource.name.text)))
            .chain(&holder.resources)
    }

    /// Of each variable, by its name in capitals.
    fn values(
        &self,
        holder: &Device,
        passed: &[Passed],
        library: &Library<'_>,
    ) -> HashMap<String, Option<Snippet>> {
        let mut values: HashMap<String, Option<Snippet>> = HashMap::new();
        for owner in container(&self.type_file).into_iter().chain([holder]) {
            for (name, value) in variables(&owner.name, &library.sources.text(owner.name.span.file))
            {
                let known = values.entry(name.key()).or_default();
                *known = value.or(known.take());
            }
        }
        for own in passed.iter().filter(|own| holder.name.is(&own.resource)) {
            values.insert(own.variable.to_ascii_uppercase(), Some(own.value.clone()));
        }
        values
    }

    /// A connection that names no variable or no block stays, and is reported like any other.
    fn connect_variables(&mut self, holder: &Device, values: &HashMap<String, Option<Snippet>>) {
        for connection in std::mem::take(&mut self.network.connections) {
            let value = values.get(&connection.source.key());
            let is_connected = comes_from_variable(&connection)
                && value.is_some_and(|value| self.give(holder, &connection.destination, value));
            if !is_connected {
                self.network.connections.push(connection);
            }
        }
    }

    /// Returns whether `destination` is on one of its blocks or resources.
    fn give(&mut self, holder: &Device, destination: &Name, value: &Option<Snippet>) -> bool {
        let Some((first, input)) = destination.text.split_once('.') else { return false };
        if let Some(block) = self.network.instances.iter_mut().find(|own| own.name.is(first)) {
            if let Some(value) = value {
                block.parameters.retain(|(own, _)| !own.is(input));
                let input = Name { text: input.to_owned(), span: destination.span };
                block.parameters.push((input, value.clone()));
            }
            return true;
        }
        self.passed.extend(value.clone().map(|value| Passed {
            resource: first.to_owned(),
            variable: input.to_owned(),
            value,
        }));
        self.resources(holder).any(|resource| resource.name.is(first))
    }
}

fn container(file: &Option<Rc<TypeFile>>) -> Option<&Device> {
    match &file.as_ref()?.definition {
        Definition::Container(ty) => Some(ty),
        _ => None,
    }
}

fn comes_from_variable(connection: &Connection) -> bool {
    connection.carries == Carries::Data
        && !connection.negated
        && !connection.source.text.contains('.')
}

fn only_manages(network: &Network) -> bool {
    let is_manager = |ty: &String| MANAGERS.contains(&ty.as_str());
    let is_helper = |ty: &String| MANAGERS_HELPERS.iter().any(|start| ty.starts_with(start));
    let types: Vec<String> = network.instances.iter().map(Instance::type_key).collect();
    types.iter().any(is_manager) && types.iter().all(|ty| is_manager(ty) || is_helper(ty))
}
