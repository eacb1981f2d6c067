//! The first phase: reads the XML of any 4diac version into a [`TypeFile`], and looks up no name.
//!
//! `xml` parses a file into elements with exact spans. `declarations`, `interfaces`, `networks` and
//! `bodies` turn those into the `model`. `schema` and `attributes` warn of all that these pass over.

pub(crate) mod annotations;
mod answers;
mod attributes;
mod bodies;
pub(crate) mod containers;
mod declarations;
mod inferred;
mod interfaces;
pub(crate) mod model;
mod namesakes;
mod networks;
mod outlines;
pub(crate) mod project;
mod schema;
pub(crate) mod timing;
pub(crate) mod xml;

use crate::base::diagnostics::{Code, Diagnostic};
use crate::base::source::FileId;
use crate::frontend::st::parse::Parsed;
use model::{Body, Definition, TypeFile};
use xml::Element;

pub use bodies::function_interface;
pub(crate) use outlines::{Protocol, empty_function, without_algorithms};

/// The file's content, and the warnings about what it has that is not read.
pub fn read(file: FileId, text: &str) -> Parsed<(TypeFile, Vec<Diagnostic>)> {
    read_root(xml::parse(file, text)?)
}

/// The same, for a block whose behaviour can come from nowhere else. An algorithm without any text
/// then does nothing, whatever its language.
pub(crate) fn read_with_blank_algorithms(
    file: FileId,
    text: &str,
) -> Parsed<(TypeFile, Vec<Diagnostic>)> {
    let mut root = xml::parse(file, text)?;
    let mut blanks = Vec::new();
    let is_blank = |code: &Element| code.is("Other") && code.source_text().text.trim().is_empty();
    for routine in root.children.iter_mut().flat_map(|body| &mut body.children) {
        blanks.extend(routine.children.extract_if(.., |code| is_blank(code)));
    }
    let (read, mut warnings) = read_root(root)?;
    if let Some(Body::Basic(..)) = read.body() {
        warnings.extend(blanks.iter().map(|code| {
            Diagnostic::new(
                Code::NoEffect,
                code.span,
                "this algorithm is empty, so it does nothing",
            )
            .help("if its code is in an exported file, write that here in Structured Text")
        }));
    }
    Ok((read, warnings))
}

fn read_root(mut root: Element) -> Parsed<(TypeFile, Vec<Diagnostic>)> {
    refuse_other_vendors(&root)?;
    let mut warnings = namesakes::rename(&mut root);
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
    warnings.extend(schema::check(&root));
    Ok((TypeFile { name: root.name()?, package, imports, definition }, warnings))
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
