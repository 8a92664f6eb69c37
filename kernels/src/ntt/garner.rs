//! From the residues of a sequence of coefficients x, modulo the four primes, to the limbs of their sum.
//!
//! Each lane has its own sequence. A limb has r bits, and each coefficient stands two limbs above the last.

use std::ops::RangeInclusive;

use super::field::{Field, PRIMES};
use crate::fused::Fused;
use crate::lanes::{FusedDoubles, Limbs};
use crate::words;

/// The range of r. From 38 on, the product of k ≤ 3 primes has k + 1 limbs.
pub(super) const RADIXES: RangeInclusive<usize> = 38..=46;

/// The limbs of p_0, of p_0·p_1 and of p_0·p_1·p_2.
#[derive(Clone, Copy)]
pub(super) struct Weights([[f64; 4]; 3]);

impl Weights {
    pub fn new<V: FusedDoubles>(limbs: Fused<V>) -> Weights {
        let mut weight = [1, 0, 0];
        Weights([0, 1, 2].map(|i| {
            let factor = std::mem::take(&mut weight);
            words::add_multiple(&mut weight, &factor, PRIMES[i]);
            words::limbs(limbs, &weight, 4).as_chunks().0[0]
        }))
    }
}

/// Garner's method: the digits v_i of x = v_0 + p_0·(v_1 + p_1·(v_2 + p_2·v_3)), from residues within 3/4.
///
/// Each digit is within 3/4, and the last within 0.6. For |x| < 2^194, which is below 0.26 times the product
/// of the primes, that leaves only one choice for the last.
#[inline(always)]
pub(super) fn mixed_radix<V: FusedDoubles>(
    fields: &[Field<V, usize>; 4],
    mut digits: [V::Vector; 4],
) -> [V::Vector; 4] {
    for j in 0..3 {
        for i in j + 1..4 {
            digits[i] = fields[i].without_digit(digits[i], digits[j], [i, j]);
        }
    }
    digits
}

/// The sum of the coefficients so far, without the limbs that have been taken.
pub(super) struct Total<V: FusedDoubles> {
    limbs: Fused<V>,
    weights: Weights,
    pending: [[V::Vector; 2]; 2],
    carry: V::Vector,
}

impl<V: FusedDoubles> Total<V> {
    #[inline(always)]
    pub fn new(limbs: Fused<V>, weights: Weights) -> Total<V> {
        Total { limbs, weights, pending: [limbs.empty(); 2], carry: limbs.no_carry() }
    }

    /// Adds the coefficient with these `digits`, and takes the next two limbs.
    ///
    /// A column gets v_0 and five products of a v_i with a limb, each below 2^(r+48). So its parts stay within
    /// the 2^(r+51) and the 2^52 that `fused.rs` needs.
    #[inline(always)]
    pub fn add(&mut self, digits: [V::Vector; 4]) -> [V::Vector; 2] {
        let (limbs, [first, second]) = (self.limbs, self.pending);
        let mut sums = [limbs.add_limb(first, digits[0]), second, limbs.empty(), limbs.empty()];
        for (i, weight) in self.weights.0.iter().enumerate() {
            for j in 0..i + 2 {
                sums[j] = limbs.add_product(sums[j], digits[i + 1], limbs.broadcast(weight[j]));
            }
        }
        self.take(sums)
    }

    #[inline(always)]
    fn take(&mut self, sums: [[V::Vector; 2]; 4]) -> [V::Vector; 2] {
        let (low, carry) = self.limbs.digit(sums[0], self.carry);
        let (high, carry) = self.limbs.digit(sums[1], carry);
        (self.pending, self.carry) = ([sums[2], sums[3]], carry);
        [low, high]
    }

    /// The four limbs that are left.
    #[inline(always)]
    pub fn finish(mut self) -> [V::Vector; 4] {
        let empty = self.limbs.empty();
        let [a, b] = self.take([self.pending[0], self.pending[1], empty, empty]);
        let [c, d] = self.take([empty; 4]);
        [a, b, c, d]
    }
}
