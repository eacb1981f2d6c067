//! Divides a system into the parts that are built: its applications, and its devices.
//!
//! An application whose connections cross between devices is first compiled whole, which gives each
//! value its type and each event its deadline and rate. For each pair of devices, `glue` then makes
//! a block that sends and one that receives. Each event has a channel of its own between them.

mod contents;
mod crossings;
mod device;
mod faults;
mod glue;
mod homes;
mod mappings;
mod rates;
mod select;
mod start;
mod system;
mod timing_paths;
mod unstarted;
mod unused;
mod unused_bindings;

use std::rc::Rc;

pub use homes::used_devices;
pub(crate) use rates::{FindRates, Rates, WireRate};
pub use select::selections;
pub(crate) use select::{select, select_in_place};
pub(super) use unstarted::check_start;
pub(super) use unused::check_unused_network;

use super::read::model::{Definition, TypeFile};
use super::read::project::Options;
pub use super::types::crossings::{Channel, Distribution};
use super::types::library::Library;

/// Checks what belongs to no one part of `file`: its mapping, and what `rtfm.toml` names.
pub(crate) fn check_input(
    file: &Rc<TypeFile>,
    options: &Options,
    find_rates: FindRates,
    library: &mut Library<'_>,
) {
    if let Definition::System(system) = &file.definition
        && options.application.is_none()
    {
        mappings::check(system, library);
        unused::check_devices(system, library);
    }
    if matches!(file.definition, Definition::System(_) | Definition::Block(..)) {
        timing_paths::check(file, options, find_rates, library);
        unused::check_defines(library);
        unused_bindings::check(file, find_rates, library);
    }
}
