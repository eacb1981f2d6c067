//! Literals, and the values that list a struct.

use rtfm_stdlib::parse;

use super::checker::Checker;
use super::constants::integer;
use crate::base::diagnostics::{Checked, Code, Diagnostic};
use crate::base::source::{Name, Span};
use crate::frontend::st::ast::{self, Literal};
use crate::frontend::st::limits::MAX_STRING;
use crate::ir::elementary::{Elementary, Kind};
use crate::ir::tree::{Access, Expression};
use crate::ir::types::Type;
use crate::ir::value::Value;

pub(super) fn enumerated(ty: &Type, word: &str) -> Option<Expression> {
    let Type::Enum(enumeration) = ty else { return None };
    let position =
        enumeration.values.iter().position(|(name, _)| name.eq_ignore_ascii_case(word))?;
    Some(integer(ty.clone(), position as i128))
}

impl Checker<'_> {
    pub(super) fn literal(
        &mut self,
        prefix: Option<&Name>,
        body: &Literal,
        span: Span,
    ) -> Checked<Expression> {
        let ty = match prefix {
            None => None,
            Some(name) => Some(match Elementary::prefix(&name.text) {
                Some(elementary) => elementary.into(),
                None => self.concrete_type_named(name)?,
            }),
        };
        let plain = match (body, &ty) {
            (Literal::Number(text), _) => self.number(text, ty.as_ref(), span)?,
            (Literal::Text(quoted), _) => self.text(quoted, ty.as_ref(), span)?,
            (Literal::Temporal(text), Some(ty)) => return self.temporal(text, ty, span),
            (Literal::Word(word), Some(ty)) => return self.word(word, ty, span),
            _ => return self.fail(Code::Syntax, span, "this literal needs a type before it"),
        };
        match ty {
            Some(Type::Text { .. }) if plain.ty.characters().is_some() => Ok(plain),
            // A character may be given by its code.
            Some(Type::Elementary(ty)) if ty.kind() == Kind::Char && plain.ty == Type::AnyInt => {
                let code = self.convert(plain, &ty.bit_string().into(), span)?;
                Ok(Expression { ty: ty.into(), ..code })
            }
            Some(ty) => self.convert(plain, &ty, span),
            None => Ok(plain),
        }
    }

    fn number(&mut self, text: &str, ty: Option<&Type>, span: Span) -> Checked<Expression> {
        if text.contains('#') || !text.contains(['.', 'e', 'E']) {
            let range = i128::from(i64::MIN)..=i128::from(u64::MAX);
            return match parse::integer(text).filter(|value| range.contains(value)) {
                Some(value) => Ok(integer(Type::AnyInt, value)),
                None => self.fail(
                    Code::Range,
                    span,
                    format!("`{text}` is not an integer of at most 64 bits"),
                ),
            };
        }
        let single = ty == Some(&Elementary::Real.into());
        let value =
            if single { parse::real::<f32>(text).map(f64::from) } else { parse::real(text) };
        match value.filter(|value| value.is_finite()) {
            Some(value) => Ok(Expression::constant(Type::AnyReal, Value::Real(value))),
            None => self.fail(
                Code::Range,
                span,
                format!("`{text}` is too great for {}", if single { "REAL" } else { "LREAL" }),
            ),
        }
    }

    fn text(&mut self, quoted: &str, ty: Option<&Type>, span: Span) -> Checked<Expression> {
        let wide = ty.and_then(Type::characters).map_or(quoted.starts_with('"'), |(wide, _)| wide);
        let mut units = Vec::new();
        if parse::unescape(&quoted[1..quoted.len() - 1], wide, |unit| units.push(unit)).is_none() {
            let error =
                Diagnostic::new(Code::Syntax, span, "this string has a `$` that starts no escape");
            return self.report(error.help("write `$$` for a dollar sign"));
        }
        match u16::try_from(units.len()) {
            Ok(capacity) => {
                Ok(Expression::constant(Type::Text { wide, capacity }, Value::Text(units.into())))
            }
            Err(_) => self.fail(
                Code::Limit,
                span,
                format!("a string holds at most {MAX_STRING} characters"),
            ),
        }
    }

    fn temporal(&mut self, text: &str, ty: &Type, span: Span) -> Checked<Expression> {
        let (nanos, example) = match ty.kind() {
            Some(Kind::Time) => (parse::time(text), "T#1m30s"),
            Some(Kind::Date) => (parse::date(text), "D#2024-10-16"),
            Some(Kind::TimeOfDay) => (parse::time_of_day(text), "TOD#12:30:00"),
            _ => (parse::date_and_time(text), "DT#2024-10-16-12:30:00"),
        };
        match nanos {
            Some(nanos) => Ok(integer(ty.clone(), nanos)),
            None => {
                let error =
                    Diagnostic::new(Code::Range, span, format!("`{text}` is no value of {ty}"));
                self.report(error.help(format!(
                    "write one as `{example}`; 64 bits of nanoseconds reach 292 years"
                )))
            }
        }
    }

    pub(super) fn word(&mut self, word: &str, ty: &Type, span: Span) -> Checked<Expression> {
        if *ty == Type::BOOL
            && let Some(truth) = parse::boolean(word)
        {
            return Ok(Expression::truth(truth));
        }
        match enumerated(ty, word) {
            Some(value) => Ok(value),
            None => self.fail(Code::Unknown, span, format!("`{word}` is no value of {ty}")),
        }
    }

    pub(super) fn structure(
        &mut self,
        name: Option<&Name>,
        given: &[(Name, ast::Expression)],
        wanted: Option<&Type>,
        span: Span,
    ) -> Checked<Expression> {
        let ty = match name {
            Some(name) => Some(self.concrete_type_named(name)?),
            None => wanted.cloned(),
        };
        let Some(ty @ Type::Struct(structure)) = &ty else {
            let error = Diagnostic::new(Code::Type, span, "no struct is expected here");
            return self.report(error.help("write its type before it, as in `Point#(x := 1)`"));
        };
        let initial = structure.members.iter().zip(structure.initial.iter());
        let mut members: Vec<Expression> = initial
            .map(|(member, value)| Expression::constant(member.ty.clone(), value.clone()))
            .collect();
        for (index, (name, value)) in given.iter().enumerate() {
            let position = self.member_position(structure, name)?;
            if given[..index].iter().any(|(earlier, _)| earlier.is(&name.text)) {
                return self.fail(Code::Duplicate, name.span, format!("`{name}` is given twice"));
            }
            members[position] = self.expression_as(value, &structure.members[position].ty)?;
        }
        if let Some(values) = members.iter().map(|member| member.value().cloned()).collect() {
            return Ok(Expression::constant(ty.clone(), Value::Struct(values)));
        }
        Ok(Expression::operation(ty.clone(), Access::Struct, members))
    }
}
