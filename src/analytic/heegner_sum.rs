//! The Heegner sum z = Σ χ(τ)·φ(τ), with φ(τ) = Σ (a_n/n)·qⁿ, on the q-series kernel.

use std::f64::consts::{LN_2, PI};

use rug::float::Constant;
use rug::{Float, Integer, integer::Order};
use shadowline_kernels::qseries::{Fixed, LIMB_BITS, QSeries};

use super::Newform;
use super::heegner_forms::{HeegnerPoint, heegner_points};
use super::newform::Involution;
use crate::curve::Coefficients;
use crate::engine::Engine;
use crate::error::Result;

/// Terms times bits below which a sum is not worth sharing between threads.
const SHARED_COST: usize = 2_000_000;

pub(crate) struct HeegnerSum {
    discriminant: i64,
    points: Vec<HeegnerPoint>,
}

/// `value`/2^(24·`limbs`), in the kernel's form.
fn fixed(value: Integer, limbs: usize) -> Fixed {
    let mut bytes = vec![0u8; 3 * (limbs + 1)];
    value.write_digits(&mut bytes, Order::Msf);
    let sign = if value < 0 { -1 } else { 1 };
    bytes.chunks(3).map(|limb| sign * i32::from_be_bytes([0, limb[0], limb[1], limb[2]])).collect()
}

impl HeegnerSum {
    /// The sum over the discriminant `d`·`d1`, twisted by the genus character of that product.
    pub fn new(d: i64, d1: i64, level: u64, involutions: &[Involution]) -> HeegnerSum {
        HeegnerSum { discriminant: d * d1, points: heegner_points(d * d1, d1, level, involutions) }
    }

    /// Im z, to within about 2^−`bits`.
    pub fn imaginary_part(&self, newform: &Newform, bits: u32, engine: &Engine) -> Result<Float> {
        // The errors of the points are independent, and each is up to twice the kernel's.
        let bits = bits as usize + (self.points.len() + 1).ilog2() as usize / 2 + 2;
        let size = self.discriminant.unsigned_abs();
        let longest = self.points.first().map_or(0.0, |point| point.a as f64);
        let terms = bits as f64 * LN_2 * longest / (PI * (size as f64).sqrt());
        let terms = Coefficients::afford(terms, || format!("the Heegner sum to {bits} bits"))?;
        let series = QSeries::new(&newform.coefficients.up_to(terms, engine)?[..=terms]);

        // q = exp(−π(√|Δ| + iB)/A)
        let limbs = (bits + 48).div_ceil(LIMB_BITS);
        let precision = (limbs * LIMB_BITS) as u32 + 32;
        let pi = -Float::with_val(precision, Constant::Pi) << (limbs * LIMB_BITS);
        let [real, imaginary] = [Float::with_val(precision, size).sqrt() * &pi, pi]
            .map(|part| part.to_integer().unwrap_or_default());
        let partial_sum = |points: &&[HeegnerPoint]| {
            let exponents = points.iter().map(|point| {
                [real.clone(), imaginary.clone() * point.b].map(|part| fixed(part / point.a, limbs))
            });
            let values = series.evaluate(engine.kernels, &exponents.collect::<Vec<_>>(), bits);
            let mut sum = vec![0i64; limbs + 1];
            for (point, [_, value]) in points.iter().zip(values) {
                sum.iter_mut()
                    .zip(value)
                    .for_each(|(sum, limb)| *sum += point.weight * i64::from(limb));
            }
            Ok(sum.into_iter().fold(Integer::new(), |total, limb| (total << LIMB_BITS) + limb))
        };
        let job =
            if terms * bits < SHARED_COST { usize::MAX } else { engine.kernels.series_lanes() };
        let sums = engine.map(&self.points.chunks(job).collect::<Vec<_>>(), partial_sum)?;
        Ok(Float::with_val(precision, sums.into_iter().sum::<Integer>()) >> (limbs * LIMB_BITS))
    }
}
