//! What Structured Text needs from the project around it.

use std::rc::Rc;

use super::declared::{Declared, FunctionSource};
use super::sharing::Sharing;
use crate::base::diagnostics::{Checked, Diagnostics, Reported};
use crate::base::source::{Name, Span};
use crate::ir::program::{FaultId, FaultKind};
use crate::ir::tree::Expression;
use crate::ir::types::{Signature, Type};

/// What the place of a name says that it must be.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum NameKind {
    Type,
    Function,
    Constant,
}

impl NameKind {
    pub fn noun(self) -> &'static str {
        match self {
            Self::Type => "type",
            Self::Function => "function",
            Self::Constant => "constant",
        }
    }
}

/// A name is looked up as seen from the file that its span is in. `None` is for a name that does
/// not exist, which the caller reports.
pub(crate) trait Context {
    fn diagnostics(&mut self) -> &mut Diagnostics;

    /// For a `STRING` that declares none.
    fn string_capacity(&self) -> u16;

    fn find_type(&mut self, name: &Name) -> Option<Checked<Declared>>;

    fn find_constant(&mut self, name: &Name) -> Option<Checked<Expression>>;

    fn find_function(&mut self, name: &Name) -> Option<Checked<Rc<FunctionSource>>>;

    /// Checks a function for these types of its generic parameters, once. `call` is for errors.
    fn instantiate(
        &mut self,
        function: &Rc<FunctionSource>,
        generics: Vec<Type>,
        call: Span,
    ) -> Checked<Rc<Signature>>;

    /// Checks a function that has been instantiated once more, for a call whose in-outs share
    /// variables. `None` if this context can only copy in-outs.
    fn instantiate_sharing(
        &mut self,
        function: &FunctionSource,
        generics: Vec<Type>,
        sharing: &Sharing,
    ) -> Option<Checked<Rc<Signature>>>;

    /// What stands in for a type that does not exist, if anything may.
    fn stand_in_type(&mut self, _name: &Name) -> Option<Declared> {
        None
    }

    /// The same for a constant.
    fn stand_in_value(&mut self, _name: &Name, _wanted: Option<&Type>) -> Option<Expression> {
        None
    }

    /// Reports that `name` is no known type.
    fn missing_type(&mut self, name: &Name) -> Reported;

    /// Reports that `name`, which is imported, is nowhere to be found.
    fn missing_import(&mut self, _kind: NameKind, name: &Name) -> Reported {
        self.missing_type(name)
    }

    /// Whether the name has a package, or an import gives it one. If nothing of that name is found,
    /// a library is missing.
    fn is_imported(&self, name: &Name) -> bool;

    fn fault(&mut self, kind: FaultKind, span: Span, subject: &str) -> FaultId;

    /// How reports name the place of a loop. A built-in block's has no name.
    fn place(&self, span: Span) -> Option<String>;
}
