//! What a report is about: a scheduled program, or a system of them, borrowed from its compilation.

use crate::base::diagnostics::Diagnostic;
use crate::config::topology::Topology;
use crate::frontend::iec61499::distribution::Distribution;
use crate::frontend::iec61499::network::Network;
use crate::ir::peripherals::Peripherals;
use crate::ir::program::{Program, TaskId};
use crate::ir::promise::Promise;
use crate::schedule::analysis::Analysis;
use crate::target::Target;

#[derive(Clone, Copy)]
pub(crate) struct Subject<'a> {
    pub target: Target,
    pub program: &'a Program,
    pub analysis: &'a Analysis,
    pub peripherals: &'a Peripherals,
    /// For an IEC 61499 model.
    pub network: Option<&'a Network>,
    /// The tasks that drive a network or a bus.
    pub drivers: &'a [TaskId],
    pub promises: &'a [Promise],
    /// The warnings of timing that applies to nothing, or that cannot hold.
    pub objections: &'a [Diagnostic],
    /// Whether some device of its system has execution times, declared or derived.
    pub has_timed_peer: bool,
}

pub(crate) struct SystemSubject<'a> {
    pub devices: Vec<DeviceSubject<'a>>,
    pub distribution: &'a Distribution,
    pub topology: &'a Topology,
}

pub(crate) struct DeviceSubject<'a> {
    pub name: &'a str,
    /// Among all the devices of the system's file.
    pub position: usize,
    pub subject: Subject<'a>,
}

impl Subject<'_> {
    /// Whether a stand-in has had a part in it, so that it is not the program that the user means.
    pub(super) fn is_simulated(&self) -> bool {
        self.network.is_some_and(|own| !own.stand_ins.is_empty() || own.has_simulated_peer)
    }

    /// Whether the task drives a network or a bus, and is none of the model's own.
    pub(super) fn is_driver(&self, task: TaskId) -> bool {
        self.drivers.contains(&task)
    }
}
