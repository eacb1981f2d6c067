//! `rtfmc::settings` of release 0.1.

use std::path::Path;

use super::pin_holders::HoldsPins;
use crate::base::diagnostics::{Checked, Diagnostics};
use crate::base::source::Sources;
pub use crate::config::settings::{Events, FILE_NAME, Settings};

impl Settings {
    /// The defaults, if `folder` has no such file. `defines` outweigh its own.
    pub fn read(
        folder: &Path,
        defines: &[(String, String)],
        sources: &mut Sources,
        diagnostics: &mut Diagnostics,
    ) -> Checked<Self> {
        Self::load(folder, defines, &Option::unwrap_or_default, sources, diagnostics)
            .map(HoldsPins::released)
    }
}
