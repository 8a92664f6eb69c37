//! An exact proof that rational points are independent.
//!
//! If q divides #E(F_ℓ), then reducing modulo ℓ and multiplying by #E(F_ℓ)/q maps E(Q) to a group of
//! order q or 1. Let E(Q) have no point of order q. Then these maps kill the torsion, so a relation
//! among points, with coprime coefficients, is a relation modulo q among their images.

use super::{Traces, torsion_bound};
use crate::arith::{inverse_mod, odd_primes};
use crate::curve::{Model, RationalPoint, ReducedCurve};
use crate::engine::Engine;
use crate::error::Result;

/// The primes ℓ for one q. Each misses a given point with probability about 1/q.
const MAPS: usize = 16;

/// More points than these seldom add to the rank.
const MAX_CANDIDATES: usize = 64;

/// Points that are proved independent.
pub(crate) struct Independent {
    pub points: Vec<RationalPoint>,
    /// They are independent in E(Q)/qE(Q).
    pub q: u64,
    /// The primes ℓ that show it.
    pub witnesses: Vec<u64>,
}

impl Independent {
    /// The most of the `candidates` that one of the first `tries` primes q shows to be independent.
    /// Earlier candidates are preferred.
    pub fn among(
        model: &Model,
        candidates: &[RationalPoint],
        tries: usize,
        traces: Traces,
    ) -> Result<Independent> {
        let bound = torsion_bound(model, traces)?;
        let mut best = Independent { points: Vec::new(), q: 0, witnesses: Vec::new() };
        for q in [2].into_iter().chain(odd_primes()).filter(|q| bound % q != 0).take(tries) {
            if best.points.len() < candidates.len() {
                let found = Independent::modulo(model, candidates, q, MAPS, traces)?;
                if found.points.len() > best.points.len() {
                    best = found;
                }
            }
        }
        Ok(best)
    }

    /// Whether the `points` are proved independent. That needs no height, and so no factoring.
    pub fn all(model: &Model, points: &[RationalPoint]) -> Result<bool> {
        let traces = &|prime| Ok(model.trace(prime));
        let bound = torsion_bound(model, traces)?;
        for q in [2].into_iter().chain(odd_primes()).filter(|q| bound % q != 0).take(12) {
            // A few maps are nearly always enough.
            for spare in [2, MAPS] {
                let found = Independent::modulo(model, points, q, spare + points.len(), traces)?;
                if found.points.len() == points.len() {
                    return Ok(true);
                }
            }
        }
        Ok(false)
    }

    fn modulo(
        model: &Model,
        candidates: &[RationalPoint],
        q: u64,
        maps: usize,
        traces: Traces,
    ) -> Result<Independent> {
        let (mut primes, mut rows) = (Vec::new(), vec![Vec::new(); candidates.len()]);
        for prime in odd_primes().filter(|&prime| model.is_good(prime)) {
            let order = (prime as i64 + 1 - traces(prime)?) as u64;
            if !order.is_multiple_of(q) {
                continue;
            }
            let curve = ReducedCurve::new(model, prime);
            let mut multiples = vec![None];
            for (row, point) in rows.iter_mut().zip(candidates) {
                let image = curve.multiple(order / q, curve.reduce(model, point));
                if image.is_some() && multiples.len() == 1 {
                    (0..q as usize - 1)
                        .for_each(|k| multiples.push(curve.add(multiples[k], image)));
                }
                let log = multiples.iter().position(|multiple| *multiple == image);
                row.push(log.expect("the images lie in a cyclic group") as u64);
            }
            primes.push(prime);
            if primes.len() == maps {
                break;
            }
        }
        // Gaussian elimination. The columns of the pivots are the proof.
        let mut found = Independent { points: Vec::new(), q, witnesses: Vec::new() };
        for (i, point) in candidates.iter().enumerate() {
            let row = std::mem::take(&mut rows[i]);
            let Some(pivot) = row.iter().position(|&entry| entry != 0) else { continue };
            for later in &mut rows[i + 1..] {
                let factor = q - later[pivot] * inverse_mod(row[pivot], q) % q;
                later.iter_mut().zip(&row).for_each(|(a, b)| *a = (*a + factor * b) % q);
            }
            found.points.push(point.clone());
            found.witnesses.push(primes[pivot]);
        }
        found.witnesses.sort_unstable();
        Ok(found)
    }
}

/// One of each pair ±P whose x has naive height below `bound`, a multiple of 32.
pub(super) fn points_up_to(
    model: &Model,
    bound: i64,
    engine: &Engine,
) -> Result<Vec<RationalPoint>> {
    let roots: Vec<u64> = (1..=bound.isqrt() as u64).collect();
    let found = engine.map(&roots.chunks(64).collect::<Vec<_>>(), |roots| {
        let points = roots.iter().flat_map(|&root| model.points_with_denominator(root, bound));
        Ok(points.collect::<Vec<_>>())
    })?;
    Ok(found.into_iter().flatten().collect())
}

/// The first of those.
pub(crate) fn small_points(
    model: &Model,
    bound: i64,
    engine: &Engine,
) -> Result<Vec<RationalPoint>> {
    Ok(points_up_to(model, bound, engine)?.into_iter().take(MAX_CANDIDATES).collect())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn rank_shown(a: [i64; 5], points: impl Fn(&Model) -> Vec<RationalPoint>) -> usize {
        let model = Model::new(a.map(Into::into));
        let traces = |prime| Ok(model.trace(prime));
        Independent::among(&model, &points(&model), 4, &traces).unwrap().points.len()
    }

    #[test]
    fn small_points_show_the_ranks_of_cremonas_tables() {
        let engine = Engine::new(crate::Backend::Auto, 1).unwrap();
        // 210e2, with 16 torsion points; 65a1, with 2; 389a1, 5077a1 and 234446a1.
        let curves = [
            [1, 0, 0, -1070, 7812],
            [1, 0, 0, -1, 0],
            [0, 1, 1, -2, 0],
            [0, 0, 1, -7, 6],
            [1, -1, 0, -79, 289],
        ];
        for (rank, a) in curves.into_iter().enumerate() {
            assert_eq!(rank_shown(a, |model| small_points(model, 128, &engine).unwrap()), rank);
        }
    }

    #[test]
    fn multiples_of_one_point_are_never_independent() {
        for (factors, rank) in [([[6, 0], [0, 5]], 2), ([[2, 4], [3, 6]], 1), ([[0, 0], [0, 0]], 0)]
        {
            let combinations = |model: &Model| {
                let [p, q] = [0, 1].map(|x| model.lift(x.into(), &1.into()));
                let sum =
                    |[a, b]: [i64; 2]| model.add(&model.multiple(a, &p), &model.multiple(b, &q));
                factors.map(sum).to_vec()
            };
            assert_eq!(rank_shown([0, 1, 1, -2, 0], combinations), rank);
        }
    }
}
