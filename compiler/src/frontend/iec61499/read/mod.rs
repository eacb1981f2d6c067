//! The first phase: reads the XML of any 4diac version into a [`TypeFile`], and looks up no name.
//!
//! `xml` parses a file into elements with exact spans. `declarations`, `interfaces`, `networks` and
//! `bodies` turn those into the `model`. `schema` and `attributes` warn of all that these pass over.

pub(crate) mod annotations;
mod attributes;
mod bodies;
mod declarations;
mod interfaces;
pub(crate) mod model;
mod networks;
pub(crate) mod project;
mod schema;
pub(crate) mod timing;
pub(crate) mod xml;

use crate::base::diagnostics::{Code, Diagnostic};
use crate::base::source::FileId;
use crate::frontend::st::parse::Parsed;
use model::{Definition, TypeFile};
use xml::Element;

pub use bodies::function_interface;

/// The file's content, and the warnings about what it has that is not read.
pub fn read(file: FileId, text: &str) -> Parsed<(TypeFile, Vec<Diagnostic>)> {
    let root = xml::parse(file, text)?;
    refuse_other_vendors(&root)?;
    let info = root.child("CompilerInfo");
    let mut imports: Vec<String> = root
        .listed(&["CompilerInfo"])
        .filter_map(|import| Some(import.filled("declaration")?.text))
        .collect();
    let definition = match root.tag.to_ascii_lowercase().as_str() {
        "fbtype" | "subapptype" => {
            let interface = interfaces::interface(&root)?;
            let body = bodies::body(&root, &interface)?;
            Definition::Block(interface, body)
        }
        "function" => bodies::function(&root, &mut imports)?,
        "adaptertype" => Definition::Adapter(interfaces::interface(&root)?),
        "datatype" => Definition::Data(declarations::data_type(&root)?),
        "globalconstants" => Definition::Constants(declarations::constants(&root, &mut imports)?),
        "resourcetype" | "devicetype" => Definition::Container(networks::device(&root)?),
        "system" => Definition::System(networks::system(&root)?),
        _ => {
            return Err(Diagnostic::new(
                Code::Dialect,
                root.span,
                format!("`{}` is no IEC 61499 type or system", root.tag),
            )
            .into());
        }
    };
    let package =
        info.and_then(|info| info.filled("packageName")).map(|name| name.text).unwrap_or_default();
    Ok((TypeFile { name: root.name()?, package, imports, definition }, schema::check(&root)))
}

/// nxtControl's tools, and EcoStruxure after them, give types a namespace and wire them by ids.
fn refuse_other_vendors(root: &Element) -> Parsed<()> {
    if ["GUID", "Namespace"].iter().all(|mark| root.attribute(mark).is_none()) {
        return Ok(());
    }
    Err(Diagnostic::new(
        Code::Dialect,
        root.span,
        "this file is in the dialect of nxtSTUDIO or EcoStruxure Automation Expert, not 4diac's",
    )
    .into())
}
