//! The part of a compilation that each later phase takes.

use super::compilation::{Compilation, System};
use crate::base::source::Sources;
use crate::codegen::project::Project;
use crate::report::{DeviceSubject, Subject, SystemSubject};
use crate::timing::binary::Firmware;
use crate::timing::trace::Trace;

impl Compilation {
    /// For the timing analysis of `elf`, which was built from `project`. `None` on the hosted target.
    pub(crate) fn firmware<'a>(
        &'a self,
        elf: &'a [u8],
        project: &'a Project,
        sources: &'a Sources,
    ) -> Option<Firmware<'a>> {
        Some(Firmware {
            elf,
            chip: self.request.target.chip()?,
            program: &self.program,
            analysis: &self.analysis,
            interrupts: self.interrupts.as_ref()?,
            access: self.forest.as_ref(),
            project,
            sources,
        })
    }

    /// Without records yet. `is_one_core` says whether its tasks nest, as on a processor.
    pub(crate) fn trace(&self, is_one_core: bool) -> Trace<'_> {
        let pinout = self.request.board().pinout();
        Trace::empty(&self.program, self.network.as_ref(), pinout, is_one_core)
    }

    /// For reports.
    pub(crate) fn subject(&self) -> Subject<'_> {
        Subject {
            target: self.request.target,
            program: &self.program,
            analysis: &self.analysis,
            peripherals: &self.peripherals,
            network: self.network.as_ref(),
            drivers: &self.drivers,
            promises: &self.promises,
            objections: &self.objections,
            has_timed_peer: self.has_timed_peer,
        }
    }
}

impl System {
    /// For reports.
    pub(crate) fn subject(&self) -> SystemSubject<'_> {
        let devices = self.devices.iter().map(|device| DeviceSubject {
            name: &device.name,
            position: device.position,
            subject: device.compilation.subject(),
        });
        SystemSubject {
            devices: devices.collect(),
            distribution: &self.distribution,
            topology: &self.topology,
        }
    }
}
