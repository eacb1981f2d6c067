//! The project around an input: its folder, the libraries that it links, and its placeholders.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use super::timing::Timing;
use super::xml::{self, Element};
use crate::base::diagnostics::{Checked, Code, Diagnostic, Diagnostics};
use crate::base::source::{Name, Snippet, Sources, has_extension};
use crate::config::io::Descriptions;
use crate::config::pins::PinNames;
use crate::config::settings::{Events, Settings};
use crate::config::topology::Topology;

const DEFAULT_STRING_CAPACITY: u16 = 254;

/// What the command line says. It outweighs `rtfm.toml`.
#[derive(Clone, Debug, Default)]
pub struct Options {
    pub libraries: Vec<PathBuf>,
    pub application: Option<String>,
    pub device: Option<String>,
    pub defines: Vec<(String, String)>,
    pub events: Option<Events>,
    /// Whether all devices are to have loopback addresses.
    pub is_on_one_machine: bool,
}

#[derive(Clone, Debug)]
pub struct Project {
    /// In the order in which they are searched.
    pub folders: Vec<PathBuf>,
    pub defines: BTreeMap<String, String>,
    pub events: Events,
    pub string_capacity: u16,
    pub timing: Vec<(Name, Snippet)>,
    pub topology: Rc<Topology>,
    pub io: Rc<Descriptions>,
    pub is_on_one_machine: bool,
    pub dependencies: Vec<String>,
}

/// The nearest folder from `folder` up that has a `.project` or a `.sys`, or else `folder` itself.
pub fn root_of(folder: &Path, sources: &Sources) -> PathBuf {
    let files = sources.file_system();
    let is_project = |folder: &Path| {
        files
            .files(folder, 1)
            .iter()
            .any(|file| file.ends_with(".project") || has_extension(file, &["sys"]))
    };
    let Some(steps) = files
        .canonical(folder)
        .ancestors()
        .take_while(|folder| folder.parent().is_some())
        .position(is_project)
    else {
        return folder.to_owned();
    };
    // Relative if the input was, so that messages are.
    let shortened = folder.ancestors().nth(steps).filter(|shorter| {
        files.canonical(shorter) == files.canonical(&folder.join("../".repeat(steps)))
    });
    shortened.map_or_else(|| folder.join("../".repeat(steps)), Path::to_owned)
}

impl Project {
    /// `settings` are those of the folder `root`.
    pub(crate) fn new(
        root: &Path,
        options: &Options,
        settings: Settings,
        sources: &mut Sources,
        diagnostics: &mut Diagnostics,
    ) -> Checked<Self> {
        for warning in settings.timing.iter().flat_map(|(_, text)| Timing::missing_units(text)) {
            diagnostics.push(warning);
        }
        let mut folders = vec![root.to_owned()];
        if let Some(description) = optional_xml(root, ".project", sources, diagnostics)? {
            folders.extend(
                description
                    .listed(&["linkedResources"])
                    .filter_map(|link| linked_folder(link, root)),
            );
        }
        // The libraries that a workspace has installed use each other.
        let whole_path = sources.file_system().canonical(root);
        if let Some(steps) = whole_path
            .ancestors()
            .position(|folder| folder.file_name().is_some_and(|name| name == ".lib"))
        {
            folders.push(root.join("../".repeat(steps)));
        }
        for library in options.libraries.iter().chain(&settings.libraries) {
            if !sources.file_system().is_folder(library) {
                return diagnostics.fail(Diagnostic::about_file(
                    Code::Unreadable,
                    library,
                    format!("there is no library folder {}", library.display()),
                ));
            }
            folders.push(library.clone());
        }
        let mut defines = optional_xml(root, "virtualDNS.dns", sources, diagnostics)?
            .map(|names| active_names(&names))
            .unwrap_or_default();
        defines.extend(settings.defines);
        defines.extend(options.defines.iter().cloned());
        Ok(Self {
            folders,
            topology: settings.topology.into(),
            io: settings.io.into(),
            dependencies: settings.dependencies,
            is_on_one_machine: options.is_on_one_machine,
            defines,
            events: options.events.or(settings.events).unwrap_or_default(),
            string_capacity: settings.string_capacity.unwrap_or(DEFAULT_STRING_CAPACITY),
            timing: settings.timing,
        })
    }

    pub(crate) fn pin_names(&self) -> &PinNames {
        &self.topology.pin_names
    }

    /// With each `%NAME%` replaced. The error is a name that has no value.
    pub fn fill_placeholders(&self, value: &Snippet) -> Result<Snippet, String> {
        // A single letter is more likely a format, such as `%d%%`, than a placeholder.
        let is_name = |name: &str| {
            name.len() > 1
                && name.starts_with(char::is_alphabetic)
                && name.chars().all(|letter| letter.is_alphanumeric() || "_-".contains(letter))
        };
        let mut filled = String::new();
        let mut rest = value.text.as_str();
        while let Some((before, after)) = rest.split_once('%') {
            filled += before;
            match after.split_once('%').map(|(name, tail)| (name, self.defines.get(name), tail)) {
                Some((_, Some(text), tail)) => {
                    filled += text;
                    rest = tail;
                }
                Some((name, None, _)) if is_name(name) => return Err(name.to_owned()),
                _ => {
                    filled.push('%');
                    rest = after;
                }
            }
        }
        filled += rest;
        Ok(if filled == value.text {
            value.clone()
        } else {
            Snippet::standing_for(&filled, value.span())
        })
    }
}

fn optional_xml(
    folder: &Path,
    name: &str,
    sources: &mut Sources,
    diagnostics: &mut Diagnostics,
) -> Checked<Option<Element>> {
    let Some(path) = sources.file_named(folder, name) else { return Ok(None) };
    let file = sources
        .load(&path)
        .or_else(|cause| diagnostics.fail(Diagnostic::unreadable(&path, &cause)))?;
    let text = sources.text(file);
    if text.trim().is_empty() {
        return Ok(None);
    }
    xml::parse(file, &text).map(Some).or_else(|error| diagnostics.fail(*error))
}

/// `None` for a link into the IDE's own folder, whose libraries are the built-in ones.
fn linked_folder(link: &Element, root: &Path) -> Option<PathBuf> {
    let location =
        link.child("locationURI").or(link.child("location"))?.text.text.trim().replace('\\', "/");
    let location = percent_encoding::percent_decode_str(&location).decode_utf8_lossy();
    let location = location.replacen("${", "", 1).replacen('}', "", 1);
    let (first, rest) = location.split_once('/').unwrap_or((&location, ""));
    let (levels, variable) =
        match first.strip_prefix("PARENT-").and_then(|counted| counted.split_once('-')) {
            Some((levels, variable)) => (levels.parse::<u8>().ok()?.into(), variable),
            None => (0, first),
        };
    match variable {
        "PROJECT_LOC" => Some(root.join("../".repeat(levels)).join(rest)),
        "WORKSPACE_LOC" => Some(root.join("../".repeat(levels + 1)).join(rest)),
        "" | "file:" => Some(Path::new("/").join(rest)),
        _ => None,
    }
}

/// The entries of the collection that is marked active, or else of the first.
fn active_names(root: &Element) -> BTreeMap<String, String> {
    let active = root
        .filled("activeVirtualDNS")
        .and_then(|reference| reference.text.rsplit('.').next()?.parse().ok());
    let entries = root
        .children
        .get(active.unwrap_or(0))
        .into_iter()
        .flat_map(|collection| &collection.children);
    entries
        .filter_map(|entry| {
            Some((entry.filled("name")?.text, entry.attribute("value")?.text.clone()))
        })
        .collect()
}
