//! Lists of residues in the form that the kernels read and write.

use rug::{Integer, integer::Order};

use super::Residues;
use crate::arith::{Whole, with_remainder, with_words, word_remainder};

/// Least residues, one after another, each with as many words as the modulus.
pub(crate) struct Packed<'a> {
    pub ring: &'a Residues,
    length: usize,
    words: Vec<u64>,
}

impl Residues {
    /// An empty list, with room for `count` residues.
    pub fn list(&self, count: usize) -> Packed<'_> {
        self.packed(Vec::with_capacity(count * crate::arith::words(&self.modulus)))
    }

    /// From what a kernel wrote.
    pub(super) fn packed(&self, words: Vec<u64>) -> Packed<'_> {
        Packed { ring: self, length: crate::arith::words(&self.modulus), words }
    }

    pub fn pack(&self, numbers: &[Integer]) -> Packed<'_> {
        let mut list = self.list(numbers.len());
        numbers.iter().for_each(|n| list.push_integer(n));
        list
    }
}

impl Packed<'_> {
    /// Appends the residue whose word i is `word`(i, word i of the modulus). They are asked for in order.
    #[inline(always)]
    fn append(&mut self, mut word: impl FnMut(usize, u64) -> u64) {
        #[inline(never)]
        fn append_long(
            words: &mut Vec<u64>,
            modulus: &[u64],
            mut word: impl FnMut(usize, u64) -> u64,
        ) {
            words.extend(modulus.iter().enumerate().map(|(i, &m)| word(i, m)));
        }
        let words = &mut self.words;
        with_words(&self.ring.modulus, |modulus| match *modulus {
            [a] => words.push(word(0, a)),
            [a, b] => words.extend([word(0, a), word(1, b)]),
            [a, b, c] => words.extend([word(0, a), word(1, b), word(2, c)]),
            _ => append_long(words, modulus, word),
        })
    }

    /// Appends a number below the modulus, or its opposite.
    #[inline]
    fn push_signed(&mut self, size: &[u64], is_negative: bool) {
        let (is_negative, mut borrow) = (is_negative && size.iter().any(|&word| word != 0), false);
        self.append(|i, m| {
            let word = size.get(i).copied().unwrap_or(0);
            let (difference, is_less) = m.overflowing_sub(word);
            let difference = difference.overflowing_sub(borrow.into());
            borrow = is_less | difference.1;
            if is_negative { difference.0 } else { word }
        })
    }

    pub fn push_integer(&mut self, n: &Integer) {
        let (ring, is_negative) = (self.ring, n.is_negative());
        if let Some(modulus) = ring.word() {
            return self.words.push(word_remainder(n, modulus));
        }
        let mut push = |size: &[u64]| self.push_signed(size, is_negative);
        with_words(n, |size| {
            with_words(&ring.modulus, |modulus| {
                let top_down = || size.iter().rev().cmp(modulus.iter().rev());
                if size.len().cmp(&modulus.len()).then_with(top_down).is_lt() {
                    push(size)
                } else if with_remainder(size, modulus, &mut push).is_none() {
                    with_words(&ring.reduce(n.clone().abs()), push)
                }
            })
        })
    }

    pub fn push(&mut self, n: &Whole) {
        match *n {
            // It is below the modulus in size. The sign is as good as random, so nothing branches on it.
            Whole::Short(n) if self.length > 2 => {
                let (sign, mut rest, mut carry) = ((n >> 127) as u64, n, 0);
                self.append(|_, m| {
                    let sum = u128::from(rest as u64) + u128::from(m & sign) + carry;
                    (rest, carry) = (rest >> 64, sum >> 64);
                    sum as u64
                })
            }
            _ => self.push_reduced(n),
        }
    }

    #[inline(never)]
    fn push_reduced(&mut self, n: &Whole) {
        match self.ring.word() {
            Some(modulus) => self.words.push(n.modulo_word(modulus)),
            None => n.with(|n| self.push_integer(n)),
        }
    }

    /// An entry of a list in the same ring.
    #[inline]
    pub fn push_residue(&mut self, residue: &[u64]) {
        assert_eq!(residue.len(), self.length);
        self.append(|i, _| residue[i]);
    }

    pub fn len(&self) -> usize {
        self.words.len() / self.length
    }

    pub fn words(&self) -> &[u64] {
        &self.words
    }

    pub fn residues(&self) -> impl Iterator<Item = &[u64]> {
        self.words.chunks_exact(self.length)
    }

    pub fn integers(&self) -> impl Iterator<Item = Integer> {
        self.residues().map(|words| Integer::from_digits(words, Order::Lsf))
    }

    /// Exchanges the two halves of one item, where each item has `count` residues.
    pub fn swap_halves(&mut self, item: usize, count: usize) {
        let size = count * self.length;
        self.words[item * size..][..size].rotate_left(size / 2);
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::testing::{config, integer};

    proptest! {
        #![proptest_config(config(2000))]

        #[test]
        fn entries_are_least_residues(digits in 1u32..130, n in prop_oneof![integer(4), integer(20)], step in -1i32..2) {
            let ring = Residues::new(3, digits);
            let near = ring.modulus.clone() + step;
            let numbers = [n.clone(), -n, near.clone(), -near, Integer::new()];
            let mut list = ring.pack(&numbers);
            numbers.iter().for_each(|n| list.push(&n.into()));
            let expected = numbers.iter().chain(&numbers).map(|n| n.clone().modulo(&ring.modulus));
            prop_assert!(list.integers().eq(expected));
        }
    }
}
