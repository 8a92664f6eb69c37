//! Products and remainders of long integers: by the kernels' vector code where that beats GMP.

use std::ops::Range;

use rug::{Integer, integer::Order, ops::NegAssign, ops::RemRounding};
use shadowline_kernels::columns::Columns;
use shadowline_kernels::ntt::{Spectrum, Transform};

use super::words_remainder;
use crate::engine::is_strictly_portable;

/// From this many words on, the transform beats GMP on any vectors.
pub(crate) const LONG_WORDS: usize = 200;

#[cfg(test)]
thread_local! {
    pub(crate) static VECTOR_USES: std::cell::Cell<usize> = const { std::cell::Cell::new(0) };
}

/// Strictly portable work leaves its products to GMP.
fn unless_portable<T>(vector_code: Option<T>) -> Option<T> {
    let allowed = vector_code.filter(|_| !is_strictly_portable());
    #[cfg(test)]
    VECTOR_USES.set(VECTOR_USES.get() + usize::from(allowed.is_some()));
    allowed
}

fn shortest_transform(bits: usize) -> Option<Transform> {
    unless_portable(Transform::new(bits))
}

pub(crate) fn words(n: &Integer) -> usize {
    size_of_val(n.as_limbs()).div_ceil(8)
}

/// Lends the words of |n|. GMP's own export costs more than a short product.
pub(crate) fn with_words<T>(n: &Integer, read: impl FnOnce(&[u64]) -> T) -> T {
    #[cfg(target_pointer_width = "64")]
    return read(n.as_limbs());
    #[cfg(not(target_pointer_width = "64"))]
    read(&n.to_digits(Order::Lsf))
}

/// Writes |n| into words that are zero.
pub(crate) fn write_words(n: &Integer, words: &mut [u64]) {
    with_words(n, |own| words[..own.len()].copy_from_slice(own));
}

fn forward(transform: Transform, n: &Integer) -> Spectrum {
    with_words(n, |words| transform.forward(words))
}

fn signed(words: &[u64], negative: bool) -> Integer {
    let mut n = Integer::from_digits(words, Order::Lsf);
    if negative {
        n.neg_assign();
    }
    n
}

/// The schoolbook method in vectors needs so many words in each factor, and so many products of words.
const COLUMN_WORDS: usize = 6;
const COLUMN_AREA: usize = 256;

/// The transform costs as the sum of the lengths, and the schoolbook method as their product. So the choice between
/// them goes by the harmonic mean.
fn mean([a, b]: [usize; 2]) -> usize {
    (2 * a as u64 * b as u64 / (a + b) as u64) as usize
}

/// That method, where it is the fastest for factors of these lengths.
fn columns([a, b]: [usize; 2]) -> Option<Columns> {
    let (short, long, [most_short, most_long]) = (a.min(b), a.max(b), Columns::MOST_WORDS);
    let suits = (COLUMN_WORDS..=most_short).contains(&short)
        && long <= most_long
        && a * b >= COLUMN_AREA
        && mean([a, b]) < 330;
    unless_portable(suits.then(Columns::detect).flatten())
}

/// Some words of |a·b|, as [`Columns::product`] gives them, with its sign.
fn by_columns(columns: Columns, a: &Integer, b: &Integer, wanted: Range<usize>) -> Integer {
    let read = |words: &[u64]| signed(words, a.is_negative() != b.is_negative());
    with_words(a, |a| with_words(b, |b| columns.product([a, b], wanted, read)))
}

/// Adds a·b to `sum`.
pub(crate) fn add_product(sum: &mut Integer, a: &Integer, b: &Integer) {
    match words(a).min(words(b)) < 3 * COLUMN_WORDS {
        true => *sum += a * b,
        false => *sum += product(a, b),
    }
}

/// a·b
#[inline]
pub(crate) fn product(a: &Integer, b: &Integer) -> Integer {
    match words(a).min(words(b)) < COLUMN_WORDS {
        true => (a * b).into(),
        false => long_product(a, b),
    }
}

