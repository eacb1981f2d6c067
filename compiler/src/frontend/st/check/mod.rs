//! Type-checks Structured Text into the typed tree, in one pass that also folds constants.
//!
//! Checking is bidirectional: an expression has a type of its own, and the type that is wanted only
//! settles what that leaves open. Every implicit conversion becomes a node. Integers wrap, and
//! whatever else can go wrong in a run counts a fault and goes on with a stated value.

mod access;
mod arguments;
mod arrays;
mod calls;
mod checker;
mod connections;
mod constants;
mod conversion;
mod declarations;
mod expressions;
mod intrinsics;
mod leniency;
mod links;
mod lists;
mod literals;
mod loops;
mod operators;
mod place;
mod places;
mod references;
mod routines;
mod scope;
mod standard;
mod statements;

pub(crate) use checker::Checker;
pub use checker::RESERVED;
pub use scope::Usage;
pub(crate) use scope::{BuiltInFb, CheckedRoutine, FbScope, Symbol};
