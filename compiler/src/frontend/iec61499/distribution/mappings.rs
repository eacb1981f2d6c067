//! What a system's mapping leaves out.
//!
//! Warned of: a mapping that names nothing, blocks that are forgotten in an application that is
//! mapped, and timing or a parameter in an application that no device gets.

use std::collections::{HashMap, HashSet};

use super::device::original;
use crate::base::diagnostics::{Code, Diagnostic};
use crate::base::source::{Name, has_extension};
use crate::frontend::iec61499::read::model::{Carries, Definition, Instance, Network, System};
use crate::frontend::iec61499::types::library::{CONTAINER_FILES, Library};

/// Where an instance of an application runs.
#[derive(Clone, Copy)]
enum Home<'a> {
    /// Its mapping has been reported.
    Unknown,
    Resource,
    /// Up to 4diac 2.0: the resource's network, and the copy in it that is built in its place.
    Copy(&'a Network, &'a Instance),
}

struct Checker<'a, 'b, 'c> {
    /// By path in capitals.
    homes: HashMap<String, Home<'a>>,
    /// The paths that are mapped, and those that they are in.
    touched: HashSet<String>,
    library: &'b mut Library<'c>,
}

pub(super) fn check(system: &System, library: &mut Library<'_>) {
    let mut checker = Checker { homes: HashMap::new(), touched: HashSet::new(), library };
    checker.read_mappings(system);
    for (name, network) in &system.applications {
        if checker.touched.contains(&name.key()) {
            checker.check_network(&name.key(), network);
        }
    }
}

fn first_name(path: &str) -> &str {
    path.split('.').next().unwrap_or(path)
}

/// The paths of the instances and groups in `network`, which is at `path`.
fn add_members(path: &str, network: &Network, members: &mut Vec<String>) {
    for instance in &network.instances {
        let own = format!("{path}.{}", instance.name);
        if let Some(inner) = instance.drawn_network() {
            add_members(&own, inner, members);
        }
        members.push(own);
        members.extend(instance.group.iter().map(|group| format!("{path}.{group}")));
    }
}

/// The warning for a mapping whose target `to` is no resource.
fn runs_nowhere(from: &Name, to: &Name, system: &System) -> Diagnostic {
    let device = first_name(&to.text);
    let cause = if !system.devices.iter().any(|own| own.name.is(device)) {
        format!("there is no device `{device}`")
    } else if let Some(resource) = to.text.split('.').nth(1) {
        format!("`{device}` has no resource `{resource}`")
    } else {
        format!("`{to}` is a device and no resource")
    };
    Diagnostic::new(Code::Dangling, to.span, format!("{cause}, so `{from}` runs nowhere"))
        .help("map it to a resource, as `Device.Resource`")
}

impl<'a> Checker<'a, '_, '_> {
    /// Each resource as `Device.Resource`, with its network if the system draws one.
    fn resources(&mut self, system: &'a System) -> Vec<(String, Option<&'a Network>)> {
        let mut resources = Vec::new();
        for device in &system.devices {
            let ty = device.ty.as_ref().and_then(|ty| self.library.find(ty, CONTAINER_FILES));
            if let Some(Ok(file)) = ty
                && let Definition::Container(holder) = &file.definition
            {
                let inherited = holder.resources.iter();
                resources
                    .extend(inherited.map(|own| (format!("{}.{}", device.name, own.name), None)));
            }
            for resource in &device.resources {
                if let Some(ty) = &resource.ty {
                    self.check_resource_type(ty);
                }
                let path = format!("{}.{}", device.name, resource.name);
                resources.push((path, Some(&resource.network)));
            }
        }
        resources
    }

