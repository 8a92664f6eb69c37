//! AVX2 with FMA: four lanes. Residues are digits in doubles.

use std::arch::asm;
use std::arch::x86_64::*;

use super::portable::Portable;
use super::{intrinsics, transfers, views};
use crate::backend::{Cutoffs, Target};
use crate::batch::Kernel;
use crate::fused::Fused;
use crate::lanes::{Doubles, FusedDoubles, InstructionSet, Limbs, Quads};
use crate::ntt::transformed;
use crate::program::Program;
use crate::truncated::truncated;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Avx2(());

impl Avx2 {
    pub(crate) fn detect() -> Option<Avx2> {
        (is_x86_feature_detected!("avx2") && is_x86_feature_detected!("fma")).then_some(Avx2(()))
    }
}

/// Tuned on AMD Zen 3.
impl Target for Avx2 {
    const NAME: &str = "avx2";
    const PROGRAMS: Cutoffs = &[(1, 450), (2, 6000), (3, 300_000)];
    const CIRCUITS: Cutoffs = &[(4, 9000), (16, 14_000)];
    const SCHOOLBOOK_BITS: usize = 14_000;
    const INERT_BITS: usize = 4400;

    fn wide_limbs(self) -> impl Limbs {
        Fused::new(self, 50)
    }

    fn kernel(self, program: &Program, bits: usize, items: usize) -> Option<Box<dyn Kernel>> {
        let first_choice = match (bits, items) {
            (..=300, 1) => Portable.kernel(program, bits, items),
            (..=280, _) => truncated::<_, 3, 6>(self, program),
            (..=Self::SCHOOLBOOK_BITS, _) => truncated::<_, 2, 0>(self, program),
            _ => None,
        };
        first_choice.or_else(|| transformed(self, program))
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

    #[inline(always)]
    fn in_order(self, vector: __m256d) -> __m256d {
        #[target_feature(enable = "avx2")]
        #[inline]
        fn enabled(mut vector: __m256d) -> __m256d {
            // SAFETY: there is no instruction.
            unsafe {
                asm!("/* {} */", inout(ymm_reg) vector, options(nomem, nostack, preserves_flags))
            };
            vector
        }
        // SAFETY: `self` comes from `detect`, which found the feature.
        unsafe { enabled(vector) }
    }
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
