//! The names that a body repeats most.

/// One of up to 15 bytes, as most are, needs no allocation.
pub(crate) type Identifier = ecow::EcoString;
