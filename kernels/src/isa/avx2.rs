//! AVX2 with FMA: four lanes. Short residues have 29-bit limbs, for the integer multiplier, and longer
//! ones have limbs in doubles.

use std::arch::asm;
use std::arch::x86_64::*;

use super::portable::Portable;
use super::{intrinsics, transfers, views};
use crate::backend::{Cutoffs, Target};
use crate::batch::{Kernel, schoolbook};
use crate::fused::Fused;
use crate::lanes::{Doubles, FusedDoubles, InstructionSet, Limbs, Quads};
use crate::ntt::transformed;
use crate::program::Program;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Avx2(());

impl Avx2 {
    pub(crate) fn detect() -> Option<Avx2> {
        (is_x86_feature_detected!("avx2") && is_x86_feature_detected!("fma")).then_some(Avx2(()))
    }
}

/// Tuned on AMD Zen 3 and Zen 5.
impl Target for Avx2 {
    const NAME: &str = "avx2";
    const PROGRAMS: Cutoffs = &[(1, 450), (2, 600), (3, 1300), (4, 300_000)];
    const CIRCUITS: Cutoffs = &[(4, 3000), (16, 11_600)];
    const SCHOOLBOOK_BITS: usize = 4400;

    fn wide_limbs(self) -> impl Limbs {
        Fused::new(self, 50)
    }

    fn kernel(self, program: &Program, bits: usize, items: usize) -> Option<Box<dyn Kernel>> {
        match (bits, items) {
            (..=600, ..=2) => Portable.kernel(program, bits, items),
            (..=286, _) => schoolbook::<_, 1, 10>(self, program),
            (..=Self::SCHOOLBOOK_BITS, ..=8) => {
                schoolbook::<_, 2, 0>(Fused::new(self, 49), program)
            }
            (..=Self::SCHOOLBOOK_BITS, _) => schoolbook::<_, 3, 0>(Fused::new(self, 49), program),
            _ => transformed(self, program),
        }
    }
}

impl Avx2 {
    intrinsics! {
        fn exchange_halves(a: __m256d, b: __m256d) -> [__m256d; 2] {
            [_mm256_permute2f128_pd::<0x20>(a, b), _mm256_permute2f128_pd::<0x31>(a, b)]
        }
        fn interleave(a: __m256d, b: __m256d) -> [__m256d; 2] {
            [_mm256_unpacklo_pd(a, b), _mm256_unpackhi_pd(a, b)]
        }
    }
}

impl FusedDoubles for Avx2 {
    /// Left to itself, the compiler starts several products at once, and spills the twelve sums of a tile.
    #[inline(always)]
    fn split_in_place(self, sum: [__m256d; 2], a: __m256d, b: __m256d) -> [__m256d; 2] {
        #[target_feature(enable = "avx2,fma")]
        #[inline]
        fn enabled([mut high, mut low]: [__m256d; 2], a: __m256d, b: __m256d) -> [__m256d; 2] {
            // SAFETY: it touches only the registers that it names.
            unsafe {
                asm!(
                    "vmovapd {part}, {high}",
                    "vfmadd231pd {high}, {a}, {b}",
                    "vsubpd {part}, {part}, {high}",
                    "vfmadd231pd {part}, {a}, {b}",
                    "vaddpd {low}, {low}, {part}",
                    high = inout(ymm_reg) high,
                    low = inout(ymm_reg) low,
                    a = in(ymm_reg) a,
                    b = in(ymm_reg) b,
                    part = out(ymm_reg) _,
                    options(nomem, nostack),
                )
            };
            [high, low]
        }
        // SAFETY: `self` comes from `detect`, which found both features.
        unsafe { enabled(sum, a, b) }
    }
}

/// The same vector. The compiler keeps these calls in order, and cannot regroup a sum through one.
#[target_feature(enable = "avx2")]
#[inline]
fn opaque(mut vector: __m256i) -> __m256i {
    // SAFETY: there is no instruction.
    unsafe { asm!("/* {} */", inout(ymm_reg) vector, options(nomem, nostack, preserves_flags)) };
    vector
}

impl Quads for Avx2 {
    views!();

    #[inline(always)]
    fn transpose(self, [a, b, c, d]: [__m256d; 4]) -> [__m256d; 4] {
        let ([a, c], [b, d]) = (self.exchange_halves(a, c), self.exchange_halves(b, d));
        let ([a, b], [c, d]) = (self.interleave(a, b), self.interleave(c, d));
        [a, b, c, d]
    }
}