    /// A runtime may have resource types of its own, so only a near miss is a slip.
    fn check_resource_type(&mut self, ty: &Name) {
        const STANDARD: [&str; 3] = ["EMB_RES", "RMT_RES", "PANEL_RESOURCE"];
        let short = ty.text.rsplit("::").next().unwrap_or_default();
        let index = self.library.index.clone();
        let files = index.values().flatten().filter(|(_, path)| has_extension(path, &["res"]));
        let own = files.filter_map(|(_, path)| path.file_stem()?.to_str());
        let known: Vec<&str> = own.chain(STANDARD).collect();
        if known.iter().any(|other| other.eq_ignore_ascii_case(short)) {
            return;
        }
        let near = known.into_iter().filter(|other| strsim::osa_distance(other, short) <= 1).min();
        let Some(meant) = near else { return };
        let message = format!("there is no resource type `{ty}`, so this is a plain resource");
        let warning = Diagnostic::new(Code::NoEffect, ty.span, message);
        self.library.diagnostics.push(warning.help(format!("did you mean `{meant}`?")));
    }

    fn read_mappings(&mut self, system: &'a System) {
        let mut members = Vec::new();
        for (name, network) in &system.applications {
            add_members(&name.text, network, &mut members);
        }
        let member_keys: HashSet<String> =
            members.iter().map(|path| path.to_ascii_uppercase()).collect();
        let resources = self.resources(system);
        let networks: HashMap<String, Option<&Network>> =
            resources.iter().map(|(path, network)| (path.to_ascii_uppercase(), *network)).collect();
        let mut targets: HashMap<String, &Name> = HashMap::new();
        for (from, to) in &system.mappings {
            if !member_keys.contains(&from.key()) {
                let message = format!("there is no block `{from}`, so this mapping is left out");
                let warning = Diagnostic::new(Code::Dangling, from.span, message);
                let known = members.iter().map(String::as_str);
                self.library.diagnostics.push(warning.suggest(&from.text, known));
                continue;
            }
            if let Some(first) = targets.insert(from.key(), to).filter(|first| !first.is(&to.text))
            {
                let message = format!("`{from}` is mapped twice");
                let warning = Diagnostic::new(Code::Dangling, to.span, message);
                self.library
                    .diagnostics
                    .push(warning.related(first.span, "the other mapping").help("remove one"));
            }
            let names: Vec<&str> = to.text.splitn(3, '.').collect();
            let resource = names[..names.len().min(2)].join(".");
            let home = match networks.get(&resource.to_ascii_uppercase()) {
                Some(network) => {
                    let copy = network.zip(names.get(2)).and_then(|(network, local)| {
                        let copy = network.instances.iter().find(|own| own.name.is(local))?;
                        Some(Home::Copy(network, copy))
                    });
                    copy.unwrap_or(Home::Resource)
                }
                None => {
                    let known = resources.iter().map(|(path, _)| path.as_str());
                    let warning = runs_nowhere(from, to, system).suggest(&resource, known);
                    // The program lacks a block that was meant to be in it, and so does its proof.
                    self.library.diagnostics.object(warning);
                    Home::Unknown
                }
            };
            if let Home::Copy(_, copy) = home
                && let Some(original) = original(system, from)
            {
                self.compare(original, copy);
            }
            let key = from.key();
            self.touched.extend(key.match_indices('.').map(|(dot, _)| key[..dot].to_owned()));
            self.touched.insert(key.clone());
            self.homes.insert(key, home);
        }
    }

    fn compare(&mut self, original: &Instance, copy: &Instance) {
        const HELP: &str = "write it on the resource's copy too, which is the one that is built";
        if original.timing.wcet.is_some() && original.timing.wcet != copy.timing.wcet {
            let message = "the resource's copy of this block lacks this timing";
            let warning = Diagnostic::new(Code::UnappliedTiming, original.timing.span, message);
            self.library.diagnostics.object(warning.related(copy.name.span, "the copy").help(HELP));
        }
        for (name, value) in &original.parameters {
            let same = copy.parameters.iter().find(|(own, _)| own.is(&name.text));
            if same.is_none_or(|(_, own)| own.text != value.text) {
                let message = format!("the resource's copy of this block has another `{name}`");
                let warning = Diagnostic::new(Code::NoEffect, value.span(), message);
                let span = same.map_or(copy.name.span, |(_, own)| own.span());
                self.library.diagnostics.push(warning.related(span, "the copy").help(HELP));
            }
        }
    }

