//! The syntax tree of Structured Text, with names not yet resolved.

use crate::base::source::{Name, Span};
use crate::ir::types::Role;

/// The inner assignment of `A := B := 1` is a call of this, with its target and its value.
pub(crate) const ASSIGNMENT: &str = ":=";

/// Stands among the imports of text that 4diac 1.x has saved. No package can have this name.
const OLD_DIALECT: &str = "4diac 1.x";

#[derive(Clone, Debug)]
pub struct Expression {
    pub form: Form,
    pub span: Span,
}

impl Expression {
    /// Whether it calls a function or a method anywhere. A power is such a call.
    pub(crate) fn contains_call(&self) -> bool {
        match &self.form {
            Form::Literal { .. } | Form::Name(_) => false,
            Form::Call(..) | Form::Binary(Binary::Power, ..) => true,
            Form::Member(inner, _) | Form::Unary(_, inner) => inner.contains_call(),
            Form::Binary(_, first, second) | Form::Part { whole: first, index: second, .. } => {
                first.contains_call() || second.contains_call()
            }
            Form::Index(outer, indices) => {
                outer.contains_call() || indices.iter().any(Self::contains_call)
            }
            Form::Array(runs) => runs.iter().flat_map(|(_, run)| run).any(Self::contains_call),
            Form::Struct(_, members) => members.iter().any(|(_, value)| value.contains_call()),
        }
    }

    /// Whether an array is listed anywhere in it.
    pub fn contains_list(&self) -> bool {
        match &self.form {
            Form::Literal { .. } | Form::Name(_) => false,
            Form::Array(_) => true,
            Form::Member(inner, _) | Form::Unary(_, inner) => inner.contains_list(),
            Form::Binary(_, first, second) | Form::Part { whole: first, index: second, .. } => {
                first.contains_list() || second.contains_list()
            }
            Form::Index(outer, indices) => {
                outer.contains_list() || indices.iter().any(Self::contains_list)
            }
            Form::Call(callee, arguments) => {
                callee.contains_list()
                    || arguments.iter().any(|argument| argument.value.contains_list())
            }
            Form::Struct(_, members) => members.iter().any(|(_, value)| value.contains_list()),
        }
    }
}

/// How many elements the runs of a [`Form::Array`] make.
pub fn listed(runs: &[(u64, Vec<Expression>)]) -> u64 {
    runs.iter()
        .map(|(count, run)| count.saturating_mul(run.len().max(1) as u64))
        .fold(0, u64::saturating_add)
}

#[derive(Clone, Debug)]
pub enum Form {
    Literal {
        prefix: Option<Name>,
        body: Literal,
    },
    /// It may have a package: `a::b::C`.
    Name(Name),
    Member(Box<Expression>, Name),
    Index(Box<Expression>, Vec<Expression>),
    /// `.%B1`: part number `index` of those that are `bits` wide.
    Part {
        whole: Box<Expression>,
        bits: u32,
        index: Box<Expression>,
    },
    Unary(Unary, Box<Expression>),
    Binary(Binary, Box<Expression>, Box<Expression>),
    Call(Box<Expression>, Vec<Argument>),
    /// Each run of elements with how often it repeats. An empty run is one default value.
    Array(Vec<(u64, Vec<Expression>)>),
    Struct(Option<Name>, Vec<(Name, Expression)>),
}

