//! The types of input events, from a file's annotations, which are read when they are first needed.

use std::rc::Rc;

use super::Library;
use crate::base::source::FileId;
use crate::frontend::iec61499::read::annotations::Annotations;
use crate::frontend::iec61499::types::block::{EventPort, FbType};

/// The type of the events that initialise a block.
pub(crate) const INIT_EVENT: &str = "EInit";

/// The built-in blocks whose `INIT` starts a run afresh, and is a plain event in 4diac.
const PLAIN_INIT: [&str; 3] = ["E_TABLE_CTRL", "PI", "PID"];

impl Library<'_> {
    pub(super) fn annotations(&mut self, file: FileId) -> Rc<Annotations> {
        let read = || Rc::new(Annotations::read(file, &self.sources.text(file)));
        Rc::clone(self.annotations.entry(file).or_insert_with(read))
    }

    /// `None` for a plain event.
    pub(crate) fn event_type(&mut self, fb_type: &FbType, input: &EventPort) -> Option<String> {
        if !self.sources.is_built_in(input.span.file) && !self.stand_ins.lacks_file(fb_type) {
            return self.annotations(input.span.file).event_types.get(&input.span).cloned();
        }
        let is_plain = PLAIN_INIT.iter().any(|block| fb_type.file.name.is(block));
        let initialises = input.name == "INIT" && !is_plain;
        initialises.then(|| INIT_EVENT.to_owned())
    }
}
