//! The bodies of IEC 61131-3 literals. The compiler reads source text with these too.

use crate::Checked;
use crate::calendar::{self, SECOND};
use crate::format::TIME_UNITS;
use crate::text::{Str, Text, Unit};

/// Digits in `radix`, with underscores between them.
fn digits(text: &str, radix: u32) -> Option<i128> {
    let mut digits = text.chars().filter(|character| *character != '_').peekable();
    digits.peek()?;
    digits.try_fold(0i128, |value, digit| {
        value.checked_mul(radix.into())?.checked_add(digit.to_digit(radix)?.into())
    })
}

fn sign(text: &str) -> (i128, &str) {
    match text.strip_prefix('-') {
        Some(rest) => (-1, rest),
        None => (1, text.strip_prefix('+').unwrap_or(text)),
    }
}

/// `-12`, `1_000`, `16#FF`.
pub fn integer(text: &str) -> Option<i128> {
    let (sign, text) = sign(text);
    let magnitude = match text.split_once('#') {
        Some(("2", rest)) => digits(rest, 2),
        Some(("8", rest)) => digits(rest, 8),
        Some(("10", rest)) => digits(rest, 10),
        Some(("16", rest)) => digits(rest, 16),
        _ => digits(text, 10),
    };
    Some(sign * magnitude?)
}

/// `1.5`, `-1_000.0E-3`, `2`, as an `f32` or an `f64`.
pub fn real<T: core::str::FromStr>(text: &str) -> Option<T> {
    let plain = core::fmt::from_fn(|out| text.split('_').try_for_each(|part| out.write_str(part)));
    core::str::from_utf8(Str::<128>::format(plain).ok()?.units()).ok()?.parse().ok()
}

pub fn boolean(text: &str) -> Option<bool> {
    let is = |word: &str| text.eq_ignore_ascii_case(word);
    (is("TRUE") || is("1")).then_some(true).or((is("FALSE") || is("0")).then_some(false))
}

/// A decimal number of `unit`s, with or without a fraction, to the nearest nanosecond.
pub fn scaled(text: &str, unit: i64) -> Option<i128> {
    let (whole, fraction) = text.split_once('.').unwrap_or((text, "0"));
    let places = fraction.chars().filter(|character| *character != '_').count();
    let divisor = 10i128.checked_pow(u32::try_from(places).ok()?)?;
    let fraction =
        digits(fraction, 10)?.checked_mul(unit.into())?.checked_add(divisor / 2)? / divisor;
    digits(whole, 10)?.checked_mul(unit.into())?.checked_add(fraction)
}

/// `1h30m`, `-0.1s`, `1d_2h`.
pub fn time(text: &str) -> Option<i64> {
    let (sign, mut rest) = sign(text);
    let mut total = 0i128;
    loop {
        let (number, after) = rest.split_at_checked(rest.find(char::is_alphabetic)?)?;
        let (name, after) = after
            .split_at_checked(after.find(|c: char| !c.is_alphabetic()).unwrap_or(after.len()))?;
        let (_, unit) = TIME_UNITS.iter().find(|(unit, _)| unit.eq_ignore_ascii_case(name))?;
        total = total.checked_add(scaled(number, *unit)?)?;
        rest = after.trim_start_matches('_');
        if rest.is_empty() {
            return i64::try_from(sign * total).ok();
        }
    }
}

fn field(text: Option<&str>) -> Option<i64> {
    i64::try_from(digits(text?, 10)?).ok()
}

/// `2024-10-16`.
pub fn date(text: &str) -> Option<i64> {
    let mut fields = text.splitn(3, '-');
    calendar::date(field(fields.next())?, field(fields.next())?, field(fields.next())?).ok()
}

/// `12:34:56.789`, or `12:34`.
pub fn time_of_day(text: &str) -> Option<i64> {
    let mut fields = text.splitn(3, ':');
    let minutes = calendar::clock(field(fields.next())?, field(fields.next())?, 0, 0).ok()?;
    let seconds = i64::try_from(scaled(fields.next().unwrap_or("0"), SECOND)?).ok()?;
    (seconds < 60 * SECOND).then(|| minutes + seconds)
}

