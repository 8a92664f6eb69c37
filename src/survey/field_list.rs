//! The fields of a survey: all up to a bound, or those of a list.

use super::Survey;
use crate::error::{Result, ensure, error};
use crate::notation::quoted;
use crate::quadratic::{QuadraticField, is_fundamental};
use crate::shadow::{TwistPoint, require_heegner};

/// Listing the fields up to here takes seconds. Surveying them would take years.
const MAX_BOUND: u64 = 10_000_000;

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

/// Where a table keeps D and twist_x, and how many cells its rows may have.
struct Columns {
    d: usize,
    twist_x: Option<usize>,
    count: usize,
}

/// Tabs, commas or semicolons separate cells. In a line without any, spaces do.
fn cells(line: &str) -> Vec<&str> {
    let cells: Vec<&str> = match ['\t', ',', ';'].into_iter().find(|&mark| line.contains(mark)) {
        Some(mark) => line.split(mark).collect(),
        None => line.split_whitespace().collect(),
    };
    cells.into_iter().map(|cell| cell.trim().trim_matches('"').trim()).collect()
}

impl Survey {
    /// Fails unless the Heegner hypothesis holds and at least one of the primes splits.
    pub(super) fn require_qualifies(&self, field: QuadraticField) -> Result<()> {
        require_heegner(self.lines.curve(), field)?;
        match self.split_primes(field).next() {
            Some(_) => Ok(()),
            None => field.require_split_p(self.primes[0].p()),
        }
    }

    /// Every field with |D| ≤ `bound` that satisfies the Heegner hypothesis and in which at least
    /// one of the primes splits, in order of |D|.
    pub fn fields_up_to(&self, bound: u64) -> Result<Vec<SurveyField>> {
        ensure!(bound <= MAX_BOUND, Input, "the limit on the bound of a survey is {MAX_BOUND}");
        self.lines.curve().bad_primes()?;
        let discriminants = (3..=bound as i64).map(|size| -size).filter(|&d| is_fundamental(d));
        let fields = discriminants.filter_map(|d| QuadraticField::new(d).ok());
        Ok(fields.filter(|&field| self.require_qualifies(field).is_ok()).map(Into::into).collect())
    }

    /// The fields of a list of discriminants, or of a table with a column `D` and perhaps one
    /// `twist_x`, in order of |D|. A `#` starts a comment. An error names its line.
    pub fn parse_fields(&self, text: &str) -> Result<Vec<SurveyField>> {
        let (mut fields, mut columns) = (Vec::new(), None);
        let text = text.trim_start_matches('\u{feff}');
        let lines = text.lines().flat_map(|line| line.split('\r'));
        for (line, number) in lines.zip(1..) {
            let cells = cells(line.split('#').next().unwrap_or(line));
            let column = |name: &str| cells.iter().position(|cell| cell.eq_ignore_ascii_case(name));
            if let (true, Some(d)) = (fields.is_empty(), column("D")) {
                columns = Some(Columns { d, twist_x: column("twist_x"), count: cells.len() });
            } else if cells.iter().any(|cell| !cell.is_empty()) {
                let read = self.parse_row(&cells, columns.as_ref(), &mut fields);
                read.map_err(|error| error.within(format_args!("line {number}")))?;
            }
        }
        ensure!(!fields.is_empty(), Input, "the list holds no field");
        // Of two rows for one field, one with a point is kept.
        fields.sort_by_key(|entry: &SurveyField| {
            (-entry.field.discriminant(), entry.twist.is_none())
        });
        fields.dedup_by_key(|entry| entry.field);
        Ok(fields)
    }

    fn parse_row(
        &self,
        cells: &[&str],
        columns: Option<&Columns>,
        fields: &mut Vec<SurveyField>,
    ) -> Result<()> {
        let qualifying = |text: &str| {
            let field: QuadraticField = text.parse()?;
            self.require_qualifies(field).map(|()| field)
        };
        let Some(Columns { d, twist_x, count }) = columns else {
            let mut listed = cells.iter().filter(|cell| !cell.is_empty());
            return listed
                .try_for_each(|cell| qualifying(cell).map(|field| fields.push(field.into())));
        };
        if let Some(extra) = cells.iter().skip(*count).find(|cell| !cell.is_empty()) {
            return Err(error!(Input, "the cell {} is under no heading", quoted(extra)));
        }
        let cell = |index: usize| cells.get(index).filter(|cell| !cell.is_empty());
        let field = qualifying(cell(*d).ok_or_else(|| error!(Input, "the row has no D"))?)?;
        fields.push(match twist_x.and_then(cell) {
            Some(x) => TwistPoint::parse(self.lines.curve(), field, x)?.into(),
            None => field.into(),
        });
        Ok(())
    }
}
