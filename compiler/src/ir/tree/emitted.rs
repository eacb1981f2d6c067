//! The output events that a reaction has emitted: a set, or a sequence where their order can vary.

use super::identifier::Identifier;

/// A block type and its events are named by their identifiers.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Emitted {
    /// Of a set: whether it has any of `events`.
    SetHasAny { block: Identifier, events: Vec<Identifier> },
    /// Of a sequence: whether it has any of `events`.
    SequenceHasAny { block: Identifier, events: Vec<Identifier> },
    /// Of a sequence: its items, for a `Statement::ForEach`.
    Items,
    /// Of such an item: whether it is `event`.
    ItemIs { block: Identifier, event: Identifier },
}
