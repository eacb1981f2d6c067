//! Structured Text: parsed into an [`ast`], and checked into the typed tree.
//!
//! This module knows nothing of files or of IEC 61499. Names from outside a routine come through
//! a [`Context`], and a block's variables through an [`FbScope`].

pub mod ast;
mod check;
mod context;
mod declared;
mod limits;
pub mod parse;
mod sharing;

pub(crate) use check::{BuiltInFb, CheckedRoutine, Checker, FbScope, Symbol};
pub use check::{RESERVED, Usage};
pub(crate) use context::{Context, NameKind};
pub use declared::{Declared, FunctionSource, Generic};
pub use limits::{MAX_NESTING, MAX_STRING, MAX_TYPE_BYTES, MAX_TYPE_DEPTH};
pub(crate) use sharing::Sharing;
