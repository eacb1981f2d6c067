//! `rtfmc::iec61499` of release 0.1.

use crate::base::diagnostics::Checked;
use crate::frontend::iec61499::network::{Network, Selection};
use crate::frontend::iec61499::types::library::Library;
pub use crate::frontend::iec61499::{Observers, check_declaration};
use crate::ir::peripherals::Peripherals;
use crate::ir::program::Program;
use crate::pipeline::model::lower_model;
use crate::pipeline::request::Request;
use crate::released::pin_holders::{HoldsPins, with_names};
use crate::released::text::print;

/// The program still needs [`Library::complete`] before it is emitted.
pub fn compile(
    selection: &Selection,
    observers: Observers<'_>,
    library: &mut Library<'_>,
) -> Checked<(Network, Program, Peripherals)> {
    let (network, program, peripherals) = with_names(library, |library| {
        lower_model(selection, observers, &Request::default(), library)
    })?;
    Ok((network.released(), print(program), peripherals.released()))
}

mod chart;
mod environment;
mod types;

pub mod block {
    pub use super::chart::Chart;
    pub use crate::frontend::iec61499::types::block::{
        AdapterPort, Behaviour, Blocks, CompiledFb as Code, DataPort, EventPort, FbType as Kind,
        Link, Ports, Reaction, Specialisation,
    };
    pub use crate::frontend::iec61499::types::chart::split_condition;
}

pub mod distribution;
mod feeds;
pub mod network;

pub mod library {
    pub use crate::frontend::iec61499::types::library::{
        BLOCK_FILES, CONTAINER_FILES, Index, Job, Library, MODEL_FILES,
    };
}

pub mod model {
    pub use crate::frontend::iec61499::read::model::{
        Action, Adapter, Body, Carries, Chart, Connection, DataType, Definition, Device, Event,
        Initial, Instance, InstanceType, Interface, Internals, Network, State, System,
        TimingInputs, Transition, TypeFile, Variable,
    };
}

pub mod project;

pub mod timing {
    pub use crate::frontend::iec61499::read::timing::{Delivery, Rule, Subject, Timing};
}

pub mod xml {
    pub use crate::frontend::iec61499::read::xml::{Element, MAX_DEPTH, parse};
}
