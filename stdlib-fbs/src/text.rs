//! Strings of fixed capacity. Positions count from 1.

use core::cmp::Ordering;
use core::fmt;

use crate::Checked;

/// A character: a byte of a `STRING`, or a UTF-16 unit of a `WSTRING`.
pub trait Unit: Copy + Ord + Into<u16> + fmt::Debug {
    const ZERO: Self;

    /// Calls `put` with the units of `character`.
    fn encode(character: char, put: impl FnMut(Self));

    /// Calls `put` with each character, or each unit that is not part of one.
    fn decode(units: &[Self], put: impl FnMut(Result<char, Self>));
}

impl Unit for u8 {
    const ZERO: Self = 0;

    fn encode(character: char, put: impl FnMut(u8)) {
        character.encode_utf8(&mut [0; 4]).bytes().for_each(put);
    }

    fn decode(units: &[u8], mut put: impl FnMut(Result<char, u8>)) {
        for chunk in units.utf8_chunks() {
            for character in chunk.valid().chars() {
                put(Ok(character));
            }
            for byte in chunk.invalid() {
                put(Err(*byte));
            }
        }
    }
}

impl Unit for u16 {
    const ZERO: Self = 0;

    fn encode(character: char, put: impl FnMut(u16)) {
        character.encode_utf16(&mut [0; 2]).iter().copied().for_each(put);
    }

    fn decode(units: &[u16], put: impl FnMut(Result<char, u16>)) {
        let characters = char::decode_utf16(units.iter().copied());
        characters.map(|result| result.map_err(|error| error.unpaired_surrogate())).for_each(put);
    }
}

/// `N` is at most 65,535.
#[derive(Clone, Copy, Debug)]
pub struct Text<C, const N: usize> {
    length: u16,
    /// Those beyond `length` are zero.
    units: [C; N],
}

pub type Str<const N: usize> = Text<u8, N>;
pub type WStr<const N: usize> = Text<u16, N>;

impl<C: Unit, const N: usize> Text<C, N> {
    pub const EMPTY: Self = Self { length: 0, units: [C::ZERO; N] };

    /// As much of `units` as fits.
    pub const fn new(units: &[C]) -> Self {
        let mut text = Self::EMPTY;
        let length = if units.len() < N { units.len() } else { N };
        text.units.split_at_mut(length).0.copy_from_slice(units.split_at(length).0);
        text.length = length as u16;
        text
    }

    #[inline]
    pub fn units(&self) -> &[C] {
        self.units.get(..usize::from(self.length)).unwrap_or_default()
    }

    /// A fault if the text is cut.
    pub fn join(parts: &[&[C]]) -> Checked<Self> {
        let mut builder = Builder::default();
        for part in parts {
            builder.append(part);
        }
        builder.finish()
    }

    /// A fault if the text is cut.
    pub fn format(value: impl fmt::Display) -> Checked<Self> {
        let mut builder = Builder::default();
        let _ = fmt::write(&mut builder, format_args!("{value}"));
        builder.finish()
    }

    /// Character `position`. Outside the text that is a fault, and gives 0.
    pub fn at(&self, position: i64) -> Checked<C> {
        let index = usize::try_from(position.saturating_sub(1)).ok();
        index.and_then(|index| self.units().get(index)).copied().ok_or(C::ZERO)
    }

    /// With character `position` set. A text that is too short grows, with zeros in the gap. Outside
    /// the capacity that is a fault, and changes nothing.
    pub fn with(mut self, position: i64, unit: C) -> Checked<Self> {
        let index = usize::try_from(position.saturating_sub(1)).ok();
        let Some(slot) = index.and_then(|index| self.units.get_mut(index)) else {
            return Err(self);
        };
        *slot = unit;
        self.length = self.length.max(position as u16);
        Ok(self)
    }

    /// With `change` applied to each unit. That must leave zero as it is.
    #[doc(hidden)]
    pub fn map(mut self, change: impl Fn(C) -> C) -> Self {
        // Over the whole capacity, so that the timing analysis sees a bound.
        for unit in &mut self.units {
            *unit = change(*unit);
        }
        self
    }
}

