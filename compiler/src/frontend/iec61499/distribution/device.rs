//! A device as one network: its resources, and what is mapped to them.

use std::collections::{HashMap, HashSet};
use std::rc::Rc;

use super::contents::Contents;
use super::homes::used_devices;
use super::rates::FindRates;
use super::start;
use crate::base::diagnostics::{Checked, Code, Diagnostic};
use crate::base::source::{Name, Span};
use crate::frontend::iec61499::network::{Resource, Selection, drawn};
use crate::frontend::iec61499::read::model::{
    Body, Carries, Connection, Definition, Device, Instance, InstanceType, Network, System,
    TypeFile,
};
use crate::frontend::iec61499::types::crossings::Distribution;
use crate::frontend::iec61499::types::library::Library;

/// How the connections of a resource name an instance of an application.
struct Alias<'a> {
    /// In capitals, with the dot before the port.
    prefix: String,
    /// Its path in the system.
    original: &'a Name,
}

/// Cuts the applications down to what is mapped to one device.
struct Cutter<'a, 'b> {
    system: &'a System,
    mapped: Vec<&'a Name>,
    /// The sources of the connections that a resource has taken over from an application.
    lifted: HashSet<Span>,
    distribution: &'a Distribution,
    library: &'a mut Library<'b>,
}

/// Where an instance is that the device at hand does not have.
enum Mapping {
    Elsewhere,
    None,
    /// It names no resource, which has its own warning.
    Wrong,
}

impl Mapping {
    fn of(path: &str, system: &System) -> Self {
        let Some((_, to)) = system.mappings.iter().find(|(from, _)| from.is(path)) else {
            return Self::None;
        };
        let mut names = to.text.split('.');
        let device =
            names.next().and_then(|name| system.devices.iter().find(|own| own.name.is(name)));
        match device.zip(names.next()) {
            Some((device, name)) if device.resources.iter().any(|own| own.name.is(name)) => {
                Self::Elsewhere
            }
            _ => Self::Wrong,
        }
    }
}

/// Whether `path` is `outer`, or something in it.
fn is_within(path: &str, outer: &str) -> bool {
    path.split_at_checked(outer.len()).is_some_and(|(head, rest)| {
        head.eq_ignore_ascii_case(outer) && (rest.is_empty() || rest.starts_with('.'))
    })
}

/// The instance of an application that a mapping names.
pub(super) fn original<'a>(system: &'a System, path: &Name) -> Option<&'a Instance> {
    let (application, rest) = path.text.split_once('.')?;
    let mut network = system
        .applications
        .iter()
        .find(|(name, _)| name.is(application))
        .map(|(_, network)| network);
    let mut found = None;
    for name in rest.split('.') {
        found = network?.instances.iter().find(|instance| instance.name.is(name));
        network = found?.drawn_network();
    }
    found
}

/// The paths of the instances in the group at `path`, but for those that are mapped by themselves.
fn group_members(system: &System, path: &Name) -> Vec<String> {
    let Some((holder, group)) = path.text.rsplit_once('.') else { return Vec::new() };
    let application = system.applications.iter().find(|(name, _)| name.is(holder));
    let network = application.map(|(_, network)| network).or_else(|| {
        original(system, &Name { text: holder.to_owned(), span: path.span })?.drawn_network()
    });
    (network.iter().flat_map(|network| &network.instances))
        .filter(|instance| {
            instance.group.as_ref().is_some_and(|own| own.eq_ignore_ascii_case(group))
        })
        .map(|instance| format!("{holder}.{}", instance.name))
        .filter(|member| system.mappings.iter().all(|(from, _)| !from.is(member)))
        .collect()
}

