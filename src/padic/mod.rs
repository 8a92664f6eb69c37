//! Numbers that carry their precision, and the residues, logarithms and series behind them.

mod batch;
mod log;
mod number;
pub(crate) mod polynomial;
mod residues;
mod sum;

pub(crate) use log::{LogPlan, RatioLogs, series_length};
pub use number::Padic;
pub(crate) use residues::{Residues, power, remove, square_root};
pub(crate) use sum::{Weight, WeightedSum};

use crate::error::{Result, ensure, error};

const MAX_PRECISION: u32 = 1_000_000;

pub(crate) fn check_precision(precision: u32) -> Result<()> {
    ensure!(precision > 0, Input, "the precision must be at least 1");
    ensure!(precision <= MAX_PRECISION, Input, "the limit is {MAX_PRECISION} digits of precision");
    Ok(())
}

/// Calls `attempt` with more and more working digits, until its value has `precision` of them.
pub(crate) fn to_precision(
    precision: u32,
    guard: u32,
    mut attempt: impl FnMut(u32) -> Result<Padic>,
) -> Result<Padic> {
    let mut digits = precision + guard;
    for _ in 0..8 {
        let value = attempt(digits)?;
        match u32::try_from(i64::from(precision) - value.precision()) {
            Ok(0) | Err(_) => return Ok(value.truncated(precision.into())),
            Ok(missing) => digits += missing + 2,
        }
    }
    Err(error!(Computation, "{digits} working digits did not give {precision}"))
}
