//! Residues modulo M = p^W as n digits in a base B = p^k, where a product needs no reduction.
//!
//! M divides Bⁿ, so the product of two residues is its lowest n columns, carried in the base B. That takes n(n + 1)/2
//! products of digits, where Montgomery's method takes 2n². Digits are doubles, multiplied as in `fused.rs` with a radix
//! r for which B ≤ 2^r ≤ 4B. A residue enters and leaves as n limbs of r bits, by a table of the powers of one base in
//! the other.
//!
//! **The bound.** Let every digit be at most B in size, and let a column hold T products, with (T + 1)·(B + 2) ≤ 2^51.
//! With a constant's digit and the carry it is a number S, and |S|/B < 2^51 − 1 by induction. The next carry q is S/B
//! with two relative errors of 2^−53, and then rounded. So |q − S/B| < 1, and the digit S − q·B is again below B.
//! It is exact, since the low parts come to at most T·2^(r−1) ≤ 2^52, and the products to less than 2^(r+51).
//!
//! A limb that enters is below 4B, and an entry of its table at most B/2. So that column counts as 2n products.
//!
//! On the way out a column has n products of at most B·2^(r−1), and 2n·B < 2^51. So its low parts and its carry are each
//! below 2^51, and it is carried exactly as in `fused.rs`. The last carry is zero: the number x is below 0.9·M ≤ 0.45·2^(rn)
//! in size, the limbs come to at most 0.54·2^(rn), and the two differ by a multiple of 2^(rn).

mod base;
mod long;
mod short;
#[cfg(test)]
mod tests;

use crate::batch::{Arithmetic, Constants, Form, Kernel, State, Step, Tile, tiled};
use crate::fused::{Fused, ROUNDER};
use crate::lanes::{FusedDoubles, InstructionSet, Limbs};
use crate::program::Program;
use crate::unroll::unrolled;
use crate::words;
use base::{Base, Table};

/// With more digits than this the transform is the faster, on AMD Zen 3.
const MOST_DIGITS: usize = 360;

/// K neighbouring columns, for a tile of P vectors.
type Columns<V, const P: usize, const K: usize> = [[<V as Limbs>::Sum; P]; K];

/// Up to U digits are unrolled.
struct Truncated<V: FusedDoubles, const U: usize> {
    v: Fused<V>,
    base: Base,
    /// B, 1/B, [`ROUNDER`] and the C of `fused.rs`. As whole vectors, instructions can read them from memory.
    scales: [V::Vector; 4],
    /// From limbs to digits, and back.
    tables: [Table; 2],
    is_unrolled: bool,
}

/// The kernel on tiles of P vectors, which unrolls up to U ≤ 6 digits.
/// `None` unless the modulus is a power with few enough digits.
pub(crate) fn truncated<V: FusedDoubles, const P: usize, const U: usize>(
    v: V,
    program: &Program,
) -> Option<Box<dyn Kernel>> {
    let base = Base::new(&program.modulus).filter(|base| base.length <= MOST_DIGITS)?;
    let arithmetic = Truncated::<V, U>::new(v, base, words::bit_length(&program.modulus));
    Some(tiled::<_, P>(arithmetic, base.products(), program))
}

impl<V: FusedDoubles, const U: usize> Truncated<V, U> {
    /// For a modulus of so many `bits`.
    fn new(v: V, base: Base, bits: usize) -> Self {
        let (n, radix, value) = (base.length, base.radix(bits), base.value as f64);
        let tables = [Table::new(1 << radix, base.value, n), Table::new(base.value, 1 << radix, n)];
        let is_unrolled = n <= U && tables.iter().all(Table::is_triangular);
        let limbs = Fused::new(v, radix);
        let scales = [v.splat(value), v.splat(value.recip()), v.splat(ROUNDER), limbs.empty()[0]];
        Truncated { v: limbs, base, scales, tables, is_unrolled }
    }

