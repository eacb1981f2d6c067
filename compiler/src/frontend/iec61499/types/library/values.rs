//! Checks parameters and initial values. 4diac's editors take more than Structured Text does, so
//! such a value is first rewritten as the expression that it stands for.

use super::Library;
use crate::base::diagnostics::{Checked, Code, Diagnostic};
use crate::base::source::{Snippet, Span};
use crate::frontend::iec61499::read::model::{Initial, Variable};
use crate::frontend::st::ast::{Expression, Form, Literal, listed};
use crate::frontend::st::{Checker, Context, Declared, FbScope, Symbol, parse};
use crate::ir::elementary::Elementary;
use crate::ir::tree;
use crate::ir::types::Type;
use crate::ir::value::Value;

/// The string literal that holds `text`, with the name of its type before it if there is one.
fn quoted(prefix: Option<&str>, text: &str, span: Span) -> Expression {
    let prefix = prefix.map(|name| Snippet::standing_for(name, span).name());
    let text = format!("'{}'", text.replace('$', "$$").replace('\'', "$'"));
    Expression { form: Form::Literal { prefix, body: Literal::Text(text) }, span }
}

fn is_quoted(text: &str) -> bool {
    text.starts_with(['\'', '"'])
}

/// The array that lists of this depth fill. The first of its kind gives each its length.
fn listed_type(list: &Expression, element: &Type, dimensions: usize) -> Option<Type> {
    if dimensions == 0 {
        return Some(element.clone());
    }
    let Form::Array(runs) = &list.form else { return None };
    let first = runs.iter().flat_map(|(_, run)| run).next().unwrap_or(list);
    Some(Type::array(listed_type(first, element, dimensions - 1)?, 0, listed(runs)))
}

