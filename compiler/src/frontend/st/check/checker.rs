//! The state of checking one routine.

use std::collections::HashMap;

use super::place::Place;
use super::scope::{FbScope, Symbol, Usage};
use crate::base::diagnostics::{Checked, Code, Diagnostic};
use crate::base::source::Span;
use crate::base::time::Nanos;
use crate::frontend::st::context::Context;
use crate::frontend::st::sharing::Sharing;
use crate::ir::names::{Case, Names};
use crate::ir::program::FaultKind;
use crate::ir::tree::{Expression, Fault};

/// Identifiers that no name of the model may get.
pub const RESERVED: [&str; 16] = [
    "io", "iec", "rtfm", "core", "checked", "emitted", "started", "now", "baseline", "deadline",
    "calendar", "busy_us", "end_at", "print", "println", "eprintln",
];

/// Checks one routine, or expressions outside any.
pub(crate) struct Checker<'a> {
    pub(super) context: &'a mut dyn Context,
    pub(super) scope: &'a mut FbScope,
    /// By their names in capitals.
    pub(super) locals: HashMap<String, Symbol>,
    /// What the routine is checked for.
    pub sharing: Sharing,
    /// What each in-out of `sharing` stands for, by its name in capitals.
    pub(super) references: HashMap<String, Place>,
    /// The operations that a literal has given a wider unsigned type.
    pub(super) promotions: Vec<Span>,
    /// The identifiers of locals and temporaries.
    pub names: Names,
    /// How many loops are around the statement.
    pub(super) loop_depth: usize,
    /// The key of each local variable that has been written, in order.
    pub(super) written_locals: Vec<String>,
    /// The most iterations of each loop that does not show them, and where that is declared.
    pub(super) bound: Option<(u32, Span)>,
    pub(super) wcet: Option<(Nanos, Span)>,
    /// The variable that holds the routine's result.
    pub(super) result: Option<Expression>,
    /// The routine's name, for the places of faults.
    pub(super) subject: String,
    /// How many calls of the user's routines have been checked. These may change variables.
    pub(super) calls: usize,
    pub usage: Usage,
}

impl<'a> Checker<'a> {
    pub fn new(context: &'a mut dyn Context, scope: &'a mut FbScope) -> Self {
        Self {
            subject: scope.name.clone(),
            context,
            scope,
            locals: HashMap::new(),
            sharing: Sharing::default(),
            references: HashMap::new(),
            promotions: Vec::new(),
            names: Names::avoiding(&RESERVED),
            loop_depth: 0,
            written_locals: Vec::new(),
            bound: None,
            wcet: None,
            result: None,
            calls: 0,
            usage: Usage::default(),
        }
    }

    pub(super) fn fail<T>(
        &mut self,
        code: Code,
        span: Span,
        message: impl Into<String>,
    ) -> Checked<T> {
        self.report(Diagnostic::new(code, span, message))
    }

    pub(super) fn report<T>(&mut self, diagnostic: Diagnostic) -> Checked<T> {
        self.context.diagnostics().fail(diagnostic)
    }

    pub(super) fn temporary(&mut self, name: &str) -> String {
        self.names.fresh(Case::Snake, name)
    }

    /// For an operation at `span` that can go wrong.
    pub(super) fn fault(&mut self, kind: FaultKind, span: Span) -> Fault {
        match &mut self.scope.built_in {
            Some(built_in) => built_in.fault(kind),
            None => Fault::Fixed(self.context.fault(kind, span, &self.subject)),
        }
    }
}
