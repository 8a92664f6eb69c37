//! The two components of the cyclotomic height, which are the same at every kind of prime.
//!
//! For any c, let σ_c = t + … be the odd solution of x + c = −(d/ω)² log σ_c, and build the function s of
//! [`super::log_sigma`] on it. That gives a quadratic form on E(Q),
//!
//! ```text
//! h_c(R) = log(denominator of x) − 2s(R) + Σ 2μ_q·log q,
//! ```
//!
//! where q runs over the primes at which R reduces to the singular point. With z the formal logarithm,
//! log σ_c = log σ_0 − c·z²/2. So h_c = f − c·g, where f = h_0 and g = −z². Likewise Λ = Λ_0 + c·Λ_1, with
//! Λ_1 = −z². In the notation of that file, and without the corrections,
//!
//! ```text
//! n²·f = log X_n − Λ_0(w),    n²·g = Λ_1(w),    at w = Z_n/X_n.
//! ```
//!
//! The pair (X, Z) = (q, 0) stands for the origin, and has X_n = q^(n²). So the same kernel gives log q.
//!
//! **The bound.** Λ_0 and Λ_1 are integer combinations of the series G of [`super::rectangular`]. By the
//! bound there, their ℓ_j have at most ⌊log_p(2j − 1)⌋ factors p in their denominators. So term j has
//! valuation at least j·v(w) − ⌊log_p j⌋ − ⌊log_p(2j − 1)⌋, which never falls as j grows, since v(w) ≥ 2.

use std::sync::{Arc, OnceLock};

use rug::{Integer, Rational};
use shadowline_kernels::ladder::{Abscissa, Ladder};
use shadowline_kernels::{Program, Wire, unit};

use super::gpu_sigma::GpuSigma;
use super::log_sigma::{p_exponent, series_coefficients};
use super::{Heights, rectangular};
use crate::curve::{Curve, Model, RationalPoint, SemistablePrime};
use crate::engine::{Engine, lock};
use crate::error::Result;
use crate::padic::{
    Degree, Method, Padic, RatioLogs, Residues, Unramified, Weight, long_log, power,
};
use crate::stage::Stage;

/// f·ω + g·xω, on the reduced minimal model.
#[derive(Clone)]
pub(super) struct Components {
    pub f: Padic,
    pub g: Padic,
}

impl Components {
    pub fn minus(&self, other: &Components) -> Components {
        Components { f: self.f.minus(&other.f), g: self.g.minus(&other.g) }
    }

    pub fn scaled(&self, factor: &Rational) -> Components {
        Components { f: self.f.scaled(factor), g: self.g.scaled(factor) }
    }
}

/// The part of some heights that is exact arithmetic. It serves every p and every precision.
pub(super) struct ExactPoints {
    /// The primes q at which some point is singular.
    primes: Vec<Integer>,
    /// The x of each point, and its corrections. `None` is the origin.
    points: Vec<Option<(Rational, Vec<Correction>)>>,
}

/// The place of q among those primes, and 2μ_q.
type Correction = (usize, Rational);

impl ExactPoints {
    pub fn new(curve: &Curve, points: &[RationalPoint]) -> Result<ExactPoints> {
        let mut exact = ExactPoints { primes: Vec::new(), points: Vec::new() };
        for point in points {
            let Some([x, _]) = point else {
                exact.points.push(None);
                continue;
            };
            let mut corrections = Vec::new();
            for bad in curve.singular_primes(&x.clone().into())? {
                let Weight { numerator, denominator } = bad.correction_at(curve.minimal(), x);
                if numerator != 0 {
                    let place = exact.primes.iter().position(|q| *q == bad.prime);
                    let weight = Rational::from((2 * numerator, denominator));
                    corrections.push((place.unwrap_or(exact.primes.len()), weight));
                    exact.primes.extend(place.is_none().then_some(bad.prime));
                }
            }
            exact.points.push(Some((x.clone(), corrections)));
        }
        Ok(exact)
    }
}

/// The least number of terms that gives `digits` digits of Λ_0 and Λ_1, for v(w) ≥ `depth`.
fn terms(p: u64, depth: u32, digits: u32) -> u32 {
    let mut omitted = digits.div_ceil(depth).max(2);
    while omitted * depth - u64::from(omitted).ilog(p) - u64::from(2 * omitted - 1).ilog(p) < digits
    {
        omitted += 1;
    }
    omitted - 1
}

/// Takes (X, Z) to p^`shift`·n²·(f, g), at a point that is not singular modulo p.
pub(super) struct ComponentKernel {
    /// f and g are right to this many digits.
    precision: u32,
    method: Method,
    ring: Residues,
    shift: u32,
    terms: u32,
    /// n is the first times p to the second.
    n: (u64, u32),
    /// 1/n²
    weight: Rational,
    /// The whole kernel, or for the long method the ladder alone.
    program: Program,
    /// The long method for a GPU, made when first needed.
    on_gpu: OnceLock<GpuSigma>,
}

