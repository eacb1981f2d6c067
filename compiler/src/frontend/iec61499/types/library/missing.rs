//! Reports the types, functions and constants that are missing, as one error with hints.

use std::collections::HashSet;

use super::{Library, lookup, templates};
use crate::base::diagnostics::{Code, Diagnostic, Reported};
use crate::base::source::Name;
use crate::frontend::st::NameKind;
use crate::ir::elementary::Elementary;

/// How many missing names beyond the first have their places shown.
const MAX_SHOWN_MISSING: usize = 5;

/// Such as `2 types and 1 constant`.
fn counted(missing: &[(NameKind, Name)]) -> String {
    let count = |kind: NameKind| match missing.iter().filter(|(own, _)| *own == kind).count() {
        0 => None,
        1 => Some(format!("1 {}", kind.noun())),
        count => Some(format!("{count} {}s", kind.noun())),
    };
    let kinds = [NameKind::Type, NameKind::Function, NameKind::Constant];
    kinds.into_iter().filter_map(count).collect::<Vec<_>>().join(" and ")
}

impl Library<'_> {
    pub(super) fn report_missing(&mut self, kind: NameKind, name: &Name) -> Reported {
        let message = format!("the {} `{name}` is missing", kind.noun());
        let mut error = Diagnostic::new(Code::MissingType, name.span, message);
        // Several make one error in the end, which has its own hints.
        if self.missing.first().is_none_or(|(_, first)| first.is(&name.text)) {
            error = self.with_hint(error, kind, name);
        }
        self.missing.push((kind, name.clone()));
        self.diagnostics.error(self.hint_at_stand_ins(error, name))
    }

    /// Names the list that a constant should be in, or a type or a function of a similar name.
    fn with_hint(&self, error: Diagnostic, kind: NameKind, name: &Name) -> Diagnostic {
        if kind == NameKind::Constant {
            let mut imports =
                self.by_id.get(&name.span.file).into_iter().flat_map(|file| &file.imports);
            let import = imports.find(|import| name.is(lookup::last_part(import)));
            return match import.unwrap_or(&name.text).rsplit_once("::") {
                Some((list, _)) => error.help(format!(
                    "add the `.gcf` file of `{list}` to the project, or its folder with `-L DIR`"
                )),
                None => error,
            };
        }
        let short = lookup::last_part(&name.text);
        let built_in = templates::names_like(short);
        let own = self.index.values().filter_map(|files| files.first()?.1.file_stem()?.to_str());
        let elementary = Elementary::ALL.iter().map(|ty| ty.name());
        // A file of the very name is of another kind, or in another package.
        let known = own
            .chain(built_in.iter().map(String::as_str))
            .chain(elementary.map(|name| -> &str { name }))
            .filter(|other| !other.eq_ignore_ascii_case(short));
        error.suggest(short, known)
    }

    pub(crate) fn missing_types(&self) -> impl Iterator<Item = &str> {
        let types = self.missing.iter().filter(|(kind, _)| *kind == NameKind::Type);
        types.map(|(_, name)| name.text.as_str())
    }

    /// Makes one error of those about what is missing.
    pub fn gather_missing(&mut self) {
        let mut missing = std::mem::take(&mut self.missing);
        let mut seen = HashSet::new();
        missing.retain(|(_, name)| seen.insert(name.key()));
        if let [(_, first), others @ ..] = &missing[..]
            && !others.is_empty()
        {
            let list: Vec<String> = missing.iter().map(|(_, name)| format!("`{name}`")).collect();
            let mut error = Diagnostic::new(
                Code::MissingType,
                first.span,
                format!("{} are missing: {}", counted(&missing), list.join(", ")),
            );
            for (_, name) in others.iter().take(MAX_SHOWN_MISSING) {
                error = error.related(name.span, "also missing");
            }
            for (kind, name) in missing.iter().take(MAX_SHOWN_MISSING + 1) {
                let bare = Diagnostic::new(Code::MissingType, name.span, "");
                if let Some(hint) = self.with_hint(bare, *kind, name).help {
                    error = error.note(format!("for `{name}`, {hint}"));
                }
            }
            self.diagnostics.replace_all(self.hint_at_stand_ins(error, first));
        }
    }
}
