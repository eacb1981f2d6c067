//! Wraps a compiled program in its kernel, as the files of a Cargo project.

use super::compilation::Compilation;
use crate::base::source::Sources;
use crate::codegen::project::{self, MpuTables, Project, Settings};
use crate::schedule::protect::Layout;

impl Compilation {
    /// A protected program's is not fit to run: [`settle`](super::settle::settle) gives that.
    pub fn emit(&self, sources: &Sources) -> Project {
        let protected = self.forest.as_ref().zip(self.request.target.chip());
        let layout = protected.map(|(access, chip)| Layout::provisional(access, chip));
        self.emit_with(sources, layout.as_ref())
    }

    pub(super) fn emit_with(&self, sources: &Sources, layout: Option<&Layout>) -> Project {
        let features = self.peripherals.features(self.request.target.chip());
        let settings = Settings {
            features: &features,
            guard: layout.and_then(|layout| self.mpu_tables(layout)),
            target: self.request.target,
            interrupts: self.interrupts.as_ref(),
            deny_faults: self.request.deny_faults,
            trace: self.request.trace,
        };
        let mut project = project::emit_checking(
            &self.program,
            &self.analysis,
            &self.promises,
            &self.identifiers,
            settings,
            self.request.board().pinout(),
            sources,
        );
        if let Some(field) = &self.peripherals.field
            && let Some(table) = field.register_map()
        {
            project.files.insert("registers.csv".into(), table);
        }
        project
    }

    fn mpu_tables<'a>(&'a self, layout: &'a Layout) -> Option<MpuTables<'a>> {
        Some(MpuTables {
            forest: self.forest.as_ref()?,
            layout,
            policy: self.request.protect?.policy,
        })
    }
}
