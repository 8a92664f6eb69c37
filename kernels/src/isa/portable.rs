//! Plain Rust, for any CPU: one lane of 59-bit limbs, so that a signed 128-bit sum holds 511 products.

use crate::backend::{Cutoffs, Target};
use crate::batch::{Kernel, schoolbook};
use crate::lanes::{Doubles, InstructionSet, Limbs};
use crate::program::Program;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Portable;

impl InstructionSet for Portable {
    #[inline(never)]
    fn enable<R>(self, work: impl FnOnce() -> R) -> R {
        work()
    }
}

/// Tuned on AMD Zen 3 and Zen 5.
impl Target for Portable {
    const NAME: &str = "portable";
    const PROGRAMS: Cutoffs = &[(1, 450), (2, 900)];
    const CIRCUITS: Cutoffs = &[];
    const SCHOOLBOOK_BITS: usize = usize::MAX;

    fn wide_limbs(self) -> impl Limbs {
        self
    }

    fn kernel(self, program: &Program, _: usize, _: usize) -> Option<Box<dyn Kernel>> {
        schoolbook::<_, 1, 10>(self, program).or_else(|| schoolbook::<_, 1, 0>(self, program))
    }
}

const MASK: u64 = (1 << 59) - 1;

impl Limbs for Portable {
    const WIDTH: usize = 1;
    const BALANCED: bool = false;
    const FUSED: bool = false;
    type Limb = u64;
    type Scalar = u64;
    type Sum = i128;
    type Carry = i128;

    fn radix(self) -> usize {
        59
    }
    fn capacity(self) -> usize {
        511
    }
    #[inline(always)]
    fn scalar(self, limb: i64) -> u64 {
        limb as u64
    }
    #[inline(always)]
    fn broadcast(self, limb: u64) -> u64 {
        limb
    }
    #[inline(always)]
    fn load_limb(self, lanes: &[i64]) -> u64 {
        lanes[0] as u64
    }
    #[inline(always)]
    fn store_limb(self, limb: u64, lanes: &mut [i64]) {
        lanes[0] = limb as i64;
    }
    #[inline(always)]
    fn empty(self) -> i128 {
        0
    }
    #[inline(always)]
    fn add_product(self, sum: i128, a: u64, b: u64) -> i128 {
        sum + (u128::from(a) * u128::from(b)) as i128
    }
    #[inline(always)]
    fn add_limb(self, sum: i128, a: u64) -> i128 {
        sum + i128::from(a)
    }
    #[inline(always)]
    fn doubled(self, sum: i128) -> i128 {
        sum + sum
    }
    #[inline(always)]
    fn doubled_limb(self, a: u64) -> Option<u64> {
        Some(2 * a)
    }
    #[inline(always)]
    fn opposite(self, sum: i128) -> i128 {
        -sum
    }
    #[inline(always)]
    fn no_carry(self) -> i128 {
        0
    }
    #[inline(always)]
    fn digit(self, sum: i128, carry: i128) -> (u64, i128) {
        ((sum + carry) as u64 & MASK, (sum + carry) >> 59)
    }
    #[inline(always)]
    fn quotient(self, sum: i128, carry: i128, inverse: u64, m: u64) -> (u64, i128) {
        let q = ((sum + carry) as u64).wrapping_mul(inverse) & MASK;
        (q, self.add_product(sum + carry, q, m) >> 59)
    }
}

// Two lanes, which compilers map to SSE2 or NEON. A fused product would be a library call on old CPUs.
impl Doubles for Portable {
    const WIDTH: usize = 2;
    type Vector = [f64; 2];

    #[inline(always)]
    fn splat(self, value: f64) -> [f64; 2] {
        [value; 2]
    }
    #[inline(always)]
    fn load(self, lanes: &[f64]) -> [f64; 2] {
        [lanes[0], lanes[1]]
    }
    #[inline(always)]
    fn store(self, vector: [f64; 2], lanes: &mut [f64]) {
        lanes[..2].copy_from_slice(&vector);
    }
    #[inline(always)]
    fn add(self, a: [f64; 2], b: [f64; 2]) -> [f64; 2] {
        [a[0] + b[0], a[1] + b[1]]
    }
    #[inline(always)]
    fn sub(self, a: [f64; 2], b: [f64; 2]) -> [f64; 2] {
        [a[0] - b[0], a[1] - b[1]]
    }
    #[inline(always)]
    fn mul(self, a: [f64; 2], b: [f64; 2]) -> [f64; 2] {
        [a[0] * b[0], a[1] * b[1]]
    }
    #[inline(always)]
    fn div(self, a: [f64; 2], b: [f64; 2]) -> [f64; 2] {
        [a[0] / b[0], a[1] / b[1]]
    }
    #[inline(always)]
    fn if_less(self, a: [f64; 2], b: [f64; 2], x: [f64; 2], y: [f64; 2]) -> [f64; 2] {
        [if a[0] < b[0] { x[0] } else { y[0] }, if a[1] < b[1] { x[1] } else { y[1] }]
    }
    #[inline(always)]
    fn mul_add(self, a: [f64; 2], b: [f64; 2], c: [f64; 2]) -> [f64; 2] {
        Doubles::add(self, self.mul(a, b), c)
    }
    #[inline(always)]
    fn neg_mul_add(self, a: [f64; 2], b: [f64; 2], c: [f64; 2]) -> [f64; 2] {
        Doubles::sub(self, c, self.mul(a, b))
    }
}
