//! Euclid's algorithm stopped part of the way: it reduces ideals and recognises rationals.

use rug::{Assign, Integer};

/// A remainder r of Euclid's algorithm on (m, x), with the cofactor t such that r ≡ t·x mod m.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Remainder {
    pub r: Integer,
    pub t: Integer,
}

/// The last remainder above `bound` and the first one not, for m > `bound` ≥ 0 and 0 ≤ x < m.
///
/// Lehmer's method: the quotients of the leading words are those of the whole numbers for a while.
pub(crate) fn partial_euclid(m: Integer, x: Integer, bound: &Integer) -> [Remainder; 2] {
    let (mut r, mut t) = ([m, x], [Integer::new(), Integer::from(1)]);
    let mut spare = Integer::new();
    while r[1] > *bound {
        let shift = r[0].significant_bits().saturating_sub(62);
        let [r0, r1, floor] = [&r[0], &r[1], bound].map(|n| {
            spare.assign(n >> shift);
            spare.to_i64_wrapping()
        });
        match word_steps(r0, r1, floor, shift == 0) {
            [[1, 0], [0, 1]] => {
                let [r0, r1] = &mut r;
                spare.assign(&*r1);
                r0.div_rem_mut(&mut spare);
                let [t0, t1] = &mut t;
                *t0 -= &*r0 * &*t1;
                std::mem::swap(r0, &mut spare);
                r.swap(0, 1);
                t.swap(0, 1);
            }
            matrix => {
                transform(matrix, &mut r, &mut spare);
                transform(matrix, &mut t, &mut spare);
            }
        }
    }
    let ([r0, r1], [t0, t1]) = (r, t);
    [Remainder { r: r0, t: t0 }, Remainder { r: r1, t: t1 }]
}

fn transform([[a, b], [c, d]]: [[i64; 2]; 2], [x, y]: &mut [Integer; 2], spare: &mut Integer) {
    spare.assign(&*x * a);
    *spare += &*y * b;
    *y *= d;
    *y += &*x * c;
    std::mem::swap(x, spare);
}

/// The steps that are certain from leading words, each dividing by a remainder above the bound.
fn word_steps(mut r0: i64, mut r1: i64, floor: i64, exact: bool) -> [[i64; 2]; 2] {
    let (mut previous, mut current) = ([1i64, 0], [0i64, 1]);
    // A remainder is off by less than its larger cofactor, which is the second.
    let doubt = |row: [i64; 2]| if exact { 0 } else { row[1].abs() };
    while r1 - doubt(current) > floor {
        let (q, r2) = (r0 / r1, r0 % r1);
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
            let mut previous = Remainder { r: m.clone(), t: 0.into() };
            let mut current = Remainder { r: x.clone(), t: 1.into() };
            while current.r > bound {
                let (q, r) = previous.r.div_rem(current.r.clone());
                let next = Remainder { r, t: previous.t - q * &current.t };
                (previous, current) = (current, next);
            }
            prop_assert_eq!(partial_euclid(m, x, &bound), [previous, current]);
        }
    }
}