impl ComponentKernel {
    fn new(model: &Model, prime: SemistablePrime, precision: u32, method: Method) -> Self {
        let (p, order) = (prime.p, prime.group_order());
        // There are two series, and for a few points their coefficients cost as much again.
        let k = p_exponent(p, precision * if method == Method::Batched { 4 } else { 1 }, method);
        // Dividing by n² = (order·p^k)² costs twice its factors p.
        let digits = precision + 2 * (k + u32::from(prime.is_anomalous()));
        let weight = Rational::from(power(p, k) * order).square().recip();
        let terms = terms(p, 2 * k + 2, digits);
        // p^scale makes the ℓ_j integral, and the rest of the shift the 1/j.
        let scale = u64::from(2 * terms - 1).ilog(p);
        let logs = RatioLogs::new(p, digits, scale + u64::from(terms).ilog(p), Degree::One, method);
        let RatioLogs { ring, shift, plan, .. } = logs;

        let mut circuit = ring.circuit();
        let b = model.wires(&mut circuit, &ring);
        let start = Abscissa { x: circuit.input(), z: circuit.input() };
        let factors = [order].into_iter().chain((0..k).map(|_| p));
        let Abscissa { x, z } =
            factors.fold(start, |point, n| Ladder::new(&mut circuit, b, point).multiple(n));
        let outputs = plan.map_or([x, z], |plan| {
            let inverse = unit::inverse(&mut circuit, x, p, ring.digits.into());
            let (w, [_, b4, b6, _]) = (circuit.product(z, inverse), &model.b);
            let [zero, two] = [0, 2].map(Integer::from);
            let [lambda_0, lambda_1] = [[&zero, b4, b6], [&two, &zero, &zero]].map(|sources| {
                let sources = sources.map(|r| power(p, scale) * r);
                let mut series = vec![Wire::ZERO];
                for (j, l) in (1..=terms).zip(series_coefficients(model, &ring, sources)) {
                    series.push(ring.wire(&mut circuit, ring.scaled_quotient(l, j, shift - scale)));
                }
                let value = circuit.horner(&series, w);
                circuit.promise_depth(value, 2 * k + 2);
                value
            });
            let log = plan.record(&mut circuit, &ring, x, shift, Degree::One);
            [circuit.difference([log, Wire::ONE, lambda_0, Wire::ONE]), lambda_1]
        });
        let program = circuit.finish(&outputs);
        let (n, on_gpu) = ((order, k), OnceLock::new());
        ComponentKernel { precision, method, ring, shift, terms, n, weight, program, on_gpu }
    }

    /// The components at each pair (X, Z), without the corrections.
    fn run(&self, model: &Model, items: &[Integer], engine: &Engine) -> Result<Vec<Components>> {
        let values = match self.method {
            Method::Long => self.run_long(model, items, engine)?,
            _ => self.ring.run(&self.program, items, engine)?,
        };
        let (shift, digits) = (i64::from(self.shift), i64::from(self.ring.digits));
        let padic = |n: &Integer| {
            Padic::new(self.ring.p, n.clone(), -shift, digits - shift).scaled(&self.weight)
        };
        Ok(values
            .chunks(2)
            .map(|pair| Components { f: padic(&pair[0]), g: padic(&pair[1]) })
            .collect())
    }

    fn run_long(&self, model: &Model, items: &[Integer], engine: &Engine) -> Result<Vec<Integer>> {
        let (ring, pairs) = (&self.ring, Vec::from_iter(items.chunks(2)));
        let stage = engine.stage("σ at the points", pairs.len() as f64);
        let mut values = None;
        if let Some(load) = GpuSigma::load(ring, pairs.len(), engine)? {
            let make = || GpuSigma::new(ring, (model, None), (&[self.n.0], self.n.1), Degree::One);
            values = self.on_gpu.get_or_init(make).run(ring, items, load, engine)?;
        }
        let on_cpu =
            || Ok(engine.map(&pairs, |pair| self.long_item(model, pair, &stage))?.concat());
        let (values, scale) = (values.map_or_else(on_cpu, Ok)?, power(ring.p, self.shift));
        let signs = [-1, 1].into_iter().cycle();
        Ok(values.into_iter().zip(signs).map(|(value, sign)| value * &scale * sign).collect())
    }

