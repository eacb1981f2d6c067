//! What a block type's file says that few models need: the types of its input events, and the
//! generic class that gives it its behaviour.

use std::collections::HashMap;

use super::xml::{self, Element};
use crate::base::source::{FileId, Name, Span};

/// The type of an event that has no other.
pub(crate) const PLAIN_EVENT: &str = "Event";

#[derive(Debug, Default)]
pub(crate) struct Annotations {
    /// By the place of the event's name. Plain events are left out.
    pub event_types: HashMap<Span, String>,
    /// Such as `GEN_AND`.
    pub generic_class: Option<Name>,
}

impl Annotations {
    /// A file that is no XML has none.
    pub fn read(file: FileId, text: &str) -> Self {
        let Ok(root) = xml::parse(file, text) else { return Self::default() };
        let inputs = root.all("InterfaceList").flat_map(|list| list.listed(&["EventInputs"]));
        let typed = |event: &Element| {
            let ty =
                event.filled("Type").filter(|ty| !ty.text.eq_ignore_ascii_case(PLAIN_EVENT))?;
            Some((event.name().ok()?.span, ty.text))
        };
        Self {
            event_types: inputs.filter_map(typed).collect(),
            generic_class: root.property("GenericClassName").map(|class| class.name()),
        }
    }
}
