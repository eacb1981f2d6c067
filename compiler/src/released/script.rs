//! `rtfmc::script` of release 0.1, whose subjects speak in Rust text.

use std::collections::HashMap;
use std::mem::take;

use super::pin_holders::HoldsPins;
use super::text::{lift_statements, opaque, print, take_lifted, through_tree};
use crate::base::diagnostics::{Checked, Diagnostics};
use crate::base::source::{FileId, Name, Snippet, Sources, Span};
use crate::base::time::Nanos;
use crate::codegen::tree::{expressions, statements};
use crate::config::pins::PinNames;
use crate::frontend::script::{self, Observation, ProgramSubject, Subject as _};
pub use crate::frontend::script::{Script, Step};
use crate::ir::field::Field;
use crate::ir::pins::{NamedPin, PinName};
use crate::ir::program::{Program, ResourceId, Statement, TaskId};
use crate::ir::tree;
use crate::ir::typed_program::TypedProgram;
use crate::passes::end_of_run;
use crate::target::Target;

/// Makes the run stop when all that is due at or before `end` has run.
pub fn end_after(program: &mut Program, end: Nanos) {
    through_tree(program, |typed| end_of_run::add(typed, end));
}

/// How to look at a value.
pub struct Reading {
    /// Outermost first.
    pub claimed: Vec<ResourceId>,
    /// Rust for a copy of it, inside the claims.
    pub value: String,
    /// Rust that displays the copy, which is named `value`.
    pub shown: String,
    pub expected: Option<String>,
}

/// A model, as a front end lets a script see it.
pub trait Subject {
    fn program(&mut self) -> &mut Program;

    fn field(&self) -> Option<&Field>;

    /// `test.script:3`.
    fn place(&self, span: Span) -> String;

    fn diagnostics(&mut self) -> &mut Diagnostics;

    /// The pin behind an input block's value.
    fn sensor(&self, _path: &Name) -> Option<NamedPin> {
        None
    }

    fn fire(&mut self, path: &Name) -> Checked<TaskId>;

    /// A `u64` bound to `fired`.
    fn counter(&mut self, path: &Name) -> Checked<ResourceId>;

    fn set(&mut self, path: &Name, value: &Snippet) -> Checked<Vec<Statement>>;

    fn read(&mut self, path: &Name, expected: Option<&Snippet>) -> Checked<Reading>;
}

impl Script {
    pub fn parse(file: FileId, text: &str, diagnostics: &mut Diagnostics) -> Checked<Self> {
        Self::read(file, text, &PinNames::default(), diagnostics)
    }

    pub fn lower(&self, subject: &mut dyn Subject) {
        let field = subject.field().cloned().by_name();
        let mut adapter = Adapter { subject, field, typed: None };
        self.add_task(&mut adapter, Target::Hosted.pinout());
        adapter.with_its_program();
    }
}

/// Borrows a subject's program in its typed form, and gives it back before each call that may
/// change it.
struct Adapter<'a> {
    subject: &'a mut dyn Subject,
    field: Option<Field>,
    typed: Option<TypedProgram>,
}

impl Adapter<'_> {
    fn with_its_program(&mut self) -> &mut dyn Subject {
        if let Some(typed) = self.typed.take() {
            *self.subject.program() = print(typed);
        }
        self.subject
    }
}

impl script::Subject for Adapter<'_> {
    fn program(&mut self) -> &mut TypedProgram {
        self.typed.get_or_insert_with(|| take_lifted(self.subject.program()))
    }

    fn field(&self) -> Option<&Field> {
        self.field.as_ref()
    }

    fn place(&self, span: Span) -> String {
        self.subject.place(span)
    }

    fn diagnostics(&mut self) -> &mut Diagnostics {
        self.subject.diagnostics()
    }

    fn sensor(&self, path: &Name) -> Option<PinName> {
        Some(self.subject.sensor(path)?.name_in_rust())
    }

    /// What such a subject does with pins is not known, so that none is warned of as unused.
    fn has_services(&self) -> bool {
        true
    }

    fn fire(&mut self, path: &Name) -> Checked<TaskId> {
        self.with_its_program().fire(path)
    }

    fn counter(&mut self, path: &Name) -> Checked<ResourceId> {
        self.with_its_program().counter(path)
    }

    fn set(&mut self, path: &Name, value: &Snippet) -> Checked<Vec<tree::Statement>> {
        self.with_its_program().set(path, value).map(lift_statements)
    }

    fn read(&mut self, path: &Name, expected: Option<&Snippet>) -> Checked<Observation> {
        let reading = self.with_its_program().read(path, expected)?;
        Ok(Observation {
            claimed: reading.claimed,
            value: opaque(&reading.value),
            shown: opaque(&reading.shown),
            expected: reading.expected.map(|expected| opaque(&format!("({expected})"))),
        })
    }
}

/// What a script can reach in an RTFM-core program.
pub struct CoreSubject<'a> {
    program: &'a mut Program,
    field: Option<&'a Field>,
    sources: &'a Sources,
    diagnostics: &'a mut Diagnostics,
    counters: HashMap<TaskId, ResourceId>,
}

impl<'a> CoreSubject<'a> {
    pub fn new(
        program: &'a mut Program,
        field: Option<&'a Field>,
        sources: &'a Sources,
        diagnostics: &'a mut Diagnostics,
    ) -> Self {
        Self { program, field, sources, diagnostics, counters: HashMap::new() }
    }

    fn ask<T>(&mut self, question: impl FnOnce(&mut ProgramSubject<'_>) -> T) -> T {
        through_tree(self.program, |typed| {
            let mut subject =
                ProgramSubject::new(typed, self.field, self.sources, self.diagnostics);
            subject.counters = take(&mut self.counters);
            let answer = question(&mut subject);
            self.counters = subject.counters;
            answer
        })
    }
}

impl Subject for CoreSubject<'_> {
    fn program(&mut self) -> &mut Program {
        self.program
    }

    fn field(&self) -> Option<&Field> {
        self.field
    }

    fn place(&self, span: Span) -> String {
        self.sources.place(span)
    }

    fn diagnostics(&mut self) -> &mut Diagnostics {
        self.diagnostics
    }

    fn fire(&mut self, path: &Name) -> Checked<TaskId> {
        self.ask(|subject| subject.fire(path))
    }

    fn counter(&mut self, path: &Name) -> Checked<ResourceId> {
        self.ask(|subject| subject.counter(path))
    }

    fn set(&mut self, path: &Name, value: &Snippet) -> Checked<Vec<Statement>> {
        Ok(statements::print(&self.ask(|subject| subject.set(path, value))?))
    }

    fn read(&mut self, path: &Name, expected: Option<&Snippet>) -> Checked<Reading> {
        let observation = self.ask(|subject| subject.read(path, expected))?;
        Ok(Reading {
            claimed: observation.claimed,
            value: expressions::print(&observation.value),
            shown: expressions::print(&observation.shown),
            expected: observation.expected.as_ref().map(expressions::print),
        })
    }
}
