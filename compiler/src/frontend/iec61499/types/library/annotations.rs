//! The types of input events, from a file's annotations, which are read when they are first needed.

use std::rc::Rc;

use super::Library;
use crate::base::source::FileId;
use crate::frontend::iec61499::read::annotations::Annotations;
use crate::frontend::iec61499::types::block::{EventPort, FbType};

/// The type of the events that initialise a block.
pub(crate) const INIT_EVENT: &str = "EInit";

impl Library<'_> {
    pub(super) fn annotations(&mut self, file: FileId) -> Rc<Annotations> {
        let read = || Rc::new(Annotations::read(file, &self.sources.text(file)));
        Rc::clone(self.annotations.entry(file).or_insert_with(read))
    }

    /// `None` for a plain event.
    pub(crate) fn event_type(&mut self, fb_type: &FbType, input: &EventPort) -> Option<String> {
        if !self.sources.is_built_in(input.span.file) {
            return self.annotations(input.span.file).event_types.get(&input.span).cloned();
        }
        // The standard's own `INIT` starts a table's run, so 4diac leaves it plain.
        let initialises = input.name == "INIT" && !fb_type.file.name.is("E_TABLE_CTRL");
        initialises.then(|| INIT_EVENT.to_owned())
    }
}
