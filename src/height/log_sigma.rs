//! s(Q) = (log σ(nQ) − log f_n(Q))/n² on all of E(Q_p), as one batched kernel.
//!
//! Let x(Q) = X/Z with no common factor, and let the ladder give x(nQ) = X_n/Z_n. In the formal
//! group X_n is a unit, and Λ(w) = log(σ²·x) is a series in w = 1/x. Then
//!
//! ```text
//! 2n²·s(Q) = Λ(Z_n/X_n) − log X_n + n²·log Z.
//! ```
//!
//! So the kernel needs no y, never branches, and loses the same digits in every lane.

use rug::Integer;
use shadowline_kernels::ladder::{Abscissa, Ladder};
use shadowline_kernels::{Program, Wire, sigma};

use crate::curve::{Model, OrdinaryPrime};
use crate::engine::Engine;
use crate::error::Result;
use crate::padic::{LogPlan, Padic, RatioLogs, Residues, Weight, WeightedSum, series_length};

pub(super) struct LogSigma {
    /// s is right to this many digits.
    pub precision: u32,
    /// In the same ring and with the same shift.
    pub logs: RatioLogs,
    order: u64,
    /// n = order·p^lifts
    lifts: u32,
    program: Program,
}

impl LogSigma {
    /// `constant` gives c = (b2 − E2)/12 to any precision.
    pub fn new(
        model: &Model,
        prime: OrdinaryPrime,
        precision: u32,
        constant: impl Fn(u32) -> Result<Padic>,
    ) -> Result<LogSigma> {
        let (p, order) = (prime.p, prime.group_order());
        // A lift costs one ladder, and the series precision/(2·lifts + 2) products.
        let lifts = (precision / (40 + 30 * p.ilog2())).isqrt().saturating_sub(1);
        let digits = precision + 2 * (lifts + u32::from(prime.is_anomalous()));
        let terms = series_length(p, 2 * lifts + 2, digits);
        let logs = RatioLogs::new(p, digits, u64::from(terms).ilog(p));
        let ring = &logs.ring;

        let mut circuit = ring.circuit();
        let b = model.wires(&mut circuit, ring);
        let mut point = Abscissa { x: circuit.input(), z: circuit.input() };
        for factor in [order].into_iter().chain((0..lifts).map(|_| p)) {
            point = Ladder::new(&mut circuit, b, point).multiple(factor);
        }
        let mut series = vec![Wire::ZERO];
        for (j, scaled) in (1..).zip(scaled_coefficients(model, ring, &constant(digits)?, terms)) {
            series.push(ring.wire(&mut circuit, ring.scaled_quotient(scaled, j, logs.shift)));
        }
        let formal = sigma::log_sigma(&mut circuit, point, p, ring.digits.into(), &series);
        let log = LogPlan::new(p, digits).record(&mut circuit, ring, point.x, logs.shift);
        let value = circuit.difference([formal, Wire::ONE, log, Wire::ONE]);
        Ok(LogSigma { precision, program: circuit.finish(&[value]), logs, order, lifts })
    }

    /// The kernel's value for each pair (X, Z).
    pub fn run(&self, abscissae: &[Integer], engine: &Engine) -> Result<Vec<Integer>> {
        self.logs.ring.run(&self.program, abscissae, engine)
    }

    /// A sum that starts as `factor`·(s − log(Z)/2), from the kernel's value. Logarithms from
    /// `self.logs` can be added to it.
    pub fn start(&self, factor: i64, value: Integer) -> WeightedSum<'_> {
        let mut sum = WeightedSum::new(&self.logs.ring);
        sum.add(Weight::new(factor, 2 * self.order * self.order), value, 2 * self.lifts);
        sum
    }

    pub fn finish(&self, sum: WeightedSum) -> Padic {
        sum.finish().shifted(-i64::from(self.logs.shift))
    }
}

/// ℓ_1, …, ℓ_terms, where Λ = Σ ℓ_j·w^j/j. They are integral, because σ is.
///
/// Applying (d/ω)² to Λ gives −2c − b4·w − b6·w², and so the recurrence below. Its divisions cost
/// ℓ_j fewer than j digits, and 1/j fewer than j more, while w^j brings 2j.
fn scaled_coefficients(model: &Model, ring: &Residues, c: &Padic, terms: u32) -> Vec<Integer> {
    let [b2, b4, b6, _] = &model.b;
    let mut sources = [c.lift(0) * 2u32, b4.clone(), b6.clone()].into_iter();
    let mut values: Vec<Integer> = Vec::new();
    for m in 0..terms {
        let mut sum = sources.next().unwrap_or_default();
        let factors = [(b2, m), (b4, (2 * m).saturating_sub(1)), (b6, m.saturating_sub(1))];
        for (earlier, (b, k)) in values.iter().rev().zip(factors) {
            sum += earlier * Integer::from(b * k);
        }
        values.push(ring.divide(ring.reduce(-sum), 4 * m + 2));
    }
    values
}
