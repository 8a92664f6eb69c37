//! The short programs around σ and the log. They run on many numbers at once, in the lanes of a kernel, but are
//! not worth a GPU's launch or a second thread.

use std::sync::Arc;

use rug::Integer;
use shadowline_kernels::{Circuit, Program, Wire, unit};

use super::{Kept, Method, Packed, Padic, Residues, square_root};
use crate::arith::{inverse_mod, sqrt_mod};
use crate::engine::Engine;
use crate::error::Result;

/// Fewer items do not pay for a kernel.
const LEAST_ITEMS: usize = 8;

/// A name, and a number that tells the programs of that name apart.
type Name = (&'static str, usize);

thread_local! {
    /// By p, the digits and the name. Only those for short residues are kept.
    static PROGRAMS: Kept<(u64, u32, Name)> = const { Kept::new() };
}

impl Residues {
    /// A kernel takes every product, and each of Newton's steps, at the full length. So it loses on long numbers.
    pub(super) fn has_lanes(&self, items: usize) -> bool {
        items >= LEAST_ITEMS && Method::new(self.p, self.digits) == Method::Batched
    }

    /// The program of this `name`, whose outputs `record` gives.
    pub fn short_program(
        &self,
        name: Name,
        record: impl Fn(&mut Circuit) -> Vec<Wire>,
    ) -> Arc<Program> {
        let record = || {
            let mut circuit = self.circuit();
            let outputs = record(&mut circuit);
            circuit.finish(&outputs)
        };
        let kept = || PROGRAMS.try_with(|kept| kept.get((self.p, self.digits, name), record)).ok();
        self.has_lanes(LEAST_ITEMS).then(kept).flatten().unwrap_or_else(|| record().into())
    }

    /// Records `top`/`bottom`, for a unit `bottom`.
    pub(super) fn record_quotient(&self, circuit: &mut Circuit, [top, bottom]: [Wire; 2]) -> Wire {
        let inverse = unit::inverse(circuit, bottom, self.p, self.digits.into());
        circuit.product(top, inverse)
    }

    /// [`square_root`] of each of `squares`.
    pub fn square_roots(&self, squares: &[i64], engine: &Engine) -> Result<Packed<'_>> {
        let (p, mut list) = (self.p, self.list(2 * squares.len()));
        if !self.has_lanes(squares.len()) {
            squares.iter().for_each(|&a| list.push_integer(&square_root(a, p, self.digits)));
            return Ok(list);
        }
        let program = self.short_program(("root", 0), |circuit| {
            let half = Integer::from(&self.modulus + 1u32) >> 1u32;
            let [square, mut y] = [circuit.input(), circuit.input()];
            let [minus_half, three_halves] = [-1, 3].map(|n| self.wire(circuit, half.clone() * n));
            // Newton's step for y = 1/√a is y·(3/2 − a·y²/2), and doubles the digits.
            let factor = circuit.product(square, minus_half);
            for _ in 0..self.digits.next_power_of_two().ilog2() {
                let y_squared = circuit.product(y, y);
                let step = circuit.product_plus(y_squared, factor, three_halves);
                y = circuit.product(y, step);
            }
            vec![circuit.product(y, square)]
        });
        for &square in squares {
            list.push(&square.into());
            list.push(&inverse_mod(sqrt_mod(square.rem_euclid(p as i64) as u64, p), p).into());
        }
        list.run_short(&program, engine)
    }
}

impl<'a> Packed<'a> {
    /// As [`Packed::run`], for a short program.
    pub fn run_short(&self, program: &Program, engine: &Engine) -> Result<Packed<'a>> {
        let items = self.len() / program.inputs();
        let kernel = || engine.kernels.kept_kernel(program, items);
        match self.ring.has_lanes(items).then(kernel).flatten() {
            Some(kernel) => Ok(self.ring.packed(kernel.run(self.words()))),
            None => self.run_on_gmp(program, engine),
        }
    }
}

/// [`Padic::over`] of each pair, all at the prime p, to no more than this `precision`.
pub(crate) fn quotients(
    pairs: &[[&Padic; 2]],
    (p, precision): (u64, i64),
    engine: &Engine,
) -> Result<Vec<Option<Padic>>> {
    let digits = pairs.iter().flatten().map(|number| number.digits()).fold(1, i64::max) as u32;
    let ring = &Residues::new(p, digits);
    if !ring.has_lanes(pairs.len()) {
        let quotient = |[top, bottom]: &[&Padic; 2]| Some(top.over(bottom)?.truncated(precision));
        return Ok(pairs.iter().map(quotient).collect());
    }
    let program = ring.short_program(("quotient", 0), |circuit| {
        let pair = [circuit.input(), circuit.input()];
        vec![ring.record_quotient(circuit, pair)]
    });
    let mut units = ring.list(2 * pairs.len());
    pairs.iter().flatten().for_each(|number| units.push_integer(number.unit()));
    let quotient = |([top, bottom], unit): (&[&Padic; 2], Integer)| {
        let valuation = top.valuation() - bottom.valuation();
        let precision = precision.min(valuation + top.digits().min(bottom.digits()));
        (!bottom.is_zero()).then(|| Padic::new(p, unit, valuation, precision))
    };
    Ok(pairs.iter().zip(units.run_short(&program, engine)?.integers()).map(quotient).collect())
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::Backend;
    use crate::arith::kronecker;
    use crate::padic::power;
    use crate::testing::{config, integer};

    fn primes() -> impl Strategy<Value = u64> {
        prop::sample::select(vec![3, 5, 31, 4_294_967_291])
    }

    proptest! {
        #![proptest_config(config(100))]

        #[test]
        fn roots_square_to_their_numbers(
            p in primes(),
            digits in 1u32..50,
            mut squares in prop::collection::vec(-1i64 << 40..0, 60),
        ) {
            squares.retain(|&square| kronecker(square, p) == 1);
            let ring = Residues::new(p, digits);
            let roots = ring.square_roots(&squares, &Engine::new(Backend::Auto, 1).unwrap()).unwrap();
            prop_assert_eq!(roots.len(), squares.len());
            for (root, square) in roots.integers().zip(squares) {
                prop_assert!((1..=p / 2).contains(&u64::from(root.mod_u(p as u32))) && root < power(p, digits));
                prop_assert!((root.square() - square).is_divisible(&power(p, digits)));
            }
        }

        /// Some numbers have no digit.
        #[test]
        fn quotients_are_those_of_single_pairs(
            p in primes(),
            parts in prop::collection::vec((integer(3), -5i64..5, -3i64..40), 2..80),
            precision in 0i64..50,
        ) {
            let numbers: Vec<_> =
                parts.into_iter().map(|(n, shift, precision)| Padic::new(p, n, shift, precision)).collect();
            let pairs: Vec<_> = numbers.as_chunks().0.iter().map(<[_; 2]>::each_ref).collect();
            let expected: Vec<_> = pairs.iter().map(|[top, bottom]| Some(top.over(bottom)?.truncated(precision))).collect();
            prop_assert_eq!(quotients(&pairs, (p, precision), &Engine::new(Backend::Auto, 1).unwrap()).unwrap(), expected);
        }
    }
}
