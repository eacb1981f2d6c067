//! The conversion functions, which are read from their names.

use rtfm_stdlib::calendar::{MICROSECOND, MILLISECOND, SECOND};

use super::call::Call;
use crate::base::diagnostics::{Checked, Code};
use crate::base::source::Span;
use crate::frontend::st::ast::Binary;
use crate::frontend::st::check::checker::Checker;
use crate::frontend::st::check::constants::{integer, numeric, whole_number};
use crate::frontend::st::limits::MAX_STRING;
use crate::ir::elementary::{Elementary, Kind};
use crate::ir::program::FaultKind;
use crate::ir::tree::{self, Calendar, Conversion, Expression, Text};
use crate::ir::types::Type;

#[derive(Clone, Copy, PartialEq)]
enum Manner {
    Plain,
    Truncating,
    FromBcd,
    ToBcd,
    /// A time, in units of so many nanoseconds.
    InUnits(i64),
}

/// A conversion. Without `from`, it takes any type.
pub(super) struct Cast {
    from: Option<Type>,
    to: Type,
    manner: Manner,
}

const MANNERS: [(&str, Manner); 9] = [
    ("IN_S_TO_", Manner::InUnits(SECOND)),
    ("IN_MS_TO_", Manner::InUnits(MILLISECOND)),
    ("IN_US_TO_", Manner::InUnits(MICROSECOND)),
    ("IN_NS_TO_", Manner::InUnits(1)),
    ("BCD_TO_", Manner::FromBcd),
    ("TO_BCD_", Manner::ToBcd),
    ("TRUNC_", Manner::Truncating),
    ("TO_", Manner::Plain),
    ("AS_", Manner::Plain),
];

fn type_named(name: &str) -> Option<Type> {
    let text = ["STRING", "WSTRING"]
        .contains(&name)
        .then(|| Type::Text { wide: name != "STRING", capacity: MAX_STRING });
    text.or(Elementary::named(name).map(Type::from))
}

impl Cast {
    pub fn named(name: &str) -> Option<Self> {
        MANNERS.into_iter().find_map(|(infix, manner)| {
            let (from, to) = name.split_once(infix)?;
            let from =
                if from.is_empty() { None } else { Some(type_named(from.strip_suffix('_')?)?) };
            Some(Self { from, to: type_named(to)?, manner })
        })
    }
}

pub(super) fn truncate(checker: &mut Checker<'_>, mut call: Call<'_>) -> Checked<Expression> {
    let input = call.next_input();
    if !input.ty.is_number() {
        return call.refuse(checker, "a real number", &input.ty);
    }
    let ty = call.wanted.filter(|wanted| wanted.is_integer()).unwrap_or(&Type::AnyInt);
    Ok(whole_number(input, Conversion::Truncate, ty.clone()))
}

pub(super) fn cast(checker: &mut Checker<'_>, mut call: Call<'_>) -> Checked<Expression> {
    let mut input = call.next_input();
    let Some(Cast { from, to, manner }) = Cast::named(call.name) else { return Ok(input) };
    match from {
        Some(Type::Text { wide, .. }) => {
            let (is_wide, own) = input.ty.characters().unwrap_or_default();
            let capacity = if is_wide && !wide { own.saturating_mul(3) } else { own };
            input = checker.convert(input, &Type::Text { wide, capacity }, call.span)?;
        }
        Some(from) => input = checker.convert(input, &from, call.span)?,
        None => {}
    }
    let from = input.ty.clone();
    let result = match (from.elementary(), &to) {
        (_, Type::Text { wide, .. }) if manner == Manner::Plain => {
            checker.written_out(input, *wide, call.span)?
        }
        (None, Type::Elementary(to)) if manner == Manner::Plain && from.characters().is_some() => {
            Some(checker.parsed(input, *to, call.span))
        }
        (Some(from), Type::Elementary(to)) => checker.between(input, from, *to, manner, call.span),
        _ => None,
    };
    match result {
        Some(converted) => Ok(converted),
        None => {
            let message = format!("`{}` cannot turn {from} into {to}", call.name);
            checker.fail(Code::Type, call.span, message)
        }
    }
}

