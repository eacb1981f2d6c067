//! How many things pass, and why the others do not.

use std::collections::BTreeMap;

use crate::base::diagnostics::{Code, Diagnostic};
use crate::base::source::Sources;

#[derive(Default)]
pub(super) struct Counts {
    pub passed: usize,
    /// Those that need a type that is missing or has no behaviour.
    pub lacking: usize,
    /// The text for each of the others, by the code of its first error.
    failures: BTreeMap<Code, Vec<String>>,
}

impl Counts {
    pub fn failed(&self) -> usize {
        self.failures.values().map(Vec::len).sum()
    }

    /// Counts `subject` by its errors, of which it has at least one.
    pub fn refuse(&mut self, subject: &str, errors: &[Diagnostic], sources: &Sources) {
        if errors.iter().any(|error| matches!(error.code, Code::MissingType | Code::NoBehaviour)) {
            self.lacking += 1;
        } else if let Some(error) = errors.first() {
            self.fail(subject, error, sources);
        }
    }

    pub fn fail(&mut self, subject: &str, error: &Diagnostic, sources: &Sources) {
        let place = error.span.map_or(String::new(), |span| format!("{}: ", sources.place(span)));
        let text = format!("    {subject}\n      {place}{}\n", error.message);
        self.failures.entry(error.code).or_default().push(text);
    }

    /// In per cent, rounded down.
    pub fn share_of(&self, all: usize) -> String {
        format!("{:.2} %", (10_000 * self.passed / all.max(1)) as f64 / 100.0)
    }

    pub fn failures_by_cause(&self) -> String {
        let mut text = String::new();
        for (code, subjects) in &self.failures {
            text += &format!("\n{:6} fail with {} {}\n", subjects.len(), code.id(), code.name());
            text += &subjects.concat();
        }
        text
    }
}
