//! The steps from a selection to a checked network.

use super::graph::Network;
use super::selection::Selection;
use super::{
    checks, cycles, field, flatten, io, own_pins, properties, stand_ins, triggers, typing, unmapped,
};
use crate::base::diagnostics::Checked;
use crate::base::source::{Name, Snippet};
use crate::frontend::iec61499::read::model::Definition;
use crate::frontend::iec61499::types::library::Library;
use crate::ir::net::Station;

impl Network {
    /// `assigned` are the inputs that a script sets, each with a value that it gives.
    pub(crate) fn of(
        selection: &Selection,
        assigned: &[(Name, Snippet)],
        library: &mut Library<'_>,
    ) -> Checked<Self> {
        let errors_before = library.diagnostics.mark();
        let uses_before = library.stand_ins.mark();
        let mut network = flatten(selection, library)?;
        library.diagnostics.since(errors_before)?;
        network.is_lone_type =
            selection.opens_instances || !network.nodes[Self::ROOT].kind.ports.data.is_empty();
        own_pins::map_pins(&mut network, selection, library)?;
        typing::infer(&mut network, assigned, library)?;
        network.place(selection, library);
        triggers::connect(&mut network, selection, library)?;
        network.field = field::bind(&network, selection, library);
        io::assign(&mut network, library.project.pin_names(), library.diagnostics);
        properties::apply(&mut network, selection.is_whole_system, library);
        stand_ins::delay_answers_in_cycles(&mut network);
        cycles::break_cycles(&mut network, library.diagnostics);
        library.diagnostics.since(errors_before)?;
        checks::check_timing(&mut network, library.diagnostics);
        network.stand_ins = library.stand_ins.since(uses_before);
        network.has_simulated_peer =
            library.stand_ins.shape_messages && !network.channels.is_empty();
        Ok(network)
    }

    /// Records what is around the network: what can start it, and the device that it runs on.
    fn place(&mut self, selection: &Selection, library: &Library<'_>) {
        let is_open = |id: &_| {
            *id == Self::ROOT
                || (selection.opens_instances && self.nodes[*id].parent == Some(Self::ROOT))
        };
        self.open = self.nodes.ids().filter(is_open).collect();
        self.resources = selection.resources.clone();
        self.channels = selection.channels.clone();

        let root = &selection.root.name;
        if let Some(file) = library.file(root.span.file)
            && let Definition::System(system) = &file.definition
            && !selection.resources.is_empty()
        {
            self.unmapped = unmapped::timed_applications(system);
        }
        let devices = match library.distributions.get(&root.span.file) {
            Some(Ok(distribution)) => &distribution.devices[..],
            _ => &[],
        };
        self.station =
            Station::of(&root.text, selection.address, devices, &library.project.topology);
    }
}
