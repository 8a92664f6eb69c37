//! Text that comes from a file: how it is decoded, and how it is shown.

use std::borrow::Cow;
use std::char::REPLACEMENT_CHARACTER;
use std::io::Read;
use std::path::Path;

use crate::error::{Error, Result, ensure, error};
use crate::limits::{MAX_LINE_BYTES, MAX_LISTED_CURVES, MAX_LISTED_FIELDS};
use crate::memory;

/// How files start that are handed over by mistake, and what to do instead.
const NOT_TEXT: [(&[u8], &str); 7] = [
    (b"PK\x03\x04", "a spreadsheet or a zip archive; save it as CSV, or unpack it"),
    (b"\xd0\xcf\x11\xe0", "a spreadsheet; save it as CSV"),
    (b"\x1f\x8b", "compressed with gzip; unpack it"),
    (b"\xfd7zXZ", "compressed with xz; unpack it"),
    (b"\x28\xb5\x2f\xfd", "compressed with zstd; unpack it"),
    (b"%PDF-", "a PDF; save its contents as plain text"),
    (b"{\\rtf", "rich text; save it as plain text"),
];

pub(crate) fn require_size(bytes: u64, limit: u64) -> Result<()> {
    ensure!(bytes <= limit, Input, "the limit on this kind of file is {} MiB", limit >> 20);
    Ok(())
}

pub(crate) fn read_up_to(source: impl Read, limit: u64) -> Result<Vec<u8>> {
    // Room for a usual list of fields, since a short survey notices a growing buffer.
    let mut bytes = Vec::with_capacity(1 << 17);
    let mut source = source.take(limit + 1);
    loop {
        let room = bytes.capacity() - bytes.len();
        let read = source.by_ref().take(room as u64).read_to_end(&mut bytes);
        let read = read.map_err(|cause| error!(Input, "{cause}"))?;
        require_size(bytes.len() as u64, limit)?;
        if read < room {
            return Ok(bytes);
        }
        let more = bytes.len().min(source.limit() as usize + 1);
        memory::require(more as f64, || "reading the rest of it".into())?;
        bytes.reserve_exact(more);
    }
}

/// The memory for reading a list whose entries take so many `bytes` each. It has one on each line, or else
/// in every ten bytes.
pub(crate) fn reserve_list(text: &[u8], bytes: f64) -> Result<memory::Reservation> {
    let lines = memchr::memchr_iter(b'\n', text).count();
    let entries = if lines > text.len() / 10_000 { lines } else { text.len() / 10 };
    let entries = entries.min(MAX_LISTED_FIELDS.max(MAX_LISTED_CURVES));
    memory::reserve(bytes * entries as f64 + 2.0 * text.len() as f64, || "the list".into())
}

/// UTF-8, UTF-16 or UTF-32, told apart by a byte-order mark or by the zeros of a first character.
///
/// Bytes of a legacy code page become U+FFFD. That is harmless in a comment, and no number holds it.
pub(crate) fn decode(bytes: &[u8]) -> Result<Cow<'_, str>> {
    if let Some((_, kind)) = NOT_TEXT.iter().find(|(start, _)| bytes.starts_with(start)) {
        return Err(error!(Input, "the file is {kind}"));
    }
    let wide = |unit: fn([u8; 2]) -> u16| {
        let characters = char::decode_utf16(bytes.as_chunks().0.iter().copied().map(unit));
        characters.map(|c| c.unwrap_or(REPLACEMENT_CHARACTER)).collect()
    };
    let full = |unit: fn([u8; 4]) -> u32| {
        let units = bytes.as_chunks().0.iter().copied().map(unit);
        units.map(|unit| char::from_u32(unit).unwrap_or(REPLACEMENT_CHARACTER)).collect()
    };
    Ok(Cow::Owned(match bytes {
        [0xff, 0xfe, 0, 0, ..] | [1..=255, 0, 0, 0, 1..=255, 0, 0, 0, ..] => {
            full(u32::from_le_bytes)
        }
        [0, 0, 0xfe, 0xff, ..] | [0, 0, 0, 1..=255, ..] => full(u32::from_be_bytes),
        [0xff, 0xfe, ..] | [1..=255, 0, 1..=255, 0, ..] => wide(u16::from_le_bytes),
        [0xfe, 0xff, ..] | [0, 1..=255, 0, 1..=255, ..] => wide(u16::from_be_bytes),
        // The strict reader is much the faster.
        _ => match str::from_utf8(bytes) {
            Ok(text) => return Ok(text.into()),
            Err(_) => {
                // Each replacement takes three bytes, so a large binary file would fill the memory.
                let faults = bytes.utf8_chunks().take(MAX_LINE_BYTES).count();
                ensure!(faults < MAX_LINE_BYTES, Input, "the file is not text");
                String::from_utf8_lossy(bytes).into_owned()
            }
        },
    }))
}

/// The lines, numbered from 1, however they end. Joined files have byte-order marks in the middle.
pub(crate) fn lines(text: &str) -> impl Iterator<Item = (&str, usize)> + Clone {
    let lines = text.trim_end_matches('\u{1a}').lines();
    // Most files have no CR, and need no search of each line.
    let most = memchr::memchr(b'\r', text.as_bytes()).map_or(1, |_| usize::MAX);
    let lines = lines.flat_map(move |line| line.trim_end_matches('\r').splitn(most, '\r'));
    lines.map(|line| line.trim_start_matches('\u{feff}')).zip(1..)
}

/// One line, without the characters that would steer a terminal or reorder the text.
pub(crate) fn printable(text: &str) -> String {
    let steers =
        |c: char| c.is_control() || matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
    text.replace(steers, " ")
}

pub(super) fn name(path: &Path) -> String {
    printable(&path.to_string_lossy())
}

/// Puts the file's name in front of an error.
pub(crate) fn in_file(path: &Path) -> impl Fn(Error) -> Error {
    move |error| error.within(name(path))
}

/// The first few of `items`, and how many more there are.
pub(crate) fn some_of(items: impl ExactSizeIterator<Item = String>, separator: &str) -> String {
    const SHOWN: usize = 12;
    let more = items.len().saturating_sub(SHOWN);
    let shown = items.take(SHOWN).chain((more > 0).then(|| format!("and {more} more")));
    shown.collect::<Vec<_>>().join(separator)
}
