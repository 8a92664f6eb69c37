//! One level of Karatsuba's method, in every lane at once, for a sum of long products.
//!
//! With B = 2^(r·h), write a = a0 + a1·B, and b likewise. Let Z0, Z1 and Z2 add up a0·b0, (a0 + a1)·(b0 + b1) and
//! a1·b1 over the terms. The sum is then Z0 + (Z1 − Z0 − Z2)·B + Z2·B². Each Z is kept as carried limbs, so a column
//! holds no more than it does by the schoolbook method. Limbs must have no sign.

use super::{Columns, add_columns, own};
use crate::batch::Tile;
use crate::lanes::Limbs;

/// Z0, Z1 and Z2, and the halves of two factors with their sums.
pub(super) struct Karatsuba<'a, V: Limbs, const P: usize> {
    v: V,
    /// h, which is at least six.
    half: usize,
    totals: &'a mut [Tile<V, P>],
    factors: &'a mut [Tile<V, P>],
}

impl<'a, V: Limbs, const P: usize> Karatsuba<'a, V, P> {
    /// The limbs of one that multiplies numbers of `n`.
    pub fn room(n: usize) -> usize {
        P * 12 * (n.div_ceil(2) + 2)
    }

    /// An empty sum.
    #[inline(always)]
    pub fn new(v: V, n: usize, room: &'a mut [V::Limb]) -> Self {
        let half = n.div_ceil(2);
        let (totals, factors) = room.as_chunks_mut().0.split_at_mut(6 * (half + 2));
        totals.fill([v.broadcast(v.scalar(0)); P]);
        Karatsuba { v, half, totals, factors }
    }

    /// Sets one factor of the next term.
    #[inline(always)]
    pub fn set(&mut self, side: usize, n: usize, limb: impl Fn(usize) -> Tile<V, P>) {
        let (v, h) = (self.v, self.half);
        let parts = &mut self.factors[side * 3 * (h + 1)..][..3 * (h + 1)];
        let (zero, mut carries) = ([v.broadcast(v.scalar(0)); P], [v.no_carry(); P]);
        for i in 0..=h {
            let low = if i < h { limb(i) } else { zero };
            let high = if i < h && h + i < n { limb(h + i) } else { zero };
            (parts[i], parts[2 * (h + 1) + i]) = (low, high);
            for p in 0..P {
                let sum = v.add_limb(v.add_limb(v.empty(), low[p]), high[p]);
                (parts[h + 1 + i][p], carries[p]) = v.digit(sum, carries[p]);
            }
        }
    }

    /// Adds the product of those two.
    #[inline(always)]
    pub fn add_term(&mut self) {
        let (v, h) = (self.v, self.half);
        for (part, total) in self.totals.chunks_exact_mut(2 * (h + 2)).enumerate() {
            let length = h + part % 2;
            let a = &self.factors[part * (h + 1)..][..length];
            let b = &self.factors[(3 + part) * (h + 1)..][..length];
            let mut carries = [v.no_carry(); P];
            for (k, pair) in total.as_chunks_mut::<2>().0.iter_mut().enumerate() {
                let mut sums = [[v.empty(); P]; 2];
                if k < length {
                    add_columns(v, &mut sums, 2 * k, a, b, own);
                }
                for (limbs, sums) in pair.iter_mut().zip(sums) {
                    for p in 0..P {
                        (limbs[p], carries[p]) = v.digit(v.add_limb(sums[p], limbs[p]), carries[p]);
                    }
                }
            }
        }
    }

    /// Adds the columns k and k + 1 of the sum.
    #[inline(always)]
    pub fn add_columns(&self, sums: &mut Columns<V, P>, k: usize) {
        let (v, h, length) = (self.v, self.half, 2 * (self.half + 2));
        for (column, sums) in (k..).zip(sums) {
            // Z_part·B^shift, added or taken away.
            macro_rules! term {
                ($part:literal, $shift:literal, |$sum:ident| $sign:expr) => {
                    if let Some(i) = column.checked_sub($shift * h).filter(|&i| i < length) {
                        let limbs = self.totals[$part * length + i];
                        for p in 0..P {
                            let $sum = sums[p];
                            let $sum = v.add_limb($sign, limbs[p]);
                            sums[p] = $sign;
                        }
                    }
                };
            }
            term!(0, 0, |sum| sum);
            term!(1, 1, |sum| sum);
            term!(0, 1, |sum| v.opposite(sum));
            term!(2, 1, |sum| v.opposite(sum));
            term!(2, 2, |sum| sum);
        }
    }
}
