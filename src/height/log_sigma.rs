//! s(Q) = (log σ(nQ) − log f_n(Q))/n² on all of E(Q_p), or of the unramified quadratic extension.
//!
//! Here nQ is any multiple in the formal group. The plain way is to compute nQ, and sum σ at −x/y.
//! That needs y, and divides by numbers whose valuations depend on Q.
//!
//! Instead write x(Q) = X/Z, with one of the two a unit. The *ladder* of division polynomials gives
//! x(nQ) = X_n/Z_n with no division, where Z_n = Z^(n²)·f_n(Q)². In the formal group X_n is a unit, and
//! Λ(w) = log(σ²·x) is a series in w = 1/x. So
//!
//! ```text
//! 2n²·s(Q) = Λ(Z_n/X_n) − log X_n + n²·log Z.
//! ```
//!
//! The *kernel* is the program for the first two terms. One n, the order of the reduced curve times
//! p^k, serves every Q. So the kernel never branches, and loses the same digits for every point.
//!
//! **The series.** x + c = −(d/ω)² log σ gives (d/ω)²·Λ = −2c − b4·w − b6·w². With Λ = Σ ℓ_j·w^j/j,
//!
//! ```text
//! −(4m + 2)·ℓ_(m+1) = b2·m·ℓ_m + b4·(2m − 1)·ℓ_(m−1) + b6·(m − 1)·ℓ_(m−2) + r_m,
//! ```
//!
//! where r_0, r_1, r_2 are 2c, b4, b6, and the later r_m are zero. The ℓ_j are integral, because σ is.
//! So [`series_length`] gives the number of terms, and w = 1/x(nQ) is a multiple of p^(2k+2).

use std::sync::OnceLock;

use rug::Integer;
use shadowline_kernels::ladder::{Abscissa, Ladder};
use shadowline_kernels::{Program, Wire, sigma};

use super::gpu_sigma::GpuSigma;
use super::rectangular;
use crate::arith::Whole;
use crate::curve::{Model, OrdinaryPrime};
use crate::engine::Engine;
use crate::error::{Result, error};
use crate::padic::{
    Degree, Method, Packed, Padic, RatioLogs, Residues, Unramified, long_log, power, series_length,
};
use crate::stage::Stage;

pub(super) struct LogSigma {
    /// s is right to this many digits.
    pub precision: u32,
    pub kind: (Degree, Method),
    /// In the same ring and degree. Both give their values times p^`logs.shift`, to be integral.
    pub logs: RatioLogs,
    /// n is p^k times these: #E(F_p), and in degree two the order of its twist as well.
    orders: Vec<u64>,
    /// k
    p_exponent: u32,
    /// The whole kernel, or for the long method the ladder alone.
    program: Program,
    long: Option<Series>,
}

/// What the long method needs of Λ.
struct Series {
    model: Model,
    c: Integer,
    terms: u32,
    /// Made when first needed.
    on_gpu: OnceLock<GpuSigma>,
}

/// The best k. Each factor p in n costs one more ladder, and shortens the series.
pub(super) fn p_exponent(p: u64, precision: u32, method: Method) -> u32 {
    let ladder = 30 * p.ilog2();
    match method {
        // The series has precision/(2·p_exponent + 2) terms.
        Method::Batched | Method::Transformed => {
            let ladder = (40 + ladder) * method.terms_per_gate();
            (precision / ladder).isqrt().saturating_sub(1)
        }
        // It costs a few times the square root of that.
        Method::Long => ((30.0 * f64::from(precision) / f64::from(ladder).powi(2)).cbrt() as u32)
            .saturating_sub(1),
    }
}

