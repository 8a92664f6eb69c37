//! Saturation at a prime q: no combination of the generators is q times a rational point.
//!
//! Reduction modulo other primes proves that a combination is not such a multiple. One that
//! survives many primes is divided through its angle on E(R), and the quotient verified exactly.

use std::collections::HashSet;

use super::Traces;
use crate::analytic::RealLocus;
use crate::arith::odd_primes;
use crate::curve::{Model, RationalPoint, ReducedCurve, ReducedPoint};
use crate::error::{Result, error};

/// Below this, a group that may not be cyclic is listed.
const LISTED_BELOW: u64 = 100_000;

pub(crate) struct Saturation<'a> {
    pub model: &'a Model,
    pub torsion: &'a [RationalPoint],
    pub traces: Traces<'a>,
}

/// P_leading + c·P_(leading + 1) + T: one for each line in the span modulo q, and each torsion point.
#[derive(Clone, Copy)]
struct Combination {
    leading: usize,
    c: u64,
    torsion: usize,
}

impl Saturation<'_> {
    /// Enlarges the span of one or two independent `generators` until it is saturated at `q`.
    /// Returns the index by which it grew.
    pub fn saturate(&self, generators: &mut [RationalPoint], q: u64) -> Result<u64> {
        let mut index = 1;
        while let Some((leading, quotient)) = self.find_quotient(generators, q)? {
            generators[leading] = quotient;
            index *= q;
        }
        Ok(index)
    }

    fn find_quotient(
        &self,
        generators: &[RationalPoint],
        q: u64,
    ) -> Result<Option<(usize, RationalPoint)>> {
        let torsion =
            if (self.torsion.len() as u64).is_multiple_of(q) { self.torsion } else { &[None] };
        let mut left = Vec::new();
        for leading in 0..generators.len() {
            for c in 0..if leading + 1 < generators.len() { q } else { 1 } {
                left.extend((0..torsion.len()).map(|torsion| Combination { leading, c, torsion }));
            }
        }
        let mut used = 0;
        for prime in odd_primes().filter(|&prime| self.model.is_good(prime)) {
            let order = (prime as i64 + 1 - (self.traces)(prime)?) as u64;
            if !order.is_multiple_of(q) {
                continue;
            }
            self.sieve(&mut left, [generators, torsion], q, prime, order);
            used += 1;
            if left.is_empty() {
                return Ok(None);
            }
            if used == 16 {
                for &Combination { leading, c, torsion: t } in &left {
                    let other = self.model.multiple(c as i64, &generators[generators.len() - 1]);
                    let sum =
                        self.model.add(&self.model.add(&generators[leading], &other), &torsion[t]);
                    if let Some(quotient) = self.divide(&sum, q) {
                        return Ok(Some((leading, quotient)));
                    }
                }
            }
            if used == 4000 {
                break;
            }
        }
        Err(error!(Computation, "could not decide whether the points are saturated at {q}"))
    }

    /// Drops the combinations that are not multiples of q modulo `prime`.
    fn sieve(
        &self,
        left: &mut Vec<Combination>,
        points: [&[RationalPoint]; 2],
        q: u64,
        prime: u64,
        order: u64,
    ) {
        let curve = ReducedCurve::new(self.model, prime);
        let abscissa = |point: ReducedPoint| point.map(|[x, _]| x);
        // Multiplying by order/q kills the multiples of q. If the q-part is cyclic it kills no more.
        let listed = order.is_multiple_of(q * q) && prime % q == 1 && prime < LISTED_BELOW;
        let mut multiples = HashSet::from([None]);
        if listed {
            multiples.extend(curve.points().map(|point| abscissa(curve.multiple(q, point))));
        }
        let factor = if listed { 1 } else { order / q };
        let [generators, torsion] = points.map(|points| {
            let images =
                points.iter().map(|point| curve.multiple(factor, curve.reduce(self.model, point)));
            images.collect::<Vec<_>>()
        });
        // Within one leading index c only grows, so its multiple is kept up by additions.
        let (mut reached, mut multiple) = (0, None);
        left.retain(|&Combination { leading, c, torsion: t }| {
            if c < reached {
                (reached, multiple) = (0, None);
            }
            multiple =
                curve.add(multiple, curve.multiple(c - reached, generators[generators.len() - 1]));
            reached = c;
            multiples.contains(&abscissa(
                curve.add(curve.add(generators[leading], multiple), torsion[t]),
            ))
        });
    }

    /// A rational point whose q-th multiple is ±`point`.
    fn divide(&self, point: &RationalPoint, q: u64) -> Option<RationalPoint> {
        let [x, _] = point.as_ref()?;
        // The quotient has 1/q² of the canonical height. The angle can lose half its bits.
        let height = x.numer().significant_bits().max(x.denom().significant_bits());
        let bits = 2 * (height / q.pow(2).min(1 << 30) as u32) + 16 * self.model.scale_bits() + 64;
        let locus = RealLocus::new(self.model, 2 * bits);
        let (angle, locus) = (locus.angle(x), RealLocus::new(self.model, bits));
        (0..q).find_map(|k| {
            let is_quotient = |candidate: &RationalPoint| {
                self.model.multiple(q as i64, candidate).is_some_and(|[multiple, _]| multiple == *x)
            };
            locus.rational_points(&((angle.clone() + k) / q)).find(is_quotient)
        })
    }
}
