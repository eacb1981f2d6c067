//! An application that is built by itself, though its events come from its resources.
//!
//! Warned of: an input that only a connection of a resource reaches. What follows from it is then
//! missing from the program, and so from its proof.

use crate::base::diagnostics::{Code, Diagnostic, Diagnostics};
use crate::base::source::Name;
use crate::frontend::iec61499::network::{Network, Port};
use crate::frontend::iec61499::read::model::{Carries, Connection, Device, System};

/// How the connections of a resource may name an instance of the application.
struct Member {
    /// In capitals, each with the dot before the port.
    prefixes: [String; 2],
    /// From the application.
    path: String,
}

impl Member {
    /// The path from the application to the port at `end`, if that is one of this instance's.
    fn port(&self, end: &Name) -> Option<String> {
        let key = end.key();
        let prefix = self.prefixes.iter().find(|prefix| key.starts_with(*prefix))?;
        Some(format!("{}.{}", self.path, &end.text[prefix.len()..]))
    }
}

/// `network` is that of an application of `system`, and `entries` are its events from outside.
pub(crate) fn check_start(
    network: &Network,
    entries: &[Port],
    system: &System,
    diagnostics: &mut Diagnostics,
) {
    if system.mappings.is_empty() {
        return;
    }
    let application = &network.nodes[Network::ROOT].name;
    let idle = network.idle_inputs(entries);
    for device in &system.devices {
        for resource in &device.resources {
            let members = members(application, device, resource, system);
            let port = |end: &Name| members.iter().find_map(|member| member.port(end));
            let lost = resource.network.connections.iter().find_map(|connection| {
                let Connection { carries, source, destination, .. } = connection;
                let input = port(destination)?;
                let is_lost = *carries == Carries::Events
                    && !source.is("START.WARM")
                    && port(source).is_none()
                    && idle.contains(&input.to_ascii_uppercase());
                is_lost.then_some((source, input))
            });
            let Some((source, input)) = lost else { continue };
            let message = format!(
                "nothing in `{application}` starts `{input}`, since the connection from `{source}` is in the resource `{}`",
                resource.name
            );
            let help = format!("use `--device {}` in the place of `--app`", device.name);
            diagnostics
                .object(Diagnostic::new(Code::NeverReached, source.span, message).help(help));
        }
    }
}

/// What is mapped from `application` to `resource`.
fn members(application: &str, device: &Device, resource: &Device, system: &System) -> Vec<Member> {
    let member = |(from, to): &(Name, Name)| {
        let (owner, path) = from.text.split_once('.')?;
        let mut target = to.text.splitn(3, '.');
        let is_here = device.name.is(target.next()?) && resource.name.is(target.next()?);
        let local = target.next().or(path.rsplit('.').next())?;
        (is_here && owner.eq_ignore_ascii_case(application)).then(|| Member {
            prefixes: [from.key() + ".", local.to_ascii_uppercase() + "."],
            path: path.to_owned(),
        })
    };
    system.mappings.iter().filter_map(member).collect()
}
