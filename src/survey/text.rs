//! Text that comes from a file: how it is decoded, and how it is shown.

use std::borrow::Cow;

/// UTF-8, UTF-16 or UTF-32, told apart by a byte-order mark or by the zeros of a first character.
///
/// Bytes of a legacy code page become U+FFFD. That is harmless in a comment, and no number holds it.
pub(super) fn decode(bytes: &[u8]) -> Cow<'_, str> {
    let wide = |unit: fn([u8; 2]) -> u16| {
        let units: Vec<u16> = bytes.as_chunks().0.iter().copied().map(unit).collect();
        String::from_utf16_lossy(&units)
    };
    let full = |unit: fn([u8; 4]) -> u32| {
        let units = bytes.as_chunks().0.iter().copied().map(unit);
        units.map(|unit| char::from_u32(unit).unwrap_or(char::REPLACEMENT_CHARACTER)).collect()
    };
    match bytes {
        [0xff, 0xfe, 0, 0, ..] => Cow::Owned(full(u32::from_le_bytes)),
        [0, 0, 0xfe, 0xff, ..] => Cow::Owned(full(u32::from_be_bytes)),
        [0xff, 0xfe, ..] | [1..=255, 0, 1..=255, 0, ..] => wide(u16::from_le_bytes).into(),
        [0xfe, 0xff, ..] | [0, 1..=255, 0, 1..=255, ..] => wide(u16::from_be_bytes).into(),
        // The strict reader is much the faster.
        _ => str::from_utf8(bytes).map_or_else(|_| String::from_utf8_lossy(bytes), Cow::Borrowed),
    }
}

/// The lines, numbered from 1, however they end. Joined files have byte-order marks in the middle.
pub(super) fn lines(text: &str) -> impl Iterator<Item = (&str, usize)> {
    let lines = text.trim_end_matches('\u{1a}').lines();
    let lines = lines.flat_map(|line| line.trim_end_matches('\r').split('\r'));
    lines.map(|line| line.trim_start_matches('\u{feff}')).zip(1..)
}

/// One line, without the characters that would steer a terminal or reorder the text.
pub(super) fn printable(text: &str) -> String {
    let steers =
        |c: char| c.is_control() || matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
    text.replace(steers, " ")
}

/// The first few of `items`, and how many more there are.
pub(super) fn some_of(items: impl ExactSizeIterator<Item = String>, separator: &str) -> String {
    const SHOWN: usize = 12;
    let more = items.len().saturating_sub(SHOWN);
    let shown = items.take(SHOWN).chain((more > 0).then(|| format!("and {more} more")));
    shown.collect::<Vec<_>>().join(separator)
}
