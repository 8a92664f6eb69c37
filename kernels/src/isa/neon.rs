//! NEON: four doubles in two registers, for residues as digits, and four balanced limbs of up to 30 bits, for E2.
//!
//! It has not been timed. `docs/performance.md` has the counts of instructions that chose its limbs and cutoffs.

use std::arch::aarch64::*;
use std::arch::is_aarch64_feature_detected;

use super::portable::Portable;
use super::{intrinsics, transfers, views};
use crate::backend::{Cutoffs, Target};
use crate::batch::Kernel;
use crate::lanes::{Doubles, FusedDoubles, InstructionSet, Limbs, Quads};
use crate::ntt::transformed;
use crate::program::Program;
use crate::truncated::truncated;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Neon {
    /// The bits in a limb.
    radix: i32,
}

impl Neon {
    pub(crate) fn detect() -> Option<Neon> {
        is_aarch64_feature_detected!("neon").then_some(Neon { radix: 30 })
    }

    /// The low `radix` bits of each lane, with the sign of the highest.
    #[inline(always)]
    fn balanced(self, lanes: int32x4_t) -> int32x4_t {
        self.shifted(self.shifted(lanes, 32 - self.radix), self.radix - 32)
    }

    intrinsics! {
        fn shifted(lanes: int32x4_t, left: i32) -> int32x4_t { vshlq_s32(lanes, vdupq_n_s32(left)) }
        fn low_product(a: int32x4_t, b: int32x4_t) -> int32x4_t { vmulq_s32(a, b) }
        fn low_halves(a: Wide) -> int32x4_t {
            vuzp1q_s32(vreinterpretq_s32_s64(a[0]), vreinterpretq_s32_s64(a[1]))
        }
        fn wide_sum(a: Wide, b: Wide) -> Wide { [vaddq_s64(a[0], b[0]), vaddq_s64(a[1], b[1])] }
        // Halves go up, which leaves the remainder that `balanced` gives.
        fn rounded_shift(a: Wide, right: i32) -> Wide {
            let left = vdupq_n_s64((-right).into());
            [vrshlq_s64(a[0], left), vrshlq_s64(a[1], left)]
        }
    }

    transfers!(load_wide, store_wide, Wide, i64, 4);
}

impl Target for Neon {
    const NAME: &str = "neon";
    const PROGRAMS: Cutoffs = &[(1, 600), (4, 1300), (8, 300_000)];
    const CIRCUITS: Cutoffs = &[(16, 3000)];
    const SCHOOLBOOK_BITS: usize = 14_000;

    fn wide_limbs(self) -> impl Limbs {
        self
    }

    fn kernel(self, program: &Program, bits: usize, items: usize) -> Option<Box<dyn Kernel>> {
        let first_choice = match (bits, items) {
            (..=600, ..=3) => Portable.kernel(program, bits, items),
            (..=Self::SCHOOLBOOK_BITS, _) => truncated::<_, 2, 0>(self, program),
            _ => None,
        };
        first_choice.or_else(|| transformed(self, program))
    }
}

impl InstructionSet for Neon {
    #[inline(always)]
    fn enable<R>(self, work: impl FnOnce() -> R) -> R {
        #[target_feature(enable = "neon")]
        #[inline(never)]
        fn enabled<R>(work: impl FnOnce() -> R) -> R {
            work()
        }
        // SAFETY: `self` comes from `detect`, which found the feature.
        unsafe { enabled(work) }
    }
}

/// Four lanes of 64 bits.
type Wide = [int64x2_t; 2];

impl Limbs for Neon {
    const WIDTH: usize = 4;
    const BALANCED: bool = true;
    const FUSED: bool = false;
    type Limb = int32x4_t;
    type Scalar = i32;
    type Sum = Wide;
    type Carry = Wide;

