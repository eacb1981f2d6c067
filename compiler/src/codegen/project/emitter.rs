//! All that the writers of a project's files draw on. Each adds its methods in a file of its own.

use std::collections::HashSet;
use std::fmt::Display;

use super::c::CrossCalls;
use super::faults::Faults;
use super::files::{Project, Syntax};
use super::inlining::Inlining;
use super::promises::Checks;
use super::settings::Settings;
use super::symbols::Symbols;
use super::writer::Writer;
use crate::base::source::{Sources, Span};
use crate::codegen::rust_text::comment;
use crate::ir::program::Program;
use crate::ir::promise::Promise;
use crate::schedule::analysis::{Analysis, InstanceId};
use crate::target::Pinout;

pub(super) struct Emitter<'a> {
    pub program: &'a Program,
    pub analysis: &'a Analysis,
    pub settings: Settings<'a>,
    /// The target's own, or that which it simulates.
    pub pinout: &'a Pinout,
    pub sources: &'a Sources,
    pub symbols: Symbols,
    pub faults: Faults,
    pub checks: Checks,
    pub inlining: Inlining,
    pub cross_calls: CrossCalls,
}

impl<'a> Emitter<'a> {
    pub fn new(
        program: &'a Program,
        analysis: &'a Analysis,
        promises: &[Promise],
        identifiers: &HashSet<String>,
        settings: Settings<'a>,
        pinout: &'a Pinout,
        sources: &'a Sources,
    ) -> Self {
        let mut faults = Faults::new(program, analysis, settings.guard.map(|tables| tables.forest));
        let checks = Checks::plan(program, analysis, promises, sources, &mut faults.places);
        Self {
            program,
            analysis,
            settings,
            pinout,
            sources,
            symbols: Symbols::new(program, analysis, identifiers),
            faults,
            checks,
            inlining: Inlining::new(program, analysis),
            cross_calls: CrossCalls::of(program),
        }
    }

    /// That of a file which depends on the target.
    pub fn header(&self, syntax: Syntax) -> String {
        let kernel = if self.analysis.is_for_rtic() { " with RTIC" } else { "" };
        syntax.header(Some(&format!("{}{kernel}", self.settings.target.name())))
    }

    /// Adds a file that depends on the target, and has no lines of the model's.
    pub fn add_with_header(&self, project: &mut Project, path: &str, content: impl Display) {
        let header = Syntax::of(path).map(|syntax| self.header(syntax)).unwrap_or_default();
        project.add(path, &format!("{header}{content}"));
    }

    /// Begins a file of Rust which depends on the target.
    pub fn rust_file(&self, subject: &str) -> Writer {
        let mut out = Writer::default();
        out.line(format!("{}//! {subject}", self.header(Syntax::Rust)));
        out.blank();
        out
    }

    /// A part of the model and its place there, for a comment.
    pub fn named(&self, name: &str, span: Span) -> String {
        if self.sources.is_built_in(span.file) {
            comment(&format!("`{name}`, built in"))
        } else {
            comment(&format!("`{name}`, {}", self.sources.place(span)))
        }
    }

    /// Its task, and the place that starts it.
    pub fn named_instance(&self, id: InstanceId) -> String {
        let instance = &self.analysis.instances[id];
        let task = &self.program.tasks[instance.task];
        let span = instance.sites.first().map_or(task.span, |site| self.program.sites[*site].span);
        self.named(&task.name, span)
    }

    /// Begins an item with the first line of its doc comment.
    pub fn heading(&self, out: &mut Writer, name: &str, span: Span) {
        out.blank();
        out.line(format!("/// {}", self.named(name, span)));
    }

    /// The path, from anywhere, of an item that stands beside the instance's queue.
    pub fn instance_path(&self, id: InstanceId, item: &str) -> String {
        let module = self.program.tasks[self.analysis.instances[id].task].module;
        self.symbols.sends_path(None, module, item)
    }
}
