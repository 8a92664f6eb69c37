//! The fields of a survey: all up to a bound, or those of a list.

use std::collections::HashMap;
use std::io::Read;

use super::coverage::{in_order, require_qualifies};
use super::{Coverage, Survey};
use crate::error::{Error, Result, ensure, error};
use crate::limits::{MAX_LIST_BYTES, MAX_LISTED_FIELDS};
use crate::notation::{parse_listed_field, quoted, without_assignment};
use crate::quadratic::QuadraticField;
use crate::shadow::TwistPoint;
use crate::tables::spreadsheet::{
    SEPARATORS, bare, cells, is_empty_cell, is_filler, rows, separator, split,
};
use crate::tables::text::{decode, read_up_to, reserve_list};

/// A field that qualifies for a survey, with its twist point if that is known already.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SurveyField {
    pub(super) field: QuadraticField,
    pub(super) twist: Option<TwistPoint>,
}

impl SurveyField {
    /// The field K.
    pub fn field(&self) -> QuadraticField {
        self.field
    }
}

impl From<QuadraticField> for SurveyField {
    fn from(field: QuadraticField) -> SurveyField {
        SurveyField { field, twist: None }
    }
}

/// The twist is then taken to have rank one, without a check.
impl From<TwistPoint> for SurveyField {
    fn from(twist: TwistPoint) -> SurveyField {
        SurveyField { field: twist.field(), twist: Some(twist) }
    }
}

/// Where a table keeps D and twist_x, and how its rows are written.
struct Columns {
    d: usize,
    twist_x: Option<usize>,
    count: usize,
    separator: Option<char>,
}

impl Columns {
    /// `None` unless the row has the heading `D`.
    fn new(row: &str) -> Result<Option<Columns>> {
        let separator = separator(row);
        let cells = cells(row, separator);
        // Neither a row of data nor a title such as "Fields with D below 100" is one of headings.
        if cells.iter().any(|cell| cell.starts_with(['-', '−', '=']) || cell.parse::<i64>().is_ok())
        {
            return Ok(None);
        }
        let column = |name: &str| {
            let is_it =
                |cell: &str| cell.replace([' ', '_', '-', '.', '$'], "").eq_ignore_ascii_case(name);
            let mut found = (0..cells.len()).filter(|&index| is_it(cells[index]));
            let first = found.next();
            if let Some(second) = found.next() {
                return Err(error!(
                    Input,
                    "two columns have the heading {}",
                    quoted(cells[second])
                ));
            }
            Ok(first)
        };
        let (twist_x, count) = (column("twistx")?, cells.len());
        let d = ["D", "disc", "discriminant"].iter().find_map(|name| column(name).transpose());
        Ok(d.transpose()?.map(|d| Columns { d, twist_x, count, separator }))
    }

    /// The cells of D and of twist_x.
    fn read<'a>(&self, row: &'a str) -> Result<(&'a str, Option<&'a str>)> {
        let cells = cells(row, if self.count > 1 { self.separator } else { separator(row) });
        if let Some(extra) = cells.iter().skip(self.count).find(|cell| !cell.is_empty()) {
            return Err(error!(Input, "the cell {} is under no heading", quoted(extra)));
        }
        // Spaces do not show which cell is empty.
        ensure!(
            self.separator.is_some() || self.d == 0 || cells.len() == self.count,
            Input,
            "the row has {} cells under {} headings",
            cells.len(),
            self.count
        );
        let cell = |index: usize| cells.get(index).copied().filter(|cell| !cell.is_empty());
        let d = cell(self.d).ok_or_else(|| error!(Input, "the row has no D"))?;
        Ok((d, self.twist_x.and_then(cell).filter(|x| !is_empty_cell(x))))
    }
}

/// How far a pasted list, such as `Dlist = [ -11, -19 ]`, has come.
#[derive(Clone, Copy, Default, PartialEq)]
enum Brackets {
    #[default]
    Unseen,
    /// With the bracket that will close them, and the line where they were opened.
    Open(char, usize),
    Closed,
}

impl Brackets {
    /// The part of a row that holds the entries.
    fn contents<'a>(&mut self, row: &'a str, number: usize) -> Result<&'a str> {
        let (mut row, value) = (row.trim(), without_assignment(row).trim_end());
        let pairs = [['[', ']'], ['{', '}'], ['(', ')']];
        if let Some([_, close]) = pairs.into_iter().find(|[open, _]| value.starts_with(*open)) {
            // The entries of inner lists, or of a second one, might be anything.
            ensure!(
                *self == Brackets::Unseen,
                Input,
                "only one list of numbers may be in brackets"
            );
            (*self, row) = (Brackets::Open(close, number), &value[1..]);
        } else if value.is_empty() || row.starts_with(['D', 'd']) {
            row = value;
        }
        if let Brackets::Open(close, _) = *self
            && let Some(inside) = row.trim_end_matches([';', '~', ' ']).strip_suffix(close)
        {
            (*self, row) = (Brackets::Closed, inside);
        }
        Ok(row.strip_suffix('\\').unwrap_or(row))
    }
}

