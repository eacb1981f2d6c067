//! `rtfmc::iec61499::distribution` of release 0.1.

use std::rc::Rc;

use crate::base::diagnostics::Checked;
use crate::base::source::FileId;
pub use crate::frontend::iec61499::distribution::{Channel, Distribution};
use crate::frontend::iec61499::read::model::System;
use crate::frontend::iec61499::types::library::Library;
use crate::pipeline::rates::find_rates;
use crate::released::pin_holders::with_names;

impl Distribution {
    /// Worked out once for each system's `file`.
    pub fn cached(system: &System, file: FileId, library: &mut Library<'_>) -> Checked<Rc<Self>> {
        let found = with_names(library, |library| Self::of(system, file, find_rates, library))?;
        let errors_before = library.diagnostics.mark();
        for error in found.faults.iter().flat_map(|fault| &fault.errors) {
            library.diagnostics.push(error.clone());
        }
        library.diagnostics.since(errors_before).map(|()| found)
    }
}
