//! Limbs of up to 50 bits in doubles, multiplied exactly by fused multiply-adds.
//!
//! Let the limbs be balanced, in the base B = 2^r, and let C = 3·2^(r+51). Within 2^(r+51) of C, doubles
//! are the multiples of B. So h′ = a·b + h, rounded once, gains the high part of a·b, and a·b + (h − h′) is
//! its low part, exactly. A sum is kept as h and the total l of the low parts, and stands for h − C + l.
//! That is four instructions for a product, where limbs of 52 bits would need five.
//!
//! **The bound.** T products move h by about T·B²/4, and l by at most T·B/2. The carry into a column is
//! about T·B/4. So with 3·(T + 1)·B/4 ≤ 2^52, the l and the carry together stay below 2^52, and l times a
//! limb stays below 2^(r+51), as the quotient needs. h has a third of its range to spare.

use crate::lanes::{FusedDoubles, InstructionSet, Limbs, MAX_WIDTH};

/// Adding this rounds a number below 2^51 to a whole one, and leaves it in the low bits.
pub(crate) const ROUNDER: f64 = (3u64 << 51) as f64;

#[derive(Clone, Copy)]
pub(crate) struct Fused<V> {
    pub v: V,
    radix: usize,
    /// C
    offset: f64,
    /// 1/B
    scale: f64,
}

impl<V: FusedDoubles> Fused<V> {
    /// For a `radix` of at most 50.
    pub fn new(v: V, radix: usize) -> Fused<V> {
        let base = (1u64 << radix) as f64;
        Fused { v, radix, offset: ROUNDER * base, scale: base.recip() }
    }

    /// l, with a carry. A carry is stored times B.
    #[inline(always)]
    fn low_part(self, [_, low]: [V::Vector; 2], carry: V::Vector) -> V::Vector {
        self.v.mul_add(carry, self.v.splat(self.scale), low)
    }
}

impl<V: FusedDoubles> InstructionSet for Fused<V> {
    #[inline(always)]
    fn enable<R>(self, work: impl FnOnce() -> R) -> R {
        self.v.enable(work)
    }
}

impl<V: FusedDoubles> Limbs for Fused<V> {
    const WIDTH: usize = V::WIDTH;
    const BALANCED: bool = true;
    const FUSED: bool = true;
    type Limb = V::Vector;
    type Scalar = f64;
    type Sum = [V::Vector; 2];
    type Carry = V::Vector;

    fn radix(self) -> usize {
        self.radix
    }
    fn capacity(self) -> usize {
        (1 << (54 - self.radix).min(24)) / 3 - 1
    }
    fn narrower(self) -> Option<Self> {
        (self.radix > 40).then(|| Fused::new(self.v, self.radix - 1))
    }

    #[inline(always)]
    fn scalar(self, limb: i64) -> f64 {
        limb as f64
    }
    #[inline(always)]
    fn broadcast(self, limb: f64) -> V::Vector {
        self.v.splat(limb)
    }
    #[inline(always)]
    fn load_limb(self, lanes: &[i64]) -> V::Vector {
        let mut doubles = [0.0; MAX_WIDTH];
        for (double, &limb) in doubles.iter_mut().zip(&lanes[..V::WIDTH]) {
            *double = f64::from_bits(ROUNDER.to_bits().wrapping_add_signed(limb));
        }
        self.v.sub(self.v.load(&doubles), self.v.splat(ROUNDER))
    }
    #[inline(always)]
    fn store_limb(self, limb: V::Vector, lanes: &mut [i64]) {
        let mut doubles = [0.0; MAX_WIDTH];
        self.v.store(self.v.add(limb, self.v.splat(ROUNDER)), &mut doubles);
        for (lane, double) in lanes[..V::WIDTH].iter_mut().zip(doubles) {
            *lane = double.to_bits().wrapping_sub(ROUNDER.to_bits()) as i64;
        }
    }

    #[inline(always)]
    fn empty(self) -> Self::Sum {
        // The compiler drops a sum with −0, but not one with +0.
        [self.v.splat(self.offset), self.v.splat(-0.0)]
    }
    #[inline(always)]
    fn add_product(self, sum: Self::Sum, a: V::Vector, b: V::Vector) -> Self::Sum {
        self.v.split_product(sum, a, b)
    }
    #[inline(always)]
    fn add_in_run(self, sum: Self::Sum, a: V::Vector, b: V::Vector) -> Self::Sum {
        self.v.split_in_place(sum, a, b)
    }
    #[inline(always)]
    fn multiply_only(self, [high, low]: Self::Sum, a: V::Vector, b: V::Vector) -> Self::Sum {
        [self.v.mul_add(a, b, high), self.v.mul_add(a, b, low)]
    }
    #[inline(always)]
    fn add_limb(self, [high, low]: Self::Sum, a: V::Vector) -> Self::Sum {
        [high, self.v.add(low, a)]
    }
    #[inline(always)]
    fn doubled(self, [high, low]: Self::Sum) -> Self::Sum {
        let v = self.v;
        [v.mul_add(high, v.splat(2.0), v.splat(-self.offset)), v.add(low, low)]
    }
    #[inline(always)]
    fn opposite(self, [high, low]: Self::Sum) -> Self::Sum {
        let v = self.v;
        [v.sub(v.splat(2.0 * self.offset), high), v.sub(v.splat(0.0), low)]
    }
    #[inline(always)]
    fn no_carry(self) -> V::Vector {
        self.v.splat(0.0)
    }

    #[inline(always)]
    fn digit(self, sum: Self::Sum, carry: V::Vector) -> (V::Vector, V::Vector) {
        let (v, low) = (self.v, self.low_part(sum, carry));
        let rounded = v.add(sum[0], low);
        (v.add(low, v.sub(sum[0], rounded)), v.sub(rounded, v.splat(self.offset)))
    }
    #[inline(always)]
    fn quotient(
        self,
        sum: Self::Sum,
        carry: V::Vector,
        inverse: V::Vector,
        m: V::Vector,
    ) -> (V::Vector, V::Vector) {
        let (v, low) = (self.v, self.low_part(sum, carry));
        let [_, q] = self.add_product(self.empty(), low, inverse);
        // l + q·m is a multiple of B, and so is exact.
        (q, v.add(v.mul_add(q, m, low), v.sub(sum[0], v.splat(self.offset))))
    }
}
