//! What the code around a function block does with an instance of it.

use super::identifier::Identifier;

/// The first operand is the block. What a reaction does is counted with the block's type.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum InstanceOperation {
    /// The block with the other operands in these variables. It is a constant if they are.
    With(Vec<String>),
    /// Runs the reaction with this identifier, and gives the events that it emitted. A second
    /// operand is the reaction's argument.
    React(Identifier),
}