/// `2024-10-16-12:34:56`.
pub fn date_and_time(text: &str) -> Option<i64> {
    let (day, clock) = text.rsplit_once('-')?;
    date(day)?.checked_add(time_of_day(clock)?)
}

/// Gives `put` the units of what stands between a string's quotes. `None` after a stray `$`.
pub fn unescape(text: &str, wide: bool, mut put: impl FnMut(u16)) -> Option<()> {
    let mut characters = text.chars();
    while let Some(mut character) = characters.next() {
        if character == '$' {
            let digits = if wide { 4 } else { 2 };
            let rest = characters.as_str();
            if let Some(code) = rest
                .get(..digits)
                .filter(|code| code.bytes().all(|digit| digit.is_ascii_hexdigit()))
            {
                put(u16::from_str_radix(code, 16).ok()?);
                characters = rest[digits..].chars();
                continue;
            }
            character = match characters.next()?.to_ascii_uppercase() {
                'L' | 'N' => '\n',
                'P' => '\x0C',
                'R' => '\r',
                'T' => '\t',
                same @ ('$' | '\'' | '"') => same,
                _ => return None,
            };
        }
        if wide {
            u16::encode(character, &mut put);
        } else {
            u8::encode(character, |byte| put(byte.into()));
        }
    }
    Some(())
}

/// Reads a string at run time, with or without a type prefix. Text that `parse` refuses is a
/// fault, and gives the type's zero.
// Out of line, so that the timing analysis can tell it from the code around it.
#[inline(never)]
pub fn from_text<C: Unit, const N: usize, T: Default>(
    text: &Text<C, N>,
    parse: impl FnOnce(&str) -> Option<T>,
) -> Checked<T> {
    let read = || {
        let narrow = Str::<128>::format(text).ok()?;
        let literal = core::str::from_utf8(narrow.units()).ok()?.trim();
        match literal.split_once('#') {
            Some((prefix, body)) if prefix.starts_with(char::is_alphabetic) => parse(body),
            _ => parse(literal),
        }
    };
    read().ok_or_else(T::default)
}

/// An integer that fits `T`. In base 2, 8 or 16 it may also be the bits of a negative one.
pub fn integer_in<T: TryFrom<i128>>(text: &str) -> Option<T> {
    let value = integer(text)?;
    let is_bits = ["2#", "8#", "16#"].iter().any(|base| text.starts_with(base));
    T::try_from(value).ok().or_else(|| {
        let negative = value.checked_sub(1i128.checked_shl(8 * size_of::<T>() as u32)?)?;
        T::try_from(negative).ok().filter(|_| is_bits && negative < 0)
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn times_are_exact() {
        assert_eq!(time("0.1s"), Some(100_000_000));
        assert_eq!(time("-1m_30S"), Some(-90 * SECOND));
        assert_eq!(time("1500us"), Some(1_500_000));
        for bad in ["", "5", "ms", "1x", "1..2s", "107000d", "1s-"] {
            assert_eq!(time(bad), None, "{bad}");
        }
    }

    #[test]
    fn strings_convert_or_fault() {
        let text = |units: &[u8]| Str::<16>::new(units);
        assert_eq!(from_text(&text(b" INT#16#7F "), integer_in::<i8>), Ok(127));
        assert_eq!(from_text(&text(b"16#FF"), integer_in::<i8>), Ok(-1));
        assert_eq!(from_text(&text(b"16#100"), integer_in::<i8>), Err(0));
        assert_eq!(from_text(&text(b"10#99"), integer_in::<i8>), Ok(99));
        assert_eq!(from_text(&text(b"128"), integer_in::<i8>), Err(0));
        assert_eq!(from_text(&text(b"1_0.5"), real::<f32>), Ok(10.5));
        assert_eq!(time_of_day("06:06:66"), None);
    }
}
