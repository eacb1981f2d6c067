//! The built-in blocks that take the place of `IX`, `CLIENT` and their kin where those use field I/O,
//! and of a `SERVER` that is to keep silent about its clients.

use std::collections::HashMap;
use std::rc::Rc;

use super::graph::Network;
use crate::base::source::Snippet;
use crate::config::io::ClientId;
use crate::frontend::iec61499::read::model::TypeFile;
use crate::frontend::iec61499::types::library::Library;
use crate::ir::net::Role;

/// Parameters as they are written, by port in capitals.
pub(super) type Texts = HashMap<String, Snippet>;

/// The built-in block that stands in for `file` with these parameters.
pub(super) fn variant(
    file: &TypeFile,
    texts: &Texts,
    library: &mut Library<'_>,
) -> Option<Rc<TypeFile>> {
    let name = Some(file.name.text.as_str())
        .filter(|_| library.sources.is_built_in(file.name.span.file))?;
    let text = |port: &str| Some(library.project.fill_placeholders(texts.get(port)?).ok()?.text);
    let bare = |text: &str| {
        text.trim()
            .trim_start_matches("WSTRING#")
            .trim_start_matches("STRING#")
            .trim_matches(['\'', '"'])
            .to_owned()
    };
    let prefix = match name {
        "IX" | "IE" | "QX" | "IW" | "QW"
            if library.project.io.all().next().is_some()
                && !library.project.pin_names().has(&bare(&text("PARAMS")?)) =>
        {
            "NAMED_"
        }
        _ if name.starts_with("CLIENT_") && ClientId::is_one(&bare(&text("ID")?)) => "MODBUS_",
        _ if name.starts_with("SERVER_") && !library.project.topology.reports_disconnects => {
            "SILENT_"
        }
        _ => return None,
    };
    library.built_in(&format!("{prefix}{name}"))?.ok()
}

impl Network {
    /// Whether `report_disconnects` in `rtfm.toml` makes a difference to it.
    pub(crate) fn has_server(&self) -> bool {
        let blocks = self.nodes.values().filter_map(|node| node.code.as_ref());
        blocks.flat_map(|block| &block.links).any(|link| link.role == Role::Server)
    }
}
