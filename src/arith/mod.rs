//! Elementary number theory, on machine words and on big integers.

mod binary_form;
mod euclid;
mod factor;
pub(crate) mod gram;
mod product;
mod rings;
mod roots;
mod short_division;
mod whole;
mod word;

pub(crate) use binary_form::{BinaryForm, Pair, basis_through, in_basis, pair};
pub(crate) use euclid::{Remainder, partial_euclid};
pub(crate) use factor::{factor, is_square_free};
#[cfg(test)]
pub(crate) use product::VECTOR_USES;
pub(crate) use product::{
    LONG_WORDS, Multiplier, Reducer, add_product, product, with_words, word_remainder, words,
    write_words,
};
pub(crate) use rings::{Integers, Modulo};
pub(crate) use roots::{roots_modulo, values_modulo};
pub(crate) use short_division::with_remainder;
pub(crate) use whole::Whole;
pub(crate) use word::*;

use rug::{Float, Integer, Rational};

/// The exponent of `prime` in `n`, with [`u32::MAX`] for zero.
pub(crate) fn valuation(n: &Integer, prime: &Integer) -> u32 {
    match n.is_divisible(prime) {
        false => 0,
        true if n.is_zero() => u32::MAX,
        true => n.clone().remove_factor(prime).1,
    }
}

/// The exponent of `prime` in `x`, with at least 2^31 for zero.
pub(crate) fn rational_valuation(x: &Rational, prime: &Integer) -> i64 {
    i64::from(valuation(x.numer(), prime)) - i64::from(valuation(x.denom(), prime))
}

/// The integer nearest to `x`. An infinity or a NaN is a bug of the caller's, and must not pass for 0.
pub(crate) fn nearest_integer(x: &Float) -> Integer {
    x.to_integer().expect("a real number is finite")
}

/// The natural logarithm of |n|.
pub(crate) fn ln(n: &Integer) -> f64 {
    let (mantissa, exponent) = n.to_f64_exp();
    mantissa.abs().ln() + f64::from(exponent) * std::f64::consts::LN_2
}

/// The form with these coefficients, that of the highest power of x first, at (x : z).
pub(crate) fn form_value(coefficients: &[Integer], x: &Integer, z: &Integer) -> Integer {
    let (mut value, mut power) = (coefficients[0].clone(), Integer::from(1));
    for coefficient in &coefficients[1..] {
        power *= z;
        value *= x;
        value += coefficient * &power;
    }
    value
}

/// The non-negative square root of `n`, if it is a square.
pub(crate) fn exact_sqrt(n: Integer) -> Option<Integer> {
    let (root, rest) = (n >= 0).then(|| n.sqrt_rem(Integer::new()))?;
    rest.is_zero().then_some(root)
}
