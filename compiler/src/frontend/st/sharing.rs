//! How the in-outs of one call share variables, with each other or with the callee's block.
//!
//! An in-out is a reference. Where the callee has no other name for its variable, a copy in and out
//! gives the same result, and that is what a call does. Otherwise the callee is checked once more
//! for the call's [`Sharing`], with each such in-out as another name for a part of the variable.

use crate::ir::tree::Identifier;
use crate::ir::types::Type;

/// The default is that of a call in which nothing is shared.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Sharing {
    /// The shared variables that the callee cannot name. They are passed before all else.
    pub passed: Vec<Type>,
    pub references: Vec<Reference>,
}

/// What an in-out stands for.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Reference {
    /// Its position among the parameters.
    pub parameter: usize,
    pub variable: Shared,
    pub path: Vec<Selector>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Shared {
    /// By its index in the block's scope.
    Block(usize),
    /// By its position in [`Sharing::passed`].
    Passed(usize),
}

/// A step from a value to a part of it.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Selector {
    Member(Identifier, Type),
    /// At this position from 0.
    Element(i128),
    /// At an index that is not constant. It is passed, as a `LINT`, where the in-out would be.
    Indexed,
}

impl Sharing {
    pub fn reference(&self, parameter: usize) -> Option<&Reference> {
        self.references.iter().find(|reference| reference.parameter == parameter)
    }
}