    fn home(&self, path: &str, instance: &Instance) -> Option<Home<'a>> {
        let mut names = [Some(&instance.name.text), instance.group.as_ref()].into_iter().flatten();
        names
            .find_map(|name| self.homes.get(&format!("{path}.{name}").to_ascii_uppercase()))
            .copied()
    }

    /// `path` is in capitals, and something in it is mapped.
    fn check_network(&mut self, path: &str, network: &Network) {
        let mut homes = HashMap::new();
        let mut forgotten = HashSet::new();
        for instance in &network.instances {
            let own = format!("{path}.{}", instance.name.key());
            match (self.home(path, instance), instance.drawn_network()) {
                (Some(home), _) => {
                    homes.insert(instance.name.key(), home);
                }
                (None, Some(inner)) if self.touched.contains(&own) => {
                    self.check_network(&own, inner)
                }
                (None, _) => {
                    forgotten.insert(instance.name.key());
                }
            }
        }
        // A connection between these and a mapped block has its own warning.
        let mut cut_off = HashSet::new();
        for connection in &network.connections {
            let source_key = connection.source.key();
            let destination_key = connection.destination.key();
            let source = first_name(&source_key);
            let destination = first_name(&destination_key);
            if forgotten.contains(source) && homes.contains_key(destination) {
                cut_off.insert(source.to_owned());
            }
            if forgotten.contains(destination)
                && homes.contains_key(source)
                && connection.carries != Carries::Data
            {
                cut_off.insert(destination.to_owned());
            }
            let Some(span) = connection.timing.span else { continue };
            let cause = match (homes.get(source), homes.get(destination)) {
                _ if forgotten.contains(source) && forgotten.contains(destination) => {
                    "its blocks are not mapped"
                }
                (Some(Home::Copy(own, from)), Some(Home::Copy(other, to)))
                    if std::ptr::eq(*own, *other) =>
                {
                    let from = from.name.key() + &source_key[source.len()..];
                    let to = to.name.key() + &destination_key[destination.len()..];
                    let is_repeated = own.connections.iter().any(|copy| {
                        copy.source.is(&from)
                            && copy.destination.is(&to)
                            && connection.timing.overridden(&copy.timing).is_none()
                    });
                    if is_repeated {
                        continue;
                    }
                    "the resource has its own copy of it, which lacks the timing"
                }
                _ => continue,
            };
            let message = format!("this connection's timing applies to nothing, since {cause}");
            let warning = Diagnostic::new(Code::UnappliedTiming, span, message);
            self.library
                .diagnostics
                .object(warning.help("put it on a connection that a device runs"));
        }
        let left_out: Vec<&Instance> = (network.instances.iter())
            .filter(|instance| forgotten.contains(&instance.name.key()) && !instance.is_implied())
            .filter(|instance| instance.is_timed() || !cut_off.contains(&instance.name.key()))
            .collect();
        self.report_left_out(&left_out);
    }

    fn report_left_out(&mut self, left_out: &[&Instance]) {
        let Some(first) = left_out.first() else { return };
        let message = match left_out.len() {
            1 => format!("`{}` is not mapped, so no device runs it", first.name),
            count => format!(
                "`{}` and {} more are not mapped, so no device runs them",
                first.name,
                count - 1
            ),
        };
        let warning = Diagnostic::new(Code::Dangling, first.name.span, message)
            .help("map each block to a resource, or remove it");
        if left_out.iter().any(|instance| instance.is_timed()) {
            self.library.diagnostics.object(warning);
        } else {
            self.library.diagnostics.push(warning);
        }
    }
}
