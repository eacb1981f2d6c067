//! Keeps a fault on one device from stopping the others.
//!
//! The messages of an application are found from all of it. Where that fails, they are found from
//! a copy in which each faulty block has a stand-in and each faulty connection within a device is
//! left out. Only the messages' types and events come from that copy: each device is built from
//! the real blocks, and so reports its own faults.

use std::rc::Rc;

use super::crossings::Application;
use super::homes::Homes;
use crate::base::diagnostics::Diagnostic;
use crate::base::source::{Name, Span};
use crate::frontend::iec61499::network::{Network, Selection};
use crate::frontend::iec61499::read::model::{
    self, Body, Connection, Definition, Instance, InstanceType, TypeFile,
};
use crate::frontend::iec61499::types::block::Ports;
use crate::frontend::iec61499::types::library::{BLOCK_FILES, Library};
use crate::frontend::iec61499::types::stand_ins::Cause;

/// Each phase of the front end stops at its own errors, so it takes a round for each.
const MAX_ROUNDS: usize = 6;

struct Repair<'a, 'b> {
    homes: &'a Homes,
    /// Those of the latest errors.
    places: Vec<Span>,
    /// Whether each block is also built by itself, which shows the faults inside its type.
    tries_blocks: bool,
    is_changed: bool,
    library: &'a mut Library<'b>,
}

/// `None` if `errors` are not the faults of single devices. `library` must allow stand-ins.
pub(super) fn build_around<'a>(
    errors: &[Diagnostic],
    name: &'a Name,
    drawing: &model::Network,
    homes: &Homes,
    library: &mut Library<'_>,
) -> Option<Application<'a>> {
    let places = errors.iter().filter_map(|error| error.span).collect();
    let mut repair = Repair { homes, places, tries_blocks: false, is_changed: false, library };
    let mut copy = drawing.clone();
    for round in 0..MAX_ROUNDS {
        repair.tries_blocks = round == 1;
        repair.network(&name.text, &mut copy);
        let library = &mut *repair.library;
        let errors_before = library.diagnostics.mark();
        if let Ok(application) = Application::build(name, &copy, homes, library) {
            let has_fault = repair.is_changed || library.stand_ins.mark() > 0;
            return has_fault.then_some(application);
        }
        let errors = library.diagnostics.errors_since(errors_before);
        repair.places = errors.filter_map(|error| error.span).collect();
    }
    None
}

impl Repair<'_, '_> {
    fn has_error_at(&self, span: Span) -> bool {
        (self.places.iter()).any(|place| {
            place.file == span.file && place.start < span.end && span.start < place.end
        })
    }

    fn network(&mut self, path: &str, network: &mut model::Network) {
        let count = network.connections.len();
        network.connections.retain(|connection| !self.is_local_fault(path, connection));
        self.is_changed |= network.connections.len() < count;
        for instance in &mut network.instances {
            let is_blamed = self.has_error_at(instance.name.span)
                || (instance.parameters.iter())
                    .any(|(port, value)| self.has_error_at(port.span.to(value.span())));
            if is_blamed {
                instance.parameters.clear();
                self.is_changed = true;
            }
            if let InstanceType::Given(file) = &instance.ty
                && let Definition::Block(interface, Body::SubApplication(inner)) = &file.definition
            {
                let mut inner = inner.clone();
                self.network(&format!("{path}.{}", instance.name), &mut inner);
                let definition = Definition::Block(interface.clone(), Body::SubApplication(inner));
                instance.ty =
                    InstanceType::Given(Rc::new(TypeFile::new(file.name.clone(), definition)));
            } else if self.has_error_at(instance.name.span)
                || (self.tries_blocks && self.fails_alone(instance))
            {
                self.replace(instance);
            }
        }
    }

    /// A fault in a connection between two devices is one of both.
    fn is_local_fault(&self, path: &str, connection: &Connection) -> bool {
        let Connection { source, destination, timing, .. } = connection;
        let device =
            |end: &Name| self.homes.device_of(&format!("{path}.{}", end.text.split_once('.')?.0));
        let mut places = [source.span, destination.span].into_iter().chain(timing.span);
        places.any(|span| self.has_error_at(span))
            && device(source).zip(device(destination)).is_none_or(|(from, to)| from == to)
    }

    fn fails_alone(&mut self, instance: &Instance) -> bool {
        Network::of(&Selection::part(instance.clone()), &[], self.library).is_err()
    }

    /// A stand-in has the interface of its type, or failing that, what its connections show.
    fn replace(&mut self, instance: &mut Instance) {
        let InstanceType::Named(ty) = &instance.ty else { return };
        let file = self.library.find(ty, BLOCK_FILES).and_then(Result::ok);
        let ty = match file.filter(|file| Ports::of(file, self.library).is_ok()) {
            Some(file) => {
                InstanceType::Given(self.library.stand_in_for(&file, Cause::DoesNotCompile))
            }
            // No file has this name.
            None => InstanceType::Named(Name { text: format!("({ty})"), span: ty.span }),
        };
        *instance = Instance { ty, parameters: Vec::new(), ..instance.clone() };
        self.is_changed = true;
    }
}
