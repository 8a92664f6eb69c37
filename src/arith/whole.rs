//! Integers that are mostly short. Those of up to 127 bits need neither GMP nor the heap.

use std::ops::{Add, Mul, Neg};

use rug::Integer;
use rug::integer::{MiniInteger, Order};

use super::{
    add_product, gcd, product, with_remainder, with_words, word_remainder, words_remainder,
};

/// An integer. It is `Short` exactly when it is below 2^127 in size.
#[derive(Debug, PartialEq, Eq)]
pub(crate) enum Whole {
    Short(i128),
    Long(Integer),
}

use Whole::{Long, Short};

impl Clone for Whole {
    #[inline(always)]
    fn clone(&self) -> Whole {
        #[inline(never)]
        fn long(n: &Integer) -> Whole {
            Long(n.clone())
        }
        match self {
            Short(n) => Short(*n),
            Long(n) => long(n),
        }
    }
}

/// The number with these `words`, the lowest first, if it is below 2^127.
#[inline]
fn short_size(mut words: impl Iterator<Item = u64>) -> Option<i128> {
    let [low, high] = [(); 2].map(|()| words.next().unwrap_or(0));
    let is_short = high >> 63 == 0 && words.all(|word| word == 0);
    is_short.then(|| i128::from(high) << 64 | i128::from(low))
}

fn short(n: &Integer) -> Option<i128> {
    let size = with_words(n, |words| short_size(words.iter().copied()));
    size.map(|size| if n.is_negative() { -size } else { size })
}

impl From<Integer> for Whole {
    fn from(n: Integer) -> Whole {
        short(&n).map_or(Long(n), Short)
    }
}

impl From<&Integer> for Whole {
    fn from(n: &Integer) -> Whole {
        short(n).map_or_else(|| Long(n.clone()), Short)
    }
}

impl From<i64> for Whole {
    fn from(n: i64) -> Whole {
        Short(n.into())
    }
}

impl From<u64> for Whole {
    fn from(n: u64) -> Whole {
        Short(n.into())
    }
}

impl From<Whole> for Integer {
    fn from(n: Whole) -> Integer {
        match n {
            Short(n) => n.into(),
            Long(n) => n,
        }
    }
}

impl Whole {
    pub const ZERO: Whole = Short(0);
    pub const ONE: Whole = Short(1);

    /// From its words, the lowest first.
    pub fn from_words(words: impl Iterator<Item = u64> + Clone) -> Whole {
        let long = |words| Long(Integer::from_digits(&Vec::from_iter(words), Order::Lsf));
        short_size(words.clone()).map_or_else(|| long(words), Short)
    }

    /// Lends the number to GMP.
    #[inline]
    pub fn with<T>(&self, read: impl FnOnce(&Integer) -> T) -> T {
        match self {
            Short(n) => read(MiniInteger::from(*n).borrow_excl()),
            Long(n) => read(n),
        }
    }

    /// Lends the words of its size, the last of which is not zero.
    #[inline]
    pub fn with_words<T>(&self, read: impl FnOnce(&[u64]) -> T) -> T {
        match self {
            Short(n) => {
                let size = n.unsigned_abs();
                let length = usize::from(size != 0) + usize::from(size >> 64 != 0);
                read(&[size as u64, (size >> 64) as u64][..length])
            }
            Long(n) => with_words(n, read),
        }
    }

    pub fn is_zero(&self) -> bool {
        matches!(self, Short(0))
    }

    pub fn is_one(&self) -> bool {
        matches!(self, Short(1))
    }

    pub fn is_negative(&self) -> bool {
        match self {
            Short(n) => *n < 0,
            Long(n) => n.is_negative(),
        }
    }

    /// The number, if it is below 2^63 in size.
    #[inline(always)]
    pub fn word(&self) -> Option<i64> {
        let Short(n) = *self else { return None };
        i64::try_from(n).ok().filter(|&n| n != i64::MIN)
    }

    /// In 0..m, for 0 < m < 2^63.
    #[inline]
    pub fn modulo_word(&self, m: u64) -> u64 {
        if let Some(n) = self.word() {
            let rest = n % m as i64;
            return (rest + (m as i64 & rest >> 63)) as u64;
        }
        match self {
            Short(n) => match self.with_words(|words| words_remainder(words, m)) {
                rest @ 1.. if *n < 0 => m - rest,
                rest => rest,
            },
            Long(n) => word_remainder(n, m),
        }
    }

