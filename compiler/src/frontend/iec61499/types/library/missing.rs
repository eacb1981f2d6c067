//! Reports the types that are missing, as one error with hints.

use std::collections::HashSet;

use super::{Library, lookup, templates};
use crate::base::diagnostics::{Code, Diagnostic};
use crate::base::source::Name;
use crate::ir::elementary::Elementary;

/// How many missing types beyond the first have their places shown.
const MAX_SHOWN_MISSING: usize = 5;

impl Library<'_> {
    pub(super) fn missing_error(&self, name: &Name) -> Diagnostic {
        let short = lookup::last_part(&name.text);
        let built_in = templates::names_like(short);
        let own = self.index.values().filter_map(|files| files.first()?.1.file_stem()?.to_str());
        let elementary = Elementary::ALL.iter().map(|ty| ty.name());
        // A file of the very name is of another kind, or in another package.
        let known = own
            .chain(built_in.iter().map(String::as_str))
            .chain(elementary.map(|name| -> &str { name }))
            .filter(|other| !other.eq_ignore_ascii_case(short));
        Diagnostic::new(Code::MissingType, name.span, format!("the type `{name}` is missing"))
            .suggest(short, known)
    }

    pub(crate) fn missing_types(&self) -> impl Iterator<Item = &str> {
        self.missing.iter().map(|name| name.text.as_str())
    }

    /// Makes one error of those about missing types.
    pub fn gather_missing(&mut self) {
        let mut missing = std::mem::take(&mut self.missing);
        let mut seen = HashSet::new();
        missing.retain(|name| seen.insert(name.key()));
        if let [first, others @ ..] = &missing[..]
            && !others.is_empty()
        {
            let list: Vec<String> = missing.iter().map(|name| format!("`{name}`")).collect();
            let mut error = Diagnostic::new(
                Code::MissingType,
                first.span,
                format!("{} types are missing: {}", list.len(), list.join(", ")),
            );
            for name in others.iter().take(MAX_SHOWN_MISSING) {
                error = error.related(name.span, "also missing");
            }
            for name in missing.iter().take(MAX_SHOWN_MISSING + 1) {
                if let Some(hint) = self.missing_error(name).help {
                    error = error.note(format!("for `{name}`, {hint}"));
                }
            }
            self.diagnostics.replace_all(self.hint_at_stand_ins(error, first));
        }
    }
}