impl LogSigma {
    /// `constant` gives c = (b2 − E2)/12 to any precision.
    pub fn new(
        model: &Model,
        prime: OrdinaryPrime,
        precision: u32,
        kind @ (degree, method): (Degree, Method),
        constant: impl Fn(u32) -> Result<Padic>,
    ) -> Result<LogSigma> {
        let p = prime.p;
        let mut orders = vec![prime.group_order()];
        orders.extend((degree == Degree::Two).then(|| 2 * p + 2 - prime.group_order()));
        let p_exponent = p_exponent(p, precision, method);
        // Dividing by n² costs twice its factors p.
        // The two orders add up to 2p + 2 and are below p², so they have one factor p at most.
        let digits = precision + 2 * (p_exponent + u32::from(orders.iter().any(|n| n % p == 0)));
        let (depth, terms) = (2 * p_exponent + 2, series_length(p, 2 * p_exponent + 2, digits));
        let logs = RatioLogs::new(p, digits, u64::from(terms).ilog(p), degree, method);
        let ring = &logs.ring;
        // In Λ, c multiplies the square of the formal logarithm, which is as small as w.
        let c = constant(digits.saturating_sub(depth).max(1))?.lift(0);

        let mut circuit = ring.circuit();
        let b = model.wires(&mut circuit, ring);
        let mut point = Abscissa { x: circuit.input(), z: circuit.input() };
        for factor in orders.iter().copied().chain((0..p_exponent).map(|_| p)) {
            point = Ladder::new(&mut circuit, b, point).multiple(factor);
        }
        let Some(plan) = &logs.plan else {
            let program = circuit.finish(&[point.x, point.z]);
            let long = Some(Series { model: model.clone(), c, terms, on_gpu: OnceLock::new() });
            return Ok(LogSigma { precision, kind, logs, orders, p_exponent, program, long });
        };
        let mut series = vec![Wire::ZERO];
        let sources = [c * 2u32, model.b[1].clone(), model.b[2].clone()];
        for (j, l) in (1..=terms).zip(series_coefficients(model, ring, sources)) {
            series.push(ring.wire(&mut circuit, ring.scaled_quotient(l, j, logs.shift)));
        }
        let size = degree.field_size(p);
        let formal = sigma::log_sigma(&mut circuit, point, size, ring.digits.into(), &series);
        circuit.promise_depth(formal, depth);
        let log = plan.record(&mut circuit, ring, point.x, logs.shift, degree);
        let value = circuit.difference([formal, Wire::ONE, log, Wire::ONE]);
        let program = degree.program(circuit.finish(&[value]));
        Ok(LogSigma { precision, kind, logs, orders, p_exponent, program, long: None })
    }

    /// The kernel's value for each pair (X, Z). In degree two it is the coefficient of √D.
    pub fn run<'a>(&self, items: &Packed<'a>, engine: &Engine) -> Result<Packed<'a>> {
        let Some(series) = &self.long else { return items.run(&self.program, engine) };
        let (ring, RatioLogs { degree, shift, .. }) = (items.ring, &self.logs);
        let items = &Vec::from_iter(items.integers());
        let count = items.len() / degree.item_length();
        let stage = engine.stage("σ at the points", count as f64);
        if let Some(load) = GpuSigma::load(ring, count, engine)? {
            let (curve, n) =
                ((&series.model, Some(&series.c)), (&self.orders[..], self.p_exponent));
            let kernel = series.on_gpu.get_or_init(|| GpuSigma::new(ring, curve, n, *degree));
            if let Some(values) = kernel.run(ring, items, load, engine)? {
                let scale = power(ring.p, *shift);
                return Ok(ring.pack(&Vec::from_iter(values.into_iter().map(|n| n * &scale))));
            }
        }
        let items: Vec<&[Integer]> = items.chunks(degree.item_length()).collect();
        Ok(ring.pack(&engine.map(&items, |item| self.run_long(series, item, &stage))?))
    }

    fn run_long(&self, series: &Series, item: &[Integer], stage: &Stage) -> Result<Integer> {
        let (ring, engine) = (&self.logs.ring, stage.engine);
        let (field, point) = Unramified::of_item(ring, item);
        let multiple = self.program.try_evaluate(&field, &point, || engine.check())?;
        stage.advance(0.25)?;
        // The two parts are independent, so a second thread can take one.
        let parts = engine.map(&[true, false], |&is_series| {
            if !is_series {
                let log = long_log(&field, [&multiple[0], &vec![1.into()]], engine)?;
                return stage.advance(0.2).map(|()| -log);
            }
            let w = field.quotient(&multiple[1], &multiple[0]);
            let curve = (&series.model, &series.c);
            let value = rectangular::log_sigma(&field, curve, (&w, series.terms), (stage, 0.55));
            // The last part is the value itself, or its coefficient of √D.
            value?.pop().ok_or_else(|| error!(Internal, "the sum for σ has no value"))
        })?;
        Ok(ring.reduce(parts.into_iter().sum::<Integer>() * power(ring.p, self.logs.shift)))
    }

    /// 2n². The kernel's value over this is s − log(Z)/2.
    pub fn divisor(&self) -> Whole {
        let n = power(self.logs.ring.p, self.p_exponent) * self.orders.iter().product::<Integer>();
        (n.square() * 2u32).into()
    }
}

