//! The Iwasawa logarithm, with log p = 0: as a batched kernel, or one long unit at a time.

mod batched;
mod burst;
mod method;
mod on_gpu;
#[cfg(test)]
mod tests;

use std::sync::OnceLock;

use rug::Integer;
use shadowline_kernels::{Program, unit};

pub(crate) use batched::LogPlan;
pub(crate) use burst::{common_multiple, long_log};
pub(crate) use method::Method;
pub(crate) use on_gpu::{GpuLog, MAX_GPU_TERMS};

use super::{Degree, LongProgram, Packed, Padic, Residues, Unramified, power};
use crate::engine::{Engine, Load};
use crate::error::Result;

/// A long logarithm costs about as much as so many gates.
const LOG_GATES: f64 = 100.0;

/// How many terms of Σ c_j·z^j/j give `digits` digits, for integral c_j and v(z) ≥ `depth` ≥ 1.
///
/// Term j has valuation at least j·depth − ⌊log_p j⌋. That never falls as j grows, so it is enough
/// that the first term left out reaches `digits`.
pub(crate) fn series_length(p: u64, depth: u32, digits: u32) -> u32 {
    let mut omitted = digits.div_ceil(depth).max(2);
    while omitted * depth - u64::from(omitted).ilog(p) < digits {
        omitted += 1;
    }
    omitted - 1
}

/// The kernel that takes units (a, b) to p^shift·log(a/b), or in degree two to its coefficient of √D.
#[derive(Debug)]
pub(crate) struct RatioLogs {
    pub ring: Residues,
    pub shift: u32,
    pub degree: Degree,
    /// `None` for the long method.
    pub plan: Option<LogPlan>,
    /// Made when first needed: the circuit, and the long method for a GPU.
    program: OnceLock<Program>,
    long_program: OnceLock<LongProgram>,
}

impl RatioLogs {
    /// Logarithms to `digits` digits, with a shift of at least `least_shift`.
    pub fn new(p: u64, digits: u32, least_shift: u32, degree: Degree, method: Method) -> RatioLogs {
        let plan = (method != Method::Long).then(|| LogPlan::new(p, digits, method));
        let shift = plan.as_ref().map_or(0, |plan| plan.least_shift).max(least_shift);
        let ring = Residues::new(p, digits + shift);
        RatioLogs {
            ring,
            shift,
            degree,
            plan,
            program: OnceLock::new(),
            long_program: OnceLock::new(),
        }
    }

    fn record(&self, plan: &LogPlan) -> Program {
        let (ring, mut circuit) = (&self.ring, self.ring.circuit());
        let (a, b) = (circuit.input(), circuit.input());
        let size = self.degree.field_size(ring.p);
        let inverse = unit::inverse(&mut circuit, b, size, ring.digits.into());
        let ratio = circuit.product(a, inverse);
        let log = plan.record(&mut circuit, ring, ratio, self.shift, self.degree);
        self.degree.program(circuit.finish(&[log]))
    }

    /// The load of the long method on so many items, if they go to a GPU.
    pub fn long_load(&self, items: usize, engine: &Engine) -> Result<Option<Load>> {
        self.ring.long_load(items, LOG_GATES, engine)
    }

    /// The value for each item of [`Degree::item_length`] residues.
    pub fn run(&self, items: &[Integer], engine: &Engine) -> Result<Vec<Integer>> {
        match self.plan {
            Some(_) => Ok(self.run_packed(&self.ring.pack(items), engine)?.integers().collect()),
            None => self.run_long(items, engine),
        }
    }

    /// The same for a list.
    pub fn run_packed<'a>(&self, items: &Packed<'a>, engine: &Engine) -> Result<Packed<'a>> {
        match self.plan.as_ref().filter(|_| items.len() > 0) {
            Some(plan) => items.run(self.program.get_or_init(|| self.record(plan)), engine),
            None => Ok(items.ring.pack(&self.run_long(&Vec::from_iter(items.integers()), engine)?)),
        }
    }

    fn run_long(&self, items: &[Integer], engine: &Engine) -> Result<Vec<Integer>> {
        let (ring, count) = (&self.ring, items.len() / self.degree.item_length());
        let stage = engine.stage("logarithms", count as f64);
        let shifted = |log: Integer| ring.reduce(log * power(ring.p, self.shift));
        if let Some(load) = self.long_load(count, engine)? {
            let plan = GpuLog::new(ring.p, ring.digits);
            let program = self.long_program.get_or_init(|| plan.of_ratios(ring, self.degree));
            let items: Vec<Integer> = items.iter().map(|n| ring.centred(n)).collect();
            if let Some(logs) = program.run(&items, load, engine)? {
                return Ok(ring
                    .unshifted(logs, plan.least_shift)?
                    .into_iter()
                    .map(shifted)
                    .collect());
            }
        }
        let items: Vec<&[Integer]> = items.chunks(self.degree.item_length()).collect();
        engine.map(&items, |item| {
            let (field, [a, b]) = Unramified::of_item(ring, item);
            let log = long_log(&field, [&a, &b], engine)?;
            stage.advance(1.0).map(|()| shifted(log))
        })
    }
}

/// log(a/b), for two reduced units of `ring`, to its digits.
pub(crate) fn log_of_ratio(ring: &Residues, units: [Integer; 2], engine: &Engine) -> Result<Padic> {
    let (p, digits) = (ring.p, ring.digits);
    let logs = RatioLogs::new(p, digits, 0, Degree::One, Method::new(p, digits));
    let log = logs.run(&units, engine)?.swap_remove(0);
    Ok(Padic::new(p, log, -i64::from(logs.shift), digits.into()))
}
