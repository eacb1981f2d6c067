//! Warnings about a network that is valid, and is unlikely to do what was meant. Each file is
//! headed by its rules.

mod inert;
mod order;
mod reach;
mod refuted;
mod unapplied;

use std::collections::HashSet;

use super::{Network, Port};
use crate::base::diagnostics::Diagnostics;

/// What holds whichever events occur. A `min` that cannot hold is taken out of the network.
pub(super) fn check_timing(network: &mut Network, diagnostics: &mut Diagnostics) {
    refuted::check(network, diagnostics);
    order::check(network, diagnostics);
    unapplied::check_words(network, diagnostics);
}

impl Network {
    /// The paths, in capitals, of the input events that never occur.
    pub(crate) fn idle_inputs(&self, entries: &[Port]) -> HashSet<String> {
        let reach = reach::Reach::of(self, entries);
        let inputs = self.nodes.iter().flat_map(|(node, own)| {
            own.kind.ports.inputs().map(move |(port, _)| Port { node, port })
        });
        let idle = inputs.filter(|input| !reach.has(*input));
        idle.map(|input| self.event_path(input).to_ascii_uppercase()).collect()
    }

    /// Warns of what never happens. `entries` are the events that come from outside the model.
    pub(crate) fn check_reach(
        &self,
        entries: &[Port],
        is_scripted: bool,
        diagnostics: &mut Diagnostics,
    ) {
        let reach = reach::Reach::of(self, entries);
        reach.check_initialisation(diagnostics);
        inert::check_inputs(self, &reach, diagnostics);
        inert::check_empty_composites(self, &reach, diagnostics);
        // A script may well try only a part.
        if !is_scripted {
            reach.check_blocks(diagnostics);
            inert::check_events(self, &reach, entries, diagnostics);
            unapplied::check_reached(self, &reach, diagnostics);
        }
    }
}
