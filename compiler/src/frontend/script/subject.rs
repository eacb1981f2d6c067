//! A model, as a front end lets a script see it.

use crate::base::diagnostics::{Checked, Diagnostics};
use crate::base::source::{Name, Snippet, Span};
use crate::ir::elementary::Elementary;
use crate::ir::field::Field;
use crate::ir::pins::{Direction, PinName};
use crate::ir::program::{ResourceId, TaskId};
use crate::ir::tree::{Expression, Form, Scripting, Statement, Storage};
use crate::ir::typed_program::TypedProgram;
use crate::ir::types::Type;
use crate::ir::value::Value;

/// What a claim of a counter calls it.
const COUNTER: &str = "fired";

/// The variable that holds the copy of what a step looks at.
pub(super) const COPY: &str = "value";

pub(crate) trait Subject {
    fn program(&mut self) -> &mut TypedProgram;

    fn field(&self) -> Option<&Field>;

    /// `test.script:3`.
    fn place(&self, span: Span) -> String;

    fn diagnostics(&mut self) -> &mut Diagnostics;

    /// The pin behind an input block's value.
    fn sensor(&self, _path: &Name) -> Option<PinName> {
        None
    }

    /// The pin that the project calls by this name. An input and an output can share one.
    fn own_pin(&self, _path: &Name, _preferred: Direction) -> Option<PinName> {
        None
    }

    /// Whether the model has a variable of this name.
    fn has(&self, _path: &Name) -> bool {
        false
    }

    /// The pins of its output blocks.
    fn outputs(&self) -> Vec<PinName> {
        Vec::new()
    }

    /// Whether it has Rust that is not yet in its program, and that may use any pin.
    fn has_services(&self) -> bool {
        false
    }

    fn fire(&mut self, path: &Name) -> Checked<TaskId>;

    /// One that [`add_counter`] has made.
    fn counter(&mut self, path: &Name) -> Checked<ResourceId>;

    fn set(&mut self, path: &Name, value: &Snippet) -> Checked<Vec<Statement>>;

    fn read(&mut self, path: &Name, expected: Option<&Snippet>) -> Checked<Observation>;
}

/// How to look at a value: it is copied inside the claims, and shown or compared after them.
pub(crate) struct Observation {
    /// Outermost first.
    pub claimed: Vec<ResourceId>,
    pub value: Expression,
    /// Shows the copy.
    pub shown: Expression,
    pub expected: Option<Expression>,
}

impl Observation {
    /// Of a value that is shown as a literal of Structured Text.
    pub fn literal(claimed: Vec<ResourceId>, value: Expression, expected: Option<Value>) -> Self {
        let expected = expected.map(|expected| Expression::constant(value.ty.clone(), expected));
        let plain = Self::plain(claimed, value, expected);
        let shown = Expression::operation(Type::Nothing, Scripting::Literal, [plain.shown]);
        Self { shown, ..plain }
    }

    /// Of a value that shows itself.
    pub(super) fn plain(
        claimed: Vec<ResourceId>,
        value: Expression,
        expected: Option<Expression>,
    ) -> Self {
        Self { claimed, shown: Expression::variable(value.ty.clone(), COPY), value, expected }
    }

    pub(super) fn of_counter(counter: ResourceId, expected: Option<u64>) -> Self {
        Self::plain(vec![counter], counted(), expected.map(times))
    }
}

fn times(number: u64) -> Expression {
    Expression::constant(Elementary::Ulint, Value::Int(number.into()))
}

fn counted() -> Expression {
    Expression { ty: Elementary::Ulint.into(), form: Form::Referent(COUNTER.into()) }
}

/// The resource that counts how often `path` has fired.
pub(crate) fn add_counter(program: &mut TypedProgram, path: &Name) -> ResourceId {
    let storage = Storage { binding: COUNTER.into(), initial: times(0) };
    program.add_resource(&format!("{path} (count)"), storage, path.span)
}

pub(crate) fn count(counter: ResourceId, span: Span) -> Statement {
    Statement::claim(counter, span, vec![Statement::perform(Scripting::Increment, [counted()])])
}
