//! Reads the variables of a device, a resource or their type, which few networks have a use for.

use super::xml::{self, Element};
use crate::base::source::{Name, Snippet};

/// Those of the element in `text` that has this `name`, each with its value if it is given one.
pub(crate) fn variables(name: &Name, text: &str) -> Vec<(Name, Option<Snippet>)> {
    let Ok(root) = xml::parse(name.span.file, text) else { return Vec::new() };
    let Some(owner) = named(&root, name) else { return Vec::new() };
    let mut variables = Vec::new();
    for (tag, value) in [("VarDeclaration", "InitialValue"), ("Parameter", "Value")] {
        let variable = |element: &Element| Some((element.name().ok()?, element.filled(value)));
        variables.extend(owner.all(tag).filter_map(variable));
    }
    variables
}

fn named<'a>(element: &'a Element, name: &Name) -> Option<&'a Element> {
    if element.name().is_ok_and(|own| own.span == name.span) {
        return Some(element);
    }
    element.all("Device").chain(element.all("Resource")).find_map(|inner| named(inner, name))
}