fn long_product(a: &Integer, b: &Integer) -> Integer {
    let (short, long) = (words(a).min(words(b)), words(a).max(words(b)));
    if let Some(columns) = columns([short, long]) {
        return by_columns(columns, a, b, 0..short + long);
    }
    let gains = short >= LONG_WORDS / 4 && mean([short, long]) >= Transform::least_words();
    let transform = gains.then(|| shortest_transform(64 * (words(a) + words(b)))).flatten();
    let Some(transform) = transform else { return (a * b).into() };
    let other = (!std::ptr::eq(a, b)).then(|| forward(transform, b));
    let value = transform.product(forward(transform, a), other.as_ref());
    signed(&value, a.is_negative() != b.is_negative())
}

/// A factor that is used many times, and so is transformed once.
pub(crate) struct Multiplier {
    factor: Integer,
    spectrum: Option<(Transform, Spectrum)>,
}

/// n modulo 2^`bits` − 1, within 2^`bits` of zero and with the sign of n.
fn fold(mut n: Integer, bits: u32) -> Integer {
    let negative = n.is_negative();
    n.abs_mut();
    while n.significant_bits() > bits {
        let high = Integer::from(&n >> bits);
        n.keep_bits_mut(bits);
        n += high;
    }
    if negative { -n } else { n }
}

impl Multiplier {
    /// Products are wanted only modulo 2^L − 1, for some L ≥ `bits`. No factor has more bits.
    pub fn new(factor: Integer, bits: usize) -> Multiplier {
        // With one transform saved, the others win sooner than they do in a single product.
        let least = if Columns::detect().is_some() { 260 } else { LONG_WORDS / 2 };
        let transform = shortest_transform(bits.next_multiple_of(64));
        let transform = transform.filter(|_| words(&factor) >= least);
        let spectrum = transform.map(|transform| (transform, forward(transform, &factor)));
        Multiplier { factor, spectrum }
    }

    /// The product with `n`. Its bits from L on are added to the lowest.
    pub fn times(&self, n: &Integer) -> Integer {
        let Some((transform, spectrum)) = &self.spectrum else { return product(n, &self.factor) };
        let value = transform.product(forward(*transform, n), Some(spectrum));
        let negative = n.is_negative() != self.factor.is_negative();
        fold(signed(&value, negative), transform.bits() as u32)
    }

    /// A product that does not reach 2^L, over 2^`dropped`, to within 3/2.
    fn top(&self, n: &Integer, dropped: u32) -> Integer {
        let lengths = [words(n), words(&self.factor)];
        // A word of error is then half a unit at most.
        let wanted = (dropped as usize - 65) / 64..lengths[0] + lengths[1];
        match columns(lengths).filter(|_| self.spectrum.is_none() && !wanted.is_empty()) {
            Some(columns) => {
                let rest = dropped - 64 * wanted.start as u32;
                by_columns(columns, n, &self.factor, wanted) >> rest
            }
            None => self.times(n) >> dropped,
        }
    }
}

/// 2^(bits of m + `precision`)/m to within 2, by Newton's method.
fn reciprocal(m: &Integer, precision: u32) -> Integer {
    let m = Integer::from(m >> m.significant_bits().saturating_sub(precision + 32));
    let bits = m.significant_bits();
    if precision as usize <= 96 * Reducer::least_words() {
        return (Integer::from(1) << (bits + precision)) / m;
    }
    // The error of the half is below 2^(bits + 2), so its square costs less than one unit.
    let half = precision / 2 + 16;
    let start = reciprocal(&m, half);
    let error = (Integer::from(1) << (bits + half)) - product(&m, &start);
    let dropped = bits.saturating_sub(precision - half + 8);
    let step = product(&start, &(error >> dropped)) >> (bits + 2 * half - precision - dropped);
    (start << (precision - half)) + step
}

/// Barrett's reduction by one long modulus.
pub(crate) struct Reducer {
    bits: u32,
    /// The most bits in one quotient.
    reach: u32,
    reciprocal: Multiplier,
    modulus: Multiplier,
    /// The L of `modulus`.
    period: u32,
}

impl std::fmt::Debug for Reducer {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(f, "Reducer({} bits)", self.bits)
    }
}

impl Reducer {
    /// No CPU gains with fewer words in the modulus or in a quotient.
    pub const LEAST_WORDS: usize = 40;