    fn radix(self) -> usize {
        self.radix as usize
    }
    /// A product is at most 2^(2r−2), and the room of one more holds a limb and a carry.
    fn capacity(self) -> usize {
        (1 << (65 - 2 * self.radix)) - 1
    }
    fn narrower(self) -> Option<Neon> {
        (self.radix > 26).then_some(Neon { radix: self.radix - 1 })
    }
    #[inline(always)]
    fn scalar(self, limb: i64) -> i32 {
        limb as i32
    }
    #[inline(always)]
    fn load_limb(self, lanes: &[i64]) -> int32x4_t {
        self.low_halves(self.load_wide(lanes))
    }
    #[inline(always)]
    fn store_limb(self, limb: int32x4_t, lanes: &mut [i64]) {
        self.store_wide(self.add_limb(self.empty(), limb), lanes);
    }
    #[inline(always)]
    fn doubled(self, sum: Wide) -> Wide {
        self.wide_sum(sum, sum)
    }
    #[inline(always)]
    fn no_carry(self) -> Wide {
        self.empty()
    }
    #[inline(always)]
    fn digit(self, sum: Wide, carry: Wide) -> (int32x4_t, Wide) {
        let t = self.wide_sum(sum, carry);
        (self.balanced(self.low_halves(t)), self.rounded_shift(t, self.radix))
    }
    #[inline(always)]
    fn quotient(
        self,
        sum: Wide,
        carry: Wide,
        inverse: int32x4_t,
        m: int32x4_t,
    ) -> (int32x4_t, Wide) {
        let t = self.wide_sum(sum, carry);
        let q = self.balanced(self.low_product(self.low_halves(t), inverse));
        (q, self.rounded_shift(self.add_product(t, q, m), self.radix))
    }

    intrinsics! {
        fn broadcast(limb: i32) -> int32x4_t { vdupq_n_s32(limb) }
        fn empty() -> Wide { [vdupq_n_s64(0); 2] }
        fn add_product(sum: Wide, a: int32x4_t, b: int32x4_t) -> Wide {
            [vmlal_s32(sum[0], vget_low_s32(a), vget_low_s32(b)), vmlal_high_s32(sum[1], a, b)]
        }
        fn add_limb(sum: Wide, a: int32x4_t) -> Wide {
            [vaddw_s32(sum[0], vget_low_s32(a)), vaddw_high_s32(sum[1], a)]
        }
        fn opposite(sum: Wide) -> Wide { [vnegq_s64(sum[0]), vnegq_s64(sum[1])] }
    }
}

/// Two registers, whose instructions alternate.
type Vector = [float64x2_t; 2];

impl Doubles for Neon {
    const WIDTH: usize = 4;
    type Vector = Vector;

    transfers!(load, store, Vector, f64, 4);

    intrinsics! {
        fn splat(value: f64) -> Vector { [vdupq_n_f64(value); 2] }
        fn add(a: Vector, b: Vector) -> Vector { [vaddq_f64(a[0], b[0]), vaddq_f64(a[1], b[1])] }
        fn sub(a: Vector, b: Vector) -> Vector { [vsubq_f64(a[0], b[0]), vsubq_f64(a[1], b[1])] }
        fn mul(a: Vector, b: Vector) -> Vector { [vmulq_f64(a[0], b[0]), vmulq_f64(a[1], b[1])] }
        fn div(a: Vector, b: Vector) -> Vector { [vdivq_f64(a[0], b[0]), vdivq_f64(a[1], b[1])] }
        fn if_less(a: Vector, b: Vector, x: Vector, y: Vector) -> Vector {
            [vbslq_f64(vcltq_f64(a[0], b[0]), x[0], y[0]), vbslq_f64(vcltq_f64(a[1], b[1]), x[1], y[1])]
        }
        fn mul_add(a: Vector, b: Vector, c: Vector) -> Vector {
            [vfmaq_f64(c[0], a[0], b[0]), vfmaq_f64(c[1], a[1], b[1])]
        }
        fn neg_mul_add(a: Vector, b: Vector, c: Vector) -> Vector {
            [vfmsq_f64(c[0], a[0], b[0]), vfmsq_f64(c[1], a[1], b[1])]
        }
    }
}

impl FusedDoubles for Neon {}

impl Quads for Neon {
    views!();

    intrinsics! {
        fn transpose(vectors: [Vector; 4]) -> [Vector; 4] {
            let [a, b, c, d] = vectors;
            [
                [vzip1q_f64(a[0], b[0]), vzip1q_f64(c[0], d[0])],
                [vzip2q_f64(a[0], b[0]), vzip2q_f64(c[0], d[0])],
                [vzip1q_f64(a[1], b[1]), vzip1q_f64(c[1], d[1])],
                [vzip2q_f64(a[1], b[1]), vzip2q_f64(c[1], d[1])],
            ]
        }
    }
}