    /// The remainder by an m > 0. It has the sign of the number.
    #[inline]
    pub fn remainder(&self, m: &Whole) -> Whole {
        let read = |words: &[u64]| Whole::from_words(words.iter().copied());
        let size = match m.word() {
            Some(1) => return Whole::ZERO,
            Some(m) => Some(self.with_words(|words| words_remainder(words, m as u64)).into()),
            None => self.with_words(|words| m.with_words(|m| with_remainder(words, m, read))),
        };
        match size {
            Some(size) if self.is_negative() => -size,
            size => size.unwrap_or_else(|| self.clone().by_gmp(m, |n, m| n % m)),
        }
    }

    /// The same in 0..m.
    pub fn modulo(&self, m: &Whole) -> Whole {
        let rest = self.remainder(m);
        if rest.is_negative() { rest + m } else { rest }
    }

    /// Σ a·b
    #[inline(always)]
    pub fn dot<const N: usize>(terms: [[&Whole; 2]; N]) -> Whole {
        #[inline(never)]
        fn beyond_words(terms: &[[&Whole; 2]]) -> Whole {
            let add = |sum: Whole, [a, b]: &[&Whole; 2]| {
                sum.by_words(&a.by_words(b, i128::checked_mul)?, i128::checked_add)
            };
            terms.iter().try_fold(Whole::ZERO, add).unwrap_or_else(|| {
                let mut sum = terms[0][0].with(|a| terms[0][1].with(|b| product(a, b)));
                for [a, b] in &terms[1..] {
                    a.with(|a| b.with(|b| add_product(&mut sum, a, b)));
                }
                sum.into()
            })
        }
        let add = |sum: i128, [a, b]: &[&Whole; 2]| {
            sum.checked_add(i128::from(a.word()?) * i128::from(b.word()?))
        };
        let sum = terms.iter().try_fold(0, add).filter(|&sum| sum != i128::MIN);
        sum.map_or_else(|| beyond_words(&terms), Short)
    }

    pub fn gcd(&self, other: &Whole) -> Whole {
        if self.is_one() || other.is_one() {
            return Whole::ONE;
        }
        let with_word = |n: &Whole, m: i64| {
            // Most of the short ones are small, and many are powers of two, which need no division.
            let (m, low) =
                (m.unsigned_abs(), n.with_words(|words| words.first().copied().unwrap_or(0)));
            let odd = m >> m.trailing_zeros();
            (if odd == 1 { 1 } else { gcd(odd, n.modulo_word(odd)) }) << (m | low).trailing_zeros()
        };
        match [self, other].map(|n| n.word().filter(|&n| n != 0)) {
            [_, Some(m)] => with_word(self, m).into(),
            [Some(m), _] => with_word(other, m).into(),
            _ => self.clone().by_gmp(other, |a, b| a.gcd(b)),
        }
    }

    /// The quotient by one of its divisors.
    #[inline(always)]
    pub fn over(self, divisor: &Whole) -> Whole {
        match (self.word(), divisor.word()) {
            (_, Some(1)) => self,
            (Some(a), Some(b)) => (a / b).into(),
            _ => self.over_beyond_words(divisor),
        }
    }

    #[inline(never)]
    fn over_beyond_words(self, divisor: &Whole) -> Whole {
        match (&self, divisor) {
            (Short(a), &Short(b @ 1..)) if b & (b - 1) == 0 => Short(a >> b.trailing_zeros()),
            (Short(a), Short(b)) => Short(a / b),
            (Long(_), &Short(b @ 1..=0xffff_ffff)) => {
                Integer::from(self).div_exact_u(b as u32).into()
            }
            _ => self.by_gmp(divisor, |a, b| a.div_exact(b)),
        }
    }

    /// The square root, rounded down, of a number that is not negative.
    pub fn sqrt(self) -> Whole {
        match self {
            Short(n @ ..=1) => Short(n),
            // Doubles give this root to within 1/4.
            Short(n) if n >> 100 == 0 => {
                let root = i128::from(((n as f64).sqrt() + 0.5) as i64);
                Short(root - i128::from(root * root > n))
            }
            Short(n) => Short(n.isqrt()),
            Long(n) => n.sqrt().into(),
        }
    }