    /// The same for this CPU.
    pub fn least_words() -> usize {
        if Columns::detect().is_some() { Reducer::LEAST_WORDS } else { LONG_WORDS }
    }

    /// `None` where GMP's division is as fast.
    pub fn new(modulus: &Integer) -> Option<Reducer> {
        let bits = modulus.significant_bits();
        let reach = bits + 64;
        let period = shortest_transform((reach as usize + 8).next_multiple_of(64))?.bits() as u32;
        (words(modulus) >= Reducer::least_words()).then(|| Reducer {
            bits,
            reach,
            reciprocal: Multiplier::new(reciprocal(modulus, reach), 2 * reach as usize + 8),
            modulus: Multiplier::new(modulus.clone(), reach as usize + 8),
            period,
        })
    }

    /// A number that is congruent to `n`, and less than eight times the modulus in size.
    pub fn shorten(&self, n: Integer) -> Integer {
        let excess = n.significant_bits().saturating_sub(self.bits + self.reach - 1);
        if excess > 0 {
            // The top is shortened first. Halving the excess keeps the copying quasi-linear.
            let cut = (excess / 2).max(excess.min(self.reach - 4));
            let top = self.shorten(Integer::from(&n >> cut));
            return self.shorten((top << cut) + n.keep_bits(cut));
        }
        // The quotient is off by less than four, so the remainder is known from its residue.
        let quotient = self.reciprocal.top(&Integer::from(&n >> (self.bits - 2)), self.reach + 2);
        self.remainder(n, &quotient)
    }

    /// n − `quotient`·modulus, from n modulo 2^L − 1, given that it is below ten times the modulus in size.
    fn remainder(&self, n: Integer, quotient: &Integer) -> Integer {
        let Multiplier { factor: modulus, spectrum } = &self.modulus;
        if spectrum.is_none() {
            // Then no factor has a spectrum, and n is exact. So the lowest words are enough.
            let length = (self.reach + 8).div_ceil(64);
            let multiple = match columns([words(quotient), words(modulus)]) {
                Some(columns) => by_columns(columns, quotient, modulus, 0..length as usize),
                None => (quotient * modulus).into(),
            };
            return (n - multiple).keep_signed_bits(64 * length);
        }
        let rest = fold(fold(n, self.period) - self.modulus.times(quotient), self.period);
        if rest.significant_bits() < self.period {
            return rest;
        }
        let period = (Integer::from(1) << self.period) - 1u32;
        if rest.is_negative() { rest + period } else { rest - period }
    }

    /// For a `factor` that is smaller than the `modulus` of this reducer in size.
    pub fn fixed(&self, factor: &Integer, modulus: &Integer) -> FixedFactor<'_> {
        let shifted = Integer::from(factor << self.reach);
        let ratio = (shifted.clone() - self.shorten(shifted)).div_exact(modulus);
        FixedFactor {
            reducer: self,
            factor: Multiplier::new(factor.clone(), self.reach as usize + 8),
            ratio: Multiplier::new(ratio, 2 * self.reach as usize + 8),
        }
    }
}

/// Shoup's product: with factor/modulus at hand, a quotient needs no product to be made first.
pub(crate) struct FixedFactor<'a> {
    reducer: &'a Reducer,
    factor: Multiplier,
    /// 2^reach·factor/modulus, to within eight.
    ratio: Multiplier,
}

impl FixedFactor<'_> {
    /// A number that is congruent to the product with `n`, and less than ten times the modulus in size.
    pub fn times(&self, n: &Integer) -> Integer {
        let Reducer { reach, .. } = *self.reducer;
        if n.significant_bits() > reach {
            return self.times(&self.reducer.shorten(n.clone()));
        }
        // As |n| < 2^reach, the quotient is off by less than 9.5.
        self.reducer.remainder(self.factor.times(n), &self.ratio.top(n, reach))
    }
}

/// n modulo m, in 0..m, for 0 < m < 2^63. GMP's own is several times slower where it is built for any CPU.
#[inline]
pub(crate) fn word_remainder(n: &Integer, m: u64) -> u64 {
    let rest = match words(n) {
        0 => 0,
        1 => with_words(n, |words| words[0] % m),
        _ => return long_remainder(n, m),
    };
    if n.is_negative() && rest > 0 { m - rest } else { rest }
}