impl InstructionSet for Avx2 {
    #[inline(always)]
    fn enable<R>(self, work: impl FnOnce() -> R) -> R {
        #[target_feature(enable = "avx2,fma")]
        #[inline(never)]
        fn enabled<R>(work: impl FnOnce() -> R) -> R {
            work()
        }
        // SAFETY: `self` comes from `detect`, which found both features.
        unsafe { enabled(work) }
    }
}

const MASK: i64 = (1 << 29) - 1;

/// AVX2 has no signed shift, so sums have no sign. β·2^29 = 2^62 is above the 15 products that may be negative.
const BETA: i64 = 1 << 33;

impl Limbs for Avx2 {
    const WIDTH: usize = 4;
    const BALANCED: bool = false;
    const FUSED: bool = false;
    const TABLE: bool = true;
    type Limb = __m256i;
    type Scalar = i64;
    type Sum = __m256i;
    type Carry = __m256i;

    fn radix(self) -> usize {
        29
    }
    /// With 2^62, that many products of 58 bits fit in 64.
    fn capacity(self) -> usize {
        47
    }
    #[inline(always)]
    fn scalar(self, limb: i64) -> i64 {
        limb
    }

    transfers!(load_limb, store_limb, __m256i, i64, 4);

    intrinsics! {
        fn broadcast(limb: i64) -> __m256i { opaque(_mm256_set1_epi64x(limb)) }
        fn empty() -> __m256i { _mm256_setzero_si256() }
        fn add_product(sum: __m256i, a: __m256i, b: __m256i) -> __m256i {
            _mm256_add_epi64(sum, _mm256_mul_epu32(a, b))
        }
        fn add_limb(sum: __m256i, a: __m256i) -> __m256i { _mm256_add_epi64(sum, a) }
        fn doubled(sum: __m256i) -> __m256i { _mm256_add_epi64(sum, sum) }
        fn doubled_limb(a: __m256i) -> Option<__m256i> { Some(_mm256_add_epi64(a, a)) }
        fn add_in_run(sum: __m256i, a: __m256i, b: __m256i) -> __m256i { opaque(_mm256_add_epi64(sum, _mm256_mul_epu32(a, b))) }
        fn opposite(sum: __m256i) -> __m256i { _mm256_sub_epi64(_mm256_set1_epi64x(MASK * BETA), sum) }
        fn first_carry(of_opposites: bool) -> __m256i { _mm256_set1_epi64x(BETA * i64::from(of_opposites)) }
        fn digit(sum: __m256i, carry: __m256i) -> (__m256i, __m256i) {
            let t = _mm256_add_epi64(sum, carry);
            (_mm256_and_si256(t, _mm256_set1_epi64x(MASK)), _mm256_srli_epi64::<29>(t))
        }
        fn quotient(sum: __m256i, carry: __m256i, inverse: __m256i, m: __m256i) -> (__m256i, __m256i) {
            let t = _mm256_add_epi64(sum, carry);
            let q = _mm256_and_si256(_mm256_mul_epu32(t, inverse), _mm256_set1_epi64x(MASK));
            (q, _mm256_srli_epi64::<29>(_mm256_add_epi64(t, _mm256_mul_epu32(q, m))))
        }
    }
}

impl Doubles for Avx2 {
    const WIDTH: usize = 4;
    type Vector = __m256d;

    transfers!(load, store, __m256d, f64, 4);

    intrinsics! {
        fn splat(value: f64) -> __m256d { _mm256_set1_pd(value) }
        fn add(a: __m256d, b: __m256d) -> __m256d { _mm256_add_pd(a, b) }
        fn sub(a: __m256d, b: __m256d) -> __m256d { _mm256_sub_pd(a, b) }
        fn mul(a: __m256d, b: __m256d) -> __m256d { _mm256_mul_pd(a, b) }
        fn div(a: __m256d, b: __m256d) -> __m256d { _mm256_div_pd(a, b) }
        fn if_less(a: __m256d, b: __m256d, x: __m256d, y: __m256d) -> __m256d {
            _mm256_blendv_pd(y, x, _mm256_cmp_pd::<_CMP_LT_OQ>(a, b))
        }
        fn mul_add(a: __m256d, b: __m256d, c: __m256d) -> __m256d { _mm256_fmadd_pd(a, b, c) }
        fn neg_mul_add(a: __m256d, b: __m256d, c: __m256d) -> __m256d { _mm256_fnmadd_pd(a, b, c) }
    }
}