    /// The non-negative square root, if it is a square.
    pub fn exact_sqrt(self) -> Option<Whole> {
        match self {
            Short(n) => (n >= 0).then(|| self.sqrt()).filter(|root| root * root == Short(n)),
            Long(n) => super::exact_sqrt(n).map(Whole::from),
        }
    }

    #[inline(never)]
    fn by_gmp(self, other: &Whole, work: impl FnOnce(Integer, &Integer) -> Integer) -> Whole {
        other.with(|other| work(self.into(), other)).into()
    }

    /// What `work` makes of two short numbers, if that is short too.
    #[inline(always)]
    fn by_words(&self, other: &Whole, work: impl Fn(i128, i128) -> Option<i128>) -> Option<Whole> {
        let (&Short(a), &Short(b)) = (self, other) else { return None };
        work(a, b).filter(|&n| n != i128::MIN).map(Short)
    }
}

impl Neg for Whole {
    type Output = Whole;

    fn neg(self) -> Whole {
        match self {
            Short(n) => Short(-n),
            Long(n) => Long(-n),
        }
    }
}

impl Add<&Whole> for Whole {
    type Output = Whole;

    #[inline(always)]
    fn add(self, other: &Whole) -> Whole {
        self.by_words(other, i128::checked_add).unwrap_or_else(|| self.by_gmp(other, |a, b| a + b))
    }
}

impl Mul for &Whole {
    type Output = Whole;

    #[inline(always)]
    fn mul(self, other: &Whole) -> Whole {
        Whole::dot([[self, other]])
    }
}

impl Mul<i64> for Whole {
    type Output = Whole;

    #[inline(always)]
    fn mul(self, factor: i64) -> Whole {
        match self {
            Long(n) if factor != 0 => Long(n * factor),
            _ => &self * &factor.into(),
        }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::testing::{config, integer};

    /// Many lie at the edge of a representation.
    fn number() -> impl Strategy<Value = Integer> {
        let edge =
            (prop::sample::select(vec![0u32, 31, 50, 62, 63, 64, 100, 126, 127, 128]), -2i32..3)
                .prop_map(|(bits, step)| (Integer::from(1) << bits) + step);
        (prop_oneof![edge, integer(1), integer(4)], any::<bool>())
            .prop_map(|(n, negative)| if negative { -n } else { n })
    }

    proptest! {
        #![proptest_config(config(20_000))]

        /// Equality also asks for the same representation.
        #[test]
        fn agrees_with_gmp(a in number(), b in number()) {
            let (x, y, whole) = (Whole::from(&a), Whole::from(&b), |n: Integer| Whole::from(n));
            prop_assert_eq!(&Integer::from(x.clone()), &a);
            prop_assert_eq!(x.with_words(<[u64]>::to_vec), with_words(&a, <[u64]>::to_vec));
            prop_assert_eq!(x.with_words(|words| Whole::from_words(words.iter().copied())), whole(a.clone().abs()));
            prop_assert_eq!(whole(a.clone().abs()).sqrt(), whole(a.clone().abs().sqrt()));
            prop_assert_eq!(whole((a.clone().square() - 1u32).abs()).sqrt(), whole((a.clone().square() - 1u32).abs().sqrt()));
            prop_assert_eq!(-x.clone(), whole(-a.clone()));
            prop_assert_eq!(x.clone() + &y, whole(a.clone() + &b));
            prop_assert_eq!(x.clone() + &-y.clone(), whole(a.clone() - &b));
            prop_assert_eq!(&x * &y, whole(a.clone() * &b));
            prop_assert_eq!(x.clone() * b.to_i64_wrapping(), whole(a.clone() * b.to_i64_wrapping()));
            prop_assert_eq!(Whole::dot([[&x, &y], [&y, &y], [&x, &y]]), whole((a.clone() * 2 + &b) * &b));
            prop_assert_eq!(x.gcd(&y), whole(a.clone().gcd(&b)));
            prop_assert_eq!((&x * &x).exact_sqrt(), Some(whole(a.clone().abs())));
            prop_assert_eq!(x.clone().exact_sqrt().is_some(), a.is_perfect_square());
            if b != 0 {
                prop_assert_eq!(&(&x * &y).over(&y), &x);
                let word = b.to_u64_wrapping() >> 1 | 1;
                prop_assert_eq!(x.modulo_word(word), a.clone().modulo(&word.into()));
                prop_assert_eq!(x.modulo(&whole(b.clone().abs())), whole(a.modulo(&b)));
            }
        }
    }
}
