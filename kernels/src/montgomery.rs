//! Montgomery products on vectors of limbs, with no conditional subtraction.
//!
//! With n limbs, R = 2^(RADIX·n) ≥ 16M, and every register is at most 3M. A reduction takes t to
//! less than t/R + M, so one product gives under 1.57M and two give under 2.13M. A constant is
//! under 1.07M, as is R² when it enters, so a product plus a constant is under 2.64M.

use crate::lanes::Limbs;
use crate::words::Window;

/// The bits by which R exceeds the modulus.
const SLACK: usize = 4;

pub(crate) fn limbs_for<V: Limbs>(bits: usize) -> usize {
    (bits + SLACK).div_ceil(V::RADIX)
}

/// The modulus M, in every lane.
pub(crate) struct Modulus<V: Limbs> {
    limbs: Vec<V::Limb>,
    /// −1/M modulo 2^RADIX.
    inverse: V::Limb,
    /// 3M, where each limb has borrowed from the next, so that any limb can be taken from it.
    ceiling: Vec<V::Column>,
}

impl<V: Limbs> Modulus<V> {
    #[inline(always)]
    pub(crate) fn new(v: V, modulus: &[u64], n: usize) -> Modulus<V> {
        let base = 1u64 << V::RADIX;
        let mut inverse = modulus[0];
        for _ in 0..5 {
            inverse = inverse.wrapping_mul(2u64.wrapping_sub(modulus[0].wrapping_mul(inverse)));
        }
        let (mut limbs, mut ceiling) = (Vec::with_capacity(n), Vec::with_capacity(n));
        for i in 0..n {
            let limb = Window::new(i, V::RADIX, modulus.len()).read(modulus);
            limbs.push(v.splat(limb));
            // The top limb borrows R itself, which `negate` drops again.
            ceiling.push(v.widen(v.splat(3 * limb + base - u64::from(i > 0))));
        }
        Modulus { limbs, inverse: v.splat(inverse.wrapping_neg() % base), ceiling }
    }

    /// Sets `out` to 3M − `a`.
    #[inline(always)]
    pub(crate) fn negate(&self, v: V, a: &[V::Limb], out: &mut [V::Limb]) {
        let (ceiling, a) = (&self.ceiling[..out.len()], &a[..out.len()]);
        let mut carry = v.widen(v.splat(0));
        for i in 0..out.len() {
            (out[i], carry) = v.split(v.add(v.sub(ceiling[i], v.widen(a[i])), carry));
        }
    }

    /// Sets `columns` to the sum of the `K` products, divided by R. It has one entry to spare,
    /// which stays zero.
    ///
    /// Row i adds limb i of each first factor times the second, then the multiple of M that clears
    /// the lowest column, and drops that column. Carries wait until [`normalise`].
    #[inline(always)]
    pub(crate) fn reduce<const K: usize>(
        &self,
        v: V,
        products: [[&[V::Limb]; 2]; K],
        columns: &mut [V::Column],
    ) {
        let n = columns.len() - 1;
        let modulus = &self.limbs[..n];
        let products = products.map(|factors| factors.map(|limbs| &limbs[..n]));
        columns.fill(v.widen(v.splat(0)));
        for i in 0..n {
            let row = products.map(|[a, b]| (a[i], b));
            let mut sums = [columns[0], columns[1]];
            for (a, b) in row {
                sums = v.mul_add(sums, a, b[0]);
            }
            let quotient = v.mul_low(sums[0], self.inverse);
            sums = v.mul_add(sums, quotient, modulus[0]);
            let mut current = v.add(sums[1], v.split(sums[0]).1);
            for j in 1..n {
                sums = [current, columns[j + 1]];
                for (a, b) in row {
                    sums = v.mul_add(sums, a, b[j]);
                }
                [columns[j - 1], current] = v.mul_add(sums, quotient, modulus[j]);
            }
            columns[n - 1] = current;
        }
    }
}

/// Propagates the carries of `columns`, whose value is below R.
#[inline(always)]
pub(crate) fn normalise<V: Limbs>(v: V, columns: &[V::Column], out: &mut [V::Limb]) {
    let mut carry = v.widen(v.splat(0));
    for (limb, &column) in out.iter_mut().zip(columns) {
        (*limb, carry) = v.split(v.add(column, carry));
    }
}
