//! Numbers that carry their precision, and the residues, logarithms and series behind them.

mod arithmetic;
mod batch;
mod kept;
mod lanes;
mod limbs;
mod log;
mod long_circuit;
mod modular;
mod number;
mod packed;
pub(crate) mod polynomial;
mod radix;
mod residues;
mod roots;
mod sum;
mod unramified;

pub(crate) use arithmetic::check_exponents;
pub(crate) use kept::Kept;
pub(crate) use lanes::quotients;
pub(crate) use limbs::{Limbs, limbs_for};
pub(crate) use log::{
    GpuLog, LogPlan, MAX_GPU_TERMS, Method, RatioLogs, common_multiple, log_of_ratio, long_log,
    series_length,
};
pub(crate) use long_circuit::{LongCircuit, LongProgram, LongRing, Number};
pub(crate) use modular::{MAX_SHORT, Modular};
pub(crate) use number::Floating;
pub use number::Padic;
pub(crate) use packed::Packed;
pub(crate) use residues::{Residues, power, remove, remove_from_whole, square_root};
pub(crate) use roots::{about_root, integral_root, root_near_one};
pub(crate) use sum::{Weight, WeightedSums};
pub(crate) use unramified::{Degree, Element, Unramified};

use crate::error::{Result, ensure, error};
use crate::limits::MAX_PRECISION_BITS;

pub(crate) fn check_precision(p: u64, precision: u32) -> Result<()> {
    ensure!(precision > 0, Input, "the precision must be at least 1");
    let most = (f64::from(MAX_PRECISION_BITS) / (p as f64).log2()) as u32;
    ensure!(precision <= most, Input, "the limit on the precision at p = {p} is {most} digits");
    Ok(())
}

/// Calls `attempt` with more and more working digits, until its value has `precision` of them.
pub(crate) fn to_precision(
    precision: u32,
    guard: u32,
    mut attempt: impl FnMut(u32) -> Result<Padic>,
) -> Result<Padic> {
    Ok(all_to_precision(precision, guard, |digits| Ok(vec![attempt(digits)?]))?.swap_remove(0))
}

/// The same until a value that is not zero has `digits` digits from its first.
pub(crate) fn to_relative_precision(
    digits: u32,
    guard: u32,
    mut attempt: impl FnMut(u32) -> Result<Padic>,
) -> Result<Padic> {
    let mut first = 0;
    let unit = to_precision(digits, guard, |working| {
        let value = attempt(working)?;
        first = value.valuation();
        // With no digit yet, this asks for twice as many.
        let missing = if value.is_zero() { working.into() } else { 0 };
        Ok(value.shifted(-first - missing))
    })?;
    Ok(unit.shifted(first))
}

/// As [`to_precision`], for several values.
pub(crate) fn all_to_precision(
    precision: u32,
    guard: u32,
    mut attempt: impl FnMut(u32) -> Result<Vec<Padic>>,
) -> Result<Vec<Padic>> {
    let (mut digits, wanted) = (precision + guard, i64::from(precision));
    for _ in 0..8 {
        let values = attempt(digits)?;
        match values.iter().map(|value| wanted - value.precision()).fold(0, i64::max) {
            0 => return Ok(values.iter().map(|value| value.truncated(wanted)).collect()),
            missing => digits += missing as u32 + 2,
        }
    }
    Err(error!(Computation, "{digits} working digits did not give {precision}"))
}
