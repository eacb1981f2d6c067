//! `rtfmc::iec61499::network` of release 0.1.

use std::rc::Rc;

pub use super::feeds::Feed;
use crate::base::diagnostics::Checked;
use crate::base::source::{Name, Snippet};
use crate::frontend::iec61499::distribution;
pub use crate::frontend::iec61499::distribution::{selections, used_devices};
pub use crate::frontend::iec61499::network::{
    DataWire, EventWire, MAX_DEPTH, MAX_INSTANCES, Network, Node, NodeId, Port as Pin, Selection,
    drawn, side_by_side,
};
use crate::frontend::iec61499::read::model::TypeFile;
use crate::frontend::iec61499::read::project::Options;
use crate::frontend::iec61499::types::library::Library;
use crate::pipeline::rates::find_rates;
use crate::released::pin_holders::{HoldsPins, with_names};

pub fn select(
    file: &Rc<TypeFile>,
    options: &Options,
    library: &mut Library<'_>,
) -> Checked<Selection> {
    with_names(library, |library| distribution::select(file, options, find_rates, library))
}

impl Network {
    /// `assigned` are the inputs that a script sets, each with a value that it gives.
    pub fn build(
        selection: &Selection,
        assigned: &[(Name, Snippet)],
        library: &mut Library<'_>,
    ) -> Checked<Self> {
        let mut network = with_names(library, |library| Self::of(selection, assigned, library))?;
        // A terminal of the release always has a pin.
        let pin_names = library.project.pin_names();
        network.terminals.retain(|_, terminal| pin_names.has(&terminal.named.name().to_string()));
        Ok(network.released())
    }
}
