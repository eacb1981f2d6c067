//! Functions of clocks and dates.

use super::call::Call;
use crate::base::diagnostics::{Checked, Code};
use crate::base::source::Span;
use crate::frontend::st::ast::Argument;
use crate::frontend::st::check::checker::Checker;
use crate::ir::elementary::{Elementary, Kind};
use crate::ir::program::FaultKind;
use crate::ir::tree::{Arithmetic, Calendar, Expression, Statement};
use crate::ir::types::Type;

/// Those of a date, and then those of a time of day.
const FIELDS: [(&str, Calendar); 7] = [
    ("YEAR", Calendar::DateField(0)),
    ("MONTH", Calendar::DateField(1)),
    ("DAY", Calendar::DateField(2)),
    ("HOUR", Calendar::ClockField(0)),
    ("MINUTE", Calendar::ClockField(1)),
    ("SECOND", Calendar::ClockField(2)),
    ("MILLISECOND", Calendar::ClockField(3)),
];
const DATE_FIELDS: usize = 3;

/// `TIME()` is what FORTE 1.x calls `NOW_MONOTONIC()`.
pub(super) fn now(_: &mut Checker<'_>, call: Call<'_>) -> Checked<Expression> {
    Ok(if call.name == "NOW" {
        Expression::operation(Elementary::Dt, Calendar::Now, [])
    } else {
        Expression::operation(Elementary::Time, Calendar::Monotonic, [])
    })
}

pub(super) fn day_of_week(checker: &mut Checker<'_>, mut call: Call<'_>) -> Checked<Expression> {
    let date = call.next_input();
    if !matches!(date.ty.kind(), Some(Kind::Date | Kind::DateAndTime)) {
        return call.refuse(checker, "a date", &date.ty);
    }
    Ok(Expression::operation(Type::AnyInt, Calendar::DayOfWeek, [date]))
}

pub(super) fn date_with_time(checker: &mut Checker<'_>, mut call: Call<'_>) -> Checked<Expression> {
    let ty = if call.name.ends_with("LTOD") { Elementary::Ldt } else { Elementary::Dt };
    let date = checker.convert(call.next_input(), &Elementary::Ldate.into(), call.span)?;
    let time = checker.convert(call.next_input(), &Elementary::Ltod.into(), call.span)?;
    Ok(Expression::operation(ty, Arithmetic::Add, [date, time]))
}

pub(super) fn compose(checker: &mut Checker<'_>, mut call: Call<'_>) -> Checked<Expression> {
    let ty = Elementary::named(call.name.trim_start_matches("CONCAT_")).unwrap_or(Elementary::Dt);
    let mut fields = call.integers(checker)?;
    let mut fault = || checker.fault(FaultKind::BadValue, call.span);
    Ok(match ty.kind() {
        Kind::Date => Expression::operation(ty, Calendar::Date(fault()), fields),
        Kind::TimeOfDay => Expression::operation(ty, Calendar::Clock(fault()), fields),
        _ => {
            let clock_fields = fields.split_off(DATE_FIELDS);
            let date = Expression::operation(ty, Calendar::Date(fault()), fields);
            let clock = Expression::operation(ty, Calendar::Clock(fault()), clock_fields);
            Expression::operation(ty, Arithmetic::Add, [date, clock])
        }
    })
}

/// `SPLIT_DATE` and its kin, the only standard functions with outputs. `None` for any other name.
pub(super) fn split(
    checker: &mut Checker<'_>,
    name: &str,
    arguments: &[Argument],
    span: Span,
) -> Option<Checked<Expression>> {
    let ty = Elementary::named(name.strip_prefix("SPLIT_")?)?;
    let fields = match ty.kind() {
        Kind::Date => &FIELDS[..DATE_FIELDS],
        Kind::TimeOfDay => &FIELDS[DATE_FIELDS..],
        Kind::DateAndTime => &FIELDS,
        _ => return None,
    };
    Some(split_into(checker, name, ty, fields, arguments, span))
}

fn split_into(
    checker: &mut Checker<'_>,
    name: &str,
    ty: Elementary,
    fields: &[(&str, Calendar)],
    arguments: &[Argument],
    span: Span,
) -> Checked<Expression> {
    let mut parameters = vec!["IN"];
    parameters.extend(fields.iter().map(|(name, _)| name));
    let matched = checker.match_arguments(name, &parameters, arguments)?;
    let Some(input) = matched[0] else {
        return checker.fail(Code::Arguments, span, format!("`{name}` needs a value for `IN`"));
    };
    let identifier = checker.temporary("whole");
    let whole = Expression::variable(ty, &identifier);
    let input = checker.expression_as(&input.value, &whole.ty)?;
    let mut statements = vec![Statement::bind(identifier, input)];
    for ((_, field), output) in fields.iter().zip(&matched[1..]) {
        let Some(output) = output else { continue };
        let place = checker.place(&output.value, None)?;
        let value = Expression::operation(Type::AnyInt, *field, [whole.clone()]);
        statements.extend(checker.write(place, value, output.value.span)?);
    }
    Ok(Expression::block(statements, None))
}
