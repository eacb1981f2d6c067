//! The `E_RESTART` that each of FORTE's resources has under the name `START`.

use crate::base::source::Name;
use crate::frontend::iec61499::read::model::{Connection, Instance, Network, System};

/// The name of `START` where a block such as `Start` is beside it. Names are told apart by their
/// letter case in FORTE, and not here.
const SECOND_NAME: &str = "(START)";

fn block_of(end: &Name) -> &str {
    end.text.split_once('.').map_or("", |(block, _)| block)
}

fn is_restart_event(source: &Name) -> bool {
    ["START.COLD", "START.WARM", "START.STOP"].iter().any(|event| source.is(event))
}

/// Gives the `network` of a resource the `START` that its connections name.
pub(super) fn provide(network: &mut Network) {
    if !has_namesake(network) {
        return network.imply_start();
    }
    network.instances.retain(|instance| instance.name.text != "START");
    let mut first_use = None;
    for Connection { source, .. } in &mut network.connections {
        if block_of(source) == "START" && is_restart_event(source) {
            source.text = source.text.replacen("START", SECOND_NAME, 1);
            first_use.get_or_insert(source.span);
        }
    }
    if let Some(span) = first_use {
        network.instances.insert(0, Instance::implied_restart(SECOND_NAME, span));
    }
}

/// Whether `START` in another letter case is another block, here or in an application.
fn has_namesake(network: &Network) -> bool {
    if let Some(own) = (network.instances.iter())
        .find(|instance| instance.name.is("START") && instance.type_key() != "E_RESTART")
    {
        return own.name.text != "START";
    }
    let is_namesake =
        |end: &Name| block_of(end).eq_ignore_ascii_case("START") && block_of(end) != "START";
    network.connections.iter().any(|Connection { source, destination, .. }| {
        is_namesake(destination) || (is_namesake(source) && !is_restart_event(source))
    })
}

/// The connections that applications have from the `START` of a resource, each with the whole path
/// of its destination.
pub(super) fn connections_in_applications(system: &System) -> Vec<Connection> {
    let mut found = Vec::new();
    for (application, network) in &system.applications {
        let Some(start) = network.instances.first().filter(|first| first.is_implied()) else {
            continue;
        };
        for connection in &network.connections {
            if start.name.is(block_of(&connection.source)) {
                let mut lifted = connection.clone();
                lifted.destination.text = format!("{application}.{}", connection.destination);
                found.push(lifted);
            }
        }
    }
    found
}
