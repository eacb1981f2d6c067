//! The IEC 61499 front end. Its folders are its phases, and each uses only those before it.

/// Turns 4diac's XML into a model.
pub(crate) mod read;

/// Finds what the model's names mean, and compiles each block type.
pub(crate) mod types;

/// Flattens the instances, and gives their connections types and timing.
pub(crate) mod network;

/// Divides a system into applications and devices, each of which is a network.
pub(crate) mod distribution;

/// Makes a typed program of a network.
pub(crate) mod lower;

use std::rc::Rc;

pub use lower::Observers;
pub(crate) use lower::Starter;
use lower::{Lowered, lower};
use network::{Network, Selection};
use read::model::{Body, Definition, TypeFile};
use types::block::Ports;
use types::library::Library;

use crate::base::diagnostics::Checked;
use crate::ir::board::Board;
use crate::ir::peripherals::Peripherals;
use crate::ir::typed_program::TypedProgram;

/// The first half of the front end. The pins that it names are checked before the second.
pub(crate) fn build_network(
    selection: &Selection,
    observers: Observers<'_>,
    library: &mut Library<'_>,
) -> Checked<Network> {
    let assigned = observers.script.map(|script| script.assignments(&library.project.io));
    Network::of(selection, &assigned.unwrap_or_default(), library)
}

/// The program still needs [`Library::finish`] before it is emitted.
pub(crate) fn lower_network(
    network: &Network,
    selection: &Selection,
    observers: Observers<'_>,
    board: &dyn Board,
    library: &mut Library<'_>,
) -> Checked<(TypedProgram, Peripherals)> {
    let Lowered { program, peripherals, entries, .. } = lower(network, observers, board, library)?;
    let is_started_elsewhere = match observers.starter {
        // A monitor can trigger any event.
        Starter::Nothing => observers.monitor.is_some(),
        Starter::PerhapsScript => entries.is_empty() && network.is_passive(),
        Starter::Resources => true,
    };
    if !is_started_elsewhere {
        network.check_reach(&entries, observers.script.is_some(), library.diagnostics);
        if observers.script.is_none()
            && selection.resources.is_empty()
            && let Some(file) = library.shared_file(selection.root.name.span.file)
            && let Definition::System(system) = &file.definition
        {
            distribution::check_start(network, &entries, system, library.diagnostics);
        }
        // Whoever uses a type may have the publisher.
        if !network.is_lone_type && network.nodes[Network::ROOT].kind.ports.events.is_empty() {
            peripherals.communication.check_local_links(library.diagnostics);
        }
    }
    let is_alone = selection.is_whole_system && !selection.resources.is_empty();
    if is_alone && peripherals.communication.endpoints.is_empty() && observers.monitor.is_none() {
        distribution::check_unused_network(&selection.root.name, library);
    }
    Ok((program, peripherals))
}

/// Checks a file in which nothing can run. `None` for one in which something can.
pub fn check_declaration(file: &Rc<TypeFile>, library: &mut Library<'_>) -> Option<Checked<()>> {
    Some(match &file.definition {
        Definition::Data(_) => library.declared_type(file, &file.name).map(drop),
        Definition::Constants(declarations) => {
            let outcomes: Vec<_> = declarations
                .iter()
                .map(|declaration| library.constant_value(declaration, &declaration.name))
                .collect();
            outcomes.into_iter().try_for_each(|outcome| outcome.map(drop))
        }
        // Its body is of no account, and its binding is checked with its instances.
        Definition::Block(..) if library.is_bound(file) => Ok(()),
        Definition::Adapter(_) => Ports::of(file, library).map(drop),
        Definition::Block(_, Body::None) if library.service_file(file).is_none() => {
            Ports::of(file, library).map(drop)
        }
        _ => return None,
    })
}
