//! The applications and devices of a system, each of which can be checked and built by itself.

use std::path::{Path, PathBuf};

use super::check::check_model;
use super::request::Request;
use crate::base::diagnostics::{Checked, Diagnostic};
use crate::frontend::iec61499::distribution::used_devices;
use crate::frontend::iec61499::read::model::Definition;
use crate::frontend::iec61499::types::library::Library;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum PartKind {
    Application,
    Device,
    /// A block or a sub-application in a file of its own.
    Type,
}

#[derive(Clone, Debug)]
pub(crate) struct Part {
    pub file: PathBuf,
    pub kind: PartKind,
    pub name: String,
    /// Whether it is an application that is mapped to devices.
    pub is_mapped: bool,
}

impl Part {
    pub fn of_type(file: &Path) -> Self {
        let name = file.file_stem().unwrap_or_default().to_string_lossy().into_owned();
        Self { file: file.to_owned(), kind: PartKind::Type, name, is_mapped: false }
    }

    /// The arguments that select it in its file.
    pub fn selector(&self) -> Vec<String> {
        match self.kind {
            PartKind::Application => vec!["--app".into(), self.name.clone()],
            PartKind::Device => vec!["--device".into(), self.name.clone()],
            PartKind::Type => Vec::new(),
        }
    }

    /// `request`, for this part alone.
    pub fn request(&self, request: &Request) -> Request {
        let mut request = request.clone();
        request.model.application = (self.kind == PartKind::Application).then(|| self.name.clone());
        request.model.device = (self.kind == PartKind::Device).then(|| self.name.clone());
        request
    }

    /// Its errors, also those that the library has met before.
    pub fn check(&self, request: &Request, library: &mut Library<'_>) -> Vec<Diagnostic> {
        let errors_before = library.diagnostics.mark();
        _ = check_model(&self.file, &self.request(request), library);
        library.diagnostics.errors_since(errors_before).cloned().collect()
    }
}

/// Those that the request names, or else all that have a block.
pub(crate) fn parts_of(
    path: &Path,
    request: &Request,
    library: &mut Library<'_>,
) -> Checked<Vec<Part>> {
    let file = library.open(path);
    let file = library.parsed(file)?;
    let Definition::System(system) = &file.definition else { return Ok(Vec::new()) };
    let part = |kind, name: &str| Part {
        file: path.to_owned(),
        kind,
        name: name.to_owned(),
        is_mapped: kind == PartKind::Application && system.runs_on_devices(name),
    };
    if let Some(name) = &request.model.application {
        return Ok(vec![Part { is_mapped: false, ..part(PartKind::Application, name) }]);
    }
    if let Some(list) = &request.model.device {
        return Ok(list.split(',').map(|name| part(PartKind::Device, name)).collect());
    }
    let mut parts = Vec::new();
    for (name, network) in &system.applications {
        if !network.instances.is_empty() {
            parts.push(part(PartKind::Application, &name.text));
        }
    }
    parts.extend(used_devices(system).map(|device| part(PartKind::Device, &device.name.text)));
    Ok(parts)
}
