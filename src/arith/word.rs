//! Arithmetic modulo numbers below 2^32, and small primes.

use std::ops::Range;

use shadowline_kernels::{Ring, ring::power};

use super::Modulo;
use crate::error::{Result, ensure};
use crate::limits::MAX_PRIME;

pub(crate) fn gcd(mut a: u64, mut b: u64) -> u64 {
    while b != 0 {
        (a, b) = (b, a % b);
    }
    a
}

pub(crate) fn lcm(a: u64, b: u64) -> u64 {
    a / gcd(a, b) * b
}

/// The number with these `words`, the lowest first, modulo m.
#[inline]
pub(crate) fn words_remainder(words: &[u64], m: u64) -> u64 {
    words.iter().rfold(0, |rest, &word| match rest {
        0 => word % m,
        _ => ((u128::from(rest) << 64 | u128::from(word)) % u128::from(m)) as u64,
    })
}

/// (g, u, v) with g = gcd(a, b) = a·u + b·v.
pub(crate) fn extended_gcd(a: i64, b: i64) -> (i64, i64, i64) {
    let (mut previous, mut current) = ((a, 1, 0), (b, 0, 1));
    while current.0 != 0 {
        let q = previous.0 / current.0;
        let next = (previous.0 % current.0, previous.1 - q * current.1, previous.2 - q * current.2);
        (previous, current) = (current, next);
    }
    let sign = if previous.0 < 0 { -1 } else { 1 };
    (sign * previous.0, sign * previous.1, sign * previous.2)
}

/// The inverse of a unit.
pub(crate) fn inverse_mod(a: u64, modulus: u64) -> u64 {
    let inverse = extended_gcd(a as i64, modulus as i64).1;
    (if inverse < 0 { inverse + modulus as i64 } else { inverse }) as u64
}

/// The Kronecker symbol (a/n), for n > 0.
#[inline]
pub(crate) fn kronecker(a: i64, n: u64) -> i64 {
    /// Row k is for n = 2k + 1. A survey asks again and again how its small p splits.
    static SMALL: [[i8; 32]; 16] = {
        let (mut table, mut i) = ([[0; _]; _], 0);
        while i < 32 * 16 {
            table[i / 32][i % 32] = by_reciprocity(i as i64 % 32, i as u64 / 32 * 2 + 1) as i8;
            i += 1;
        }
        table
    };
    match n < 32 && n % 2 == 1 {
        true => SMALL[n as usize / 2][a.rem_euclid(n as i64) as usize].into(),
        false => by_reciprocity(a, n),
    }
}

const fn by_reciprocity(a: i64, n: u64) -> i64 {
    const fn flips_at_two(odd: u64, twos: u32) -> bool {
        (twos % 2 == 1) & matches!(odd % 8, 3 | 5)
    }
    let twos = n.trailing_zeros();
    if twos > 0 && a % 2 == 0 {
        return 0;
    }
    let mut negative = flips_at_two(a as u64, twos);
    let mut n = n >> twos;
    let mut a = a.rem_euclid(n as i64) as u64;
    while a != 0 {
        let twos = a.trailing_zeros();
        a >>= twos;
        negative ^= flips_at_two(n, twos) ^ (a & n & 3 == 3);
        (a, n) = (n % a, a);
    }
    (n == 1) as i64 * if negative { -1 } else { 1 }
}

/// The root in 0..=(p − 1)/2 of a square modulo an odd prime, by Cipolla's method.
pub(crate) fn sqrt_mod(square: u64, p: u64) -> u64 {
    // Small roots are found sooner by trial.
    if let Some(root) = (0..=(p / 2).min(8)).find(|root| root * root % p == square) {
        return root;
    }
    let mut shifts = (0..p).map(|t| (t, (t * t + p - square) % p));
    let non_square = shifts.find(|&(_, d)| kronecker(d as i64, p) < 0);
    let (t, d) = non_square.expect("about half of the shifts are not squares");
    // The root is (t + √d)^((p + 1)/2), since the norm of t + √d is t² − d.
    let field = Modulo(p);
    let product = |x: &[u64; 2], y: &[u64; 2]| {
        field.quadratic_product(x.each_ref(), y.each_ref(), |n| field.product(&n, &d))
    };
    let [root, _] = power(&[t, 1], p.div_ceil(2), product).expect("the exponent is positive");
    root.min(p - root)
}

/// Each prime that divides `n`, with its exponent, by trial division.
pub(crate) fn small_factors(mut n: u64) -> Vec<(u64, u32)> {
    let mut factors = Vec::new();
    let mut prime = 2;
    while prime * prime <= n {
        let mut exponent = 0;
        while n.is_multiple_of(prime) {
            (n, exponent) = (n / prime, exponent + 1);
        }
        if exponent > 0 {
            factors.push((prime, exponent));
        }
        prime += 1 + prime % 2;
    }
    if n > 1 {
        factors.push((n, 1));
    }
    factors
}

fn is_prime(n: u64) -> bool {
    n == 2 || n > 2 && n % 2 == 1 && (3..=n.isqrt()).step_by(2).all(|d| !n.is_multiple_of(d))
}

/// Refuses a caller's p unless it is a prime within the limit.
pub(crate) fn check_prime(p: u64) -> Result<()> {
    ensure!(p <= MAX_PRIME, Input, "the limit on p is {MAX_PRIME}");
    ensure!(is_prime(p), Input, "p = {p} is not prime");
    Ok(())
}

/// The same, and refuses 2.
pub(crate) fn check_odd_prime(p: u64) -> Result<()> {
    ensure!(p != 2, Hypothesis, "p must be odd, not 2");
    check_prime(p)
}

/// 3, 5, 7, 11, and so on.
pub(crate) fn odd_primes() -> impl Iterator<Item = u64> {
    // Most callers stop early, and should not pay for a sieve.
    let sieved = (6..32).flat_map(|k| primes_in(1 << k..2 << k));
    [3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37, 41, 43, 47, 53, 59, 61].into_iter().chain(sieved)
}

/// The primes of a range, by a sieve.
pub(crate) fn primes_in(range: Range<u64>) -> Vec<u64> {
    let start = range.start.max(2);
    let mut prime = vec![true; range.end.saturating_sub(start) as usize];
    for d in (2..=range.end.isqrt()).filter(|&d| d < 4 || d % 2 != 0 && d % 3 != 0) {
        let first = start.div_ceil(d).max(d) * d;
        for multiple in (first..range.end).step_by(d as usize) {
            prime[(multiple - start) as usize] = false;
        }
    }
    (start..).zip(prime).filter_map(|(n, prime)| prime.then_some(n)).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use rug::Integer;

    #[test]
    fn kronecker_agrees_with_gmp() {
        for a in -70..70 {
            for n in 1..140 {
                let expected = Integer::from(a).kronecker(&Integer::from(n));
                assert_eq!(kronecker(a, n), i64::from(expected), "({a}/{n})");
            }
        }
    }

    #[test]
    fn roots_and_inverses_are_right() {
        for p in [3, 5, 7, 17, 97, 257, 4_294_967_291] {
            for x in (1..=p / 2).rev().take(200).chain([0]) {
                assert_eq!(sqrt_mod(x * x % p, p), x);
                assert!(x == 0 || inverse_mod(x, p) * x % p == 1);
            }
        }
    }

    #[test]
    fn the_sieve_agrees_with_trial_division() {
        assert_eq!(primes_in(0..10_000).len(), 1229);
        let expected: Vec<u64> = (9_000..11_000).filter(|&n| is_prime(n)).collect();
        assert_eq!(primes_in(9_000..11_000), expected);
    }
}
