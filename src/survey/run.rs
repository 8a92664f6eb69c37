//! Computing the records of a survey.

use super::{Line, Outcome, Record, SurveyField};
use crate::engine::Engine;
use crate::error::{ErrorKind, Result, ensure};
use crate::height::Heights;
use crate::padic::check_precision;
use crate::quadratic::QuadraticField;
use crate::shadow::{Receptacle, ShadowLines, Sums};

/// A job has about this cost, in the units of [`SurveyField::cost`]: some milliseconds. So cheap
/// fields fill the kernels' lanes together, and a costly one is saved as soon as it is done.
const JOB_COST: f64 = 1e9;

/// The most fields in one job.
const JOB_FIELDS: usize = 160;

/// The shadow lines of one curve, in one basis and at one precision, for some primes.
pub struct Survey {
    pub(super) lines: ShadowLines,
    /// In increasing order.
    pub(super) primes: Vec<Heights>,
    pub(super) precision: u32,
}

/// An error that concerns one field becomes its outcome. Cancellation ends the survey.
fn recorded<T>(result: Result<T>) -> Result<Result<T, Outcome>> {
    match result {
        Err(error) if error.kind() == ErrorKind::Cancelled => Err(error),
        other => Ok(other.map_err(|error| Outcome::Failed { reason: error.to_string() })),
    }
}

impl Survey {
    /// A survey at each of `primes`, which must be odd, good and ordinary.
    pub fn new(lines: ShadowLines, primes: &[u64], precision: u32) -> Result<Survey> {
        check_precision(precision)?;
        ensure!(!primes.is_empty(), Input, "a survey needs a prime");
        let mut primes = primes.to_vec();
        primes.sort_unstable();
        primes.dedup();
        let primes =
            primes.into_iter().map(|p| Heights::new(lines.curve(), p)).collect::<Result<_>>()?;
        Ok(Survey { lines, primes, precision })
    }

    /// The curve and the basis.
    pub fn lines(&self) -> &ShadowLines {
        &self.lines
    }

    pub(super) fn split_primes(&self, field: QuadraticField) -> impl Iterator<Item = &Heights> {
        self.primes.iter().filter(move |heights| field.symbol(heights.p()) == 1)
    }

    /// The relative cost of a field: N·|D|^1.5 for its twist point, and a little for its heights.
    pub(super) fn cost(&self, entry: &SurveyField, conductor: f64) -> f64 {
        let size = -entry.field.discriminant() as f64;
        let search = if entry.twist.is_some() { 0.0 } else { conductor * size.powf(1.5) };
        search + 300.0 * f64::from(self.precision).powi(2) * self.primes.len() as f64
    }

    /// One record for each field and each prime that splits in it, in order of |D| and then p.
    pub fn records(&self, fields: &[SurveyField], engine: &Engine) -> Result<Vec<Record>> {
        let mut records = Vec::new();
        self.run(fields, engine, |finished| {
            records.extend(finished);
            Ok(())
        })?;
        records.sort_by_key(|record| (-record.field.discriminant(), record.p));
        Ok(records)
    }

    /// Hands the records to `receive` on the calling thread, a few whole fields at a time, as they
    /// are finished. An error from `receive` stops the survey.
    pub(super) fn run(
        &self,
        fields: &[SurveyField],
        engine: &Engine,
        receive: impl FnMut(Vec<Record>) -> Result<()>,
    ) -> Result<()> {
        for entry in fields {
            self.require_qualifies(entry.field)?;
            entry.twist.iter().try_for_each(|twist| twist.require_curve(self.lines.curve()))?;
        }
        if fields.iter().any(|entry| entry.twist.is_none()) {
            self.lines.twists.prepare(engine)?;
        }
        let conductor = self.lines.curve().conductor()?.to_f64();
        let (mut cost, mut count) = (0.0, 0);
        let jobs = fields.split_inclusive(|entry| {
            (cost, count) = (cost + self.cost(entry, conductor), count + 1);
            let full = cost >= JOB_COST || count == JOB_FIELDS;
            if full {
                (cost, count) = (0.0, 0);
            }
            full
        });
        engine.stream(&jobs.collect::<Vec<_>>(), |job| self.compute(job, engine), receive)
    }

    /// `None` for a twist of rank above one.
    fn sums(&self, entry: &SurveyField, engine: &Engine) -> Result<Option<Sums>> {
        let twists = &self.lines.twists;
        let twist = match &entry.twist {
            Some(given) => Some(given.clone()),
            None => twists.search(entry.field, engine)?,
        };
        let primes = self.split_primes(entry.field).map(Heights::p).collect();
        twist
            .map(|twist| self.lines.sums(twists.saturated(twist, primes, engine)?, false))
            .transpose()
    }

    fn compute(&self, fields: &[SurveyField], engine: &Engine) -> Result<Vec<Record>> {
        let (mut records, mut ready) = (Vec::new(), Vec::new());
        for entry in fields {
            let field = entry.field;
            match recorded(self.sums(entry, engine))?
                .and_then(|sums| sums.ok_or(Outcome::TwistRankAboveOne))
            {
                Ok(sums) => ready.push(sums),
                Err(outcome) => records.extend(self.split_primes(field).map(|heights| Record {
                    field,
                    p: heights.p(),
                    outcome: outcome.clone(),
                })),
            }
        }
        for heights in &self.primes {
            let (p, precision) = (heights.p(), i64::from(self.precision));
            let batch: Vec<&Sums> =
                ready.iter().filter(|sums| sums.twist.field().symbol(p) == 1).collect();
            let receptacle = Receptacle::new(heights, &self.lines.basis);
            let solutions =
                heights.slopes(&batch, self.precision + receptacle.digits_lost(), engine)?;
            let twists: Vec<_> = batch.iter().map(|sums| &sums.twist).collect();
            let divisible = heights.locally_divisible(&twists, engine)?;
            for ((sums, solution), divisible) in batch.into_iter().zip(solutions).zip(divisible) {
                let line = recorded(solution)?.map(|(_, slope)| Line {
                    twist_x: sums.twist.x(),
                    class_number: sums.class_number,
                    receptacle_slope: receptacle.slope(&slope).truncated(precision),
                    slope: slope.truncated(precision),
                    locally_divisible: Some(divisible),
                });
                let outcome = line.map_or_else(|failed| failed, Outcome::Ok);
                records.push(Record { field: sums.twist.field(), p, outcome });
            }
        }
        Ok(records)
    }
}
