//! The fields of a survey: all up to a bound, or those of a list.

use std::io::Read;

use super::coverage::{in_order, require_qualifies};
use super::file::read_all;
use super::table::{cells, separator, uncommented};
use super::text::{decode, lines};
use super::{Coverage, Survey};
use crate::error::{Error, Result, ensure, error};
use crate::notation::quoted;
use crate::quadratic::QuadraticField;
use crate::shadow::TwistPoint;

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
    /// `None` unless the line has the heading `D`.
    fn new(line: &str) -> Result<Option<Columns>> {
        let separator = separator(line);
        let cells = cells(line, separator);
        // Neither a row of data nor a title such as "Fields with D below 100" is one of headings.
        if cells.iter().any(|cell| cell.parse::<i64>().is_ok()) {
            return Ok(None);
        }
        let column = |name: &str| {
            let is_it = |cell: &str| cell.replace([' ', '-'], "_").eq_ignore_ascii_case(name);
            let mut found = (0..cells.len()).filter(|&index| is_it(cells[index]));
            let first = found.next();
            ensure!(found.next().is_none(), Input, "two columns have the heading {name}");
            Ok(first)
        };
        let (twist_x, count) = (column("twist_x")?, cells.len());
        Ok(column("D")?.map(|d| Columns { d, twist_x, count, separator }))
    }
}

/// A spreadsheet may write a whole number as `-11.0`. But `-1.000` could be a thousand.
fn whole(cell: &str) -> &str {
    cell.strip_suffix(".0").or(cell.strip_suffix(".00")).unwrap_or(cell)
}

fn is_title_start(c: char) -> bool {
    c.is_alphabetic() || c == '"'
}

impl Survey {
    /// Every field with |D| ≤ `bound` that satisfies the Heegner hypothesis and in which at least
    /// one of the primes splits, in order of |D|.
    pub fn fields_up_to(&self, bound: u64) -> Result<Vec<SurveyField>> {
        Coverage::UpTo(bound).into_fields(self.lines.curve(), &self.primes)
    }

    /// As [`Survey::parse_fields`], from a file or a stream of up to 1 GiB.
    pub fn read_fields(&self, source: impl Read) -> Result<Vec<SurveyField>> {
        self.parse_fields(read_all(source)?)
    }

    /// The fields of a list of discriminants, or of a table with a column `D` and perhaps one
    /// `twist_x`, in order of |D|. The text is UTF-8 or UTF-16, and a `#` starts a comment. An error
    /// names its line.
    pub fn parse_fields(&self, text: impl AsRef<[u8]>) -> Result<Vec<SurveyField>> {
        let (mut fields, mut columns, mut title) = (Vec::new(), None, None);
        for (line, number) in lines(&decode(text.as_ref())) {
            let line = uncommented(line);
            let here = |error: Error| error.within(format_args!("line {number}"));
            let Err(error) = self.parse_row(line, columns.as_ref(), &mut fields) else { continue };
            if let Some(headings) = Columns::new(line).map_err(here)? {
                (columns, title) = (Some(headings), None);
            } else if fields.is_empty() && line.trim_start().starts_with(is_title_start) {
                // Words are a title only if headings follow.
                title.get_or_insert(here(error));
            } else {
                return Err(title.unwrap_or(here(error)));
            }
        }
        title.map_or(Ok(()), Err)?;
        ensure!(!fields.is_empty(), Input, "the list holds no field");
        Ok(in_order(fields))
    }

    fn parse_row(
        &self,
        line: &str,
        columns: Option<&Columns>,
        fields: &mut Vec<SurveyField>,
    ) -> Result<()> {
        let qualifying = |text: &str| {
            let field: QuadraticField = whole(text).parse()?;
            require_qualifies(self.lines.curve(), &self.primes, field).map(|()| field)
        };
        let cells = cells(line, columns.map_or_else(|| separator(line), |table| table.separator));
        let mut filled = cells.iter().filter(|cell| !cell.is_empty()).peekable();
        let (Some(Columns { d, twist_x, count, .. }), Some(_)) = (columns, filled.peek()) else {
            return filled
                .try_for_each(|cell| qualifying(cell).map(|field| fields.push(field.into())));
        };
        if let Some(extra) = cells.iter().skip(*count).find(|cell| !cell.is_empty()) {
            return Err(error!(Input, "the cell {} is under no heading", quoted(extra)));
        }
        let cell = |index: usize| cells.get(index).filter(|cell| !cell.is_empty());
        let field = qualifying(cell(*d).ok_or_else(|| error!(Input, "the row has no D"))?)?;
        fields.push(match twist_x.and_then(cell) {
            Some(x) => TwistPoint::parse(self.lines.curve(), field, whole(x))?.into(),
            None => field.into(),
        });
        Ok(())
    }
}
