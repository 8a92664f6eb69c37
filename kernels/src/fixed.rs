//! Complex fixed-point numbers whose limbs are whole numbers held in doubles.
//!
//! Limb i has weight 2^(−24(i + 1)). In a normalised number every limb but the first is at most
//! 2^23 in size, and the first is at most 2^25, so values reach 2. Every sum below stays under
//! 2^53 and is exact, whether or not products are fused. Signs need no care, and the same FMA units
//! do the divisions by n that the q-series needs.

use crate::lanes::Doubles;

pub(crate) const RADIX: usize = 24;
pub(crate) const BASE: f64 = (1 << RADIX) as f64;

/// Adding and subtracting this rounds a double below 2^51 to a whole number.
const ROUNDER: f64 = (3u64 << 51) as f64;

/// Products in one running sum: 32 of size 2^46, two of them four times that, stay below 2^52.
const RUN: usize = 32;

/// One limb of the real part and one of the imaginary part.
pub(crate) type Limb<V> = [<V as Doubles>::Vector; 2];

#[inline(always)]
pub(crate) fn zero<V: Doubles>(v: V) -> Limb<V> {
    [v.splat(0.0); 2]
}

/// The quotient of `x` by `divisor`, to nearest or almost, and the exact remainder.
#[inline(always)]
pub(crate) fn divide<V: Doubles>(v: V, x: V::Vector, divisor: f64, inverse: f64) -> [V::Vector; 2] {
    let rounder = v.splat(ROUNDER);
    let quotient = v.sub(v.mul_add(x, v.splat(inverse), rounder), rounder);
    [quotient, v.neg_mul_add(quotient, v.splat(divisor), x)]
}

/// Propagates carries, from limbs of any size below 2^52.
#[inline(always)]
pub(crate) fn normalise<V: Doubles>(v: V, x: &mut [Limb<V>]) {
    for i in (1..x.len()).rev() {
        for part in [0, 1] {
            let [carry, rest] = divide(v, x[i][part], BASE, 1.0 / BASE);
            x[i][part] = rest;
            x[i - 1][part] = v.add(x[i - 1][part], carry);
        }
    }
}

/// Divides by a whole number below 2^28, leaving the result normalised.
#[inline(always)]
pub(crate) fn divide_by<V: Doubles>(v: V, x: &mut [Limb<V>], divisor: f64) {
    let (mut rest, inverse) = (zero(v), 1.0 / divisor);
    for limb in x.iter_mut() {
        for part in [0, 1] {
            let dividend = v.mul_add(rest[part], v.splat(BASE), limb[part]);
            [limb[part], rest[part]] = divide(v, dividend, divisor, inverse);
        }
    }
    normalise(v, x);
}

/// Adds a·b to `out`, and normalises it. The factors are normalised and not empty.
///
/// One column beyond `out` is formed. Those dropped are worth under a unit for each limb of `out`.
#[inline(always)]
pub(crate) fn add_product<V: Doubles>(v: V, out: &mut [Limb<V>], a: &[Limb<V>], b: &[Limb<V>]) {
    // The products a_i·b_j with i + j = column belong to limb column + 1.
    for column in 0..out.len().min(a.len() + b.len() - 1) {
        let first = (column + 1).saturating_sub(b.len());
        let a = &a[first..a.len().min(column + 1)];
        let b = &b[column + 1 - first - a.len()..column + 1 - first];
        for (a, b) in a.chunks(RUN).zip(b.rchunks(RUN)) {
            let mut sums = [v.splat(0.0); 4];
            for (a, b) in a.iter().zip(b.iter().rev()) {
                sums[0] = v.mul_add(a[0], b[0], sums[0]);
                sums[1] = v.mul_add(a[1], b[1], sums[1]);
                sums[2] = v.mul_add(a[0], b[1], sums[2]);
                sums[3] = v.mul_add(a[1], b[0], sums[3]);
            }
            let sums = [v.sub(sums[0], sums[1]), v.add(sums[2], sums[3])];
            for part in [0, 1] {
                let [high, low] = divide(v, sums[part], BASE, 1.0 / BASE);
                out[column][part] = v.add(out[column][part], high);
                if let Some(next) = out.get_mut(column + 1) {
                    next[part] = v.add(next[part], low);
                }
            }
        }
    }
    normalise(v, out);
}