/// A list or a table, as far as it has been read.
#[derive(Default)]
struct List {
    /// Each field once, so that duplicates take no memory.
    fields: Vec<SurveyField>,
    places: HashMap<QuadraticField, usize>,
    columns: Option<Columns>,
    brackets: Brackets,
}

impl List {
    fn add(&mut self, survey: &Survey, d: &str, twist_x: Option<&str>) -> Result<()> {
        let (curve, field) = (survey.lines.curve(), parse_listed_field(d)?);
        require_qualifies(curve, &survey.primes, survey.splitting, field)?;
        let twist = twist_x.map(|x| TwistPoint::parse(curve, field, x)).transpose()?;
        let place = *self.places.entry(field).or_insert_with(|| {
            self.fields.push(field.into());
            self.fields.len() - 1
        });
        let known = &mut self.fields[place].twist;
        *known = known.take().or(twist);
        let count = self.fields.len();
        ensure!(
            count <= MAX_LISTED_FIELDS,
            Input,
            "the limit is {MAX_LISTED_FIELDS} listed fields"
        );
        Ok(())
    }

    fn add_row(&mut self, survey: &Survey, row: &str, number: usize) -> Result<()> {
        let is_mark = |c: char| c.is_whitespace() || SEPARATORS.contains(&c);
        if is_filler(row) {
            return Ok(());
        }
        if let Some(columns) = &self.columns {
            return columns.read(row).and_then(|(d, twist_x)| self.add(survey, d, twist_x));
        }
        let entries = split(self.brackets.contents(row, number)?, is_mark).map(bare);
        entries.filter(|entry| !entry.is_empty()).try_for_each(|d| self.add(survey, d, None))
    }
}

impl Survey {
    /// Every field with |D| ≤ `bound` that satisfies the Heegner hypothesis and in which at least
    /// one of the primes has the survey's splitting, in order of |D|.
    pub fn fields_up_to(&self, bound: u64) -> Result<Vec<SurveyField>> {
        Coverage::UpTo(bound).into_fields(self.lines.curve(), &self.primes, self.splitting)
    }

    /// As [`Survey::parse_fields`], from a file or a stream of up to 256 MiB.
    pub fn read_fields(&self, source: impl Read) -> Result<Vec<SurveyField>> {
        self.parse_fields(read_up_to(source, MAX_LIST_BYTES)?)
    }

    /// The fields of a list of discriminants, or of a table with a column `D` and perhaps one
    /// `twist_x`, in order of |D|. The text is UTF-8 or UTF-16, and a `#` starts a comment. An error
    /// names its line.
    pub fn parse_fields(&self, text: impl AsRef<[u8]>) -> Result<Vec<SurveyField>> {
        // Its failure is no fault of a line.
        self.lines.curve().bad_primes()?;
        let _reserved = reserve_list(text.as_ref(), 600.0)?;
        let (text, mut list, mut title) = (decode(text.as_ref())?, List::default(), None);
        for (row, number) in rows(&text) {
            let here = |error: Error| error.within(format_args!("line {number}"));
            let (row, is_first) = (row.map_err(here)?, list.fields.is_empty());
            let Err(error) = list.add_row(self, &row, number) else { continue };
            if let Some(columns) = Columns::new(&row).map_err(here)? {
                if !is_first && let Some(title) = title {
                    return Err(title);
                } else if !is_first && list.columns.is_none() {
                    return Err(here(error!(Input, "the headings must stand above every field")));
                }
                (list.columns, list.brackets, title) = (Some(columns), Brackets::Unseen, None);
            } else if is_first && row.contains(char::is_alphabetic) && !row.starts_with(['-', '−'])
            {
                // Words are a title only if headings follow.
                title.get_or_insert(here(error));
                list.fields.clear();
                list.places.clear();
            } else {
                return Err(title.unwrap_or(here(error)));
            }
        }
        title.map_or(Ok(()), Err)?;
        if let Brackets::Open(close, number) = list.brackets {
            return Err(error!(
                Input,
                "line {number}: the list that starts here lacks its {close}"
            ));
        }
        ensure!(!list.fields.is_empty(), Input, "the list holds no field");
        Ok(in_order(list.fields))
    }
}
