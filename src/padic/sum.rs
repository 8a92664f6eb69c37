//! Rational combinations of residues, many at once, each with one division at its end.

use shadowline_kernels::Wire;

use super::{Packed, Padic, Residues, remove_from_whole};
use crate::arith::{Whole, gcd};
use crate::engine::Engine;
use crate::error::Result;

/// A small rational number.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Weight {
    pub numerator: i64,
    pub denominator: u64,
}

impl Weight {
    pub const ONE: Weight = Weight { numerator: 1, denominator: 1 };

    pub fn new(numerator: i64, denominator: u64) -> Weight {
        let common = gcd(numerator.unsigned_abs(), denominator);
        Weight { numerator: numerator / common as i64, denominator: denominator / common }
    }

    pub fn minus(self, other: Weight) -> Weight {
        let (b, d) = (self.denominator, other.denominator);
        Weight::new(self.numerator * d as i64 - other.numerator * b as i64, b * d)
    }

    pub fn over(self, divisor: u64) -> Weight {
        Weight { denominator: self.denominator * divisor, ..self }
    }
}

/// Sums Σ weight·residue, each kept as (Σ k·residue)/(divisor·p^depth), with whole k and a divisor prime to p.
/// The total is an integer combination of the residues, so it is known to all their digits.
pub(crate) struct WeightedSums<'a> {
    /// The most terms in a sum.
    length: usize,
    /// The open sum: the numerator and denominator of each weight, and its residue.
    open: Vec<(i64, Whole, &'a [u64])>,
    /// For each sum, so many pairs of a residue and its k, and then the divisor.
    items: Packed<'a>,
    depths: Vec<u32>,
}

impl<'a> WeightedSums<'a> {
    /// For about `count` sums, of up to `length` ≥ 1 terms.
    pub fn new(ring: &'a Residues, count: usize, length: usize) -> WeightedSums<'a> {
        let items = ring.list(count * (2 * length + 1));
        WeightedSums { length, open: Vec::new(), items, depths: Vec::with_capacity(count) }
    }

    /// Adds `residue`·`numerator`/`denominator` to the open sum.
    pub fn add(&mut self, residue: &'a [u64], numerator: i64, denominator: Whole) {
        self.open.push((numerator, denominator, residue));
    }

    /// Ends the open sum, and starts the next.
    pub fn close(&mut self) {
        let unused = self.length.checked_sub(self.open.len()).expect("no sum has more terms");
        let mut common = self.open.iter().fold(Whole::ONE, |common, (_, own, _)| {
            match own.is_one() || *own == common {
                true => common,
                false => &own.clone().over(&own.gcd(&common)) * &common,
            }
        });
        for (numerator, denominator, residue) in &self.open {
            self.items.push_residue(residue);
            self.items.push(&(&common.clone().over(denominator) * &(*numerator).into()));
        }
        self.open.clear();
        (0..2 * unused).for_each(|_| self.items.push(&Whole::ZERO));
        self.depths.push(remove_from_whole(&mut common, self.items.ring.p));
        self.items.push(&common);
    }

    /// Each sum, over p^`shift`.
    pub fn finish(self, shift: u32, engine: &Engine) -> Result<Vec<Padic>> {
        let (ring, length) = (self.items.ring, self.length);
        let divides = ring.has_lanes(self.depths.len());
        let program =
            ring.short_program((if divides { "sum" } else { "total" }, length), |circuit| {
                let inputs = Vec::from_iter((0..=2 * length).map(|_| circuit.input()));
                let add =
                    |[a, b]: [Wire; 2], &[c, d]: &[Wire; 2]| [circuit.sum([a, b, c, d]), Wire::ONE];
                let [a, b] = inputs.as_chunks().0[1..].iter().fold([inputs[0], inputs[1]], add);
                let pair = [circuit.product(a, b), inputs[2 * length]];
                if divides { vec![ring.record_quotient(circuit, pair)] } else { pair.into() }
            });
        let outputs = self.items.run_short(&program, engine)?;
        let mut outputs = outputs.integers();
        let sums = self.depths.into_iter().map_while(|depth| {
            let (first, shift) = (outputs.next()?, -i64::from(depth + shift));
            let sum = if divides { first } else { ring.quotient(first, &outputs.next()?) };
            Some(Padic::of_residue(ring.p, sum, shift, i64::from(ring.digits) + shift))
        });
        Ok(sums.collect())
    }
}

#[cfg(test)]
mod tests {
    use proptest::collection::vec;
    use proptest::prelude::*;
    use rug::Rational;

    use super::*;
    use crate::testing::{config, cpu_engines, integer};

    proptest! {
        #![proptest_config(config(200))]

        /// Some batches are too small for lanes, and some moduli too long.
        #[test]
        fn sums_agree_with_exact_arithmetic(
            p in prop::sample::select(vec![3u64, 5, 4_294_967_291]),
            digits in 1u32..80,
            sums in vec(vec((integer(5), any::<i64>(), prop_oneof![1..100u64, 1..u64::MAX]), 0..5), 0..20),
        ) {
            let ring = Residues::new(p, digits);
            let residues = ring.pack(&Vec::from_iter(sums.iter().flatten().map(|term| term.0.clone())));
            let expected = Vec::from_iter(sums.iter().map(|terms| {
                let exact: Rational = terms.iter().map(|(n, top, bottom)| Rational::from((*top, *bottom)) * n).sum();
                let depth = terms.iter().map(|term| remove_from_whole(&mut term.2.into(), p)).fold(0, u32::max);
                Padic::from_rational(p, &exact, i64::from(digits) - i64::from(depth)).shifted(-2)
            }));
            for engine in cpu_engines() {
                let (mut batch, mut residues) = (WeightedSums::new(&ring, 0, 4), residues.residues());
                for terms in &sums {
                    terms.iter().for_each(|term| batch.add(residues.next().unwrap(), term.1, term.2.into()));
                    batch.close();
                }
                prop_assert_eq!(&batch.finish(2, &engine).unwrap(), &expected);
            }
        }
    }
}
