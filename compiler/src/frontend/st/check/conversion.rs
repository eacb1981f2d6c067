//! The conversions that need no function: those that lose nothing.

use super::arrays::{differs_in_bounds, with_bounds_of};
use super::checker::Checker;
use super::constants::{integer, rounded};
use crate::base::diagnostics::{Checked, Code, Diagnostic};
use crate::base::source::Span;
use crate::ir::elementary::{Elementary, Kind};
use crate::ir::program::FaultKind;
use crate::ir::tree::{Conversion, Expression, Form, Map, Text};
use crate::ir::types::Type;
use crate::ir::value::Value;

fn recoded(units: &[u16], from_wide: bool, to_wide: bool) -> Vec<u16> {
    match (from_wide, to_wide) {
        (true, false) => String::from_utf16_lossy(units).bytes().map(u16::from).collect(),
        (false, true) => String::from_utf8(units.iter().map(|unit| *unit as u8).collect())
            .map_or(units.to_vec(), |text| text.encode_utf16().collect()),
        _ => units.to_vec(),
    }
}

impl Checker<'_> {
    pub fn convert(&mut self, given: Expression, wanted: &Type, span: Span) -> Checked<Expression> {
        if given.ty == *wanted && wanted.is_data() {
            return Ok(given);
        }
        if wanted.kind() == Some(Kind::Char)
            && let Some(Value::Text(units)) = given.value()
            && let [unit] = units[..]
            && wanted.elementary().is_some_and(|ty| ty.range().contains(&unit.into()))
        {
            return Ok(integer(wanted.clone(), unit));
        }
        if differs_in_bounds(&given.ty, wanted) {
            let initial = Expression::constant(wanted.clone(), wanted.initial_value());
            return self.convert_onto(given, &initial, span);
        }
        if !given.ty.widens_to(wanted) {
            return match wanted.elementary() {
                Some(to) if self.may_narrow(&given.ty, wanted, span) => {
                    self.narrow(given, to, span)
                }
                _ => self.mismatch(&given.ty, wanted, span),
            };
        }
        if !given.is_in_range_of(wanted) {
            if let Some(to) = wanted.elementary()
                && given.ty == Type::AnyInt
                && self.is_old_dialect()
            {
                return self.narrow(given, to, span);
            }
            let shown = given.int().map_or("this number".into(), |value| value.to_string());
            return self.fail(Code::Range, span, format!("{shown} does not fit {wanted}"));
        }
        Ok(match (wanted, given.value()) {
            (Type::Text { wide, capacity }, _) => {
                self.convert_to_text(given, *wide, *capacity, span)
            }
            (Type::Array(_), _) => self.convert_array(given, wanted, span)?,
            (_, Some(value)) if wanted.kind() == Some(Kind::Real) => {
                let real = wanted.elementary().and_then(|ty| rounded(value, ty));
                Expression::constant(wanted.clone(), real.unwrap_or(value.clone()))
            }
            (_, Some(value)) => Expression::constant(wanted.clone(), value.clone()),
            _ if *wanted == Type::BOOL => {
                Expression::operation(Type::BOOL, Conversion::IsNonZero, [given])
            }
            _ => given.cast(wanted.clone()),
        })
    }

    fn mismatch<T>(&mut self, given: &Type, wanted: &Type, span: Span) -> Checked<T> {
        let found = match given {
            Type::AnyInt => "an integer".into(),
            Type::AnyReal => "a real number".into(),
            other => other.to_string(),
        };
        let help = match (given, wanted) {
            (Type::Elementary(_), Type::Elementary(_) | Type::Text { .. }) => {
                format!("if this is meant, say so with `{given}_TO_{wanted}`")
            }
            _ => format!("give a value of {wanted}"),
        };
        let error = Diagnostic::new(Code::Type, span, format!("expected {wanted}, found {found}"));
        self.report(error.help(help))
    }

    fn convert_to_text(
        &mut self,
        given: Expression,
        wide: bool,
        capacity: u16,
        span: Span,
    ) -> Expression {
        let ty = Type::Text { wide, capacity };
        let (from_wide, length) = given.ty.characters().unwrap_or_default();
        let constant = match given.value() {
            Some(Value::Text(units)) => Some(recoded(units, from_wide, wide)),
            _ => given.int().map(|unit| recoded(&[unit as u16], from_wide, wide)),
        };
        if let Some(units) = constant.filter(|units| units.len() <= capacity.into()) {
            return Expression::constant(ty, Value::Text(units.into()));
        }
        let operation = if from_wide != wide {
            Text::Recode(self.fault(FaultKind::StringCut, span))
        } else if length > capacity {
            Text::Join(Some(self.fault(FaultKind::StringCut, span)))
        } else {
            Text::Copy
        };
        Expression::operation(ty, operation, [given])
    }

    fn convert_array(
        &mut self,
        given: Expression,
        wanted: &Type,
        span: Span,
    ) -> Checked<Expression> {
        let Type::Array(own) = &given.ty else { return Ok(given) };
        let Type::Array(wider) = wanted else { return Ok(given) };
        if let Some(Value::Array(runs)) = given.value() {
            let mut converted = Vec::new();
            for (length, value) in runs.iter() {
                let element = Expression::constant(own.element.clone(), value.clone());
                let element = self.convert(element, &wider.element, span)?;
                converted.push(element.value().map(|value| (*length, value.clone())));
            }
            if let Some(runs) = converted.into_iter().collect() {
                return Ok(Expression::constant(wanted.clone(), Value::Array(runs)));
            }
        }
        if given.ty.is_held_like(wanted) {
            return Ok(given.cast(wanted.clone()));
        }
        // The conversion names no other variable, so this can hide none that it needs.
        let identifier = "element".to_owned();
        let element = Expression::variable(own.element.clone(), &identifier);
        let element = self.convert(element, &wider.element, span)?;
        let form = Form::Map(Box::new(Map { array: given, identifier, element }));
        Ok(Expression { ty: wanted.clone(), form })
    }

    /// The least type that holds all of `values`.
    pub(super) fn common_type<'e>(
        &mut self,
        values: impl IntoIterator<Item = &'e Expression>,
        span: Span,
    ) -> Checked<Type> {
        let values: Vec<&Expression> = values.into_iter().collect();
        let mut common = values.first().map_or(Type::AnyInt, |first| first.ty.clone());
        for value in &values {
            let joined = common.join(&value.ty).filter(Type::is_data);
            let Some(joined) = joined.or_else(|| self.lenient_join(&common, &value.ty, span))
            else {
                let message = format!("no type holds both {common} and {}", value.ty);
                return self.fail(Code::Type, span, message);
            };
            common = joined;
        }
        let holds_all = |ty: &Type| values.iter().all(|value| value.is_in_range_of(ty));
        if holds_all(&common) {
            return Ok(common);
        }
        let all = Elementary::ALL.iter().map(|ty| Type::from(*ty));
        let mut wider = all.filter(|ty| common.widens_to(ty) && holds_all(ty));
        // As in 4diac, an unsigned value stays unsigned beside a literal that is not negative.
        if let Some(unsigned) = wider.clone().find(|ty| ty.kind() == Some(Kind::Unsigned))
            && common.kind() == Some(Kind::Unsigned)
        {
            self.promotions.push(span);
            return Ok(unsigned);
        }
        Ok(wider.next().unwrap_or(common.clone()))
    }

    /// All of `values` in one type. If they are all untyped and some is not constant, that is the
    /// `wanted` one.
    pub(super) fn unify(
        &mut self,
        values: Vec<Expression>,
        wanted: Option<&Type>,
        span: Span,
    ) -> Checked<Vec<Expression>> {
        let mut common = self.common_type(&values, span)?;
        if let Some(wanted) = wanted
            && common.is_untyped()
            && common.widens_to(wanted)
            && common.is_integer() != (wanted.kind() == Some(Kind::Real))
        {
            common = wanted.clone();
        }
        if let Some(wanted) = wanted
            && values.iter().any(|value| differs_in_bounds(&value.ty, &common))
        {
            common = with_bounds_of(&common, wanted);
        }
        values.into_iter().map(|value| self.convert(value, &common, span)).collect()
    }
}