    /// Λ_0(w) − log X_n, and Λ_1(w).
    fn long_item(&self, model: &Model, item: &[Integer], stage: &Stage) -> Result<[Integer; 2]> {
        let (ring, engine) = (&self.ring, stage.engine);
        let (field, point) = Unramified::of_item(ring, item);
        let multiple = self.program.try_evaluate(&field, &point, || engine.check())?;
        stage.advance(0.25)?;
        // The two parts are independent, so a second thread can take one.
        let parts = engine.map(&[true, false], |&is_series| {
            if is_series {
                let w = field.quotient(&multiple[1], &multiple[0]);
                let sums = rectangular::parts(&field, model, (&w, self.terms), (stage, 0.55))?;
                return Ok(sums.concat());
            }
            let log = long_log(&field, [&multiple[0], &vec![1.into()]], engine)?;
            stage.advance(0.2).map(|()| vec![log])
        })?;
        let (series, log) = (&parts[0], &parts[1][0]);
        Ok([series[0].clone() - log, series[1].clone()])
    }
}

impl Heights {
    fn component_kernel(&self, precision: u32, method: Method) -> Arc<ComponentKernel> {
        let suits = |kernel: &Arc<ComponentKernel>| {
            kernel.method == method && (precision..precision + 8).contains(&kernel.precision)
        };
        let kept = lock(&self.component_kernel).clone().filter(suits);
        kept.unwrap_or_else(|| {
            let kernel = ComponentKernel::new(self.curve.minimal(), self.prime, precision, method);
            lock(&self.component_kernel).insert(Arc::new(kernel)).clone()
        })
    }

    /// Those of each point, from one batch. They have `digits` digits, less where p divides a
    /// Tamagawa number.
    pub(super) fn components(
        &self,
        exact: &ExactPoints,
        digits: u32,
        engine: &Engine,
    ) -> Result<Vec<Components>> {
        let (p, count) = (self.p(), exact.primes.len() + exact.points.len());
        let kernel =
            self.component_kernel(digits, Method::on(engine, p, digits, count, Degree::One)?);
        let _reserved = kernel.method.reserve(p, digits, count)?;
        let (ring, zero) = (&kernel.ring, Padic::zero(p, digits.into()));
        let (mut items, mut multipliers) = (Vec::new(), Vec::new());
        for q in &exact.primes {
            // log p = 0 = log 1.
            items.extend([if *q == p { 1.into() } else { ring.reduce(q) }, Integer::new()]);
        }
        for (x, _) in exact.points.iter().flatten() {
            let (pair, multiplier) = self.local.nonsingular(x, ring)?;
            items.extend(pair);
            multipliers.push(multiplier);
        }
        let mut logs = match items.is_empty() {
            true => Vec::new(),
            false => kernel.run(self.curve.minimal(), &items, engine)?,
        };
        let mut values = logs.split_off(exact.primes.len()).into_iter().zip(multipliers);
        let components = exact.points.iter().map(|point| {
            let found = point.as_ref().and_then(|point| Some((&point.1, values.next()?)));
            let Some((corrections, (mut value, m))) = found else {
                return Components { f: zero.clone(), g: zero.clone() };
            };
            if m > 1 {
                value = value.scaled(&(1, m * m).into());
            }
            for (place, weight) in corrections.iter().filter(|term| exact.primes[term.0] != p) {
                value.f = value.f.plus(&logs[*place].f.scaled(weight));
            }
            value
        });
        Ok(components.collect())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Backend;

    /// The precisions pass each point at which a logarithm in the bound grows.
    #[test]
    fn more_digits_and_the_other_method_give_the_same_components() {
        let engine = Engine::new(Backend::Auto, 1).unwrap();
        // Ordinary and anomalous, supersingular, split and non-split, each with the x of a point.
        let cases = [
            ([0, 1, 1, -2, 0], 3, 0),
            ([1, 0, 0, 0, 1], 3, -1),
            ([0, 0, 1, -1, 0], 3, 2),
            ([1, -1, 1, 0, 0], 5, 1),
            ([0, 1, 1, -7, 5], 7, -1),
            ([0, 0, 1, 1, 0], 7, 0),
        ];
        for (a, p, x) in cases {
            let curve = Curve::new(a).unwrap();
            let (model, prime) = (curve.minimal(), SemistablePrime::new(&curve, p).unwrap());
            let run = |digits: u32, method| {
                let kernel = ComponentKernel::new(model, prime, digits, method);
                let item = [kernel.ring.reduce(x), 1.into()];
                let Components { f, g } = kernel.run(model, &item, &engine).unwrap().remove(0);
                [f, g]
            };
            let longest = run(400, Method::Long);
            assert!(!longest[0].is_zero() && !longest[1].is_zero());
            for digits in 1..=300 {
                let expected = longest.each_ref().map(|value| value.truncated(digits.into()));
                for method in [Method::Batched, Method::Transformed, Method::Long] {
                    assert_eq!(run(digits, method), expected, "{a:?} at {p}, {method:?}");
                }
            }
        }
    }
}
