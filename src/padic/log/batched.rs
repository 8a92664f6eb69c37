//! The logarithm as a circuit: some p-th powers, and then its series.

use rug::Integer;
use shadowline_kernels::{Circuit, Wire, log, unit};

use super::{Method, series_length};
use crate::padic::{Degree, Residues, power};

/// How to get `digits` digits of a logarithm.
#[derive(Debug)]
pub(crate) struct LogPlan {
    /// Each p-th power taken first makes the series shorter.
    lifts: u32,
    terms: u32,
    /// The kernel can give p^shift·log for any shift from this one on.
    pub least_shift: u32,
}

impl LogPlan {
    pub fn new(p: u64, digits: u32, method: Method) -> LogPlan {
        // A lift costs about 1.5·log2(p) gates and a digit, and the series has digits/(lifts + 1) terms.
        let lift = (2 * p.ilog2() + 1) * method.terms_per_gate();
        let lifts = (digits / lift).isqrt().saturating_sub(1);
        let terms = series_length(p, lifts + 1, digits + lifts);
        LogPlan { lifts, terms, least_shift: lifts + u64::from(terms).ilog(p) }
    }

    /// Records p^`shift`·log(`unit`), in the ring of `digits` + `shift` digits.
    pub fn record(
        &self,
        circuit: &mut Circuit,
        ring: &Residues,
        unit: Wire,
        shift: u32,
        degree: Degree,
    ) -> Wire {
        let p = ring.p;
        let order = degree.field_size(p) - 1;
        let unit = unit::power(circuit, unit, order / (p - 1));
        // The power of p comes last, so that no division loses a digit.
        let first = ring.inverse(&Integer::from(order));
        let mut series = vec![Wire::ZERO];
        for j in 1..=self.terms {
            let coefficient = ring.scaled_quotient(first.clone(), j, shift - self.lifts);
            series.push(ring.wire(circuit, if j % 2 == 0 { -coefficient } else { coefficient }));
        }
        let value = log::log(circuit, unit, p, self.lifts.into(), &series);
        circuit.promise_depth(value, self.lifts + 1);
        value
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
