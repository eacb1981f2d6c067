//! A block as an internal variable of another.

use std::rc::Rc;

use crate::base::diagnostics::{Checked, Code};
use crate::base::source::Span;
use crate::frontend::iec61499::types::block::{Behaviour, FbType, Specialisation};
use crate::frontend::iec61499::types::library::Library;
use crate::frontend::st::Declared;
use crate::ir::types::Native;

impl FbType {
    /// The type of an internal variable that is such a block.
    pub fn inner_block(
        self: Rc<Self>,
        used_at: Span,
        library: &mut Library<'_>,
    ) -> Checked<Declared> {
        let name = &self.file.name;
        let is_concrete =
            self.ports.data.iter().all(|port| matches!(port.declared, Declared::Concrete(..)));
        if self.behaviour != Behaviour::Code || !is_concrete {
            let reason = if is_concrete {
                "only basic and simple blocks can"
            } else {
                "it has generic ports"
            };
            return library.fail(
                Code::Misplaced,
                used_at,
                format!("`{name}` cannot be an internal variable: {reason}"),
            );
        }
        let (_, fb) =
            Rc::clone(&self).compile_or_stand_in(Specialisation::default(), used_at, library)?;
        if fb.reactions.iter().any(|reaction| reaction.takes_baseline)
            || !fb.links.is_empty()
            || fb.variables.iter().any(|variable| variable.ty.native() == Some(Native::Pin))
        {
            return library.fail(
                Code::Misplaced,
                used_at,
                format!(
                    "`{name}` cannot be an internal variable: it has a timer, a pin or a connection"
                ),
            );
        }
        library.declare_fb(&fb);
        Ok(Declared::Concrete(fb.ty(), fb.new_instance(&name.text, used_at, library)))
    }
}
