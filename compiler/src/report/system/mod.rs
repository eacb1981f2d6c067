//! The summary of a system: its devices' own, and an end-to-end bound for each chain that crosses
//! between them.
//!
//! The analysis is compositional. Each device is analysed by itself, with a minimum inter-arrival
//! time and a jitter for each channel that it receives. A chain's bound is then the sum of its steps:
//!
//! 1. on the sending device, the chain from the source to the task that sends;
//! 2. on each link, one message of every channel that shares it and one frame of other traffic, and
//!    then the switch's delay (`links`);
//! 3. the receiver's controller, and the wait for its next poll;
//! 4. the chain on the receiving device, which may go on into further channels (`paths`).
//!
//! What each analysis has assumed of the others is checked afterwards. A message must have arrived
//! before the next of its channel is sent, or it would count twice on a link. It must also come within
//! the jitter that its receiver has allowed for. Where either fails, or a channel has no evident rate,
//! the chain has no bound.
//!
//! The system's obligations are the conjunction of its devices', and the chains add to the one on
//! deadlines.

use std::collections::BTreeSet;

use super::Summary;
use super::obligations::Obligations;
use crate::report::rows::{ChainRow, DeviceRow};
use crate::report::subject::{DeviceSubject, SystemSubject};
use chains::Chains;

mod chains;
mod links;
mod paths;

const NETWORK: &str =
    "The network is as rtfm.toml describes it, loses no frame, and carries no other traffic.";

impl Summary {
    /// `parts` are those of the system's devices, in their order.
    pub(crate) fn combine(system: &SystemSubject<'_>, parts: Vec<Summary>) -> Self {
        let mut chains = Chains::new(system);
        chains.bound_links();
        for (device, part) in system.devices.iter().zip(&parts) {
            chains.follow_device(device, part);
        }
        let rows = chains.rows();
        let obligations = if system.devices.iter().any(|device| device.subject.is_simulated()) {
            Obligations::default()
        } else {
            Obligations::of_system(parts.iter().map(|part| &part.obligations), chains.verdict)
        };
        let mut whole = Self {
            chains: rows,
            schedulable: obligations.schedulable(),
            obligations,
            ..Self::default()
        };
        for (device, part) in system.devices.iter().zip(parts) {
            whole.add_device(device, part);
        }
        // What holds for several devices, such as the state of the cycle model, is said once.
        let mut said = BTreeSet::new();
        whole.assumptions.retain(|sentence| said.insert(sentence.clone()));
        whole.findings.extend(chains.findings);
        if !chains.channels.is_empty() {
            whole.assumptions.push(NETWORK.into());
        }
        whole
    }

    fn add_device(&mut self, device: &DeviceSubject<'_>, part: Summary) {
        let name = device.name;
        self.devices.push(DeviceRow {
            name: name.to_owned(),
            target: device.subject.target.name(),
            schedulable: part.schedulable,
            utilization: part.utilization,
            stack_bytes: part.stack_bytes,
        });
        for mut row in part.tasks {
            row.device = Some(name.to_owned());
            self.tasks.push(row);
        }
        for mut row in part.resources {
            row.device = Some(name.to_owned());
            self.resources.push(row);
        }
        for mut row in part.buses {
            row.device = Some(name.to_owned());
            self.buses.push(row);
        }
        // A chain from the driver is part of one between devices.
        let driver = device.subject.peripherals.communication.driver;
        for row in part.chains.into_iter().filter(|row| row.tasks[0] != driver) {
            let from = format!("{name}: {}", row.from);
            let to = format!("{name}: {}", row.to);
            self.chains.push(ChainRow { from, to, ..row });
        }
        self.assumptions.extend(part.assumptions);
        self.findings.extend(part.findings.iter().map(|finding| format!("{name}: {finding}")));
    }
}
