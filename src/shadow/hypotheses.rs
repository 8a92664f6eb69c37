//! The cheap checks of the paper's hypotheses. They refuse what evidently fails. Proofs are left to
//! [`verify`](crate::verify()).

use crate::analytic::Newform;
use crate::curve::{Curve, RationalPoint};
use crate::engine::Engine;
use crate::error::{Result, ensure, within_limits};
use crate::mordell_weil::Independent;
use crate::quadratic::QuadraticField;

const SEE_VERIFY: &str = "`shadowline verify` gives the evidence";

/// The search for a third point covers the whole x up to this, and takes so many points.
const GLANCE: (i64, usize) = (128, 12);

/// Every prime of bad reduction must split in K.
pub(crate) fn require_heegner(curve: &Curve, field: QuadraticField) -> Result<()> {
    let mut bad_primes = curve.bad_primes()?.iter();
    bad_primes
        .try_for_each(|bad| field.require_split(&bad.prime, "so the Heegner hypothesis fails"))
}

/// A check of an L-series is left out if it would take longer than this. Descent does without it.
const CHECK_SECONDS: f64 = 0.05;

/// `needed` says what was wanted of the rank. A root number beyond the limits is no obstacle.
pub(super) fn require_even_rank(newform: &Newform, needed: &str, engine: &Engine) -> Result<()> {
    ensure!(
        within_limits(newform.root_number(engine))? != Ok(-1),
        Hypothesis,
        "the curve has root number -1, so its analytic rank is odd, but it must be {needed}; \
         {SEE_VERIFY}"
    );
    Ok(())
}

pub(super) fn require_positive_rank(newform: &Newform, engine: &Engine) -> Result<()> {
    if newform.twisted_seconds(1, 14.0) > CHECK_SECONDS {
        return Ok(());
    }
    let value = newform.twisted_value(1, engine)?;
    ensure!(
        value.abs() < 1e-4,
        Hypothesis,
        "L(E,1) = {value:.4} is not zero, so the curve has rank 0, not 2; {SEE_VERIFY}"
    );
    Ok(())
}

/// Those among the `basis` and a few small points that are seen at once to be independent, in that order.
pub(super) fn glance(curve: &Curve, basis: &[RationalPoint]) -> Result<Vec<RationalPoint>> {
    let model = curve.minimal();
    let small = model.points_with_denominator(1, GLANCE.0).into_iter().take(GLANCE.1);
    let candidates: Vec<RationalPoint> = basis.iter().cloned().chain(small).collect();
    Ok(Independent::among(model, &candidates, 1, &|prime| Ok(model.trace(prime)))?.points)
}

/// Refuses a curve whose `independent` points show a rank above two.
pub(super) fn require_no_third_point(independent: &[RationalPoint]) -> Result<()> {
    let count = independent.len();
    ensure!(
        count < 3,
        Hypothesis,
        "the curve has {count} independent points, so its rank is not 2; {SEE_VERIFY}"
    );
    Ok(())
}
