//! The limits that keep checking, and every later walk of the tree, within bounds.

/// For expressions and statements alike. An operator counts as one level.
pub const MAX_NESTING: usize = 500;
pub const MAX_STRING: u16 = u16::MAX;
/// The size of one variable.
pub const MAX_TYPE_BYTES: u64 = 4 << 20;
/// Arrays and structs within each other, and declarations that refer to others.
pub const MAX_TYPE_DEPTH: usize = 64;