fn long_remainder(n: &Integer, m: u64) -> u64 {
    if words(n) <= 4 {
        let rest = with_words(n, |words| words_remainder(words, m));
        return if n.is_negative() && rest > 0 { m - rest } else { rest };
    }
    #[cfg(target_pointer_width = "64")]
    if n.as_limbs().len() >= 16 && m < 1 << 61 {
        // With B^i modulo m for B = 2^64, four words are taken at once. The sum is below B + 5·B·m.
        let mut powers = [1u128; 6];
        (1..6).for_each(|i| powers[i] = (powers[i - 1] << 64) % u128::from(m));
        let term = |word: u64, i: usize| u128::from(word) * u128::from(powers[i] as u64);
        let (groups, top) = n.as_limbs().as_chunks::<4>();
        let start: u128 = top.iter().enumerate().map(|(i, &word)| term(word, i)).sum();
        let sum = groups.iter().rfold(start, |sum, &[a, b, c, d]| {
            let own = u128::from(a) + term(b, 1) + term(c, 2) + term(d, 3);
            own + term(sum as u64, 4) + term((sum >> 64) as u64, 5)
        });
        let rest = (sum % u128::from(m)) as u64;
        return if n.is_negative() { (m - rest) % m } else { rest };
    }
    match u32::try_from(m) {
        Ok(m) => n.mod_u(m).into(),
        Err(_) => Integer::from(n.rem_euc(m)).to_u64_wrapping(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{config, integer};
    use proptest::prelude::*;

    fn long(words: usize) -> impl Strategy<Value = Integer> {
        (integer(words), any::<bool>()).prop_map(|(n, negative)| if negative { -n } else { n })
    }

    proptest! {
        #![proptest_config(config(150))]

        #[test]
        fn products_agree_with_gmp(a in long(3000), b in prop_oneof![long(1500), long(200)]) {
            prop_assert_eq!(product(&b, &b), Integer::from(b.square_ref()));
            prop_assert_eq!(product(&a, &b), Integer::from(&a * &b));
            prop_assert_eq!(product(&a, &a), Integer::from(a.square_ref()));
        }

        #[test]
        fn word_remainders_agree_with_gmp(n in prop_oneof![long(60), long(5)], m: u64, shift in 1u32..64) {
            for m in [(m >> shift).max(1), (1 << 61) - 1] {
                prop_assert_eq!(word_remainder(&n, m), n.clone().rem_euc(m));
            }
        }

        #[test]
        fn remainders_agree_with_gmp(
            (n, m) in prop_oneof![(long(5000), integer(1200)), (long(600), integer(200))],
        ) {
            let m = m + (Integer::from(1) << (64 * Reducer::least_words() as u32));
            if let Some(reducer) = Reducer::new(&m) {
                for n in [n.clone(), n * &m] {
                    let short = reducer.shorten(n.clone());
                    prop_assert!(short.clone().abs() < Integer::from(&m * 8u32));
                    prop_assert!(short.is_congruent(&n, &m));
                    let factor = n.clone() % &m - u32::from(n > 0 && n.is_divisible(&m));
                    let value = reducer.fixed(&factor, &m).times(&n);
                    prop_assert!(value.clone().abs() < Integer::from(&m * 10u32));
                    prop_assert!(value.is_congruent(&(factor * n), &m));
                }
            } else {
                prop_assert!(shortest_transform(1).is_none());
            }
        }
    }

    /// All ones make every coefficient as large as it can be, most of all where the product wraps.
    #[test]
    fn the_largest_coefficients_are_exact_at_every_length() {
        let lengths = (11..=18).flat_map(|k| [88 << k, 66 << k]);
        let lengths = lengths.chain((8..=10).flat_map(|k| [92 << k, 69 << k])).chain([60 << 19]);
        for bits in lengths {
            let ones: Integer = (Integer::from(1) << bits) - 1u32;
            let factor = ones.clone() - 2u32;
            let square = Multiplier::new(factor.clone(), bits as usize).times(&factor);
            assert_eq!(square % &ones, 4, "{bits} bits");
        }
    }
}
