//! The second phase: finds the type behind each name, and checks it into the typed tree.
//!
//! Each part uses only those before it.

/// What is known of a block type once it is checked.
pub(crate) mod block;

/// What passes between the devices of a system.
pub(crate) mod bound;
pub(crate) mod crossings;

/// The record of what stands in for parts that cannot be compiled.
pub(crate) mod stand_ins;

/// Which file a name means, and the data types, constants and functions.
pub(crate) mod library;

/// Execution control charts, and what they can do on each event.
pub(crate) mod chart;

/// Makes a block type of its file.
mod check;

/// Blocks whose behaviour is a `.core` file.
pub(crate) mod service;
