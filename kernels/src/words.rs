//! Scalar helpers on little-endian 64-bit words, for set-up and for packing limbs.

use crate::lanes::Limbs;

pub(crate) fn bit_length(words: &[u64]) -> usize {
    words
        .iter()
        .rposition(|&word| word != 0)
        .map_or(0, |top| 64 * (top + 1) - words[top].leading_zeros() as usize)
}

/// Subtracts `b` from `a`, modulo 2^(64·len).
pub(crate) fn subtract(a: &mut [u64], b: &[u64]) {
    let mut borrow = false;
    for (a, &b) in a.iter_mut().zip(b) {
        let (partial, first) = a.overflowing_sub(b);
        let (difference, second) = partial.overflowing_sub(u64::from(borrow));
        (*a, borrow) = (difference, first | second);
    }
}

/// Adds `b` to `a`. Both are below `modulus` and have its length.
pub(crate) fn add_mod(a: &mut [u64], b: &[u64], modulus: &[u64]) {
    let mut carry = 0;
    for (a, &b) in a.iter_mut().zip(b) {
        let sum = u128::from(*a) + u128::from(b) + carry;
        (*a, carry) = (sum as u64, sum >> 64);
    }
    if carry != 0 || a.iter().rev().ge(modulus.iter().rev()) {
        subtract(a, modulus);
    }
}

/// Halves `a` modulo the odd `modulus`, which has its length.
pub(crate) fn halve_mod(a: &mut [u64], modulus: &[u64]) {
    let (is_odd, mut carry) = (a[0] & 1, 0);
    for (a, &m) in a.iter_mut().zip(modulus) {
        let sum = u128::from(*a) + u128::from(m * is_odd) + u128::from(carry);
        (*a, carry) = (sum as u64, (sum >> 64) as u64);
    }
    for a in a.iter_mut().rev() {
        (*a, carry) = (*a >> 1 | carry << 63, *a & 1);
    }
}

/// Adds `factor`·`b` to `a`, modulo 2^(64·len).
pub(crate) fn add_multiple(a: &mut [u64], b: &[u64], factor: u64) {
    let mut carry = 0;
    for (a, &b) in a.iter_mut().zip(b.iter().chain(std::iter::repeat(&0))) {
        let sum = u128::from(*a) + u128::from(b) * u128::from(factor) + carry;
        (*a, carry) = (sum as u64, sum >> 64);
    }
}

/// Multiplies `a` by a `factor` that is not zero. It grows by a word if it must.
pub(crate) fn multiply(a: &mut Vec<u64>, factor: u64) {
    let carry = a.iter_mut().fold(0, |carry, word| {
        let product = u128::from(*word) * u128::from(factor) + u128::from(carry);
        *word = product as u64;
        (product >> 64) as u64
    });
    a.extend((carry != 0).then_some(carry));
}

/// −1/`odd` modulo 2^64. An odd number is its own inverse to three bits, and each of Newton's steps doubles them.
pub(crate) fn negated_word_inverse(odd: u64) -> u64 {
    let step = |x: u64, _| x.wrapping_mul(2u64.wrapping_sub(odd.wrapping_mul(x)));
    (0..5).fold(odd, step).wrapping_neg()
}

/// −1/`odd` modulo 2^(64·`length`): each word clears the next one of 1 + `odd`·inverse.
pub(crate) fn negated_inverse(odd: &[u64], length: usize) -> Vec<u64> {
    let first = negated_word_inverse(odd[0]);
    let mut rest = vec![0u64; length];
    rest[0] = 1;
    let word = |i: usize| {
        let word = rest[i].wrapping_mul(first);
        add_multiple(&mut rest[i..], odd, word);
        word
    };
    (0..length).map(word).collect()
}

/// 2^`exponent` modulo `modulus`, by long division from the top bit of the modulus on.
pub(crate) fn power_of_two(exponent: usize, modulus: &[u64]) -> Vec<u64> {
    let (bits, length) = (bit_length(modulus), modulus.len() + 1);
    let modulus = [modulus, &[0]].concat();
    let (mut power, mut negated) = (vec![0; length], vec![0; length]);
    subtract(&mut negated, &modulus);
    let mut reached = exponent.min(bits - 1);
    power[reached / 64] = 1 << (reached % 64);
    // The top 64 bits of the modulus give a quotient of 32 bits that is too small by one at most.
    let cut = bits.saturating_sub(64);
    let top =
        |n: &[u64]| (u128::from(n[cut / 64 + 1]) << 64 | u128::from(n[cut / 64])) >> (cut % 64);
    while reached < exponent {
        let shift = (exponent - reached).min(32);
        let quotient = (top(&power) << shift) / (top(&modulus) + u128::from(cut > 0));
        power
            .iter_mut()
            .fold(0, |carry, word| std::mem::replace(word, *word << shift | carry) >> (64 - shift));
        add_multiple(&mut power, &negated, quotient as u64);
        if power.iter().rev().ge(modulus.iter().rev()) {
            subtract(&mut power, &modulus);
        }
        reached += shift;
    }
    power.pop();
    power
}

/// The limbs of a number, from the lowest on and without end.
pub(crate) fn digits(words: &[u64], radix: usize, is_balanced: bool) -> impl Iterator<Item = i64> {
    let (word, mut carry) = (|i: usize| u128::from(words.get(i).copied().unwrap_or(0)), 0);
    (0..).step_by(radix).map(move |bit: usize| {
        let pair = word(bit / 64 + 1) << 64 | word(bit / 64);
        let limb = ((pair >> (bit % 64)) as i64 & ((1 << radix) - 1)) + carry;
        carry = i64::from(is_balanced && limb >> (radix - 1) != 0);
        limb - (carry << radix)
    })
}

/// The lowest `n` of them.
pub(crate) fn limbs<V: Limbs>(v: V, words: &[u64], n: usize) -> Vec<V::Scalar> {
    digits(words, v.radix(), V::BALANCED).take(n).map(|limb| v.scalar(limb)).collect()
}
