//! The cheap checks of the paper's hypotheses. They refuse what evidently fails, and prove nothing.

use crate::analytic::Newform;
use crate::curve::Curve;
use crate::engine::Engine;
use crate::error::{Result, ensure};
use crate::quadratic::QuadraticField;

/// Every prime of bad reduction must split in K.
pub(crate) fn require_heegner(curve: &Curve, field: QuadraticField) -> Result<()> {
    let mut bad_primes = curve.bad_primes()?.iter();
    bad_primes
        .try_for_each(|bad| field.require_split(&bad.prime, "so the Heegner hypothesis fails"))
}

/// `needed` says what was wanted of the rank.
pub(super) fn require_even_rank(newform: &Newform, needed: &str, engine: &Engine) -> Result<()> {
    ensure!(
        newform.root_number(engine)? == 1,
        Hypothesis,
        "the curve has root number -1, so its analytic rank is odd, but it must be {needed}"
    );
    Ok(())
}

pub(super) fn require_positive_rank(newform: &Newform, engine: &Engine) -> Result<()> {
    let value = newform.twisted_value(1, engine)?;
    ensure!(
        value.abs() < 1e-4,
        Hypothesis,
        "L(E,1) = {value:.4} is not zero, so the curve has rank 0, not 2"
    );
    Ok(())
}
