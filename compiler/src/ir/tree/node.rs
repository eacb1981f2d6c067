//! The nodes of the tree. Expressions and statements hold each other, so they are defined together.
//!
//! Operands are evaluated from left to right, each once, unless their operation says otherwise. A
//! value is copied when it is read. Only an assignment, and an operation that says that it writes
//! an operand, change a place: a variable, or a [`Form::Field`] or [`Form::Element`] of a place.

use std::ops::RangeInclusive;

use super::embedded::DynamicSend;
use super::fault::Fault;
use super::identifier::Identifier;
use super::opaque::Opaque;
use super::operation::Operation;
use super::origin::LoopPlace;
use super::promise::LoopBound;
use crate::base::source::Span;
use crate::base::time::Nanos;
use crate::ir::program::{FaultId, FunctionId, MemoryId, Repeat, ResourceId, SiteId};
use crate::ir::types::Type;
use crate::ir::value::Value;

#[derive(Clone, Debug)]
pub(crate) struct Expression {
    pub ty: Type,
    pub form: Form,
}

// A large model has hundreds of thousands of nodes, so the parts of a large form are boxed.
const _: () = assert!(size_of::<Expression>() <= 64 && size_of::<Statement>() <= 128);

#[derive(Clone, Debug)]
pub(crate) enum Form {
    Constant(Value),
    /// A local variable, a parameter, or the data of an open claim, by its identifier.
    Variable(Identifier),
    /// The variable that a parameter refers to. No other name stands for it meanwhile.
    Referent(Identifier),
    /// A variable of the function block whose method is running.
    State(Identifier),
    Field(Box<Expression>, Identifier),
    /// An array and a position in it, which counts from 0 and is in range.
    Element(Box<[Expression; 2]>),
    Operation(Box<Operation>, Box<[Expression]>),
    Block(Box<Block>),
    /// The block of the first condition that holds.
    If {
        branches: Box<[(Expression, Block)]>,
        otherwise: Box<Block>,
    },
    /// Works out the indices in order, and runs `body` if all are in range. At the first that is
    /// not, it stops and gives the initial value of its type.
    Guarded {
        indices: Box<[Index]>,
        body: Box<Block>,
    },
    Map(Box<Map>),
    /// Only rustc or the C compiler knows its type.
    Opaque(Box<Opaque>),
}

/// The array of what `element` gives for each element of `array`, which it names `identifier`.
#[derive(Clone, Debug)]
pub(crate) struct Map {
    pub array: Expression,
    pub identifier: String,
    pub element: Expression,
}

/// Statements, none of them a claim, a call or a send, and then perhaps a value.
#[derive(Clone, Debug, Default)]
pub(crate) struct Block {
    pub statements: Vec<Statement>,
    pub value: Option<Expression>,
}

/// An index that is not constant.
#[derive(Clone, Debug)]
pub(crate) struct Index {
    /// The variable that holds the position, once that is known to be in range.
    pub identifier: String,
    /// An `Access::Position`, an `Access::CharacterPosition`, or a variable that holds one.
    pub position: Expression,
}

/// The `repeat` of a claim, a call or a send counts the branches and loops around it, up to the
/// enclosing claim or the body. The arguments of a call or a send must not use the task's context,
/// as `Operation::Baseline` does.
#[derive(Clone, Debug)]
pub(crate) enum Statement {
    /// It may stop in the middle of a statement of its own language.
    Opaque(Opaque),
    /// Code that the user wrote at this place runs here. It does nothing itself.
    UserCode(Span),
    /// To the task or the claim whose body it begins.
    Grant(MemoryId),
    Claim {
        resource: ResourceId,
        body: Vec<Statement>,
        wcet: Option<Nanos>,
        repeat: Repeat,
        span: Span,
    },
    Call {
        function: FunctionId,
        arguments: Vec<Expression>,
        repeat: Repeat,
        span: Span,
    },
    /// A call whose result is bound to a new variable.
    CallFor {
        identifier: String,
        function: FunctionId,
        arguments: Vec<Expression>,
        repeat: Repeat,
        span: Span,
    },
    Send {
        site: SiteId,
        arguments: Vec<Expression>,
        repeat: Repeat,
    },
    DynamicSend(Box<DynamicSend>),
    /// In C: ends the program with status 1 if the condition holds, or is empty.
    Halt {
        condition: Opaque,
        /// Whether the function returns otherwise.
        returns: bool,
    },
    /// Its variables end with it.
    Scope(Vec<Statement>),
    /// Without a value, it is assigned once before it is read.
    Let {
        identifier: String,
        is_mutable: bool,
        value: Option<Expression>,
    },
    /// Both sides are held alike, so a string has the capacity of its place.
    Assign {
        place: Expression,
        value: Expression,
    },
    /// Its value, if it has one, is dropped.
    Evaluate(Expression),
    If {
        branches: Vec<(Expression, Vec<Statement>)>,
        otherwise: Vec<Statement>,
    },
    /// Runs `body` if the optional `value` is there, and names that `identifier`.
    IfPresent {
        identifier: String,
        value: Expression,
        body: Vec<Statement>,
    },
    /// Runs `body` for each of `items`, which it names `identifier`.
    ForEach {
        identifier: String,
        items: Expression,
        body: Vec<Statement>,
    },
    /// Runs the first arm that has the integer `selector` in one of its ranges.
    Case {
        selector: Expression,
        arms: Vec<(Vec<RangeInclusive<i128>>, Vec<Statement>)>,
        otherwise: Vec<Statement>,
    },
    Loop(Box<Loop>),
    /// Leaves the innermost [`Loop`] or `ForEach`.
    Exit,
    /// Skips the rest of the body of the innermost [`Loop`] or `ForEach`.
    Continue,
    Return(Option<Expression>),
}

#[derive(Clone, Debug)]
pub(crate) struct Loop {
    pub control: Control,
    pub body: Vec<Statement>,
    /// A built-in block's loop has none.
    pub place: Option<LoopPlace>,
    /// What the user has promised, and the fault that a run counts if that is broken. The loop goes
    /// on even then.
    pub bound: Option<(LoopBound, FaultId)>,
}

#[derive(Clone, Debug)]
pub(crate) enum Control {
    /// Tested before each iteration.
    While(Expression),
    /// Tested after each iteration.
    Until(Expression),
    For(Box<Counter>),
}

/// How a `FOR` loop counts.
///
/// It evaluates `last` and `step` once, runs `start`, and sets its count to `variable`. It iterates
/// until the count is past `last` in the direction of `step`. After each iteration it adds `step`
/// to the count and runs `store`. The count never wraps, though the variable may.
#[derive(Clone, Debug)]
pub(crate) struct Counter {
    /// Reads the control variable.
    pub variable: Expression,
    /// Assigns the first value to the control variable.
    pub start: Vec<Statement>,
    /// Assigns an `Access::Count` to the control variable.
    pub store: Vec<Statement>,
    pub last: Expression,
    /// Never the constant 0.
    pub step: Expression,
    /// If `step` is not constant: a step of 0 is this fault, and the loop does not iterate.
    pub zero_step: Option<Fault>,
    /// Whether the body never writes the variable. If it may, and the variable then differs from
    /// the wrapped count, counting goes on from the variable.
    pub is_left_alone: bool,
    /// The width of the signed integers that hold the count, the last value and the step.
    pub bits: u32,
    pub count_identifier: String,
    pub last_identifier: String,
    pub step_identifier: String,
}
