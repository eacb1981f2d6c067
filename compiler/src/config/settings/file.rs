//! Parses `rtfm.toml`, and hands each of its tables to its reader.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use serde::Deserialize;
use toml::Spanned;

use super::idle;
use super::stray::{self, FILE_NAME};
use crate::base::diagnostics::{Checked, Code, Diagnostic, Diagnostics};
use crate::base::source::{FileId, Name, Snippet, Sources, Span};
use crate::config::bindings::{self, TypeBindings, WrittenBinding};
use crate::config::io::{Descriptions, WrittenIo};
use crate::config::pin_maps::{PinMaps, WrittenPins};
use crate::config::pins::ChooseTarget;
use crate::config::reading::Reading;
use crate::config::spi::WrittenSpi;
use crate::config::topology;

/// How an event connection that says nothing is delivered.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "lowercase")]
pub enum Events {
    /// Depth first, as calls
    #[default]
    Sync,
    /// First in, first out, as in FORTE
    Queued,
}

#[derive(Default, Deserialize)]
#[serde(deny_unknown_fields, default)]
struct File {
    events: Option<Events>,
    string_capacity: Option<u16>,
    libraries: Vec<PathBuf>,
    define: BTreeMap<String, String>,
    timing: BTreeMap<Spanned<String>, Spanned<String>>,
    network: topology::WrittenNetwork,
    devices: BTreeMap<Spanned<String>, topology::WrittenDevice<WrittenIo>>,
    switches: BTreeMap<Spanned<String>, topology::WrittenSwitch>,
    links: Vec<topology::WrittenLink>,
    spi: Option<WrittenSpi>,
    io: Option<WrittenIo>,
    bind: BTreeMap<Spanned<String>, WrittenBinding>,
    pins: WrittenPins,
    dependencies: toml::Table,
}

#[derive(Debug, Default)]
pub struct Settings {
    pub events: Option<Events>,
    pub string_capacity: Option<u16>,
    pub libraries: Vec<PathBuf>,
    pub defines: BTreeMap<String, String>,
    /// Paths, with their timing properties.
    pub timing: Vec<(Name, Snippet)>,
    pub topology: topology::Topology,
    pub io: Descriptions,
    /// As lines of a Cargo manifest, wherever that lies.
    pub dependencies: Vec<String>,
}

/// The parser's error, with what was probably meant.
fn refusal(error: &toml::de::Error, file: FileId, text: &str) -> Diagnostic {
    let range = error.span().unwrap_or(0..0);
    let message = error.message().trim();
    let refuse =
        |message: &str| Diagnostic::new(Code::Settings, Span::new(file, range.clone()), message);
    let line_start =
        text[..text.floor_char_boundary(range.start)].rfind('\n').map_or(0, |at| at + 1);
    let key = text[line_start..].split(['=', '\n']).next().unwrap_or_default().trim();
    let is_bare_path = !key.starts_with(['"', '\'', '[']) && key.contains(['.', '>']);
    let table = text[..line_start].lines().rev().find(|line| line.trim_start().starts_with('['));
    if is_bare_path && table.is_some_and(|table| table.contains("[timing]")) {
        return refuse("a path must be in quotes").help(format!("write `\"{key}\" = ...`"));
    }
    let is_bare_name = !key.starts_with(['"', '\'', '[']) && key.contains(['.', ':', '(']);
    if is_bare_name && table.is_some_and(|table| table.contains("pins]")) {
        return refuse("this name must be in quotes").help("write it as `\"NAME\" = ...`");
    }
    if key.starts_with("[bind.") && key.contains("::") && !key.contains(['"', '\'']) {
        let help = format!("write `[bind.\"{}\"]`", key["[bind.".len()..].trim_end_matches(']'));
        return refuse("a name with a package must be in quotes").help(help);
    }
    // It names the wrong word and then the right ones, each between backticks.
    let mut names = message.split('`').skip(1).step_by(2);
    match names.next().filter(|_| message.starts_with("unknown ")) {
        Some(wrong) => refuse(message).suggest(wrong, names),
        None => refuse(message),
    }
}

/// Whether the settings in `folder` make the `.core` file at `path` the behaviour of a type.
pub(crate) fn binds_to(path: &Path, folder: &Path, sources: &mut Sources) -> bool {
    let settings = sources.file_named(folder, FILE_NAME);
    let Some(file) = settings.and_then(|own| sources.load(&own).ok()) else { return false };
    let files = sources.file_system();
    let services = bindings::services(&sources.text(file), folder);
    services.iter().any(|service| files.canonical(service) == files.canonical(path))
}

impl Settings {
    /// The defaults, if `folder` has no such file. `defines` outweigh its own.
    pub(crate) fn load(
        folder: &Path,
        defines: &[(String, String)],
        choose_target: ChooseTarget<'_>,
        sources: &mut Sources,
        diagnostics: &mut Diagnostics,
    ) -> Checked<Self> {
        stray::check(folder, sources, diagnostics);
        let Some(path) = sources.file_named(folder, FILE_NAME) else {
            let topology = topology::Topology::without_devices(choose_target);
            return Ok(Self { topology, ..Self::default() });
        };
        let file = sources
            .load(&path)
            .or_else(|cause| diagnostics.fail(Diagnostic::unreadable(&path, &cause)))?;
        let text = sources.text(file);
        let read: File = toml::from_str(&text)
            .or_else(|error| diagnostics.fail(refusal(&error, file, &text)))?;
        idle::check(file, &text, diagnostics);
        let timing = read.timing.into_iter().map(|(key, value)| {
            let inside_quotes = Span::new(file, value.span().start + 1..value.span().end - 1);
            (
                Name { span: Span::new(file, key.span()), text: key.into_inner() },
                Snippet::standing_for(value.get_ref(), inside_quotes),
            )
        });
        let File { network, devices, switches, links, spi, .. } = read;
        let errors_before = diagnostics.mark();
        let written = topology::Written { network, devices, switches, links, spi };
        let defines = read.define.clone().into_iter().chain(defines.iter().cloned()).collect();
        let mut reading = Reading { file, defines, diagnostics };
        let mut topology = topology::Topology::of_written(&written, choose_target, &mut reading);
        let by_device = written
            .devices
            .iter()
            .filter_map(|(name, device)| Some((reading.name(name), device.io.as_ref()?)));
        let io = Descriptions::of_written(
            read.io.as_ref(),
            &by_device.collect::<Vec<_>>(),
            &topology,
            &mut reading,
        );
        topology.bindings = TypeBindings::of_written(&read.bind, folder, &mut reading);
        let device_pins = written.devices.iter().map(|(name, device)| (name, &device.pins));
        let variables: Vec<&str> = io.variable_names().collect();
        topology.pin_maps = PinMaps::of_written(
            &read.pins,
            device_pins,
            &topology.pin_names,
            &variables,
            &mut reading,
        );
        diagnostics.since(errors_before)?;
        let dependency = |(name, mut source): (String, toml::Value)| {
            if let Some(toml::Value::String(path)) = source.get_mut("path") {
                *path = sources
                    .file_system()
                    .canonical(&folder.join(&path))
                    .to_string_lossy()
                    .into_owned();
            }
            format!("{} = {source}", toml::Value::String(name))
        };
        Ok(Self {
            dependencies: read.dependencies.into_iter().map(dependency).collect(),
            topology,
            io,
            events: read.events,
            string_capacity: read.string_capacity,
            libraries: read.libraries.iter().map(|library| folder.join(library)).collect(),
            defines: read.define,
            timing: timing.collect(),
        })
    }
}