#[derive(Clone, Debug)]
pub enum Literal {
    Number(String),
    /// With its quotes and escapes.
    Text(String),
    Temporal(String),
    Word(String),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unary {
    Plus,
    Minus,
    Not,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Binary {
    Power,
    Multiply,
    Divide,
    Modulo,
    Add,
    Subtract,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
    Equal,
    Unequal,
    And,
    Xor,
    Or,
}

impl Binary {
    /// Each operator with its symbol, its function's name, and how tightly it binds.
    pub const TABLE: [(Self, &str, &str, u8); 15] = [
        (Self::Power, "**", "EXPT", 8),
        (Self::Multiply, "*", "MUL", 7),
        (Self::Divide, "/", "DIV", 7),
        (Self::Modulo, "MOD", "MOD", 7),
        (Self::Add, "+", "ADD", 6),
        (Self::Subtract, "-", "SUB", 6),
        (Self::Less, "<", "LT", 5),
        (Self::LessOrEqual, "<=", "LE", 5),
        (Self::Greater, ">", "GT", 5),
        (Self::GreaterOrEqual, ">=", "GE", 5),
        (Self::Equal, "=", "EQ", 4),
        (Self::Unequal, "<>", "NE", 4),
        (Self::And, "AND", "AND", 3),
        (Self::Xor, "XOR", "XOR", 2),
        (Self::Or, "OR", "OR", 1),
    ];

    pub fn symbol(self) -> &'static str {
        Self::TABLE[self as usize].1
    }

    pub fn precedence(self) -> u8 {
        Self::TABLE[self as usize].3
    }

    pub fn is_comparison(self) -> bool {
        matches!(self.precedence(), 4 | 5)
    }
}

#[derive(Clone, Debug)]
pub struct Argument {
    pub name: Option<Name>,
    pub value: Expression,
    /// For `NAME => variable`: whether `NOT` stands before it.
    pub output: Option<bool>,
}

#[derive(Clone, Debug)]
pub enum Statement {
    Assign(Expression, Expression),
    Call(Expression),
    If {
        branches: Vec<(Expression, Vec<Statement>)>,
        otherwise: Vec<Statement>,
    },
    Case {
        selector: Expression,
        arms: Vec<(Vec<Label>, Vec<Statement>)>,
        otherwise: Vec<Statement>,
    },
    For {
        variable: Expression,
        range: Box<[Expression; 2]>,
        step: Option<Expression>,
        body: Vec<Statement>,
    },
    While(Expression, Vec<Statement>),
    Repeat(Vec<Statement>, Expression),
    Exit(Span),
    Continue(Span),
    Return,
}

/// A value, or a range.
pub type Label = (Expression, Option<Expression>);

#[derive(Clone, Debug)]
pub enum TypeSpec {
    Named { name: Name, capacity: Option<Expression> },
    Array { dimensions: Vec<Dimension>, element: Box<TypeSpec>, span: Span },
}

impl TypeSpec {
    pub fn span(&self) -> Span {
        match self {
            Self::Named { name, .. } => name.span,
            Self::Array { span, .. } => *span,
        }
    }
}

#[derive(Clone, Debug)]
pub enum Dimension {
    /// `*`: whatever is passed or connected.
    Open,
    /// That many, from 0.
    Length(Expression),
    Bounds(Expression, Expression),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Section {
    Input,
    Output,
    InOut,
    Local,
    Constant,
}

impl Section {
    /// If it holds parameters.
    pub fn role(self) -> Option<Role> {
        match self {
            Self::Input => Some(Role::Input),
            Self::Output => Some(Role::Output),
            Self::InOut => Some(Role::InOut),
            Self::Local | Self::Constant => None,
        }
    }
}

#[derive(Clone, Debug)]
pub struct Declaration {
    pub section: Section,
    pub name: Name,
    pub spec: TypeSpec,
    pub initial: Option<Expression>,
}

/// An algorithm, a method, a function, or a list of constants.
#[derive(Clone, Debug, Default)]
pub struct Routine {
    pub package: Option<String>,
    pub imports: Vec<String>,
    pub name: Option<Name>,
    pub result: Option<TypeSpec>,
    pub declarations: Vec<Declaration>,
    pub body: Vec<Statement>,
}

impl Routine {
    pub(crate) fn mark_as_old_dialect(&mut self) {
        self.imports.push(OLD_DIALECT.to_owned());
    }

    pub(crate) fn is_old_dialect(&self) -> bool {
        self.imports.iter().any(|import| import == OLD_DIALECT)
    }
}
