//! The expressions by which lowering names an instance of a block, its variables and its reactions.

use std::rc::Rc;

use super::compiled::{CompiledFb, Reaction};
use crate::ir::tree::{Expression, InstanceOperation};
use crate::ir::types::{Native, Type};

impl CompiledFb {
    pub(crate) fn ty(&self) -> Type {
        Type::Block(Rc::clone(&self.shape))
    }

    /// A block with the initial values that its type declares.
    pub(crate) fn prototype(&self) -> Expression {
        Expression::constant(self.ty(), self.ty().initial_value())
    }

    pub(crate) fn variable_named(&self, name: &str) -> Option<usize> {
        self.variables.iter().position(|variable| variable.name.eq_ignore_ascii_case(name))
    }

    /// A data port or an internal variable of `block`.
    pub(crate) fn variable(&self, block: &Expression, index: usize) -> Expression {
        block.clone().field(self.variables[index].ty.clone(), self.field(index))
    }

    /// The copy that holds an output as it was at its event, if the output can change after that.
    pub(crate) fn staged_copy(&self, block: &Expression, port: usize) -> Option<Expression> {
        Some(block.clone().field(self.variables[port].ty.clone(), self.staged.get(&port)?))
    }

    /// An output as it was at its event.
    pub(crate) fn sent(&self, block: &Expression, port: usize) -> Expression {
        self.staged_copy(block, port).unwrap_or_else(|| self.variable(block, port))
    }

    /// The state of its chart, if it has one.
    pub(crate) fn state(&self, block: &Expression) -> Option<Expression> {
        let (identifier, _) = self.states.as_ref()?;
        Some(block.clone().field(self.state_type.clone()?, identifier))
    }

    /// Runs `reaction`, and gives the events that it emitted. `argument` is the time of its start
    /// if it `takes_baseline`, or else the hub if the block has links.
    pub(crate) fn react(
        &self,
        block: &Expression,
        reaction: &Reaction,
        argument: Option<Expression>,
    ) -> Expression {
        let operands: Vec<Expression> = [block.clone()].into_iter().chain(argument).collect();
        let operation = InstanceOperation::React(reaction.method.as_str().into());
        Expression::operation(Native::Emitted, operation, operands)
    }
}
