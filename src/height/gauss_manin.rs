//! The Gauss–Manin connection along a line of cubics y² = f + s·δ, with δ ≡ 0 modulo p.
//!
//! In the basis (ω, xω), parallel transport solves 2Δ(s)·Y′ = −Y·N(s) with Y(0) = 1. Here Δ is the
//! discriminant of the cubic, of degree four in s, and N has degree three.

use rug::Integer;

use crate::engine::Engine;
use crate::error::Result;
use crate::padic::polynomial::Polynomial;
use crate::padic::{Padic, Residues, remove};

type Matrix = [[Integer; 2]; 2];

/// 2Δ, and the entries N00 = −N11, N01 and N10. `f` and `delta` hold the coefficients of x², x, 1.
fn connection(ring: &Residues, f: &[Integer; 3], delta: &[Integer; 3]) -> [Polynomial; 4] {
    let [a, b, c] = &[0, 1, 2].map(|i| vec![f[i].clone(), delta[i].clone()]);
    let sum = |terms: &[(i32, &Polynomial, &Polynomial)]| {
        let add = |sum, &(k, x, y): &(i32, &Polynomial, &Polynomial)| {
            ring.combine(sum, &k.into(), &ring.product(x, y))
        };
        terms.iter().fold(Vec::new(), add)
    };
    let one = &vec![1.into()];
    let [aa, ab, ac, bb] = &[(a, a), (a, b), (a, c), (b, b)].map(|(x, y)| ring.product(x, y));
    // The reductions in cohomology of x^k·dx/y³ for k = 0, 1, 2, 3 are made of these five.
    let r0 = &sum(&[(6, b, one), (-2, aa, one)]);
    let r1 = &sum(&[(1, ab, one), (-9, c, one)]);
    let r2 = &sum(&[(6, ac, one), (-2, bb, one)]);
    let r3 = &sum(&[(-4, ac, a), (1, ab, b), (3, b, c)]);
    let r4 = &sum(&[(8, ab, c), (-2, bb, b), (-18, c, c)]);
    let [d2, d1, d0] = &delta.each_ref().map(|d| vec![d.clone()]);
    [
        sum(&[(2, ab, ab), (36, ab, c), (-8, bb, b), (-8, ac, aa), (-54, c, c)]),
        sum(&[(-1, d2, r3), (-1, d1, r2), (-1, d0, r1)]),
        sum(&[(1, d2, r2), (1, d1, r1), (1, d0, r0)]),
        sum(&[(-1, d2, r4), (-1, d1, r3), (-1, d0, r2)]),
    ]
}

/// v_p(n!)
fn factorial_valuation(n: u32, p: u64) -> u32 {
    std::iter::successors(Some(u64::from(n) / p), |k| (*k > 0).then(|| k / p)).sum::<u64>() as u32
}

/// Y(1), from a cubic with unit discriminant. It is as precise as its arguments: moving either end
/// by p^k changes the transport by a matrix that is 1 modulo p^k.
pub(super) fn transport(
    f: &[Padic; 3],
    delta: &[Padic; 3],
    engine: &Engine,
) -> Result<[[Padic; 2]; 2]> {
    let p = f[0].p();
    let digits = f.iter().chain(delta).map(Padic::precision).min().unwrap_or(0) as u32;
    let depth = delta.iter().map(Padic::valuation).min().unwrap_or(0) as u64;
    // Z_k = k!·Y_k is divisible by δ^k, and v(k!) < k/(p − 1). So terms beyond these vanish.
    let terms = (u64::from(digits) * (p - 1) / (depth * (p - 1) - 1)) as u32;
    let lost = factorial_valuation(terms, p);
    let ring = Residues::new(p, digits + lost);
    let [f, delta] = [f, delta].map(|cubic| cubic.each_ref().map(|c| ring.reduce(c.lift(0))));
    let polynomials = connection(&ring, &f, &delta);
    let scale = -ring.inverse(&polynomials[0][0]);
    let [twice, n00, n01, n10] =
        polynomials.map(|polynomial| ring.combine(vec![Integer::new(); 5], &scale, &polynomial));

    // Z_(k+1) = Σ_j k!/(k − j)!·Z_(k−j)·(N_j + (k − j)·2Δ_(j+1)), after scaling by −1/2Δ_0.
    let identity: Matrix = [[1.into(), 0.into()], [0.into(), 1.into()]];
    let mut recent = std::collections::VecDeque::from([identity.clone()]);
    let (mut total, mut factorial) = (identity, Integer::from(1));
    for k in 0..terms {
        engine.check()?;
        let mut next = Matrix::default();
        for (j, z) in recent.iter().enumerate().rev() {
            let index = k - j as u32;
            let diagonal = Integer::from(&twice[j + 1] * index);
            let (first, last) = (Integer::from(&diagonal + &n00[j]), diagonal - &n00[j]);
            for ([left, right], [z0, z1]) in next.iter_mut().zip(z) {
                *left *= index;
                *right *= index;
                *left += z0 * &first;
                *left += z1 * &n10[j];
                *right += z0 * &n01[j];
                *right += z1 * &last;
            }
        }
        // The total is k! times the partial sum. Its factors are small, so it is reduced last.
        for (entry, total) in next.as_flattened_mut().iter_mut().zip(total.as_flattened_mut()) {
            *entry %= &ring.modulus;
            *total *= k + 1;
            *total += &*entry;
        }
        factorial *= k + 1;
        recent.truncate(3);
        recent.push_front(next);
    }
    remove(&mut factorial, p);
    let inverse = ring.inverse(&factorial);
    Ok(total.map(|row| {
        row.map(|entry| Padic::new(p, entry * &inverse, -i64::from(lost), digits.into()))
    }))
}
