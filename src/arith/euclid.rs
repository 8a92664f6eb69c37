//! Euclid's algorithm stopped part of the way: it reduces ideals, inverts and recognises rationals.

use rug::Integer;

use super::Whole;

/// A remainder r of Euclid's algorithm on (m, x), with the cofactor t such that r ≡ t·x mod m.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Remainder {
    pub r: Whole,
    pub t: Whole,
}

/// Two numbers without a sign, word by word from the lowest.
struct Pair(Vec<[u64; 2]>);

impl Pair {
    fn new(numbers: [&Whole; 2], room: usize) -> Pair {
        let mut words = Vec::with_capacity(room);
        for (i, number) in numbers.into_iter().enumerate() {
            number.with_words(|own| {
                words.resize(words.len().max(own.len()), [0; 2]);
                words.iter_mut().zip(own).for_each(|(pair, &word)| pair[i] = word);
            });
        }
        Pair(words)
    }

    fn number(&self, i: usize) -> Whole {
        Whole::from_words(self.0.iter().map(|pair| pair[i]))
    }

    /// Multiplies by a matrix with entries below 2^62 in size. The results must not be negative.
    #[inline(always)]
    fn transform(&mut self, matrix: [[i64; 2]; 2]) {
        let mut carries = [0i128; 2];
        for pair in &mut self.0 {
            let [x, y] = pair.map(i128::from);
            let sums = [0, 1]
                .map(|i| carries[i] + i128::from(matrix[i][0]) * x + i128::from(matrix[i][1]) * y);
            (*pair, carries) = (sums.map(|sum| sum as u64), sums.map(|sum| sum >> 64));
        }
        self.0.push(carries.map(|carry| carry as u64));
        while self.0.last() == Some(&[0; 2]) {
            self.0.pop();
        }
    }
}

/// The last remainder above `bound` and the first one not, for m > `bound` ≥ 0 and 0 ≤ x < m.
///
/// Lehmer's method: the quotients of the leading words are those of the whole numbers for a while.
pub(crate) fn partial_euclid(m: &Whole, x: &Whole, bound: &Whole) -> [Remainder; 2] {
    let room = m.with_words(<[u64]>::len) + 1;
    let (mut r, mut t) = (Pair::new([m, x], room), Pair::new([&Whole::ZERO, &Whole::ONE], room));
    // The cofactors alternate in sign. This is that of the second.
    let mut sign = 1;
    bound.with_words(|bound| {
        let word = |i: usize| bound.get(i).copied().unwrap_or(0);
        let top_down = |length| (0..length).rev().map(word);
        while r.0.iter().rev().map(|pair| pair[1]).gt(top_down(r.0.len())) {
            let top = r.0.len() - 1;
            let shift = (64 * top + r.0[top][0].ilog2() as usize).saturating_sub(61);
            let (place, next) = (shift / 64, r.0.get(shift / 64 + 1).unwrap_or(&[0; 2]));
            let window = |low: u64, high: u64| {
                ((u128::from(high) << 64 | u128::from(low)) >> (shift % 64)) as i64
            };
            let [r0, r1] = [0, 1].map(|i| window(r.0[place][i], next[i]));
            let matrix = word_steps(r0, r1, window(word(place), word(place + 1)), shift == 0);
            if matrix == [[1, 0], [0, 1]] {
                let [r1, t1] = [r.number(1), t.number(1)];
                let (q, r2) = Integer::from(r.number(0)).div_rem(r1.clone().into());
                let t2 = &Whole::from(q) * &t1 + &t.number(0);
                (r, t, sign) =
                    (Pair::new([&r1, &r2.into()], room), Pair::new([&t1, &t2], room), -sign);
            } else {
                r.transform(matrix);
                t.transform(matrix.map(|row| row.map(i64::abs)));
                sign *= matrix[1][1].signum();
            }
        }
    });
    [(0, -sign), (1, sign)].map(|(i, sign)| Remainder { r: r.number(i), t: t.number(i) * sign })
}

/// The steps that are certain from leading words, each dividing by a remainder above the bound.
fn word_steps(mut r0: i64, mut r1: i64, floor: i64, exact: bool) -> [[i64; 2]; 2] {
    let (mut previous, mut current) = ([1i64, 0], [0i64, 1]);
    // A remainder is off by less than its larger cofactor, which is the second.
    let doubt = |row: [i64; 2]| if exact { 0 } else { row[1].abs() };
    while r1 - doubt(current) > floor {
        let (q, r2) = ((r0 as u64 / r1 as u64) as i64, (r0 as u64 % r1 as u64) as i64);
        let next = [previous[0] - q * current[0], previous[1] - q * current[1]];
        // Jebelean's condition for the quotient to be the true one.
        if r2 < doubt(next) || r1 - r2 < doubt(next) + doubt(current) {
            break;
        }
        (r0, r1, previous, current) = (r1, r2, current, next);
    }
    [previous, current]
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{config, integer};
    use proptest::prelude::*;

    proptest! {
        #![proptest_config(config(2000))]

        #[test]
        fn agrees_with_single_steps(m in integer(8), x in integer(8), bound in integer(5)) {
            let m = m + &bound + 1u32;
            let x = x % &m;
            let (mut previous, mut current) = ([m.clone(), 0.into()], [x.clone(), 1.into()]);
            while current[0] > bound {
                let [r, t] = previous;
                let (q, r) = r.div_rem(current[0].clone());
                let next = [r, t - q * &current[1]];
                (previous, current) = (current, next);
            }
            let expected = [previous, current].map(|[r, t]| Remainder { r: r.into(), t: t.into() });
            prop_assert_eq!(partial_euclid(&m.into(), &x.into(), &bound.into()), expected);
        }
    }
}
