//! Collects the diagnostics of a run, each once, and gives the proof that an error has been reported.

use std::collections::{HashMap, HashSet};

use super::codes::Severity;
use super::diagnostic::Diagnostic;
use crate::base::source::Span;

/// Proof that an error has been reported. Whoever gets one stays silent about what follows from it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Reported(usize);

pub type Checked<T> = Result<T, Reported>;

/// What a name of the model is, for an error of rustc that cannot find it.
pub(crate) struct Meaning {
    /// It follows "`NAME` is".
    pub text: String,
    pub help: String,
    pub span: Span,
}

/// What has been found so far, each thing once.
#[derive(Default)]
pub struct Diagnostics {
    /// Each with its number in `known`.
    seen: HashMap<Diagnostic, usize>,
    known: Vec<Diagnostic>,
    fresh: Vec<Diagnostic>,
    /// Each time that an error was met.
    errors: Vec<Reported>,
    /// The numbers of the errors that were taken back before they were shown.
    withdrawn: HashSet<usize>,
    /// The warnings that stand against a verdict.
    objections: Vec<Diagnostic>,
    meanings: HashMap<String, Meaning>,
}

impl Diagnostics {
    pub fn push(&mut self, diagnostic: Diagnostic) {
        self.record(diagnostic);
    }

    /// Unless the same has been said of another place in its file.
    pub(crate) fn push_once_per_file(&mut self, diagnostic: Diagnostic) {
        let file = |own: &Diagnostic| own.span.map(|span| span.file);
        let is_same =
            |own: &Diagnostic| own.message == diagnostic.message && file(own) == file(&diagnostic);
        if !self.known.iter().any(is_same) {
            self.push(diagnostic);
        }
    }

    /// Warns of timing that was not applied, or that cannot hold. No verdict is then "met".
    pub(crate) fn object(&mut self, warning: Diagnostic) {
        if !self.objections.contains(&warning) {
            self.objections.push(warning.clone());
        }
        self.push(warning);
    }

    pub(crate) fn objections(&self) -> &[Diagnostic] {
        &self.objections
    }

    pub(crate) fn define(&mut self, name: &str, meaning: Meaning) {
        self.meanings.insert(name.to_owned(), meaning);
    }

    pub(crate) fn meaning_of(&self, name: &str) -> Option<&Meaning> {
        self.meanings.get(name)
    }

    /// For the start of another program.
    pub(crate) fn forget_meanings(&mut self) {
        self.meanings.clear();
    }

    fn record(&mut self, diagnostic: Diagnostic) -> Reported {
        let is_error = diagnostic.severity == Severity::Error;
        let number = *self.seen.entry(diagnostic).or_insert_with_key(|diagnostic| {
            self.fresh.push(diagnostic.clone());
            self.known.push(diagnostic.clone());
            self.known.len() - 1
        });
        if is_error {
            self.recall(Reported(number));
        }
        Reported(number)
    }

    pub fn error(&mut self, diagnostic: Diagnostic) -> Reported {
        self.record(Diagnostic { severity: Severity::Error, ..diagnostic })
    }

    pub fn fail<T>(&mut self, diagnostic: Diagnostic) -> Checked<T> {
        Err(self.error(diagnostic))
    }

    /// A point to ask [`since`](Self::since) about.
    pub fn mark(&self) -> usize {
        self.errors.len()
    }

    /// Fails if there has been an error since `mark`, even one that was known before.
    pub fn since(&self, mark: usize) -> Checked<()> {
        self.errors.get(mark).map_or(Ok(()), |first| Err(*first))
    }

    pub fn errors_since(&self, mark: usize) -> impl Iterator<Item = &Diagnostic> {
        self.errors[mark..].iter().map(|reported| &self.known[reported.0])
    }

    /// Counts an earlier error again, for work that has just met its result.
    pub fn recall(&mut self, reported: Reported) -> Reported {
        if self.withdrawn.remove(&reported.0) {
            self.fresh.push(self.known[reported.0].clone());
        }
        self.errors.push(reported);
        reported
    }

    /// Takes back the errors since `mark`. One that is met again is shown after all.
    pub(crate) fn withdraw(&mut self, mark: usize) -> Vec<Diagnostic> {
        let mut errors = Vec::new();
        for reported in self.errors.split_off(mark) {
            let error = &self.known[reported.0];
            if !self.errors.contains(&reported) && self.withdrawn.insert(reported.0) {
                self.fresh.retain(|other| other != error);
            }
            errors.push(error.clone());
        }
        errors
    }

    /// Adds `note` to the errors since `mark` that have not been shown.
    pub(crate) fn annotate(&mut self, mark: usize, note: &str) {
        let errors: HashSet<&Diagnostic> =
            self.errors[mark..].iter().map(|reported| &self.known[reported.0]).collect();
        for error in self.fresh.iter_mut().filter(|fresh| errors.contains(&**fresh)) {
            if !error.notes.iter().any(|own| own == note) {
                error.notes.push(note.to_owned());
            }
        }
    }

    /// Puts `summary` in the place of the new diagnostics that have its code.
    pub fn replace_all(&mut self, summary: Diagnostic) {
        self.fresh.retain(|diagnostic| diagnostic.code != summary.code);
        self.push(summary);
    }

    /// How many different things have been found.
    pub(crate) fn count(&self) -> usize {
        self.known.len()
    }

    /// Drops the new diagnostics that only repeat one of the first `count`, as happens when one
    /// block is compiled under two roots.
    pub(crate) fn drop_repeats(&mut self, count: usize) {
        let (earlier, later) = self.known.split_at(count);
        if later.is_empty() {
            return;
        }
        let mut by_place = HashMap::<_, Vec<&Diagnostic>>::new();
        for diagnostic in earlier.iter().filter(|diagnostic| diagnostic.span.is_some()) {
            by_place.entry((diagnostic.code, diagnostic.span)).or_default().push(diagnostic);
        }
        self.fresh.retain(|new| {
            let mut others = by_place.get(&(new.code, new.span)).into_iter().flatten();
            self.seen.get(new).is_none_or(|number| *number < count)
                || !others.any(|other| other.repeats(new))
        });
    }

    /// Takes what is new since the last call.
    pub fn drain(&mut self) -> Vec<Diagnostic> {
        std::mem::take(&mut self.fresh)
    }
}