impl<const N: usize> WStr<N> {
    /// As much of `ascii` as fits.
    pub const fn widened(ascii: &[u8]) -> Self {
        let mut text = Self::EMPTY;
        let mut at = 0;
        while at < N {
            if at < ascii.len() {
                text.units[at] = ascii[at] as u16;
                text.length = at as u16 + 1;
            }
            at += 1;
        }
        text
    }
}

impl<C: Unit, const N: usize> PartialEq for Text<C, N> {
    fn eq(&self, other: &Self) -> bool {
        self.units() == other.units()
    }
}

impl<C: Unit, const N: usize> PartialOrd for Text<C, N> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.units().cmp(other.units()))
    }
}

/// The bare text. A byte that is not UTF-8 is taken for Latin-1.
impl<C: Unit, const N: usize> fmt::Display for Text<C, N> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut result = Ok(());
        C::decode(self.units(), |character| {
            let stray = |unit: C| char::from_u32(u32::from(unit.into())).unwrap_or('\u{FFFD}');
            result = result.and(fmt::Write::write_char(out, character.unwrap_or_else(stray)));
        });
        result
    }
}

struct Builder<C, const N: usize> {
    text: Text<C, N>,
    cut: bool,
}

impl<C: Unit, const N: usize> Default for Builder<C, N> {
    fn default() -> Self {
        Self { text: Text::EMPTY, cut: false }
    }
}

impl<C: Unit, const N: usize> Builder<C, N> {
    fn push(&mut self, unit: C) {
        match self.text.units.get_mut(usize::from(self.text.length)) {
            Some(slot) => {
                *slot = unit;
                self.text.length += 1;
            }
            None => self.cut = true,
        }
    }

    #[inline(never)]
    fn append(&mut self, units: &[C]) {
        // Clamped, so that the timing analysis sees a bound on the copy.
        let room = &mut self.text.units[usize::from(self.text.length).min(N)..];
        let count = units.len().min(room.len());
        room[..count].copy_from_slice(&units[..count]);
        self.text.length += count as u16;
        self.cut |= count < units.len();
    }

    fn finish(self) -> Checked<Text<C, N>> {
        if self.cut { Err(self.text) } else { Ok(self.text) }
    }
}

impl<C: Unit, const N: usize> fmt::Write for Builder<C, N> {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        for character in text.chars() {
            C::encode(character, |unit| self.push(unit));
        }
        Ok(())
    }
}

/// What stands before, in and after the `length` units from `position`. A length beyond the end
/// stops there. A negative length, or a position that is not in the text or just after it, is a
/// fault, and is moved to the nearest that is.
fn split<C>(units: &[C], length: i64, position: i64) -> Checked<[&[C]; 3]> {
    let start = position.saturating_sub(1).clamp(0, units.len() as i64);
    let (before, rest) = units.split_at_checked(start as usize).unwrap_or_default();
    let taken = length.clamp(0, rest.len() as i64);
    let (inside, after) = rest.split_at_checked(taken as usize).unwrap_or_default();
    let parts = [before, inside, after];
    if length >= 0 && start == position.saturating_sub(1) { Ok(parts) } else { Err(parts) }
}

pub fn mid<C: Unit, const N: usize>(text: &[C], length: i64, position: i64) -> Checked<Text<C, N>> {
    let parts = split(text, length, position);
    let (Ok([_, inside, _]) | Err([_, inside, _])) = parts;
    Text::join(&[inside]).and_then(|text| if parts.is_ok() { Ok(text) } else { Err(text) })
}

pub fn left<C: Unit, const N: usize>(text: &[C], length: i64) -> Checked<Text<C, N>> {
    mid(text, length, 1)
}

pub fn right<C: Unit, const N: usize>(text: &[C], length: i64) -> Checked<Text<C, N>> {
    mid(text, length, text.len() as i64 - length.clamp(0, text.len() as i64) + 1)
}

/// If `text` lacks any of the units to replace, that is the outer fault, and changes nothing. The
/// inner one is for a result that is cut.
#[doc(hidden)]
pub fn try_replace<C: Unit, const N: usize>(
    text: &[C],
    new: &[C],
    length: i64,
    position: i64,
) -> Checked<Checked<Text<C, N>>> {
    let found = split(text, length, position).ok().filter(|[_, old, _]| old.len() as i64 == length);
    let parts = found.map_or([text, &[], &[]], |[before, _, after]| [before, new, after]);
    let result = Text::join(&parts);
    if found.is_some() { Ok(result) } else { Err(result) }
}