/// ℓ_1, ℓ_2, … from r_0, r_1 and r_2. Those that are short integers stay so. The divisions of the
/// recurrence cost ℓ_j fewer than j digits, and 1/j fewer than j more, while w^j brings 2j.
pub(super) fn series_coefficients(
    model: &Model,
    ring: &Residues,
    sources: [Integer; 3],
) -> impl Iterator<Item = Integer> {
    let ([b2, b4, b6, _], mut latest) = (&model.b, [Integer::ZERO; 3]);
    let sources = sources.into_iter().chain(std::iter::repeat(Integer::ZERO));
    (0u32..).zip(sources).map(move |(m, mut sum)| {
        let factors = [(b2, m), (b4, (2 * m).saturating_sub(1)), (b6, m.saturating_sub(1))];
        for (earlier, (b, k)) in latest.iter().zip(factors) {
            match b.to_i32() {
                Some(b) => sum += earlier * (i64::from(b) * i64::from(k)),
                None => sum += earlier * Integer::from(b * k),
            }
        }
        latest.rotate_right(1);
        latest[0] = ring.divide(ring.shorten(-sum), 4 * m + 2);
        latest[0].clone()
    })
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::padic::WeightedSums;
    use crate::testing::{config, integer};
    use crate::{Backend, Curve, Heights};

    proptest! {
        #![proptest_config(config(150))]

        /// Where F(x) is a unit of F_p, a point of degree two has that x. −1 is not a square modulo
        /// these primes.
        #[test]
        fn the_methods_agree_in_both_degrees(
            a in prop::array::uniform5(-20i64..20),
            p in prop::sample::select(vec![3u64, 3, 7, 11, 103]),
            bits in prop_oneof![1u32..200, 1500u32..2000, 200u32..5000],
            [x, y] in prop::array::uniform2(integer(80)),
            degree in prop::sample::select(vec![Degree::One, Degree::Two]),
        ) {
            let heights = Curve::new(a).and_then(|curve| Heights::new(&curve, p));
            prop_assume!(heights.as_ref().is_ok_and(|heights| heights.prime.ordinary().is_ok()));
            let (heights, engine) = (heights.unwrap(), Engine::new(Backend::Auto, 2).unwrap());
            let (model, digits) = (heights.curve.minimal(), bits.div_ceil(p.ilog2()));
            let cubic = model.cubic.iter().fold(Integer::new(), |sum, c| sum * &x + c);
            let symbol = cubic.legendre(&p.into());
            prop_assume!(symbol == 1 || symbol == -1 && degree == Degree::Two);
            let [batched, transformed, long] = [Method::Batched, Method::Transformed, Method::Long].map(|method| {
                let constant = |digits| heights.constant(digits, &engine);
                let kernel = LogSigma::new(model, heights.prime.ordinary().unwrap(), digits, (degree, method), constant).unwrap();
                let item = match degree {
                    Degree::One => vec![x.clone(), 1.into()],
                    Degree::Two => vec![(-4).into(), x.clone(), y.clone() * p, 1.into(), 0.into()],
                };
                let value = kernel.run(&kernel.logs.ring.pack(&item), &engine).unwrap();
                let mut sums = WeightedSums::new(value.ring, 1, 1);
                sums.add(value.words(), 1, kernel.divisor());
                sums.close();
                sums.finish(kernel.logs.shift, &engine).unwrap()[0].truncated(digits.into())
            });
            prop_assert_eq!(batched.precision(), i64::from(digits));
            prop_assert_eq!(&batched, &transformed);
            prop_assert_eq!(batched, long);
        }
    }
}
