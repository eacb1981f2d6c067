//! Calls of a procedure, and of an inner block's event.

use crate::ir::types::Role;

/// The operands of a function or a method are its arguments, one for each of `roles`. That of an
/// output or an in-out is a whole variable, which the call may read and write and has no other name
/// for. The effects of the callee are its own.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Invoke {
    /// It sees nothing but its arguments.
    Function { identifier: String, roles: Vec<Role> },
    /// Of the running block, any of whose variables it may write.
    Method { identifier: String, roles: Vec<Role> },
    /// The method of an input event. The operand is the inner block, which it writes.
    Event { identifier: String },
}
