//! An elliptic curve over Q, on the model that the user gave.

use std::sync::{Arc, Mutex, OnceLock};

use rug::{Integer, Rational, ops::Pow};

use super::minimal::{Change, minimal_model};
use super::{BadPrime, Model, RationalPoint, elldata};
use crate::arith::{factor, form_value, gcd, odd_primes};
use crate::engine::lock;
use crate::error::{Error, Result, ensure};
use crate::limits::{MAX_COEFFICIENT_DIGITS, effort};
use crate::quadratic::QuadraticNumber;

struct Data {
    given: [Rational; 5],
    minimal: Model,
    change: Change,
    /// Found when first needed, since heights do not need all the discriminant's factors.
    bad_primes: OnceLock<Vec<BadPrime>>,
    /// Why they were not found, and at what effort. Only a greater one tries again.
    unfactored: Mutex<Option<(Error, u64)>>,
    /// Those that came with the curve, on the minimal model.
    generators: OnceLock<Vec<RationalPoint>>,
    twist_exponent: OnceLock<u64>,
}

/// An elliptic curve over Q, on any Weierstrass model. Clones share their data.
///
/// Points are read and given back on that model. Two curves are equal if their models are.
#[derive(Clone)]
pub struct Curve(Arc<Data>);

impl PartialEq for Curve {
    fn eq(&self, other: &Curve) -> bool {
        Arc::ptr_eq(&self.0, &other.0) || self.0.given == other.0.given
    }
}

impl Eq for Curve {}

impl Curve {
    /// The curve y² + a1·xy + a3·y = x³ + a2·x² + a4·x + a6, from [a1, a2, a3, a4, a6].
    pub fn new(a_invariants: [impl Into<Rational>; 5]) -> Result<Curve> {
        let given = a_invariants.map(Into::into);
        let bound = Integer::from(10).pow(MAX_COEFFICIENT_DIGITS);
        ensure!(
            given.iter().all(|a| *a.numer().as_abs() < bound && *a.denom() < bound),
            Input,
            "the limit on a coefficient of the curve is {MAX_COEFFICIENT_DIGITS} digits"
        );
        let (minimal, change) = minimal_model(&given)?;
        let (bad_primes, unfactored, generators, twist_exponent) = Default::default();
        Ok(Curve(Arc::new(Data {
            given,
            minimal,
            change,
            bad_primes,
            unfactored,
            generators,
            twist_exponent,
        })))
    }

    /// A number that kills the rational torsion of every quadratic twist. By Mazur's theorem 2520 does. That torsion
    /// lies in some E(K), and so injects into E(F_ℓ²) at each good prime ℓ above 7.
    pub(crate) fn twist_exponent(&self) -> u64 {
        *self.0.twist_exponent.get_or_init(|| {
            let (model, mut exponent) = (self.minimal(), 2520);
            let mut primes = odd_primes().skip(3).filter(|&prime| model.is_good(prime)).take(12);
            while exponent > 1
                && let Some(prime) = primes.next()
            {
                exponent =
                    gcd(exponent, (prime + 1).pow(2) - model.trace(prime).unsigned_abs().pow(2));
            }
            exponent
        })
    }

    /// [a1, a2, a3, a4, a6], as given.
    pub fn a_invariants(&self) -> &[Rational; 5] {
        &self.0.given
    }

    /// [a1, a2, a3, a4, a6] of the reduced minimal model.
    pub fn minimal_a_invariants(&self) -> &[Integer; 5] {
        &self.0.minimal.a
    }

    /// The conductor. It fails if the discriminant will not factor.
    pub fn conductor(&self) -> Result<Integer> {
        let powers = self.bad_primes()?.iter();
        Ok(powers.map(|bad| bad.prime.clone().pow(bad.conductor_exponent)).product())
    }

    /// Each prime of bad reduction, with its Tamagawa number.
    pub fn tamagawa_numbers(&self) -> Result<Vec<(Integer, u32)>> {
        Ok(self.bad_primes()?.iter().map(|bad| (bad.prime.clone(), bad.tamagawa)).collect())
    }

