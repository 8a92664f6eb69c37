//! Remainders of numbers of a few words, where a call of GMP costs more than the division.

/// The most words in a dividend.
const MOST_WORDS: usize = 15;

/// Takes `factor`·m from n, which has one word more than m and is not the less.
#[inline(always)]
fn subtract_multiple(n: &mut [u64], m: &[u64], factor: u64) {
    let mut carry = 0;
    for (n, &m) in n.iter_mut().zip(m) {
        let product = u128::from(m) * u128::from(factor) + u128::from(carry);
        let (difference, borrow) = n.overflowing_sub(product as u64);
        (*n, carry) = (difference, (product >> 64) as u64 + u64::from(borrow));
    }
    n[m.len()] -= carry;
}

/// Gives `read` the words of n modulo m, as many as m has. `None` if n is too long for that to be the faster.
/// The lowest words come first, and the last of m is not zero.
#[inline]
pub(crate) fn with_remainder<T>(n: &[u64], m: &[u64], read: impl FnOnce(&[u64]) -> T) -> Option<T> {
    let (length, mut room) = (m.len(), [0; MOST_WORDS + 1]);
    if n.len().max(length) > MOST_WORDS {
        return None;
    }
    room.iter_mut().zip(n).for_each(|(place, &word)| *place = word);
    // The 64 bits of a number from the word i on, at the scale where those of m start with a one.
    let leading = |words: &[u64], i: usize| {
        let pair = u128::from(words[i]) << 64 | u128::from(if i > 0 { words[i - 1] } else { 0 });
        pair << m[length - 1].leading_zeros() >> 64
    };
    let above_m = leading(m, length - 1) + 1;
    for start in (0..(n.len() + 1).saturating_sub(length)).rev() {
        // This is below 2^64·m. The estimate of its quotient is never too large, and at most 3 too small.
        let part = &mut room[start..=start + length];
        let top = leading(part, length) << 64 | leading(part, length - 1);
        subtract_multiple(part, m, (top / above_m) as u64);
        while part[length] != 0 || part[..length].iter().rev().ge(m.iter().rev()) {
            subtract_multiple(part, m, 1);
        }
    }
    Some(read(&room[..length]))
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use rug::{Integer, integer::Order};

    use super::*;
    use crate::testing::{config, integer};

    proptest! {
        #![proptest_config(config(20_000))]

        /// The second and third dividends lie on either side of a multiple.
        #[test]
        fn remainders_agree_with_gmp(n in integer(10), m in integer(6)) {
            let (m, words) = (m + 1u32, |n: &Integer| n.to_digits(Order::Lsf));
            for n in [n.clone(), n.clone() * &m, (n + 1u32) * &m - 1u32] {
                let rest = with_remainder(&words(&n), &words(&m), |rest| Integer::from_digits(rest, Order::Lsf));
                prop_assert_eq!(rest, (words(&n).len() <= MOST_WORDS).then(|| n % &m));
            }
        }
    }
}
