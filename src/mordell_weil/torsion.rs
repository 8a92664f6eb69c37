//! The rational points of finite order.

use rug::Float;

use super::Traces;
use crate::analytic::RealLocus;
use crate::arith::{gcd, odd_primes};
use crate::curve::{Curve, Model, Point, RationalPoint};
use crate::error::Result;

/// A multiple of the order of the torsion subgroup, of this curve and of those isogenous to it.
pub(crate) fn torsion_bound(model: &Model, traces: Traces) -> Result<u64> {
    let mut bound = 0;
    for (tried, prime) in odd_primes().filter(|&prime| model.is_good(prime)).enumerate() {
        bound = gcd(bound, (prime as i64 + 1 - traces(prime)?) as u64);
        if bound == 1 || tried >= 20 && bound <= 16 {
            break;
        }
    }
    Ok(bound)
}

/// All of them, the origin first, given a multiple of their number.
pub(crate) fn torsion_points(model: &Model, bound: u64) -> Vec<RationalPoint> {
    let mut points = vec![None];
    if bound > 1 {
        // Here 4x is whole, so few bits are needed below the point.
        let bits = 64 + 4 * model.scale_bits();
        let locus = RealLocus::new(model, bits);
        let angles = (0..=bound / 2).map(|k| Float::with_val(bits + 8, k) / bound);
        for angle in angles {
            for point in locus.rational_points(&angle) {
                if model.multiple(bound as i64, &point).is_none() {
                    let opposite = model.negate(&point);
                    points.extend((opposite != point).then_some(opposite));
                    points.push(point);
                }
            }
        }
    }
    points
}

impl Curve {
    /// The rational points of finite order, the origin first.
    pub fn torsion_points(&self) -> Result<Vec<Point>> {
        let model = self.minimal();
        let bound = torsion_bound(model, &|prime| Ok(model.trace(prime)))?;
        Ok(torsion_points(model, bound)
            .into_iter()
            .map(|point| self.minimal_point(point))
            .collect())
    }
}
