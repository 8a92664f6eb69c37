//! The Iwasawa logarithm, with log p = 0, as a batched kernel.

use rug::Integer;
use shadowline_kernels::{Circuit, Program, Wire, log, unit};

use super::{Residues, power};
use crate::engine::Engine;
use crate::error::Result;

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

/// How to get `digits` digits of a logarithm.
pub(crate) struct LogPlan {
    /// Each p-th power taken first makes the series shorter.
    lifts: u32,
    terms: u32,
    /// The kernel can give p^shift·log for any shift from this one on.
    pub least_shift: u32,
}

impl LogPlan {
    pub fn new(p: u64, digits: u32) -> LogPlan {
        // A lift costs about 1.5·log2(p) products and a digit, and the series digits/(lifts + 1).
        let lifts = (digits / (2 * p.ilog2() + 1)).isqrt().saturating_sub(1);
        let terms = series_length(p, lifts + 1, digits + lifts);
        LogPlan { lifts, terms, least_shift: lifts + u64::from(terms).ilog(p) }
    }

    /// Records p^`shift`·log(`unit`), in the ring of `digits` + `shift` digits.
    pub fn record(&self, circuit: &mut Circuit, ring: &Residues, unit: Wire, shift: u32) -> Wire {
        let p = ring.p;
        // The power of p comes last, so that no division loses a digit.
        let first = ring.inverse(&Integer::from(p - 1));
        let mut series = vec![Wire::ZERO];
        for j in 1..=self.terms {
            let coefficient = ring.scaled_quotient(first.clone(), j, shift - self.lifts);
            series.push(ring.wire(circuit, if j % 2 == 0 { -coefficient } else { coefficient }));
        }
        log::log(circuit, unit, p, self.lifts.into(), &series)
    }
}

impl Residues {
    /// x·p^`shift`/n, for n with at most `shift` factors p.
    pub fn scaled_quotient(&self, x: Integer, mut n: u32, mut shift: u32) -> Integer {
        while u64::from(n).is_multiple_of(self.p) {
            (n, shift) = (n / self.p as u32, shift - 1);
        }
        self.divide(x, n) * power(self.p, shift)
    }
}

/// The kernel that takes units (a, b) to p^shift·log(a/b).
pub(crate) struct RatioLogs {
    pub ring: Residues,
    pub shift: u32,
    program: Program,
}

impl RatioLogs {
    /// Logarithms to `digits` digits, with a shift of at least `least_shift`.
    pub fn new(p: u64, digits: u32, least_shift: u32) -> RatioLogs {
        let plan = LogPlan::new(p, digits);
        let shift = plan.least_shift.max(least_shift);
        let ring = Residues::new(p, digits + shift);
        let mut circuit = ring.circuit();
        let (a, b) = (circuit.input(), circuit.input());
        let inverse = unit::inverse(&mut circuit, b, p, ring.digits.into());
        let ratio = circuit.product(a, inverse);
        let log = plan.record(&mut circuit, &ring, ratio, shift);
        RatioLogs { program: circuit.finish(&[log]), ring, shift }
    }

    pub fn run(&self, pairs: &[Integer], engine: &Engine) -> Result<Vec<Integer>> {
        self.ring.run(&self.program, pairs, engine)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Backend;
    use crate::padic::Padic;
    use rug::{Rational, ops::Pow};

    /// The defining series, summed in Q with terms to spare.
    fn plain_log(p: u64, unit: u64, digits: u32) -> Padic {
        let z = Integer::from(unit).pow(p as u32 - 1) - 1u32;
        let terms = (1..2 * digits + 9).map(|j| -Rational::from(((-z.clone()).pow(j), j)));
        Padic::from_rational(p, &(terms.sum::<Rational>() / (p - 1)), digits.into())
    }

    #[test]
    fn agrees_with_the_series_at_every_precision() {
        for backend in Backend::available() {
            let engine = Engine::new(backend, 1).unwrap();
            for p in [3, 5, 11] {
                for digits in (1..90).chain([250]) {
                    let logs = RatioLogs::new(p, digits, 0);
                    let pairs = [2, 1, 1, 13].map(|n| logs.ring.reduce(n));
                    let values = logs.run(&pairs, &engine).unwrap().into_iter();
                    let shift = -i64::from(logs.shift);
                    let values: Vec<_> =
                        values.map(|value| Padic::new(p, value, shift, digits.into())).collect();
                    let expected = [plain_log(p, 2, digits), plain_log(p, 13, digits).negated()];
                    assert_eq!(values, expected, "{backend}, p = {p}, {digits} digits");
                }
            }
        }
    }
}