impl Checker<'_> {
    /// A number as another type of number, or a bit string as a shorter one.
    pub(in crate::frontend::st::check) fn narrowed(
        &mut self,
        value: Expression,
        ty: &Type,
        span: Span,
    ) -> Option<Expression> {
        let from = value.ty.elementary()?;
        let to = ty.elementary()?;
        let is_alike = (value.ty.is_number() && ty.is_number())
            || (from.kind() == Kind::Bits && to.kind() == Kind::Bits && to != Elementary::Bool);
        if is_alike { self.plainly(value, from, to, span) } else { None }
    }

    fn between(
        &mut self,
        input: Expression,
        from: Elementary,
        to: Elementary,
        manner: Manner,
        span: Span,
    ) -> Option<Expression> {
        use Elementary::Lword;
        use Kind::{Bits, Real, Signed, Time, Unsigned};
        match (manner, from.kind(), to.kind()) {
            (Manner::Plain, ..) => self.plainly(input, from, to, span),
            (Manner::FromBcd, Bits, Signed | Unsigned) => {
                let operation = tree::Bits::FromBcd(self.fault(FaultKind::BadValue, span));
                Some(Expression::operation(Lword, operation, [input.cast(Lword)]).cast(to))
            }
            (Manner::ToBcd, Signed | Unsigned, Bits) if to != Elementary::Bool => {
                let fault = self.fault(FaultKind::BadValue, span);
                let operation = tree::Bits::ToBcd { width: to.bits(), fault };
                Some(Expression::operation(Lword, operation, [input.cast(Lword)]).cast(to))
            }
            (Manner::Truncating, Real, Signed | Unsigned) => {
                Some(whole_number(input, Conversion::Truncate, to.into()))
            }
            (Manner::InUnits(unit), Time, Signed | Unsigned | Real) => {
                self.in_units(input, unit, to, span)
            }
            _ => None,
        }
    }

    /// As `X_TO_Y` converts.
    fn plainly(
        &mut self,
        input: Expression,
        from: Elementary,
        to: Elementary,
        span: Span,
    ) -> Option<Expression> {
        use Kind::{Bits, Char, Date, DateAndTime, Real, Signed, Time, TimeOfDay, Unsigned};
        // A time counts in milliseconds, and a long one in nanoseconds.
        let unit = |time: Elementary| if time == Elementary::Time { MILLISECOND } else { 1 };
        Some(match (from.kind(), to.kind()) {
            _ if from == to => input.cast(to),
            (Real, Bits) | (Bits, Real) if from.bits() == to.bits() => {
                Expression::operation(to, Conversion::Reinterpret, [input])
            }
            (Signed | Unsigned | Real, Bits) if to == Elementary::Bool => {
                self.binary(Binary::Unequal, input, integer(Type::AnyInt, 0), span).ok()?
            }
            (Real, Signed | Unsigned | Bits) => whole_number(input, Conversion::Round, to.into()),
            // A bit string gets the integer's own bits, and zeros above them.
            (Signed, Bits) => numeric(numeric(input, from.bit_string()), to),
            (Bits | Signed | Unsigned | Real, Real)
            | (Bits | Signed | Unsigned | Char, Bits | Signed | Unsigned | Char)
            | (Date, DateAndTime)
            | (TimeOfDay, Time) => numeric(input, to),
            _ if from.kind() == to.kind() => numeric(input, to),
            (DateAndTime, Date) => Expression::operation(to, Calendar::Midnight, [input]),
            (DateAndTime | Time, TimeOfDay) => {
                Expression::operation(to, Calendar::TimeOfDay, [input])
            }
            (Time, Signed | Unsigned | Real | Bits) => {
                self.in_units(input, unit(from), to, span)?
            }
            (Signed | Unsigned | Real | Bits, Time) => {
                let factor =
                    if from.kind() == Bits { numeric(input, Elementary::Ulint) } else { input };
                self.binary(Binary::Multiply, integer(to, unit(to)), factor, span).ok()?
            }
            _ => return None,
        })
    }

    fn in_units(
        &mut self,
        time: Expression,
        unit: i64,
        to: Elementary,
        span: Span,
    ) -> Option<Expression> {
        let held = if to.kind() == Kind::Real { Elementary::Lreal } else { Elementary::Lint };
        let unit = integer(Type::AnyInt, unit);
        let quotient = self.binary(Binary::Divide, numeric(time, held), unit, span).ok()?;
        Some(numeric(quotient, to))
    }

    fn written_out(
        &mut self,
        input: Expression,
        wide: bool,
        span: Span,
    ) -> Checked<Option<Expression>> {
        /// More than any number, time or date takes.
        const LONGEST: u16 = 48;
        let capacity = self.context.string_capacity();
        if let Some((_, own)) = input.ty.characters() {
            let ty = Type::Text { wide, capacity: capacity.max(own) };
            return self.convert(input, &ty, span).map(Some);
        }
        if !input.ty.is_data() {
            return Ok(None);
        }
        let can_be_cut = input.ty.elementary().is_none();
        let ty = Type::Text { wide, capacity: if can_be_cut { capacity } else { LONGEST } };
        let fault = can_be_cut.then(|| self.fault(FaultKind::StringCut, span));
        Ok(Some(Expression::operation(ty, Text::Show(fault), [input])))
    }

    fn parsed(&mut self, text: Expression, to: Elementary, span: Span) -> Expression {
        let operation = if to.kind() == Kind::Char {
            Text::First
        } else {
            Text::Parse(self.fault(FaultKind::BadValue, span))
        };
        Expression::operation(to, operation, [text])
    }
}
