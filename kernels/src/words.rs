//! Scalar helpers on little-endian 64-bit words, for set-up and for packing limbs.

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

/// Multiplies `a` by 2^`shift`.
pub(crate) fn shift_mod(a: &mut [u64], shift: usize, modulus: &[u64]) {
    let mut copy = a.to_vec();
    for _ in 0..shift {
        copy.copy_from_slice(a);
        add_mod(a, &copy, modulus);
    }
}

/// Limb `index` of `words`, in base 2^`radix`.
#[inline(always)]
pub(crate) fn limb(words: &[u64], index: usize, radix: usize) -> u64 {
    let word = |i: usize| u128::from(words.get(i).copied().unwrap_or(0));
    let start = index * radix;
    let window = word(start / 64) | word(start / 64 + 1) << 64;
    (window >> (start % 64)) as u64 & ((1 << radix) - 1)
}

/// The inverse of [`limb`], on words that start as zero.
#[inline(always)]
pub(crate) fn place_limb(words: &mut [u64], index: usize, radix: usize, limb: u64) {
    let start = index * radix;
    let window = u128::from(limb) << (start % 64);
    if let Some(word) = words.get_mut(start / 64) {
        *word |= window as u64;
    }
    if let Some(word) = words.get_mut(start / 64 + 1) {
        *word |= (window >> 64) as u64;
    }
}
