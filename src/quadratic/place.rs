//! The finite places of K.

use rug::Integer;

use super::{Ideal, QuadraticField, QuadraticNumber};
use crate::arith::{Whole, check_prime, sqrt_mod, valuation};
use crate::error::Result;

/// A prime ideal of an imaginary quadratic field.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Place {
    prime: Integer,
    ideal: Ideal,
}

impl QuadraticField {
    /// The places above a prime below 2^32. Of two above an odd prime, the first is the π at which
    /// √D has its residue in 1..=(p − 1)/2.
    pub fn places_above(self, prime: u64) -> Result<Vec<Place>> {
        check_prime(prime)?;
        let (d, symbol) = (self.discriminant(), self.symbol(prime));
        let root = match (symbol, prime) {
            (-1, _) => {
                let ideal = Ideal::from_parts(self, prime.into(), 1.into(), d.into());
                return Ok(vec![Place { prime: prime.into(), ideal }]);
            }
            (0, 2) => (d & 4) / 2,
            (_, 2) => 1,
            _ => {
                let root = sqrt_mod(d.rem_euclid(prime as i64) as u64, prime) as i64;
                root + ((root - d) & 1) * prime as i64
            }
        };
        let place = |b: i64| Place::of_degree_one(self, prime.into(), b.into());
        Ok([-root, root].into_iter().take(1 + symbol as usize).map(place).collect())
    }
}

impl Place {
    fn of_degree_one(field: QuadraticField, prime: Integer, b: Integer) -> Place {
        Place { ideal: Ideal::from_parts(field, 1.into(), prime.clone(), b), prime }
    }

    /// The rational prime below.
    pub fn prime(&self) -> &Integer {
        &self.prime
    }

    /// The prime ideal.
    pub fn ideal(&self) -> &Ideal {
        &self.ideal
    }

    /// The valuation of a number at a split place, with at least 2^31 for zero.
    pub(crate) fn valuation(&self, number: &QuadraticNumber) -> i64 {
        match Place::valuations(number, self.ideal.field(), &self.prime) {
            (least, Some((place, excess))) if place == *self => least + excess,
            (least, _) => least,
        }
    }

    /// The lesser valuation of a number at the two places above a split prime. Where they differ,
    /// also the place of the greater, and the difference.
    pub(crate) fn valuations(
        number: &QuadraticNumber,
        field: QuadraticField,
        prime: &Integer,
    ) -> (i64, Option<(Place, i64)>) {
        if number.is_zero() {
            return (u32::MAX.into(), None);
        }
        let [u, v, w] = number.over_integers(field);
        let content = u.clone().gcd(&v);
        let least = i64::from(valuation(&content, prime)) - i64::from(valuation(&w, prime));
        // What is left of u + vω lies in at most one of the two places.
        let [u, v] = [u, v].map(|part| Whole::from(part / &content));
        let excess = valuation(&field.norm(&u, &v).into(), prime);
        let middle = || field.ideal_through(&u, &v, &prime.into()).into();
        let place = || Place::of_degree_one(field, prime.clone(), middle());
        (least, (excess > 0).then(|| (place(), excess.into())))
    }
}
