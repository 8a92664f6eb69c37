//! AVX-512 IFMA: eight lanes of 52-bit limbs. A product goes half to each of two columns.

use std::arch::x86_64::*;

use super::portable::Portable;
use super::{intrinsics, transfers, views};
use crate::backend::{Cutoffs, MANY_ITEMS, Target};
use crate::batch::{Kernel, schoolbook};
use crate::lanes::{Doubles, FusedDoubles, InstructionSet, Limbs, Quads, Shuffles};
use crate::ntt::transformed;
use crate::program::Program;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Avx512(());

impl Avx512 {
    pub(crate) fn detect() -> Option<Avx512> {
        (is_x86_feature_detected!("avx512f") && is_x86_feature_detected!("avx512ifma"))
            .then_some(Avx512(()))
    }
}

/// Tuned on AMD Zen 5.
impl Target for Avx512 {
    const NAME: &str = "avx512";
    const PROGRAMS: Cutoffs = &[(1, 450), (2, 900), (3, 2000), (4, 300_000)];
    const CIRCUITS: Cutoffs = &[(4, 3000), (8, 6000), (16, 15_000), (32, 23_400)];
    const SCHOOLBOOK_BITS: usize = 13_000;

    fn wide_limbs(self) -> impl Limbs {
        self
    }

    fn kernel(self, program: &Program, bits: usize, items: usize) -> Option<Box<dyn Kernel>> {
        match (bits, items) {
            (..=450, 1) => Portable.kernel(program, bits, items),
            // The CPU's registers hold about 22 columns.
            (..=152, MANY_ITEMS..) => schoolbook::<_, 3, 3>(self, program),
            (..=308, 9..) => schoolbook::<_, 2, 6>(self, program),
            (..=516, _) => schoolbook::<_, 1, 10>(self, program),
            (..=Self::SCHOOLBOOK_BITS, _) => schoolbook::<_, 3, 0>(self, program),
            _ => transformed(self, program),
        }
    }
}

impl FusedDoubles for Avx512 {}

impl Quads for Avx512 {
    views!();

    intrinsics! {
        fn transpose(vectors: [__m512d; 4]) -> [__m512d; 4] {
            let [a, b, c, d] = vectors;
            let (even, odd) = (_mm512_unpacklo_pd(a, b), _mm512_unpackhi_pd(a, b));
            let (later_even, later_odd) = (_mm512_unpacklo_pd(c, d), _mm512_unpackhi_pd(c, d));
            let low = _mm512_setr_epi64(0, 1, 8, 9, 4, 5, 12, 13);
            let high = _mm512_setr_epi64(2, 3, 10, 11, 6, 7, 14, 15);
            [
                _mm512_permutex2var_pd(even, low, later_even),
                _mm512_permutex2var_pd(odd, low, later_odd),
                _mm512_permutex2var_pd(even, high, later_even),
                _mm512_permutex2var_pd(odd, high, later_odd),
            ]
        }
        fn join(first: &[f64; 4], second: &[f64; 4]) -> __m512d {
            let ([a, b, c, d], [e, f, g, h]) = (*first, *second);
            _mm512_insertf64x4::<1>(_mm512_castpd256_pd512(_mm256_setr_pd(a, b, c, d)), _mm256_setr_pd(e, f, g, h))
        }
        fn fold(vector: __m512d) -> __m512d {
            let signs = _mm512_setr_pd(1.0, 1.0, 1.0, 1.0, -1.0, -1.0, -1.0, -1.0);
            _mm512_fmadd_pd(vector, signs, _mm512_shuffle_f64x2::<0b01_00_11_10>(vector, vector))
        }
    }
}

impl InstructionSet for Avx512 {
    #[inline(always)]
    fn enable<R>(self, work: impl FnOnce() -> R) -> R {
        #[target_feature(enable = "avx512f,avx512ifma")]
        #[inline(never)]
        fn enabled<R>(work: impl FnOnce() -> R) -> R {
            work()
        }
        // SAFETY: `self` comes from `detect`, which found both features.
        unsafe { enabled(work) }
    }
}

impl Limbs for Avx512 {
    const WIDTH: usize = 8;
    const BALANCED: bool = false;
    const FUSED: bool = true;
    const KARATSUBA_LIMBS: usize = 80;
    type Limb = __m512i;
    type Scalar = i64;
    /// The low halves of the products, and the high halves, which join the carry. Both have a sign.
    type Sum = [__m512i; 2];
    type Carry = __m512i;

    fn radix(self) -> usize {
        52
    }
    /// A low half and a high half of each, and two limbs, stay below 2^63.
    fn capacity(self) -> usize {
        1022
    }
    #[inline(always)]
    fn scalar(self, limb: i64) -> i64 {
        limb
    }

    transfers!(load_limb, store_limb, __m512i, i64, 8);

