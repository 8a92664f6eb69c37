//! The ring Z/p^W, on GMP integers.

use std::sync::{Arc, OnceLock};

use rug::ops::RemRounding;
use rug::{Assign, Integer, Rational};
use shadowline_kernels::ring;

use crate::arith::{
    LONG_WORDS, Reducer, Whole, inverse_mod, product, sqrt_mod, with_words, word_remainder,
};

/// Beyond this many words, Newton's method inverts faster than GMP's gcd.
const NEWTON_WORDS: usize = 6;

/// p^`exponent`, for p below 2^32.
pub(crate) fn power(p: u64, exponent: u32) -> Integer {
    if let Some(short) = u128::from(p).checked_pow(exponent) {
        return short.into();
    }
    if u64::from(exponent) * u64::from(p.ilog2()) < 32 * LONG_WORDS as u64 {
        return Integer::u_pow_u(p as u32, exponent).into();
    }
    let half = power(p, exponent / 2);
    product(&half, &half) * p.pow(exponent % 2)
}

/// Divides `n` ≠ 0 by p as often as possible, and returns how often.
pub(crate) fn remove(n: &mut Integer, p: u64) -> u32 {
    // Nearly always there are few factors. They are counted in a word, which allocates nothing.
    let (p, most) = (p as u32, 32 / (p.ilog2() + 1));
    for round in 0..8 {
        let (mut low, mut count) = (word_remainder(n, p.pow(most).into()) as u32, 0);
        while count < most && low.is_multiple_of(p) {
            (low, count) = (low / p, count + 1);
        }
        if count > 0 {
            n.div_exact_u_mut(p.pow(count));
        }
        if count < most {
            return round * most + count;
        }
    }
    8 * most + n.remove_factor_mut(&p.into())
}

/// The same for a number that may be short.
pub(crate) fn remove_from_whole(n: &mut Whole, p: u64) -> u32 {
    if n.modulo_word(p) != 0 {
        return 0;
    }
    let Some(mut word) = n.word() else {
        let Whole::Long(long) = n else {
            *n = n.clone().over(&p.into());
            return 1 + remove_from_whole(n, p);
        };
        let count = remove(long, p);
        *n = std::mem::take(long).into();
        return count;
    };
    let mut count = 0;
    while word % p as i64 == 0 {
        (word, count) = (word / p as i64, count + 1);
    }
    *n = word.into();
    count
}

/// The residues modulo p^digits, for an odd prime p below 2^32.
#[derive(Clone, Debug)]
pub(crate) struct Residues {
    pub p: u64,
    pub digits: u32,
    pub modulus: Integer,
    reducer: OnceLock<Option<Arc<Reducer>>>,
}

impl Residues {
    pub fn new(p: u64, digits: u32) -> Residues {
        Residues { p, digits, modulus: power(p, digits), reducer: OnceLock::new() }
    }

    /// The rings of a Newton iteration that starts with `known` digits and ends with `digits`.
    pub fn doubling(p: u64, known: u32, digits: u32) -> impl Iterator<Item = Residues> {
        let steps = digits.div_ceil(known).next_power_of_two().ilog2();
        (0..steps).rev().map(move |step| Residues::new(p, digits.div_ceil(1 << step)))
    }

    pub fn reduce(&self, n: impl Into<Integer>) -> Integer {
        let (mut n, length) = (n.into(), self.modulus.as_limbs().len());
        // Most values are within one step of the range, and need no division.
        if n.as_limbs().len() <= length {
            if n.is_negative() {
                n += &self.modulus;
            } else if n >= self.modulus {
                n -= &self.modulus;
            } else {
                return n;
            }
            if !n.is_negative() && n < self.modulus {
                return n;
            }
        }
        if let Some(word) = self.word() {
            n.assign(word_remainder(&n, word));
            return n;
        }
        let rest = self.partly_reduced(n) % &self.modulus;
        if rest.is_negative() { rest + &self.modulus } else { rest }
    }

    /// The modulus, if it is below 2^63.
    pub(super) fn word(&self) -> Option<u64> {
        with_words(&self.modulus, |words| {
            (words.len() == 1 && words[0] < 1 << 63).then(|| words[0])
        })
    }

    /// Does the long part of a division, if there is one.
    fn partly_reduced(&self, n: Integer) -> Integer {
        let length = self.modulus.as_limbs().len();
        let least = length.min(n.as_limbs().len().saturating_sub(length));
        if least < Reducer::LEAST_WORDS || least < Reducer::least_words().max(length / 32) {
            return n;
        }
        match self.reducer() {
            Some(reducer) => reducer.shorten(n),
            None => n,
        }
    }

