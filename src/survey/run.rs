//! Computing the records of a survey.

use std::borrow::Cow;
use std::ops::Range;

use super::gather::Gathering;
use super::{Line, Outcome, Record, Splitting, SurveyField};
use crate::engine::Engine;
use crate::error::{Result, ensure};
use crate::height::Heights;
use crate::padic::{Degree, Method, check_precision};
use crate::quadratic::QuadraticField;
use crate::shadow::{Receptacle, ShadowLines, Sums, TwistPoint};
use crate::tables::{Meter, Progress, Row};

/// A job has about this cost, in the units of [`Survey::cost`]: some milliseconds. So cheap
/// fields fill the kernels' lanes together, and a costly one is saved as soon as it is done.
const JOB_COST: f64 = 4e8;

/// The most fields in one job.
const JOB_FIELDS: usize = 48;

/// The fields that fill the lanes of any kernel. Each has two points, in two embeddings.
const LANE_FIELDS: usize = 12;

/// The shadow lines of one curve, in one basis and at one precision, for some primes.
pub struct Survey {
    pub(super) lines: ShadowLines,
    /// In increasing order.
    pub(super) primes: Vec<u64>,
    /// At each of them.
    pub(super) heights: Vec<Heights>,
    pub(super) precision: u32,
    pub(super) splitting: Splitting,
}

/// An error that concerns one field becomes its outcome. Cancellation ends the survey, and
/// so does the failure of a GPU.
fn recorded<T>(result: Result<T>) -> Result<Result<T, Outcome>> {
    match result {
        Err(error) if error.ends_all_work() => Err(error),
        other => Ok(other.map_err(|error| Outcome::Failed { reason: error.to_string() })),
    }
}

impl Survey {
    /// A survey at each of `primes`, which must be odd, good and ordinary.
    pub fn new(lines: ShadowLines, primes: &[u64], precision: u32) -> Result<Survey> {
        primes.iter().try_for_each(|&p| check_precision(p.max(3), precision))?;
        ensure!(!primes.is_empty(), Input, "a survey needs a prime");
        let mut primes = primes.to_vec();
        primes.sort_unstable();
        primes.dedup();
        let heights = primes.iter().map(|&p| Heights::ordinary(lines.curve(), p));
        let heights = heights.collect::<Result<_>>()?;
        Ok(Survey { heights, lines, primes, precision, splitting: Splitting::Split })
    }

    /// The same survey over the fields in which p is inert, or over both kinds. At first it takes
    /// those in which p splits.
    pub fn with_splitting(self, splitting: Splitting) -> Survey {
        Survey { splitting, ..self }
    }

    /// The curve and the basis.
    pub fn lines(&self) -> &ShadowLines {
        &self.lines
    }

    fn primes_of(&self, field: QuadraticField) -> impl Iterator<Item = u64> {
        self.primes.iter().copied().filter(move |&p| self.splitting.admits(field, p))
    }

    /// The relative cost of a field: N·|D|^1.5 for its twist point, and a little for its heights.
    fn cost(&self, entry: &SurveyField, conductor: f64) -> f64 {
        let size = -entry.field.discriminant() as f64;
        let search = if entry.twist.is_some() { 0.0 } else { conductor * size.powf(1.5) / 32.0 };
        search + self.heights_cost()
    }

    fn heights_cost(&self) -> f64 {
        300.0 * f64::from(self.precision).powi(2) * self.primes.len() as f64
    }

    /// Computes `fields`, which qualify and are in order. As each run of them is finished, `receive`
    /// gets its place and its records, on the calling thread. The first run is empty, and comes
    /// before any work. An error from `receive` stops the survey.
    pub(super) fn run(
        &self,
        fields: &[SurveyField],
        engine: &Engine,
        mut receive: impl FnMut(Range<usize>, Vec<Record>, Progress) -> Result<()>,
    ) -> Result<()> {
        if fields.iter().any(|entry| entry.twist.is_none()) {
            self.lines.twists.prepare(engine)?;
        }
        let conductor = self.lines.curve().conductor()?.to_f64();
        let total = fields.iter().map(|entry| self.cost(entry, conductor)).sum();
        let gathering = Gathering::new(total, engine)?;
        let method =
            Method::on(engine, self.primes[0], self.precision, 4 * LANE_FIELDS, Degree::One)?;
        let least_fields = if method == Method::Long { 1 } else { LANE_FIELDS };
        let (mut jobs, mut start, mut cost) = (Vec::new(), 0, 0.0);
        for (entry, end) in fields.iter().zip(1..) {
            cost += self.cost(entry, conductor);
            let scale = gathering.scale(jobs.len());
            // A job waits for enough fields, however long their heights, if they are to share vectors.
            let heights = self.heights_cost() * (end - start) as f64;
            let is_short = end - start < least_fields;
            let spared = if is_short { heights } else { gathering.spared(heights) };
            let full =
                cost - spared >= JOB_COST * scale as f64 || end - start == JOB_FIELDS * scale;
            if full || end == fields.len() {
                jobs.push((start..end, cost));
                (start, cost) = (end, 0.0);
            }
        }
        let mut meter = Meter::new(fields.len(), jobs.iter().map(|job| job.1).sum());
        receive(0..0, Vec::new(), meter.advance(0, 0.0))?;
        engine.stream(
            &jobs,
            |job| {
                let fields = gathering.fields(self, &fields[job.0.clone()], engine)?;
                Ok((job.clone(), self.compute(&fields, engine)?))
            },
            |((place, cost), records)| {
                let progress = meter.advance(place.len(), cost);
                receive(place, records, progress)
            },
        )
    }