    intrinsics! {
        fn broadcast(limb: i64) -> __m512i { _mm512_set1_epi64(limb) }
        fn empty() -> [__m512i; 2] { [_mm512_setzero_si512(); 2] }
        fn add_product(sum: [__m512i; 2], a: __m512i, b: __m512i) -> [__m512i; 2] {
            [_mm512_madd52lo_epu64(sum[0], a, b), _mm512_madd52hi_epu64(sum[1], a, b)]
        }
        fn add_spread(sums: [[__m512i; 2]; 2], a: __m512i, b: __m512i) -> [[__m512i; 2]; 2] {
            let [[own, own_high], [next, next_high]] = sums;
            [[_mm512_madd52lo_epu64(own, a, b), own_high], [_mm512_madd52hi_epu64(next, a, b), next_high]]
        }
        fn add_limb(sum: [__m512i; 2], a: __m512i) -> [__m512i; 2] { [_mm512_add_epi64(sum[0], a), sum[1]] }
        fn doubled(sum: [__m512i; 2]) -> [__m512i; 2] {
            [_mm512_add_epi64(sum[0], sum[0]), _mm512_add_epi64(sum[1], sum[1])]
        }
        fn opposite(sum: [__m512i; 2]) -> [__m512i; 2] {
            let zero = _mm512_setzero_si512();
            [_mm512_sub_epi64(zero, sum[0]), _mm512_sub_epi64(zero, sum[1])]
        }
        fn no_carry() -> __m512i { _mm512_setzero_si512() }
        fn digit(sum: [__m512i; 2], carry: __m512i) -> (__m512i, __m512i) {
            let t = _mm512_add_epi64(sum[0], carry);
            let limb = _mm512_and_si512(t, _mm512_set1_epi64((1 << 52) - 1));
            (limb, _mm512_add_epi64(_mm512_srai_epi64::<52>(t), sum[1]))
        }
        fn quotient(sum: [__m512i; 2], carry: __m512i, inverse: __m512i, m: __m512i) -> (__m512i, __m512i) {
            let t = _mm512_add_epi64(sum[0], carry);
            let q = _mm512_madd52lo_epu64(_mm512_setzero_si512(), t, inverse);
            // The low half of q·m takes t up to the next multiple of 2^52.
            let low = _mm512_srai_epi64::<52>(_mm512_add_epi64(t, _mm512_set1_epi64((1 << 52) - 1)));
            (q, _mm512_madd52hi_epu64(_mm512_add_epi64(low, sum[1]), q, m))
        }
        fn bias() -> __m512i { _mm512_set1_epi64((1 << 52) - 1) }
        fn biased_quotient(sum: [__m512i; 2], carry: __m512i, inverse: __m512i, m: __m512i) -> (__m512i, __m512i) {
            // This is t − 1 modulo 2^52, and its high part is that of the next multiple of 2^52.
            let biased = _mm512_add_epi64(sum[0], carry);
            let q = _mm512_madd52lo_epu64(inverse, biased, inverse);
            (q, _mm512_madd52hi_epu64(_mm512_add_epi64(_mm512_srai_epi64::<52>(biased), sum[1]), q, m))
        }
    }
}

impl Shuffles for Avx512 {
    #[inline(always)]
    fn load_words(self, words: &[u64]) -> __m512i {
        let present = ((1u32 << words.len().min(8)) - 1) as u8;
        // SAFETY: `self` comes from `detect`. Only the lanes of the mask are read, and those are in the slice.
        unsafe { _mm512_maskz_loadu_epi64(present, words.as_ptr().cast()) }
    }
    #[inline(always)]
    fn store_words(self, vector: __m512i, words: &mut [u64]) {
        let mut lanes = [0; 8];
        self.store_limb(vector, &mut lanes);
        words[..8].as_chunks_mut().0[0] = lanes.map(i64::cast_unsigned);
    }

    intrinsics! {
        fn pick(pair: [__m512i; 2], lanes: __m512i) -> __m512i { _mm512_permutex2var_epi64(pair[0], lanes, pair[1]) }
        fn shift_left(vector: __m512i, counts: __m512i) -> __m512i { _mm512_sllv_epi64(vector, counts) }
        fn shift_right(vector: __m512i, counts: __m512i) -> __m512i { _mm512_srlv_epi64(vector, counts) }
        fn plus(a: __m512i, b: __m512i) -> __m512i { _mm512_add_epi64(a, b) }
    }
}

impl Doubles for Avx512 {
    const WIDTH: usize = 8;
    type Vector = __m512d;

    transfers!(load, store, __m512d, f64, 8);

    intrinsics! {
        fn splat(value: f64) -> __m512d { _mm512_set1_pd(value) }
        fn add(a: __m512d, b: __m512d) -> __m512d { _mm512_add_pd(a, b) }
        fn sub(a: __m512d, b: __m512d) -> __m512d { _mm512_sub_pd(a, b) }
        fn mul(a: __m512d, b: __m512d) -> __m512d { _mm512_mul_pd(a, b) }
        fn div(a: __m512d, b: __m512d) -> __m512d { _mm512_div_pd(a, b) }
        fn if_less(a: __m512d, b: __m512d, x: __m512d, y: __m512d) -> __m512d {
            _mm512_mask_blend_pd(_mm512_cmp_pd_mask::<_CMP_LT_OQ>(a, b), y, x)
        }
        fn mul_add(a: __m512d, b: __m512d, c: __m512d) -> __m512d { _mm512_fmadd_pd(a, b, c) }
        fn neg_mul_add(a: __m512d, b: __m512d, c: __m512d) -> __m512d { _mm512_fnmadd_pd(a, b, c) }
    }
}
