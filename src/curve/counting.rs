//! Counting points modulo a prime of good reduction.

use shadowline_kernels::Backend;
use shadowline_kernels::Ring;
use shadowline_kernels::counting::{CurvePoint, MAX_PRIME};

use super::{Model, ReducedCurve, ReducedPoint};
use crate::arith::{Modulo, inverse_mod, kronecker};

/// From here on baby-step giant-step is used. It needs p > 229, by Mestre's theorem.
const SEARCH_FROM: u64 = 500;

/// From here on, a list of primes goes to the vector kernel.
const BATCHED_FROM: u64 = 256;

/// The points that the kernel tries for each prime. The few primes that are left go one by one.
const BATCHED_TRIES: u64 = 3;

impl Model {
    /// a_p for good `primes`, which are in increasing order.
    pub fn traces(&self, primes: &[u64], kernels: Backend) -> Vec<i64> {
        let mut traces = vec![None; primes.len()];
        let suits = |&i: &usize| (BATCHED_FROM..=MAX_PRIME.into()).contains(&primes[i]);
        let mut open: Vec<usize> = (0..primes.len()).filter(suits).collect();
        for attempt in 0..BATCHED_TRIES {
            // With f(x) = x³ − 27·c4·x − 54·c6 = d, the point (d·x, d²) lies on the twist by d.
            let start = |&i: &usize| {
                let (p, x) = (primes[i], primes[i].isqrt() + attempt);
                let [c4, c6] = [&self.c4, &self.c6].map(|c| p - u64::from(c.mod_u(p as u32)));
                let d = ((x * x + 27 * c4) * x + 54 * c6) % p;
                let y = d * d % p;
                let [p, a, x, y] = [p, 27 * c4 * y % p, d * x % p, y].map(|n| n as u32);
                (CurvePoint { p, a, x, y }, kronecker(d as i64, p.into()))
            };
            let (points, signs): (Vec<_>, Vec<_>) = open.iter().map(start).unzip();
            for ((&i, order), sign) in open.iter().zip(kernels.group_orders(&points)).zip(signs) {
                traces[i] = order.map(|order| sign * (primes[i] as i64 + 1 - i64::from(order)));
            }
            open.retain(|&i| traces[i].is_none());
        }
        traces
            .into_iter()
            .zip(primes)
            .map(|(trace, &p)| trace.unwrap_or_else(|| self.trace(p)))
            .collect()
    }

    /// a_p = p + 1 − #E(F_p), for a good prime below 2^32.
    pub fn trace(&self, p: u64) -> i64 {
        match p {
            2 => self.trace_at_two(),
            ..SEARCH_FROM => ReducedCurve::new(self, p).trace_by_sum(),
            _ => ReducedCurve::new(self, p).trace_by_search(),
        }
    }

    pub fn is_good(&self, p: u64) -> bool {
        !self.discriminant.is_divisible_u(p as u32)
    }

    fn trace_at_two(&self) -> i64 {
        let [a1, a2, a3, a4, a6] = self.a.each_ref().map(|a| a.mod_u(2));
        let on_curve =
            |&(x, y): &(u32, u32)| (y * (1 + a1 * x + a3) + x * (1 + a2 + a4) + a6) % 2 == 0;
        2 - [(0, 0), (0, 1), (1, 0), (1, 1)].into_iter().filter(on_curve).count() as i64
    }
}

impl ReducedCurve {
    fn trace_by_sum(&self) -> i64 {
        let mut symbols = [-1i8; SEARCH_FROM as usize];
        for y in 0..=self.p / 2 {
            symbols[self.modulo(y * y) as usize] = i8::from(y > 0);
        }
        // The cubic and its first two differences, as x goes up. The third is 6.
        let plus = |a: u64, b: u64| Modulo(self.p).sum(a, &b);
        let [zero, one, two] = [0, 1, 2].map(|x| self.cubic(x));
        let [mut value, mut first, mut second, third] =
            [zero, one + self.p - zero, two + zero + 2 * (self.p - one), 6].map(|n| self.modulo(n));
        let symbol = |_| {
            let symbol = symbols[value as usize];
            (value, first, second) = (plus(value, first), plus(first, second), plus(second, third));
            i64::from(symbol)
        };
        -(0..self.p).map(symbol).sum::<i64>()
    }

    /// The curve or its twist has a point whose order has one multiple in the Hasse interval.
    fn trace_by_search(&self) -> i64 {
        let mut points = (0..self.p).filter_map(|x| self.point_or_twist(x));
        let found = points.find_map(|(curve, point, sign)| {
            Some(sign * (self.p as i64 + 1 - curve.only_multiple_of_order(point)? as i64))
        });
        found.expect("Mestre's theorem gives such a point")
    }

