//! What is asked of the compiler.

use std::net::SocketAddr;
use std::path::PathBuf;

use crate::base::time::Nanos;
use crate::frontend::iec61499::network::Selection;
use crate::frontend::iec61499::read::project::Options;
use crate::frontend::iec61499::types::library::Library;
use crate::frontend::rtfm_core::Embedded;
use crate::schedule::protect::Protection;
use crate::target::{Kernel, Target};

/// Where something may stand in for a part of a model that cannot be compiled.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum StandInUse {
    #[default]
    Never,
    Hosted,
    /// For a command that only looks at a model.
    AnyTarget,
}

/// How to compile.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Request {
    pub target: Target,
    /// Whether `rtfm.toml` may name another for a device.
    pub target_is_default: bool,
    /// The board whose pins and interrupts a target simulates, if not the default one.
    pub(crate) pins: Option<Target>,
    pub model: Options,
    /// Whether the image will never run, so that a board needs no address.
    pub(crate) is_only_analysed: bool,
    /// Hosted programs always do.
    pub check_deadlines: bool,
    pub deny_faults: bool,
    /// Whether even the most urgent code stays out of RAM.
    pub code_in_flash: bool,
    pub script: Option<PathBuf>,
    /// The model time after which a run ends.
    pub run_for: Option<Nanos>,
    pub kernel: Kernel,
    /// For a board: the timeout. It implies `check_deadlines`.
    pub watchdog: Option<Nanos>,
    /// Whether the program writes the records of a [`Trace`](crate::timing::trace::Trace).
    pub trace: bool,
    /// For a hosted IEC 61499 model: where 4diac IDE can watch it.
    pub monitor: Option<SocketAddr>,
    /// For a chip: whether the MPU contains each task.
    pub protect: Option<Protection>,
    /// `None` has it recognised from the file.
    pub embedded: Option<Embedded>,
    pub(crate) stand_ins: StandInUse,
}

impl Request {
    /// For a command that neither builds nor judges, and so lets a chip have stand-ins too.
    pub(crate) fn for_survey(mut self) -> Self {
        if self.stand_ins == StandInUse::Hosted {
            self.stand_ins = StandInUse::AnyTarget;
        }
        self
    }

    /// With the target that `rtfm.toml` gives a device.
    pub(crate) fn for_part(&self, selection: &Selection, library: &Library<'_>) -> Self {
        let own = library.project.topology.device(&selection.root.name.text).target;
        let own = own.filter(|_| selection.address.is_some());
        Self { target: self.target_of(own), pins: self.pins_of(own), ..self.clone() }
    }

    /// The target whose pins and interrupts the program names.
    pub(crate) fn board(&self) -> Target {
        self.board_of(None)
    }

    /// The same, for a device to which `rtfm.toml` gives the target `own`.
    pub(super) fn board_of(&self, own: Option<Target>) -> Target {
        let target = self.target_of(own);
        self.pins_of(own).filter(|_| target.simulates_pins()).unwrap_or(target)
    }

    /// A simulated device keeps its board's pins, unless the default board has them too.
    fn pins_of(&self, own: Option<Target>) -> Option<Target> {
        self.pins.or(own.filter(|own| !own.pinout().is_built_in()))
    }

    /// For a device to which `rtfm.toml` gives the target `own`.
    pub(super) fn target_of(&self, own: Option<Target>) -> Target {
        own.filter(|_| self.target_is_default).unwrap_or(self.target)
    }
}
