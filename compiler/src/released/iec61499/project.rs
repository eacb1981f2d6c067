//! `rtfmc::iec61499::project` of release 0.1.

use std::path::Path;

use crate::base::diagnostics::{Checked, Diagnostics};
use crate::base::source::Sources;
use crate::config::settings::Settings;
pub use crate::frontend::iec61499::read::project::{Options, Project, root_of};

impl Project {
    pub fn open(
        root: &Path,
        options: &Options,
        sources: &mut Sources,
        diagnostics: &mut Diagnostics,
    ) -> Checked<Self> {
        let settings = Settings::read(root, &options.defines, sources, diagnostics)?;
        Self::new(root, options, settings, sources, diagnostics)
    }
}
