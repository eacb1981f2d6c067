//! Puts a stand-in in the place of a block whose body turns out not to compile.

use std::rc::Rc;

use crate::base::diagnostics::Checked;
use crate::base::source::Span;
use crate::frontend::iec61499::read::model::Body;
use crate::frontend::iec61499::types::block::{CompiledFb, FbType, Specialisation};
use crate::frontend::iec61499::types::library::Library;
use crate::frontend::iec61499::types::stand_ins::Cause;

impl FbType {
    /// This type and its code, or else its stand-in, which has the same ports, and that one's code.
    pub(crate) fn compile_or_stand_in(
        self: Rc<Self>,
        specialisation: Specialisation,
        used_at: Span,
        library: &mut Library<'_>,
    ) -> Checked<(Rc<Self>, Rc<CompiledFb>)> {
        let attempt = library.attempt();
        let compiled = CompiledFb::of(&self, specialisation.clone(), used_at, library);
        let has_own_body = !self.is_built_in && !self.is_stand_in();
        if !(has_own_body && (library.excuse(attempt) || self.is_emptied_function(library))) {
            library.stand_ins.remember(self.file.name.span, attempt.uses);
            return Ok((self, compiled?));
        }
        library.stand_ins.forget(attempt.uses);
        let file = library.stand_in_for(&self.file, Cause::DoesNotCompile);
        let stand_in = Self::of(&file, None, used_at, library)?;
        let compiled = CompiledFb::of(&stand_in, specialisation, used_at, library)?;
        Ok((stand_in, compiled))
    }

    /// Such a function stands in as a block, so that a script can set its outputs.
    fn is_emptied_function(&self, library: &Library<'_>) -> bool {
        let Some(Body::Function(function)) = self.file.body() else { return false };
        library.stand_ins.functions.contains(&function.name.span)
    }
}
