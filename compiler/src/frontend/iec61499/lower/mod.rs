//! Lowers a flat network to a typed program.
//!
//! | In the model | In the program |
//! |---|---|
//! | a block | a resource |
//! | the values that an instance publishes | one more, its store |
//! | an event that arrives at a port | a function |
//! | a synchronous connection | a call, after the sender's claim has ended |
//! | any other connection, a timer | a site, and a task that makes the call |
//!
//! A block is claimed before stores, and stores in the order of their instances, so the lock order
//! never has a cycle.

mod blocks;
mod demands;
mod events;
mod field;
mod links;
mod lowering;
mod monitor;
mod observers;
mod probes;
mod services;
mod sources;
mod stand_ins;
mod stores;
mod subject;

use std::collections::HashMap;

use lowering::Lowering;
pub use observers::Observers;
pub(crate) use observers::Starter;

use super::network::{Network, Port};
use super::types::library::Library;
use crate::base::diagnostics::Checked;
use crate::ir::board::Board;
use crate::ir::peripherals::Peripherals;
use crate::ir::program::SiteId;
use crate::ir::typed_program::TypedProgram;

pub(crate) struct Lowered {
    pub program: TypedProgram,
    pub peripherals: Peripherals,
    /// By event connection, for those that are no calls.
    pub wire_sites: HashMap<usize, SiteId>,
    /// The input events that come from outside the model, or from a script.
    pub entries: Vec<Port>,
}

pub(crate) fn lower(
    network: &Network,
    observers: Observers<'_>,
    board: &dyn Board,
    library: &mut Library<'_>,
) -> Checked<Lowered> {
    let errors_before = library.diagnostics.mark();
    let mut lowering = Lowering::new(network, observers, library);
    lowering.declare_blocks();
    lowering.declare_stores();
    lowering.declare_edge_interrupts(board);
    lowering.declare_field();
    if observers.monitor.is_some() {
        lowering.declare_monitor();
    }
    if let Some(script) = observers.script {
        script.add_task(&mut lowering, board);
    }
    lowering.lower_services();
    lowering.lower_sources();
    lowering.lower_receivers();
    lowering.lower_field();
    if let Some(address) = observers.monitor {
        lowering.lower_monitor(address);
    }
    lowering.lower_arrivals();

    let Lowering { program, mut peripherals, wire_sites, external, .. } = lowering;
    library.diagnostics.since(errors_before)?;
    peripherals.communication.station = network.station.clone();
    Ok(Lowered { program, peripherals, wire_sites, entries: external.into_keys().collect() })
}