    /// For each of the `twists`, the primes of the survey of which it may still be a multiple.
    fn doubtful_primes(
        &self,
        twists: &[Cow<TwistPoint>],
        engine: &Engine,
    ) -> Result<Vec<Vec<u64>>> {
        let mut primes = vec![Vec::new(); twists.len()];
        for heights in &self.heights {
            let admitted = |&i: &usize| self.splitting.admits(twists[i].field(), heights.p());
            let places = Vec::from_iter((0..twists.len()).filter(admitted));
            let points = Vec::from_iter(places.iter().map(|&i| &*twists[i]));
            for (i, ruled_out) in
                places.into_iter().zip(heights.rules_out_multiples(&points, engine)?)
            {
                primes[i].extend((!ruled_out).then_some(heights.p()));
            }
        }
        Ok(primes)
    }

    fn compute(&self, fields: &[SurveyField], engine: &Engine) -> Result<Vec<Record>> {
        let mut records = Vec::with_capacity(fields.len() * self.primes.len());
        let mut pass_over = |field, outcome: Outcome| {
            records.extend(self.primes_of(field).map(|p| Record {
                field,
                p,
                outcome: outcome.clone(),
            }));
        };
        let (mut twists, mut ready) =
            (Vec::with_capacity(fields.len()), Vec::with_capacity(fields.len()));
        for SurveyField { field, twist } in fields {
            let search = || Ok(self.lines.twists.search(*field, engine)?.map(Cow::Owned));
            match recorded(
                twist.as_ref().map_or_else(search, |given| Ok(Some(Cow::Borrowed(given)))),
            )? {
                Ok(Some(twist)) => twists.push(twist),
                Ok(None) => pass_over(*field, Outcome::TwistRankAboveOne),
                Err(failed) => pass_over(*field, failed),
            }
        }
        for (primes, twist) in self.doubtful_primes(&twists, engine)?.into_iter().zip(twists) {
            let field = twist.field();
            let twist = self.lines.twists.saturated(twist.into_owned(), primes, engine);
            match recorded(twist.and_then(|twist| self.lines.sums(twist, false)))? {
                Ok(sums) => ready.push(sums),
                Err(failed) => pass_over(field, failed),
            }
        }
        for heights in &self.heights {
            let (p, precision) = (heights.p(), i64::from(self.precision));
            let batch: Vec<&Sums> =
                ready.iter().filter(|sums| self.splitting.admits(sums.twist.field(), p)).collect();
            let receptacle = Receptacle::new(heights, &self.lines.basis);
            let solutions =
                heights.slopes(&batch, self.precision + receptacle.digits_lost(), engine)?;
            let splits = |twist: &&TwistPoint| Splitting::Split.admits(twist.field(), p);
            let twists: Vec<_> = batch.iter().map(|sums| &sums.twist).filter(splits).collect();
            let mut divisible = heights.locally_divisible(&twists, engine)?.into_iter();
            for (sums, solution) in batch.into_iter().zip(solutions) {
                let locally_divisible = splits(&&sums.twist).then(|| divisible.next()).flatten();
                let line = recorded(solution)?.map(|(_, slope)| Line {
                    twist_x: sums.twist.x(),
                    class_number: sums.class_number,
                    receptacle_slope: receptacle.slope(&slope).truncated(precision),
                    slope: slope.truncated(precision),
                    locally_divisible,
                });
                let outcome = line.map_or_else(|failed| failed, Outcome::Ok);
                records.push(Record { field: sums.twist.field(), p, outcome });
            }
        }
        records.sort_by_key(|record| record.key().position());
        Ok(records)
    }
}