/// A device as one network: its resources, and the applications with only what is mapped to it.
/// A resource's connections move up to the device, where they can reach both.
pub(super) fn device(
    device: &Device,
    only: Option<&str>,
    system: &System,
    find_rates: FindRates,
    library: &mut Library<'_>,
) -> Checked<Selection> {
    let position = system.devices.iter().position(|own| std::ptr::eq(own, device));
    let distribution = match position {
        Some(_) => Distribution::of(system, device.name.span.file, find_rates, library)?,
        None => Rc::default(),
    };
    if let Some(position) = position {
        distribution.check_faults(position, library.diagnostics)?;
    }
    let mut contents = Contents::of(device, &[], library)?;
    let mut whole = std::mem::take(&mut contents.network);
    whole.imply_start();
    let starts = start::connections_in_applications(system);
    let mut lifted = HashSet::new();
    let mut mapped = Vec::new();
    let mut resources = Vec::new();
    for resource in contents.resources(device) {
        if only.is_some_and(|only| !resource.name.is(only)) {
            continue;
        }
        let mut network = Contents::of(resource, &contents.passed, library)?.network;
        let path = format!("{}.{}", device.name.key(), resource.name.key());
        let aliases = apply_mappings(&path, &mut network, system);
        let originals = aliases.iter().map(|alias| alias.original);
        let grouped: Vec<String> =
            originals.clone().flat_map(|group| group_members(system, group)).collect();
        for connection in &starts {
            let mut members = originals.clone().map(|path| &path.text).chain(&grouped);
            if members.any(|member| is_within(&connection.destination.text, member)) {
                lifted.insert(connection.source.span);
                network.connections.push(connection.clone());
            }
        }
        start::provide(&mut network);
        for connection in std::mem::take(&mut network.connections) {
            let lift = |end: &Name| from_device(end, &resource.name, &network, &aliases, system);
            let source = lift(&connection.source);
            let destination = lift(&connection.destination);
            whole.connections.push(Connection { source, destination, ..connection });
        }
        whole.instances.push(drawn(&resource.name, network));

        mapped.extend(originals.clone());
        let paths = originals.chain([&resource.name]).map(|path| path.text.clone());
        resources.push(Resource {
            name: resource.name.text.clone(),
            ty: resource.ty.as_ref().map_or("EMB_RES".into(), |ty| ty.text.clone()),
            members: paths.chain(grouped).collect(),
        });
    }
    let mut cutter = Cutter { system, mapped, lifted, distribution: &distribution, library };
    for (name, network) in &system.applications {
        if let Some(part) = cutter.mapped_part(network, &name.text) {
            add_application(&mut whole, name, part);
        }
    }
    // One resource by itself has no part in the device's channels.
    let channels = match position {
        Some(position) if only.is_none() => distribution.glue(position, &mut whole, library)?,
        _ => HashMap::new(),
    };
    Ok(Selection {
        resources,
        channels,
        address: position.map(|position| distribution.devices[position].1),
        has_peers: used_devices(system).nth(1).is_some(),
        ..Selection::part(drawn(&device.name, whole))
    })
}

/// Returns the instances that the resource at `path` takes from applications. Up to 4diac 2.0, its
/// `network` has its own copy of each instead, and a copy of a sub-application is only an outline,
/// which this fills.
fn apply_mappings<'a>(path: &str, network: &mut Network, system: &'a System) -> Vec<Alias<'a>> {
    let mut aliases = Vec::new();
    for (from, to) in system.mappings.iter().filter(|(_, to)| is_within(&to.text, path)) {
        let named = to.text.get(path.len() + 1..);
        let local = named.unwrap_or(from.text.rsplit('.').next().unwrap_or_default());
        let mut is_copied = false;
        for copy in network.instances.iter_mut().filter(|copy| copy.name.is(local)) {
            is_copied = named.is_some();
            if copy.drawn_network().is_some_and(|inner| inner.instances.is_empty())
                && let Some(original) = original(system, from)
            {
                copy.ty = original.ty.clone();
            }
        }
        if !is_copied {
            aliases.push(Alias { prefix: local.to_ascii_uppercase() + ".", original: from });
        }
    }
    aliases
}