    fn reducer(&self) -> Option<&Reducer> {
        self.reducer.get_or_init(|| Reducer::new(&self.modulus).map(Arc::new)).as_deref()
    }

    /// The shortened product with a `factor` that is used many times.
    pub fn times_fixed(&self, factor: &Integer) -> impl Fn(&Integer) -> Integer + use<'_> {
        let factor = self.centred(factor);
        let is_long = |n: &Integer| n.as_limbs().len() >= Reducer::least_words();
        let reducer = is_long(&factor).then(|| self.reducer()).flatten();
        let fixed = reducer.map(|reducer| reducer.fixed(&factor, &self.modulus));
        move |n| match &fixed {
            Some(fixed) if is_long(n) => self.shorten(fixed.times(n)),
            _ => self.shorten(product(n, &factor)),
        }
    }

    /// A congruent number that is no longer than the modulus. Short negative numbers stay short.
    pub fn shorten(&self, n: Integer) -> Integer {
        match n.as_limbs().len() > self.modulus.as_limbs().len() {
            true => self.partly_reduced(n) % &self.modulus,
            false => n,
        }
    }

    /// The congruent number nearest to zero.
    pub fn centred(&self, n: impl Into<Integer>) -> Integer {
        let n = self.reduce(n);
        if Integer::from(&n << 1) > self.modulus { n - &self.modulus } else { n }
    }

    pub fn times(&self, a: &Integer, b: &Integer) -> Integer {
        self.reduce(product(a, b))
    }

    /// The residue of `n` ≠ 0 without its factors p.
    pub fn unit_part(&self, n: impl Into<Integer>) -> Integer {
        let mut n = n.into();
        remove(&mut n, self.p);
        self.reduce(n)
    }

    /// The inverse of a unit.
    pub fn inverse(&self, unit: &Integer) -> Integer {
        if let Some(word) = self.word().filter(|&word| word > 1) {
            assert!(!unit.is_divisible_u(self.p as u32), "a unit has an inverse");
            return inverse_mod(word_remainder(unit, word), word).into();
        }
        let unit = self.shorten(unit.clone());
        let length = unit.as_limbs().len();
        // GMP starts with a division by the unit, so only the unit's length counts.
        if length <= NEWTON_WORDS.max(self.modulus.as_limbs().len() / 16) || self.digits < 4 {
            return unit.invert(&self.modulus).expect("a unit has an inverse");
        }
        let half = Residues::new(self.p, self.digits.div_ceil(2));
        let start = half.inverse(&unit);
        self.better_inverse(&unit, &start)
    }

    /// The same, from a `start` that is right to half of the digits.
    pub fn better_inverse(&self, unit: &Integer, start: &Integer) -> Integer {
        self.times(start, &self.shorten(2u32 - product(unit, start)))
    }

    /// x/`unit`. A short unit divides x exactly, once a multiple of the modulus is added.
    pub fn quotient(&self, x: Integer, unit: &Integer) -> Integer {
        let x = self.shorten(x);
        if 4 * unit.as_limbs().len() > self.modulus.as_limbs().len() {
            return self.times(&x, &self.inverse(unit));
        }
        let inverse = Integer::from(&self.modulus % unit).invert(unit).expect("it is a unit");
        let multiple = product(&Integer::from(&x % unit), &inverse) % unit;
        self.reduce((x - product(&multiple, &self.modulus)).div_exact(unit))
    }

    /// The residue of a rational whose denominator is prime to p.
    pub fn rational(&self, x: &Rational) -> Integer {
        self.reduce(self.inverse(x.denom()) * x.numer())
    }

    /// p^digits modulo 0 < m < 2^63. Powering beats a pass over a long modulus.
    fn modulus_modulo(&self, m: u64) -> u64 {
        let product = |&a: &u64, &b: &u64| (u128::from(a) * u128::from(b) % u128::from(m)) as u64;
        let is_long = self.modulus.as_limbs().len() >= LONG_WORDS;
        let power = is_long.then(|| ring::power(&(self.p % m), self.digits.into(), product));
        power.flatten().unwrap_or_else(|| word_remainder(&self.modulus, m))
    }

    /// x/n, for a residue x and 0 < n < 2^63. Where p^k divides n, the low k digits of |x| are taken to be zero, and
    /// the high k digits of the result are not known.
    pub fn divide(&self, mut x: Integer, n: impl Into<u64>) -> Integer {
        let n = n.into();
        if n == 1 {
            return x;
        }
        let (mut unit, mut scale) = (n, 1);
        while unit.is_multiple_of(self.p) {
            (unit, scale) = (unit / self.p, scale * self.p);
        }
        // Drop the low digits, towards zero. Then add the multiple of the modulus that makes the division exact.
        if let (Some(word), Some(short)) = (self.word(), x.to_i64()) {
            let kept = i128::from(short / scale as i64);
            let inverse = i128::from(inverse_mod(word % unit, unit));
            let multiple = (-kept).rem_euclid(unit.into()) * inverse % i128::from(unit);
            x.assign((kept + multiple * i128::from(word)) / i128::from(unit));
            return x;
        }
        let rest = word_remainder(&x, n);
        let (mut high, low) = (rest / scale, rest % scale);
        if low > 0 && x.is_negative() {
            x += scale - low;
            high = (high + 1) % unit;
        } else if low > 0 {
            x -= low;
        }
        if high > 0 {
            let inverse = u128::from(inverse_mod(self.modulus_modulo(unit), unit));
            x += &self.modulus
                * ((u128::from(unit - high) * inverse % u128::from(unit)) as u64 * scale);
        }
        match u32::try_from(n) {
            Ok(n) => x.div_exact_u(n),
            Err(_) => x.div_exact(&n.into()),
        }
    }
}