impl Library<'_> {
    /// A variable's type, with its initial value if that is concrete.
    pub fn declare(&mut self, variable: &Variable) -> Checked<Declared> {
        let was_sizing = std::mem::replace(&mut self.stand_ins.is_sizing, true);
        let declared = self.check("", |checker| checker.declared(&variable.spec));
        self.stand_ins.is_sizing = was_sizing;
        let declared = declared?;
        let Declared::Concrete(ty, default) = declared else { return Ok(declared) };
        let initial = match &variable.initial {
            Some(Initial::Text(text)) => self.value_or_default(text, &ty)?,
            Some(Initial::Parsed(expression)) => {
                self.check("", |checker| checker.constant(expression, &ty))?
            }
            Some(Initial::Known(value)) => value.clone(),
            None => default,
        };
        Ok(Declared::Concrete(ty, initial))
    }

    pub fn declare_concrete(&mut self, variable: &Variable) -> Checked<(Type, Value)> {
        self.declare_in_scope(variable, &mut FbScope::default())
    }

    /// For an internal variable, which may refer to the block's constants.
    pub(crate) fn declare_in_scope(
        &mut self,
        variable: &Variable,
        scope: &mut FbScope,
    ) -> Checked<(Type, Value)> {
        let declared = Checker::new(self, scope).declared(&variable.spec)?;
        let initial = match &variable.initial {
            Some(Initial::Text(text)) if scope.variable(&text.text).is_some() => {
                Some(self.parsed(parse::expression(text))?)
            }
            Some(Initial::Text(text))
                if let Declared::Concrete(ty, _) = &declared
                    && let Some((_, value)) = self.non_finite(text, Some(ty)) =>
            {
                return Ok((ty.clone(), value));
            }
            Some(Initial::Text(text)) => match &declared {
                Declared::Concrete(ty, _) => Some(self.lenient(text, Some(ty))?),
                Declared::Generic(_) => Some(self.lenient(text, None)?),
            },
            Some(Initial::Parsed(expression)) => Some(expression.clone()),
            Some(Initial::Known(value)) => {
                let (ty, _) = Checker::new(self, scope).concrete(&variable.spec, None)?;
                return Ok((ty, value.clone()));
            }
            None => None,
        };
        Checker::new(self, scope).concrete(&variable.spec, initial.as_ref())
    }

    /// What members and indices such as `.x[2]` select from `whole`.
    pub(crate) fn select_part(
        &mut self,
        whole: tree::Expression,
        selectors: &Snippet,
    ) -> Checked<tree::Expression> {
        if selectors.text.is_empty() {
            return Ok(whole);
        }
        let text = Snippet::standing_for(&format!("whole{}", selectors.text), selectors.span());
        let expression = self.parsed(parse::expression(&text))?;
        let mut scope = FbScope::default();
        scope.add(Symbol::new("whole", whole.form, whole.ty));
        Checker::new(self, &mut scope).expression(&expression, None)
    }

    pub fn value(&mut self, text: &Snippet, ty: &Type) -> Checked<Value> {
        if let Some((_, value)) = self.non_finite(text, Some(ty)) {
            return Ok(value);
        }
        let expression = self.lenient(text, Some(ty))?;
        self.check("", |checker| checker.constant(&expression, ty))
    }

    /// For a generic port: the value, with whatever type it has by itself.
    pub(crate) fn generic_value(&mut self, text: &Snippet) -> Checked<tree::Expression> {
        if let Some((ty, value)) = self.non_finite(text, None) {
            return Ok(tree::Expression::constant(ty, value));
        }
        let expression = self.lenient(text, None)?;
        let checked = self.check("", |checker| checker.expression(&expression, None))?;
        if checked.value().is_none() {
            return self.fail(
                Code::NotConstant,
                expression.span,
                "this must be known at compile time",
            );
        }
        Ok(checked)
    }

    /// An infinity or a NaN, for which Structured Text has no literal, as C or Java prints it.
    /// `None` for any other text, for a `wanted` type that is no real, and for a constant's name.
    fn non_finite(&mut self, text: &Snippet, wanted: Option<&Type>) -> Option<(Type, Value)> {
        let (prefix, signed) = text.text.split_once('#').unwrap_or(("LREAL", &text.text));
        let word = signed.trim_start_matches(['+', '-']);
        let number =
            signed.parse::<f64>().ok().filter(|_| word.starts_with(char::is_alphabetic))?;
        let written = Type::Elementary(Elementary::named(prefix)?);
        let ty = wanted.unwrap_or(&written);
        let is_real =
            |ty: &Type| matches!(ty, Type::Elementary(Elementary::Real | Elementary::Lreal));
        let name = Snippet::standing_for(word, text.span()).name();
        (is_real(&written) && is_real(ty) && self.find_constant(&name).is_none())
            .then(|| (ty.clone(), Value::Real(number)))
    }

    /// For an `ARRAY[*] OF element`: a list gives the lengths, and its values take that type.
    pub(crate) fn open_array_value(
        &mut self,
        text: &Snippet,
        element: &Type,
        dimensions: usize,
    ) -> Checked<tree::Expression> {
        let list = self.lenient(text, Some(&Type::array(element.clone(), 0, 1)))?;
        let Some(ty) = listed_type(&list, element, dimensions) else {
            return self.generic_value(text);
        };
        let ty = self.check("", |checker| checker.within_limits(ty, list.span))?;
        let value = self.check("", |checker| checker.constant(&list, &ty))?;
        Ok(tree::Expression::constant(ty, value))
    }

    /// The expression that `written` stands for as a value of `ty`.
    fn lenient(&mut self, written: &Snippet, ty: Option<&Type>) -> Checked<Expression> {
        let text = self.project.fill_placeholders(written).or_else(|name| {
            let message = format!("`%{name}%` has no value");
            let error = Diagnostic::new(Code::Placeholder, written.span(), message);
            self.diagnostics
                .fail(error.suggest(&name, self.project.defines.keys().map(String::as_str)))
        })?;
        let span = text.span();
        // A string may stand without its quotes, even after its type.
        if let Some((prefix, rest)) = text.text.split_once('#')
            && ["STRING", "WSTRING"].iter().any(|name| name.eq_ignore_ascii_case(prefix))
            && !is_quoted(rest)
        {
            return Ok(quoted(Some(prefix), rest, span));
        }
        let parsed = parse::expression(&text);
        let form = parsed.as_ref().ok().map(|expression| &expression.form);
        let rewritten = match (ty, form) {
            (Some(Type::Text { .. }), Some(form)) if self.gives_text(form) => None,
            (Some(Type::Text { .. }), _) if !is_quoted(&text.text) => {
                return Ok(quoted(None, &text.text, span));
            }
            // A list may stand without its brackets, and a time or a date without its type.
            (Some(Type::Array(_)), None | Some(Form::Literal { .. } | Form::Unary(..)))
                if !text.text.starts_with('[') =>
            {
                Some(format!("[{}]", text.text))
            }
            (Some(Type::Elementary(ty)), None) if ty.is_temporal() && !text.text.contains('#') => {
                Some(format!("{}#{}", ty.name(), text.text))
            }
            _ => None,
        };
        match rewritten {
            Some(text) => self.parsed(parse::expression(&Snippet::standing_for(&text, span))),
            None => self.parsed(parsed),
        }
    }

    /// Whether the value of a string is an expression, and not the string's own characters.
    fn gives_text(&mut self, form: &Form) -> bool {
        match form {
            Form::Literal { body: Literal::Text(_), .. } | Form::Call(..) => true,
            Form::Name(name) => self.is_imported(name) || self.find_constant(name).is_some(),
            Form::Member(outer, _) | Form::Index(outer, _) => {
                matches!(&outer.form, Form::Name(name) if self.find_constant(name).is_some())
            }
            _ => false,
        }
    }
}
