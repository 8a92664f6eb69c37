//! The rows and cells of a list of inputs, as spreadsheets and people write them.

use std::borrow::Cow;

use super::text::lines;
use crate::error::{Result, ensure, error};
use crate::limits::MAX_LINE_BYTES;

pub(crate) const SEPARATORS: [char; 4] = ['\t', ';', ',', '|'];

/// Whether a comment starts at `rest`, which follows `before`.
fn is_comment(before: &str, rest: &str) -> bool {
    // These stand where a value should be. As comments they would drop a field.
    const ERRORS: [&str; 9] =
        ["#N/A", "#VALUE!", "#REF!", "#DIV/0!", "#NAME?", "#NUM!", "#NULL!", "#SPILL!", "#NV"];
    match rest.as_bytes() {
        [b'#', ..] => !ERRORS.iter().any(|error| rest.starts_with(error)),
        // Magma's and gp's, but not the slashes of a URL.
        [b'/', b'/', ..] | [b'\\', b'\\', ..] => !before.ends_with(':'),
        // LaTeX's, but not gp's `%1 =`.
        [b'%', rest @ ..] => before.is_empty() && !rest.first().is_some_and(u8::is_ascii_digit),
        _ => false,
    }
}

/// What is open at some place in a row.
#[derive(Clone, Copy, PartialEq)]
enum Open {
    Nothing,
    /// A quote after a space, which the end of the line closes.
    Phrase,
    /// A quote at the start of a cell, which may hold line breaks.
    Cell,
    /// `/*`
    Comment,
}

/// Appends `line` to `row` without its comments. Any `"` that is left opens or closes a quotation.
fn scan(line: &str, row: &mut String, mut open: Open) -> Open {
    let mut rest = line;
    while let Some(mut c) = rest.chars().next() {
        let is_plain = |byte: &u8| !matches!(byte, b'"' | b'#' | b'%' | b'/' | b'\\');
        let plain = rest.bytes().take_while(is_plain).count();
        if plain > 0 && open != Open::Comment {
            row.push_str(&rest[..plain]);
            rest = &rest[plain..];
            continue;
        }
        let mut length = c.len_utf8();
        match (open, c) {
            (Open::Comment, _) => match rest.find("*/") {
                Some(end) => (open, c, length) = (Open::Nothing, ' ', end + 2),
                None => break,
            },
            (Open::Nothing, '/') if rest.starts_with("/*") => {
                (open, c, length) = (Open::Comment, ' ', 2);
            }
            (Open::Nothing, _) if is_comment(row, rest) => break,
            (Open::Nothing, '"') if row.is_empty() || row.ends_with(SEPARATORS) => {
                open = Open::Cell
            }
            (Open::Nothing, '"') if row.ends_with([' ', '[']) => open = Open::Phrase,
            (Open::Nothing, '"') => c = '”',
            (_, '"') if rest.starts_with("\"\"") => (c, length) = ('”', 2),
            (_, '"') => open = Open::Nothing,
            _ => {}
        }
        row.push(c);
        rest = &rest[length..];
    }
    if open == Open::Phrase { Open::Nothing } else { open }
}

/// Each row without its comments, and the number of the line where it starts.
pub(crate) fn rows(text: &str) -> impl Iterator<Item = (Result<Cow<'_, str>>, usize)> {
    let mut lines = lines(text);
    std::iter::from_fn(move || {
        let (first, number) = lines.next()?;
        let mut row = || {
            let check = |length: usize| {
                let limit = MAX_LINE_BYTES >> 20;
                ensure!(length <= MAX_LINE_BYTES, Input, "the limit on a row is {limit} MiB");
                Ok(())
            };
            check(first.len())?;
            let is_mark = |byte| matches!(byte, b'"' | b'#' | b'\\' | b'%' | b'*');
            let marked = first.bytes().fold(false, |marked, byte| marked | is_mark(byte));
            if !marked && !first.contains("//") {
                return Ok(first.into());
            }
            let mut row = String::with_capacity(first.len());
            let mut open = scan(first, &mut row, Open::Nothing);
            while open != Open::Nothing {
                let what = if open == Open::Cell { "quotation" } else { "comment" };
                let (line, _) = lines.next().ok_or_else(|| error!(Input, "a {what} never ends"))?;
                check(row.len() + line.len())?;
                row.push(' ');
                open = scan(line, &mut row, open);
            }
            Ok(row.into())
        };
        Some((row(), number))
    })
}

/// Splits where `is_mark` holds outside quotes.
pub(crate) fn split(row: &str, is_mark: impl Fn(char) -> bool) -> impl Iterator<Item = &str> {
    let mut inside = false;
    row.split(move |c| {
        inside ^= c == '"';
        !inside && is_mark(c)
    })
}

/// What separates the cells of `row`: a tab, a semicolon, a comma or a bar, or else spaces.
pub(crate) fn separator(row: &str) -> Option<char> {
    SEPARATORS.into_iter().find(|&mark| split(row, |c| c == mark).nth(1).is_some())
}

/// A blank row, the rule under headings, or the fence of a block of code.
pub(crate) fn is_filler(row: &str) -> bool {
    let is_mark = |c: char| c.is_whitespace() || SEPARATORS.contains(&c);
    let has_only = |signs: &str| row.chars().all(|c| is_mark(c) || signs.contains(c));
    has_only("\"\u{200b}")
        || row.starts_with("```")
        || has_only("-=+:") && (row.contains("--") || row.contains("=="))
}

/// Whether a bare cell holds no value.
pub(crate) fn is_empty_cell(cell: &str) -> bool {
    ["", "NA", "N/A", "NaN", "None", "null", "-"].contains(&cell)
}

/// A cell without its quotes and padding.
pub(crate) fn bare(cell: &str) -> &str {
    let is_plain = |byte: Option<u8>| byte.is_some_and(|byte| (b'('..=b'z').contains(&byte));
    if is_plain(cell.bytes().next()) && is_plain(cell.bytes().next_back()) {
        return cell;
    }
    cell.trim_matches(|c: char| {
        c.is_whitespace() || matches!(c, '"' | '\'' | '\u{200b}' | '\u{feff}')
    })
}

pub(crate) fn cells(row: &str, separator: Option<char>) -> Vec<&str> {
    match separator {
        Some(mark) if mark.is_ascii() && !row.contains('"') => {
            let (mut cells, mut start) = (Vec::with_capacity(8), 0);
            for end in memchr::memchr_iter(mark as u8, row.as_bytes()).chain([row.len()]) {
                cells.push(bare(&row[start..end]));
                start = end + 1;
            }
            cells
        }
        Some(mark) => split(row, |c| c == mark).map(bare).collect(),
        None => split(row, char::is_whitespace).filter(|cell| !cell.is_empty()).map(bare).collect(),
    }
}