/// The root of `square` modulo p^`digits` whose residue lies in 1..=(p − 1)/2.
pub(crate) fn square_root(square: i64, p: u64, digits: u32) -> Integer {
    // Newton's step for y = 1/√a is y·(3 − a·y²)/2. It runs on words for as long as they last.
    let known = (u64::MAX >> 2).ilog(p);
    let word = u128::from(p.pow(known));
    let a = square.rem_euclid(word as i64) as u128;
    let mut y = u128::from(inverse_mod(sqrt_mod(a as u64 % p, p), p));
    for _ in 0..known.next_power_of_two().ilog2() {
        let twice = y * (3 + word - y * y % word * a % word) % word;
        y = (twice + twice % 2 * word) / 2;
    }
    let mut y = Integer::from(y);
    for ring in Residues::doubling(p, known, digits) {
        let factor = ring.shorten(product(&y, &y) * -square + 3);
        y = ring.times(&y, &factor);
        if y.is_odd() {
            y += &ring.modulus;
        }
        y >>= 1;
    }
    (y * square).rem_euc(power(p, digits))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{config, integer};
    use proptest::prelude::*;

    proptest! {
        #![proptest_config(config(500))]

        #[test]
        fn factors_p_are_counted_and_units_divide(
            p in prop::sample::select(vec![3u64, 5, 1009, 65_537, 4_294_967_291]),
            (factors, digits) in (0u32..200, 1u32..400),
            (n, x) in (integer(4), integer(30)),
        ) {
            let (unit, ring) = (1u32 - n * p, Residues::new(p, digits));
            let mut multiple = power(p, factors) * &unit;
            let mut whole = Whole::from(&multiple);
            prop_assert_eq!((remove_from_whole(&mut whole, p), whole), (factors, (&unit).into()));
            prop_assert_eq!((remove(&mut multiple, p), &multiple), (factors, &unit));
            prop_assert_eq!(ring.times(&ring.quotient(x.clone(), &unit), &unit), ring.reduce(x));
        }
    }

    #[test]
    fn words_divide_short_and_long_residues() {
        for (p, digits) in [(3, 50), (3, 9000), (5, 20_001), (4_294_967_291, 500)] {
            let ring = Residues::new(p, digits);
            let x = Integer::from(&ring.modulus / 7u32);
            for n in [2, 4, 1_000_003, (1u64 << 62) + 3] {
                assert_eq!(ring.reduce(ring.divide(x.clone(), n) * n), x);
            }
        }
    }

    #[test]
    fn square_roots_are_right_and_normalised() {
        for (square, p) in [(-11, 3), (-11, 5), (-9_999_999_991, 5), (-3, 7), (-4, 4_294_967_197)] {
            for digits in (1..90).chain([1000]) {
                let root = square_root(square, p, digits);
                assert!((1..=p / 2).contains(&u64::from(root.mod_u(p as u32))));
                assert!((root.square() - square).is_divisible(&power(p, digits)));
            }
        }
    }
}