/// Puts `new` after character `position`, with the faults of [`try_replace`].
#[doc(hidden)]
pub fn try_insert<C: Unit, const N: usize>(
    text: &[C],
    new: &[C],
    position: i64,
) -> Checked<Checked<Text<C, N>>> {
    try_replace(text, new, 0, position.saturating_add(1))
}

/// A part that is not all in `text` is a fault, and changes nothing.
pub fn replace<C: Unit, const N: usize>(
    text: &[C],
    new: &[C],
    length: i64,
    position: i64,
) -> Checked<Text<C, N>> {
    try_replace(text, new, length, position).unwrap_or_else(|unchanged| unchanged.and_then(Err))
}

pub fn delete<C: Unit, const N: usize>(
    text: &[C],
    length: i64,
    position: i64,
) -> Checked<Text<C, N>> {
    replace(text, &[], length, position)
}

/// Puts `new` after character `position`.
pub fn insert<C: Unit, const N: usize>(
    text: &[C],
    new: &[C],
    position: i64,
) -> Checked<Text<C, N>> {
    replace(text, new, 0, position.saturating_add(1))
}

/// The position of the first `wanted` in `text`, or 0. An empty text is found at 1.
pub fn find<C: Unit>(text: &[C], wanted: &[C]) -> i64 {
    if wanted.is_empty() {
        return 1;
    }
    (0..text.len())
        .find(|start| text[*start..].starts_with(wanted))
        .map_or(0, |index| index as i64 + 1)
}

/// An ASCII letter as a capital, and any other unit as it is.
#[doc(hidden)]
pub fn capital<C: Unit + From<u8>>(unit: C) -> C {
    u8::try_from(unit.into()).map_or(unit, |byte: u8| byte.to_ascii_uppercase().into())
}

/// An ASCII letter as a small one, and any other unit as it is.
#[doc(hidden)]
pub fn small_letter<C: Unit + From<u8>>(unit: C) -> C {
    u8::try_from(unit.into()).map_or(unit, |byte: u8| byte.to_ascii_lowercase().into())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn text(units: &[u8]) -> Str<8> {
        Str::new(units)
    }

    #[test]
    fn the_standards_examples() {
        assert_eq!(left(b"ASTR", 3), Ok(text(b"AST")));
        assert_eq!(right(b"ASTR", 3), Ok(text(b"STR")));
        assert_eq!(mid(b"ASTR", 2, 2), Ok(text(b"ST")));
        assert_eq!(insert(b"ABC", b"XY", 2), Ok(text(b"ABXYC")));
        assert_eq!(delete(b"ABXYC", 2, 3), Ok(text(b"ABC")));
        assert_eq!(replace(b"ABCDE", b"X", 2, 3), Ok(text(b"ABXE")));
        assert_eq!(find(b"ABCBC", b"BC"), 2);
    }

    #[test]
    fn nonsense_is_a_fault_and_not_a_crash() {
        assert_eq!(left(b"AB", i64::MAX), Ok(text(b"AB")));
        assert_eq!(right(b"AB", i64::MIN), Err(text(b"")));
        assert_eq!(mid(b"AB", 1, i64::MIN), Err(text(b"A")));
        assert_eq!(insert(b"AB", b"C", i64::MAX), Err(text(b"AB")));
        assert_eq!(delete(b"AB", 2, 2), Err(text(b"AB")));
        assert_eq!(text(b"AB").with(9, b'C'), Err(text(b"AB")));
        assert_eq!(Str::<8>::join(&[b"12345", b"6789"]), Err(text(b"12345678")));
        assert_eq!(text(b"AB").at(3), Err(0));
    }

    #[test]
    fn wide_and_narrow_convert_through_unicode() {
        let wide = WStr::<4>::format(text("ä€".as_bytes())).unwrap();
        assert_eq!(wide.units(), [0xE4, 0x20AC]);
        assert_eq!(Str::<8>::format(wide), Ok(text("ä€".as_bytes())));
    }
}