/// An end of a connection in the `network` of a resource, as a path from the device.
fn from_device(
    end: &Name,
    resource: &Name,
    network: &Network,
    aliases: &[Alias<'_>],
    system: &System,
) -> Name {
    let key = end.key();
    let is_in = |holder: &Name| key.starts_with(&(holder.key() + "."));
    let text = if network.instances.iter().any(|instance| is_in(&instance.name)) {
        format!("{resource}.{end}")
    } else if let Some(alias) = aliases.iter().find(|alias| key.starts_with(&alias.prefix))
        && !system.applications.iter().any(|(name, _)| is_in(name))
    {
        format!("{}.{}", alias.original, &end.text[alias.prefix.len()..])
    } else {
        end.text.clone()
    };
    Name { text, span: end.span }
}

/// An application that has the name of a resource shares that resource's instance.
fn add_application(whole: &mut Network, name: &Name, part: Network) {
    if let Some(resource) = whole.instances.iter_mut().find(|own| own.name.is(&name.text))
        && let Some(own) = resource.drawn_network()
    {
        let instances = [own.instances.clone(), part.instances].concat();
        resource.ty = drawn(&resource.name, Network { instances, ..part }).ty;
    } else {
        whole.instances.push(drawn(name, part));
    }
}

impl Cutter<'_, '_> {
    /// `None` if nothing of the network at `path` is mapped here.
    fn mapped_part(&mut self, network: &Network, path: &str) -> Option<Network> {
        let mut part = Network::default();
        for instance in &network.instances {
            let is_here = |name: &str| self.is_mapped(path, name);
            if is_here(&instance.name.text) || instance.group.as_deref().is_some_and(is_here) {
                part.instances.push(instance.clone());
            } else if let InstanceType::Given(file) = &instance.ty
                && let Definition::Block(interface, Body::SubApplication(inner)) = &file.definition
                && let Some(inner) = self.mapped_part(inner, &format!("{path}.{}", instance.name))
            {
                let definition = Definition::Block(interface.clone(), Body::SubApplication(inner));
                let ty =
                    InstanceType::Given(Rc::new(TypeFile::new(instance.name.clone(), definition)));
                part.instances.push(Instance { ty, ..instance.clone() });
            }
        }
        if part.instances.is_empty() {
            return None;
        }
        part.connections = self.kept_connections(network, &part.instances, path);
        Some(part)
    }

    fn is_mapped(&self, path: &str, name: &str) -> bool {
        self.mapped.iter().any(|from| {
            from.text.len() == path.len() + 1 + name.len()
                && is_within(&from.text, path)
                && from.text[path.len() + 1..].eq_ignore_ascii_case(name)
        })
    }

    /// Those of the network at `path` that have both ends in `part`.
    fn kept_connections(
        &mut self,
        network: &Network,
        part: &[Instance],
        path: &str,
    ) -> Vec<Connection> {
        let is_in_part = |name: &str| part.iter().any(|instance| instance.name.is(name));
        let is_near =
            |end: &Name| end.text.split_once('.').is_none_or(|(first, _)| is_in_part(first));
        let absent = |end: &Name| {
            let first = end.text.split_once('.')?.0;
            let is_absent = !is_in_part(first)
                && network.instances.iter().any(|instance| instance.name.is(first));
            is_absent.then(|| format!("{path}.{first}"))
        };
        let mut kept = Vec::new();
        for connection in &network.connections {
            let Connection { source, destination, .. } = connection;
            // This test is the quick one, and settles most connections of a large system.
            let is_far =
                !is_near(source) && !is_near(destination) && part.len() < network.instances.len();
            if is_far
                || self.lifted.contains(&source.span)
                || self.distribution.carried.contains(&source.span.to(destination.span))
            {
                continue;
            }
            match (absent(source), absent(destination)) {
                (None, None) => kept.push(connection.clone()),
                (Some(other), None) => self.report_left_out(connection, &other),
                (None, Some(other)) if connection.carries != Carries::Data => {
                    self.report_left_out(connection, &other);
                }
                _ => {}
            }
        }
        kept
    }

    /// `absent` is the path of the instance at the end that is not here.
    fn report_left_out(&mut self, connection: &Connection, absent: &str) {
        let place = match Mapping::of(absent, self.system) {
            Mapping::Elsewhere => "is mapped elsewhere",
            Mapping::None => "is not mapped",
            Mapping::Wrong => return,
        };
        let name = absent.rsplit('.').next().unwrap_or(absent);
        let message = format!("this connection is left out, since `{name}` {place}");
        let warning = Diagnostic::new(Code::Dangling, connection.source.span, message)
            .help("map both ends, or build the whole application with `--app`");
        if connection.timing.span.is_some() {
            self.library.diagnostics.object(warning);
        } else {
            self.library.diagnostics.push(warning);
        }
    }
}
