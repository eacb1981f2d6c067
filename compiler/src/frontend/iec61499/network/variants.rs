//! The built-in blocks that take the place of `IX`, `CLIENT` and their kin where those use field I/O,
//! and of a `SERVER` that is to keep silent about its clients.

use std::collections::HashMap;
use std::rc::Rc;

use super::graph::Network;
use crate::base::source::{Name, Snippet};
use crate::config::io::ClientId;
use crate::frontend::iec61499::read::model::{Body, Definition, TypeFile};
use crate::frontend::iec61499::types::library::Library;
use crate::frontend::iec61499::types::stand_ins::Cause;
use crate::ir::net::Role;

/// The I/O blocks that can only name a variable, and never a pin.
pub(super) const WITHOUT_PINS: [&str; 6] = ["IB", "ID", "IL", "QB", "QD", "QL"];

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

/// With `--stand-ins`: the stand-in for the `instance` of an I/O block that only a variable can serve,
/// in a project that has no process image.
pub(super) fn stand_in_without_image(
    file: &TypeFile,
    instance: &Name,
    library: &mut Library<'_>,
) -> Option<Rc<TypeFile>> {
    let Definition::Block(interface, _) = &file.definition else { return None };
    let needs_one = library.stand_ins.are_allowed
        && library.sources.is_built_in(file.name.span.file)
        && WITHOUT_PINS.contains(&file.name.text.as_str())
        && library.project.io.all().next().is_none();
    needs_one.then(|| {
        // A stand-in's name has its place in the model, which tells it from a built-in block.
        let name = Name { text: file.name.text.clone(), span: instance.span };
        let bare = TypeFile::new(name, Definition::Block(interface.clone(), Body::None));
        library.stand_in_for(&bare, Cause::NoVariable)
    })
}

impl Network {
    /// Whether `report_disconnects` in `rtfm.toml` makes a difference to it.
    pub(crate) fn has_server(&self) -> bool {
        let blocks = self.nodes.values().filter_map(|node| node.code.as_ref());
        blocks.flat_map(|block| &block.links).any(|link| link.role == Role::Server)
    }
}
