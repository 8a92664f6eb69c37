//! The rings Z and Z/n, for an n below 2^32.

use rug::{Integer, integer::Order};
use shadowline_kernels::Ring;

use super::{product, words_remainder};

/// Z, for numbers that may be long.
pub(crate) struct Integers;

impl Ring for Integers {
    type Element = Integer;
    const KARATSUBA: bool = true;

    fn constant(&self, words: &[u64]) -> Integer {
        Integer::from_digits(words, Order::Lsf)
    }

    fn product(&self, a: &Integer, b: &Integer) -> Integer {
        product(a, b)
    }

    fn sum(&self, a: Integer, b: &Integer) -> Integer {
        a + b
    }

    fn difference(&self, a: Integer, b: &Integer) -> Integer {
        a - b
    }
}

/// Z/n, for 0 < n < 2^32. Its elements lie in 0..n.
#[derive(Clone, Copy)]
pub(crate) struct Modulo(pub u64);

impl Ring for Modulo {
    type Element = u64;

    fn constant(&self, words: &[u64]) -> u64 {
        words_remainder(words, self.0)
    }

    #[inline]
    fn product(&self, a: &u64, b: &u64) -> u64 {
        a * b % self.0
    }

    #[inline]
    fn sum(&self, a: u64, b: &u64) -> u64 {
        (a + b).min((a + b).wrapping_sub(self.0))
    }

    #[inline]
    fn difference(&self, a: u64, b: &u64) -> u64 {
        self.sum(a, &(self.0 - b))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{agrees_with_integers, config, integer};
    use proptest::prelude::*;

    proptest! {
        #![proptest_config(config(500))]

        #[test]
        fn small_residues_agree_with_gmp(
            n in prop_oneof![1..20u64, 1..1u64 << 32, Just(u32::MAX.into())],
            (a, b, exponent) in (integer(3), integer(3), 0..100u32),
        ) {
            let reduced = |x: u64| Some(x).filter(|&x| x < n).unwrap().into();
            prop_assert!(agrees_with_integers(&Modulo(n), &n.into(), reduced, [a, b], exponent));
        }
    }
}
