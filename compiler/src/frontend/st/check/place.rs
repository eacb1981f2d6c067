//! A variable or a part of one, which has been found but not yet read or written.

use super::scope::Symbol;
use crate::base::source::Span;
use crate::ir::elementary::Elementary;
use crate::ir::tree::{Block, Expression, Form, Index, Statement};
use crate::ir::types::{Member, Type};

#[derive(Clone)]
pub(super) struct Place {
    /// What the tree can name directly, once the indices are known to be in range.
    pub whole: Expression,
    pub indices: Vec<Index>,
    pub part: Option<Part>,
    pub root: Option<Root>,
    pub is_writable: bool,
    pub span: Span,
}

/// The variable that a place is in.
#[derive(Clone, PartialEq)]
pub(super) enum Root {
    /// By its key.
    Local(String),
    /// By its index in the block's scope.
    Block(usize),
}

#[derive(Clone)]
pub(super) enum Part {
    /// Among the parts that are as wide as `ty`.
    Bits {
        ty: Elementary,
        position: Expression,
    },
    Character {
        ty: Elementary,
        position: Expression,
    },
}

impl Place {
    /// Of a value, which cannot be written.
    pub fn of(whole: Expression, span: Span) -> Self {
        Self { whole, indices: Vec::new(), part: None, root: None, is_writable: false, span }
    }

    pub fn of_symbol(symbol: &Symbol, root: Root, span: Span) -> Self {
        let is_writable = symbol.constant.is_none();
        Self { root: Some(root), is_writable, ..Self::of(symbol.expression(), span) }
    }

    pub fn ty(&self) -> Type {
        match &self.part {
            Some(Part::Bits { ty, .. } | Part::Character { ty, .. }) => (*ty).into(),
            None => self.whole.ty.clone(),
        }
    }

    /// The block's variable that it is in.
    pub fn variable(&self) -> Option<usize> {
        if let Some(Root::Block(index)) = self.root { Some(index) } else { None }
    }

    /// Gives the variable that holds `position` where that is in range.
    pub fn add_index(&mut self, identifier: String, position: Expression) -> Expression {
        let variable = Expression::variable(Type::AnyInt, &identifier);
        self.indices.push(Index { identifier, position });
        variable
    }

    /// The statements that work its indices out, after which it stays the same place.
    pub fn fix_indices(&mut self) -> Vec<Statement> {
        let mut statements = Vec::new();
        for Index { identifier, position } in &mut self.indices {
            let fixed = Expression::variable(Type::AnyInt, &*identifier);
            statements.push(Statement::bind(&*identifier, std::mem::replace(position, fixed)));
        }
        statements
    }

    /// Member number `position` of a struct.
    pub fn member(self, member: &Member, position: usize) -> Self {
        let ty = member.ty.clone();
        let whole = match self.whole.value().and_then(|value| value.part(position as u64)) {
            Some(value) => Expression::constant(ty, value.clone()),
            None => self.whole.field(ty, &member.rust),
        };
        Self { whole, ..self }
    }

    pub fn element(self, ty: Type, position: Expression) -> Self {
        let constants = self.whole.value().zip(position.int());
        let whole = match constants.and_then(|(array, position)| array.part(position as u64)) {
            Some(value) => Expression::constant(ty, value.clone()),
            None => self.whole.element(ty, position),
        };
        Self { whole, ..self }
    }
}

/// `body`, if every index is in range.
pub(super) fn guarded(indices: Vec<Index>, body: Block) -> Expression {
    let ty = body.value.as_ref().map_or(Type::Nothing, |value| value.ty.clone());
    let body = Box::new(body);
    let form = if indices.is_empty() {
        Form::Block(body)
    } else {
        Form::Guarded { indices: indices.into(), body }
    };
    Expression { ty, form }
}
