//! The cells of a table, as spreadsheets and people write them.

/// What separates the cells of `line`: a tab, a semicolon, a comma or a bar, or else spaces.
pub(super) fn separator(line: &str) -> Option<char> {
    ['\t', ';', ',', '|'].into_iter().find(|&mark| line.contains(mark))
}

/// A spreadsheet's `#N/A` stands where a value should be. As a comment it would drop a field.
fn is_comment(rest: &str) -> bool {
    const ERRORS: [&str; 7] = ["#N/A", "#VALUE!", "#REF!", "#DIV/0!", "#NAME?", "#NUM!", "#NULL!"];
    rest.starts_with('#') && !ERRORS.iter().any(|error| rest.starts_with(error))
}

/// Splits where `is_mark` holds outside quotes, up to a comment outside quotes.
fn split_quoted(line: &str, is_mark: impl Fn(char) -> bool) -> Vec<&str> {
    let (mut cells, mut start, mut end, mut inside) = (Vec::new(), 0, line.len(), false);
    for (place, c) in line.char_indices() {
        inside ^= c == '"';
        if !inside && is_comment(&line[place..]) {
            end = place;
            break;
        } else if !inside && is_mark(c) {
            cells.push(&line[start..place]);
            start = place + c.len_utf8();
        }
    }
    cells.push(&line[start..end]);
    cells
}

/// The line before its comment.
pub(super) fn uncommented(line: &str) -> &str {
    if line.contains('#') { split_quoted(line, |_| false)[0] } else { line }
}

/// The cells of a line, without their quotes and padding.
pub(super) fn cells(line: &str, separator: Option<char>) -> Vec<&str> {
    let mut cells = match separator {
        Some(mark) if !line.contains('"') => line.split(mark).collect(),
        Some(mark) => split_quoted(line, |c| c == mark),
        None => split_quoted(line, char::is_whitespace),
    };
    cells.retain(|cell| separator.is_some() || !cell.is_empty());
    let padding = |c: char| c.is_whitespace() || matches!(c, '"' | '\'' | '\u{200b}');
    cells.into_iter().map(|cell| cell.trim_matches(padding)).collect()
}