    pub(crate) fn minimal(&self) -> &Model {
        &self.0.minimal
    }

    pub(crate) fn change(&self) -> &Change {
        &self.0.change
    }

    fn local_data(&self, n: &Integer, what: &str) -> Result<Vec<BadPrime>> {
        let primes = factor(n, what)?.into_iter();
        Ok(primes.map(|prime| BadPrime::new(self.minimal(), prime)).collect())
    }

    pub(crate) fn bad_primes(&self) -> Result<&[BadPrime]> {
        if let Some(primes) = self.0.bad_primes.get() {
            return Ok(primes);
        }
        let (mut unfactored, effort) = (lock(&self.0.unfactored), effort());
        match (self.0.bad_primes.get(), &*unfactored) {
            (Some(primes), _) => Ok(primes),
            (None, Some((error, tried))) if *tried >= effort => Err(error.clone()),
            _ => {
                let found = self.local_data(&self.minimal().discriminant, "the discriminant");
                let found =
                    found.inspect_err(|error| *unfactored = Some((error.clone(), effort)))?;
                Ok(self.0.bad_primes.get_or_init(|| found))
            }
        }
    }

    pub(crate) fn with_generators(self, generators: Vec<RationalPoint>) -> Curve {
        if !generators.is_empty() {
            self.0.generators.get_or_init(|| generators);
        }
        self
    }

    /// Points from a table, for where the search fails: those that came with the curve, or else
    /// those of `elldata`. They are known to lie on the minimal model, and no more is trusted.
    pub(crate) fn tabulated_points(&self) -> Vec<RationalPoint> {
        self.0.generators.get().cloned().unwrap_or_else(|| {
            let conductor = self.conductor().ok().and_then(|conductor| conductor.to_u64());
            conductor.map_or(Vec::new(), |conductor| elldata::generators(conductor, self.minimal()))
        })
    }

    /// Some bad primes, among them all where the point with this x on the minimal model is singular.
    /// F(x) and f_3(x) both vanish there, so the rest of the discriminant is not factored.
    /// x is rational, or lies in an imaginary field.
    pub(crate) fn singular_primes(&self, x: &QuadraticNumber) -> Result<Vec<BadPrime>> {
        let model = self.minimal();
        let (a, b) = (x.rational_part().numer(), x.rational_part().denom());
        if x.is_rational() && form_value(&model.cubic, a, b).gcd(&model.discriminant) == 1 {
            return Ok(Vec::new());
        }
        let values = model.singularity_values(x);
        let common =
            values.iter().fold(model.discriminant.clone(), |common, value| match value.field() {
                None => common.gcd(value.rational_part().numer()),
                Some(field) => {
                    let [u, v, _] = value.over_integers(field);
                    common.gcd(&field.norm(&u.into(), &v.into()).into())
                }
            });
        self.local_data(&common, "the part of the discriminant where the point is singular")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// 11a1, 26b1, 54b3 and 210e2 have points of orders 5, 7, 9 and 8. A twist by −7 or 5 twists back to them.
    #[test]
    fn the_exponent_of_the_twists_kills_their_torsion() {
        let cases = [
            ([0, -1, 1, -10, -20], 5),
            ([1, -1, 1, -3, 3], 7),
            ([1, -1, 1, -14, 29], 9),
            ([1, 0, 0, -1070, 7812], 8),
        ];
        for (a, order) in cases {
            let Model { c4, c6, .. } = Model::new(a.map(Into::into));
            for d in [1i32, -7, 5] {
                let [a4, a6] = [c4.clone() * -27 * d.pow(2), c6.clone() * -54 * d.pow(3)];
                let twist =
                    Curve::new([Integer::ZERO, Integer::ZERO, Integer::ZERO, a4, a6]).unwrap();
                assert_eq!(twist.twist_exponent() % order, 0, "{a:?} by {d}");
            }
        }
        // 389a1 has no isogeny.
        assert_eq!(Curve::new([0, 1, 1, -2, 0]).unwrap().twist_exponent(), 1);
    }
}