    /// The one n in the Hasse interval with n·`point` = 0, or `None` if there may be several.
    fn only_multiple_of_order(&self, point: ReducedPoint) -> Option<u64> {
        let radius = (4 * self.p).isqrt();
        let (low, high) = (self.p + 1 - radius, self.p + 1 + radius);
        let reach = radius.isqrt();
        let stride = 2 * reach + 1;

        // Open addressing on x, which is as good as random. A repeated x means a small order.
        let babies = self.progression(point, point, reach as usize);
        let mask = (4 * babies.len()).next_power_of_two() - 1;
        let mut table = vec![0u16; mask + 1];
        let slot = |table: &[u16], x: u64| {
            let taken =
                |i: usize| table[i] != 0 && babies[table[i] as usize - 1].map(|p| p[0]) != Some(x);
            let mut i = x as usize & mask;
            while taken(i) {
                i = (i + 1) & mask;
            }
            i
        };
        for (j, baby) in babies.iter().enumerate() {
            let [x, y] = (*baby)?;
            let i = slot(&table, x);
            if table[i] != 0 || y == 0 {
                return None;
            }
            table[i] = j as u16 + 1;
        }

        let last = babies[reach as usize - 1];
        let step = self.add(self.add(last, last), point);
        let first = (low + reach) / stride;
        let count = (high + reach) / stride - first + 1;
        let giants = self.progression(self.multiple(first, step), step, count as usize);
        let mut multiples = (first..)
            .zip(giants)
            .filter_map(|(k, giant)| {
                let Some([x, y]) = giant else { return Some(k * stride) };
                let j = u64::from(table[slot(&table, x)]);
                let [_, baby_y] = (*babies.get(j.checked_sub(1)? as usize)?)?;
                Some(if y == baby_y { k * stride - j } else { k * stride + j })
            })
            .filter(|n| (low..=high).contains(n));
        multiples.next().filter(|_| multiples.next().is_none())
    }

    /// `start` + i·`step` for i below `count`. The list doubles in each round, with one inversion.
    fn progression(
        &self,
        start: ReducedPoint,
        mut step: ReducedPoint,
        count: usize,
    ) -> Vec<ReducedPoint> {
        let mut points = Vec::with_capacity(count + 1);
        points.push(start);
        let mut pending = Vec::with_capacity(count);
        while points.len() < count {
            let known = points.len();
            // The step itself is doubled in the same round.
            let new = known.min(count - known);
            points.extend_from_within(..new);
            points.push(step);
            let mut product = 1;
            for (i, point) in points.iter_mut().enumerate().skip(known) {
                match point.zip(step).map(|(p, q)| (p, q[0], self.slope(p, q))) {
                    Some((p, x, [rise, run])) if run != 0 => {
                        pending.push((i, p, x, self.modulo(rise * product), run));
                        product = self.modulo(product * run);
                    }
                    _ => *point = self.add(*point, step),
                }
            }
            let mut inverse = inverse_mod(product, self.p);
            while let Some((i, p, x, scaled_rise, run)) = pending.pop() {
                points[i] = Some(self.chord(p, x, self.modulo(scaled_rise * inverse)));
                inverse = self.modulo(inverse * run);
            }
            step = points.pop().flatten();
        }
        points
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::arith::primes_in;

    #[test]
    fn the_search_agrees_with_the_character_sum() {
        // A generic curve, two with complex multiplication, and one with torsion Z/2 × Z/8.
        for a in [[0, 1, 1, -2, 0], [0, 0, 0, -1, 0], [0, 0, 1, 0, 0], [1, 0, 0, -1070, 7812]] {
            let model = Model::new(a.map(Into::into));
            for p in primes_in(3..4000).into_iter().filter(|&p| model.is_good(p)) {
                let curve = ReducedCurve::new(&model, p);
                let sum: i64 = (0..p).map(|x| kronecker(curve.cubic(x) as i64, p)).sum();
                assert_eq!(model.trace(p), -sum, "{a:?} at {p}");
            }
        }
    }

    #[test]
    fn the_kernel_agrees_with_the_search() {
        let top = u64::from(MAX_PRIME);
        for a in [[0, 1, 1, -2, 0], [0, 0, 0, -1, 0], [0, 0, 1, 0, 0], [1, 0, 0, -1070, 7812]] {
            let model = Model::new(a.map(Into::into));
            for range in [2..30_000, 1_000_000..1_010_000, top - 20_000..top + 500] {
                let primes: Vec<u64> =
                    primes_in(range).into_iter().filter(|&p| model.is_good(p)).collect();
                let expected: Vec<i64> = primes.iter().map(|&p| model.trace(p)).collect();
                for kernels in Backend::available() {
                    assert!(
                        model.traces(&primes, kernels) == expected,
                        "{a:?} on {}",
                        kernels.name()
                    );
                }
            }
        }
    }

    #[test]
    fn the_kernel_answers_nearly_always() {
        // (2, 4) on y² = x³ + 3x + 2
        let point = |p: u64| CurvePoint { p: p as u32, a: 3, x: 2, y: 4 };
        let points: Vec<_> = primes_in(1_000_000..1_010_000).into_iter().map(point).collect();
        for kernels in Backend::available() {
            let answers = kernels.group_orders(&points).into_iter().flatten().count();
            assert!(answers > points.len() * 9 / 10, "{}", kernels.name());
        }
    }

    #[test]
    fn the_largest_prime_does_not_overflow() {
        // y² = x³ − x is supersingular at primes that are 3 modulo 4.
        assert_eq!(Model::new([0, 0, 0, -1, 0].map(Into::into)).trace(4_294_967_291), 0);
    }
}
