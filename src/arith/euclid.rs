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

    /// Takes (x, y) to (a·x + b·y, c·x + d·y), where b and c have the given `sign`. The entries are below 2^62,
    /// and the results must not be negative.
    #[inline(always)]
    fn transform(&mut self, [[a, b], [c, d]]: [[u64; 2]; 2], sign: i128) {
        let (mut first, mut second) = (0, 0);
        let times = |entry: u64, word: u64| (u128::from(entry) * u128::from(word)) as i128;
        for pair in &mut self.0 {
            let [x, y] = *pair;
            first = (first >> 64) + times(a, x) + sign * times(b, y);
            second = (second >> 64) + sign * times(c, x) + times(d, y);
            *pair = [first as u64, second as u64];
        }
        self.0.push([(first >> 64) as u64, (second >> 64) as u64]);
        while self.0.last() == Some(&[0; 2]) {
            self.0.pop();
        }
    }
}

/// The last remainder above `bound` and the first one not, for m > `bound` ≥ 0 and 0 ≤ x < m.
///
/// Lehmer's method: the quotients of the leading words are those of the whole numbers for a while.
pub(crate) fn partial_euclid(m: &Whole, x: &Whole, bound: &Whole) -> [Remainder; 2] {
    if let (&Whole::Short(m), &Whole::Short(x), &Whole::Short(bound)) = (m, x, bound) {
        return short_euclid([m, x], bound);
    }
    let room = m.with_words(<[u64]>::len) + 1;
    let (mut r, mut t) = (Pair::new([m, x], room), Pair::new([&Whole::ZERO, &Whole::ONE], room));
    // After an odd number of steps the two numbers of each pair have changed places. So the first cofactor is
    // never positive, and the second never negative.
    let mut last = 1;
    bound.with_words(|bound| {
        let word = |i: usize| bound.get(i).copied().unwrap_or(0);
        while r.0.iter().rev().map(|pair| pair[last]).gt((0..r.0.len()).rev().map(word)) {
            let top = r.0.len() - 1;
            let shift = (64 * top + r.0[top][1 - last].ilog2() as usize).saturating_sub(61);
            let (place, next) = (shift / 64, r.0.get(shift / 64 + 1).unwrap_or(&[0; 2]));
            let window = |low: u64, high: u64| {
                ((u128::from(high) << 64 | u128::from(low)) >> (shift % 64)) as u64
            };
            let leading = [1 - last, last].map(|i| window(r.0[place][i], next[i]));
            let (steps, mut matrix) =
                word_steps(leading, window(word(place), word(place + 1)), shift == 0);
            if steps == 0 {
                let [mut remainders, mut cofactors] =
                    [&r, &t].map(|pair| [0, 1].map(|i| pair.number(i)));
                let (q, rest) = remainders[1 - last].with(|n| {
                    remainders[last].with(|m| <(Integer, Integer)>::from(n.div_rem_ref(m)))
                });
                cofactors[1 - last] = &Whole::from(q) * &cofactors[last] + &cofactors[1 - last];
                remainders[1 - last] = rest.into();
                [r, t] = [remainders, cofactors].map(|pair| Pair::new(pair.each_ref(), room));
                last = 1 - last;
                continue;
            }
            if last == 0 {
                matrix.as_flattened_mut().reverse();
            }
            r.transform(matrix, -1);
            t.transform(matrix, 1);
            last ^= steps % 2;
        }
    });
    [1 - last, last].map(|i| Remainder { r: r.number(i), t: t.number(i) * (2 * i as i64 - 1) })
}

/// The same in 128 bits. No remainder or cofactor is above m in size, so products may wrap.
fn short_euclid(mut r: [i128; 2], bound: i128) -> [Remainder; 2] {
    let mut t = [0, 1];
    while r[1] > bound {
        let shift = r[0].ilog2().saturating_sub(61);
        let leading = |n: i128| (n >> shift) as u64;
        let (steps, matrix) = word_steps(r.map(leading), leading(bound), shift == 0);
        let [[a, b], [c, d]] = match steps {
            0 => [[1, r[0] / r[1]], [0, 1]],
            _ => matrix.map(|row| row.map(i128::from)),
        };
        for pair in [&mut r, &mut t] {
            let [x, y] = *pair;
            let first = a.wrapping_mul(x).wrapping_sub(b.wrapping_mul(y));
            let second = d.wrapping_mul(y).wrapping_sub(c.wrapping_mul(x));
            *pair = if steps.max(1) % 2 == 1 { [second, first] } else { [first, second] };
        }
    }
    [0, 1].map(|i| Remainder { r: Whole::Short(r[i]), t: Whole::Short(t[i]) })
}

/// The steps that are certain from the leading words x ≥ y, each dividing by a remainder above the bound. Each step
/// replaces the greater number. With [[a, b], [c, d]] they make a·x − b·y and d·y − c·x.
#[inline(always)]
fn word_steps([mut x, mut y]: [u64; 2], floor: u64, exact: bool) -> (usize, [[u64; 2]; 2]) {
    let (mut steps, [mut first, mut second]) = (0, [[1, 0], [0, 1]]);
    // A remainder is off by less than its larger cofactor, which is the second.
    let doubt = |row: [u64; 2]| if exact { 0 } else { row[1] };
    let mut step = |greater: &mut u64, row: &mut [u64; 2], less: u64, other: [u64; 2]| {
        let (q, rest) =
            (less > floor + doubt(other)).then(|| (*greater / less, *greater % less))?;
        let next = [row[0] + q * other[0], row[1] + q * other[1]];
        // Jebelean's condition for the quotient to be the true one.
        let is_certain = rest >= doubt(next) && less - rest >= doubt(next) + doubt(other);
        is_certain.then(|| (*greater, *row, steps) = (rest, next, steps + 1))
    };
    while step(&mut x, &mut first, y, second).is_some()
        && step(&mut y, &mut second, x, first).is_some()
    {}
    (steps, [first, second])
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{config, integer};
    use proptest::prelude::*;

    proptest! {
        #![proptest_config(config(6000))]

        #[test]
        fn agrees_with_single_steps(
            (m, bound) in prop_oneof![(integer(8), integer(5)), (integer(2), integer(1)), (integer(2), Just(Integer::new()))],
            x in integer(8),
        ) {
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
