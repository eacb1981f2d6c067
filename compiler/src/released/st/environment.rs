//! What Structured Text needs from the project around it, with constants as Rust.

use std::rc::Rc;

use super::typed::Typed;
use crate::base::diagnostics::{Checked, Diagnostics, Reported};
use crate::base::source::{Name, Span};
use crate::frontend::st::{Context, Declared, FunctionSource, Sharing};
use crate::ir::program::{FaultId, FaultKind};
use crate::ir::tree::Expression;
use crate::ir::types::{Signature, Type};
use crate::released::program::PLACE_COMMENT;

/// A name is looked up as seen from the file that its span is in. `None` is for a name that does
/// not exist, which the caller reports.
pub trait Environment {
    fn diagnostics(&mut self) -> &mut Diagnostics;

    /// For a `STRING` that declares none.
    fn string_capacity(&self) -> u16;

    fn find_type(&mut self, name: &Name) -> Option<Checked<Declared>>;

    fn find_constant(&mut self, name: &Name) -> Option<Checked<Typed>>;

    fn find_function(&mut self, name: &Name) -> Option<Checked<Rc<FunctionSource>>>;

    /// Compiles a function for these types of its generic parameters, once. `call` is for errors.
    fn instantiate(
        &mut self,
        function: &Rc<FunctionSource>,
        generics: Vec<Type>,
        call: Span,
    ) -> Checked<Rc<Signature>>;

    /// Reports that `name` is no known type.
    fn missing_type(&mut self, name: &Name) -> Reported;

    /// Whether the name has a package, or an import gives it one. If nothing of that name is found,
    /// a library is missing.
    fn is_imported(&self, name: &Name) -> bool;

    fn fault(&mut self, kind: FaultKind, span: Span, subject: &str) -> FaultId;

    /// What follows a loop's opening brace, to name its place. Nothing for a built-in block's.
    fn place_comment(&self, span: Span) -> String;
}

pub(super) struct AsContext<'a>(pub &'a mut dyn Environment);

impl Context for AsContext<'_> {
    fn diagnostics(&mut self) -> &mut Diagnostics {
        self.0.diagnostics()
    }

    fn string_capacity(&self) -> u16 {
        self.0.string_capacity()
    }

    fn find_type(&mut self, name: &Name) -> Option<Checked<Declared>> {
        self.0.find_type(name)
    }

    fn find_constant(&mut self, name: &Name) -> Option<Checked<Expression>> {
        Some(self.0.find_constant(name)?.map(|constant| constant.expression()))
    }

    fn find_function(&mut self, name: &Name) -> Option<Checked<Rc<FunctionSource>>> {
        self.0.find_function(name)
    }

    fn instantiate(
        &mut self,
        function: &Rc<FunctionSource>,
        generics: Vec<Type>,
        call: Span,
    ) -> Checked<Rc<Signature>> {
        self.0.instantiate(function, generics, call)
    }

    fn instantiate_sharing(
        &mut self,
        _: &FunctionSource,
        _: Vec<Type>,
        _: &Sharing,
    ) -> Option<Checked<Rc<Signature>>> {
        None
    }

    fn missing_type(&mut self, name: &Name) -> Reported {
        self.0.missing_type(name)
    }

    fn is_imported(&self, name: &Name) -> bool {
        self.0.is_imported(name)
    }

    fn fault(&mut self, kind: FaultKind, span: Span, subject: &str) -> FaultId {
        self.0.fault(kind, span, subject)
    }

    fn place(&self, span: Span) -> Option<String> {
        let comment = self.0.place_comment(span);
        let place = comment.strip_prefix(PLACE_COMMENT).unwrap_or(&comment);
        (!place.is_empty()).then(|| place.to_owned())
    }
}
