//! Finds a global constant by its name, and evaluates it once.

use std::rc::Rc;

use super::lookup::{Fit, last_part};
use super::state::{ConstantIndex, Job, Library, Outcome};
use super::templates;
use crate::base::diagnostics::{Checked, Code, Diagnostic};
use crate::base::source::{Name, has_extension};
use crate::frontend::iec61499::read::model::{Definition, TypeFile};
use crate::frontend::st::ast::Declaration;
use crate::ir::elementary::Kind;
use crate::ir::tree::Expression;
use crate::ir::value::Value;

fn declarations(file: &TypeFile) -> &[Declaration] {
    if let Definition::Constants(declarations) = &file.definition { declarations } else { &[] }
}

/// Whether it makes no difference which of two constants a name means.
fn is_same_constant(first: &Expression, second: &Expression) -> bool {
    let is_bit_string = |constant: &Expression| constant.ty.kind() == Some(Kind::Bits);
    first.ty.is_held_like(&second.ty)
        && is_bit_string(first) == is_bit_string(second)
        && first.value().zip(second.value()).is_some_and(|(own, other)| is_same_value(own, other))
}

fn is_same_value(first: &Value, second: &Value) -> bool {
    fn elements(runs: &[(u64, Value)]) -> impl Iterator<Item = &Value> {
        runs.iter().flat_map(|(length, value)| std::iter::repeat_n(value, *length as usize))
    }
    match (first, second) {
        (Value::Int(own), Value::Int(other)) => own == other,
        (Value::Real(own), Value::Real(other)) => own.to_bits() == other.to_bits(),
        (Value::Text(own), Value::Text(other)) => own == other,
        (Value::Array(own), Value::Array(other)) => {
            elements(own).zip(elements(other)).all(|(own, other)| is_same_value(own, other))
        }
        (Value::Struct(own), Value::Struct(other)) => {
            own.iter().zip(other.iter()).all(|(own, other)| is_same_value(own, other))
        }
        _ => false,
    }
}

impl Library<'_> {
    fn index_constants(&mut self) -> ConstantIndex {
        let mut paths: Vec<_> = self
            .index
            .values()
            .flatten()
            .filter(|(_, path)| has_extension(path, &["gcf"]))
            .cloned()
            .collect();
        paths.sort();
        let mut files: Vec<_> = paths.iter().flat_map(|(_, path)| self.peek(path)).collect();
        files.extend(templates::constant_lists().filter_map(|name| self.built_in(&name)).flatten());
        let mut index = ConstantIndex::new();
        for file in files {
            for (position, declaration) in declarations(&file).iter().enumerate() {
                index.entry(declaration.name.key()).or_default().push((Rc::clone(&file), position));
            }
        }
        index
    }

    pub(super) fn constant(&mut self, name: &Name) -> Option<Checked<Expression>> {
        let index = self.constants.take().unwrap_or_else(|| self.index_constants());
        let short = last_part(&name.text);
        let mut candidates =
            self.constants.insert(index).get(&short.to_ascii_uppercase()).cloned()?;
        let fit = |file: &TypeFile| {
            let full_names = [
                format!("{}::{short}", file.full_name()),
                format!("{}::{short}", file.package),
                format!("{}::{short}", file.name),
            ];
            let fit = if file.name.span.file == name.span.file && short == name.text {
                Fit::Named
            } else {
                self.fit(name, &file.package, &full_names)
            };
            let is_own = !self.sources.is_built_in(file.name.span.file);
            // Words such as `ENABLED` are the library's only where its package is named.
            (if is_own || fit > Fit::Possible { fit } else { Fit::Contrary }, is_own)
        };
        let best = candidates.iter().map(|(file, _)| fit(file)).max()?;
        candidates.retain(|(file, _)| fit(file) == best && (best.0 > Fit::Contrary));
        let mut values = Vec::new();
        for (file, position) in &candidates {
            self.report_slips(file);
            match self.constant_value(&declarations(file)[*position], name) {
                Ok(value) => values.push((file.full_name(), value)),
                Err(reported) => return Some(Err(reported)),
            }
        }
        let (first, value) = values.first()?;
        Some(match values.iter().find(|(_, other)| !is_same_constant(other, value)) {
            Some((second, _)) => self.diagnostics.fail(Diagnostic::new(
                Code::Ambiguous,
                name.span,
                format!("`{name}` has different values in `{first}` and `{second}`"),
            )),
            None => Ok(value.clone()),
        })
    }

    pub(crate) fn constant_value(
        &mut self,
        declaration: &Declaration,
        used_as: &Name,
    ) -> Checked<Expression> {
        let outcome = self.once(Job::Constant(declaration.name.span), used_as, |library| {
            let (ty, value) = library.check(&declaration.name.text, |checker| {
                checker.concrete(&declaration.spec, declaration.initial.as_ref())
            })?;
            Ok(Outcome::Constant(Expression::constant(ty, value)))
        });
        if let Outcome::Constant(value) = outcome? {
            Ok(value)
        } else {
            self.fail(Code::WrongKind, used_as.span, format!("`{used_as}` is no constant"))
        }
    }
}