    /// The integer nearest to x·`inverse`, if that is below 2^51 in size.
    #[inline(always)]
    fn quotient(&self, x: V::Vector, inverse: V::Vector) -> V::Vector {
        let (v, [_, _, rounder, _]) = (self.v.v, self.scales);
        v.sub(v.mul_add(x, inverse, rounder), rounder)
    }

    /// The digit of a column, and its carry.
    #[inline(always)]
    fn digit(&self, sum: [V::Vector; 2], carry: V::Vector) -> (V::Vector, V::Vector) {
        let (v, [base, inverse, _, offset], [high, low]) = (self.v.v, self.scales, sum);
        let (high, low) = (v.sub(high, offset), v.add(low, carry));
        let q = self.quotient(v.add(high, low), inverse);
        (v.in_order(v.add(v.neg_mul_add(q, base, high), low)), q)
    }

    /// Takes the last digit modulo t = M/B^(n−1) ≥ 3, to at most 0.54·t. The lower digits come to little more than
    /// B^(n−1), since B is above 2^16 if there are any. So the number is below 0.9·M in size.
    #[inline(always)]
    fn last_digit(&self, digit: V::Vector) -> V::Vector {
        let (v, top) = (self.v.v, self.base.top as f64);
        v.neg_mul_add(self.quotient(digit, v.splat(top.recip())), v.splat(top), digit)
    }

    /// Carries K columns, and writes them from the column k on. `digit` does it for one.
    #[inline(always)]
    fn carry<const P: usize, const K: usize>(
        &self,
        mut sums: Columns<Fused<V>, P, K>,
        (k, addend): (usize, Option<&[f64]>),
        (out, carries): (&mut [Tile<Fused<V>, P>], &mut [V::Vector; P]),
        digit: impl Fn([V::Vector; 2], V::Vector) -> (V::Vector, V::Vector),
    ) {
        if let Some(addend) = addend {
            for (sums, &limb) in sums.iter_mut().zip(&addend[k..][..K]) {
                for sum in sums {
                    *sum = self.v.add_limb(*sum, self.v.broadcast(limb));
                }
            }
        }
        let out = &mut out[k..][..K];
        unrolled!(c < K, {
            for p in 0..P {
                (out[c][p], carries[p]) = digit(sums[c][p], carries[p]);
            }
        });
    }
}

impl<V: FusedDoubles, const U: usize> Arithmetic for Truncated<V, U> {
    const FORM: Form = Form::Digits;
    const REGISTER_BYTES: usize = 24 << 10;
    type Limbs = Fused<V>;
    /// For the digits that leave.
    type Memory = Vec<V::Vector>;
    type Coefficient = ();

    fn limbs(&self) -> (Fused<V>, usize) {
        (self.v, self.base.length)
    }

    /// The carries take 6n instructions, and a product 2n(n + 1).
    fn reduction_cost(&self) -> f64 {
        3.0 / (self.base.length + 1) as f64
    }

    #[inline(always)]
    fn execute<const P: usize>(
        &self,
        steps: &[Step],
        constants: &Constants<Self>,
        state: &mut State<Self, P>,
    ) {
        macro_rules! run {
            ($apply:expr) => {
                self.v.enable(
                    #[inline(always)]
                    || {
                        state.run(
                            steps,
                            #[inline(always)]
                            |step, memory, out| $apply(self, step, &constants.limbs, memory, out),
                        )
                    },
                )
            };
        }
        macro_rules! lengths {
            ($($n:literal)*) => {$(
                // With no optimisation, an unrolled product takes megabytes of stack.
                if const { $n <= U && !cfg!(unoptimised) } {
                    if self.is_unrolled && self.base.length == $n {
                        return run!(Self::apply_short::<$n, P>);
                    }
                }
            )*};
        }
        lengths!(1 2 3 4 5 6);
        run!(Self::apply_long::<P>)
    }
}
