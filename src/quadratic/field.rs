//! Imaginary quadratic fields, named by their discriminants.

use std::fmt;

use rug::Integer;

use super::{Discriminant, form};
use crate::arith::{Remainder, Whole, extended_gcd, is_square_free, kronecker, partial_euclid};
use crate::error::{Result, ensure, error};

/// Up to this many words, our Euclid's algorithm inverts sooner than GMP's.
const EUCLID_WORDS: usize = 8;

/// Whether `d`, of either sign, is the discriminant of a quadratic field.
pub(crate) fn is_fundamental(d: i64) -> bool {
    let at_two = d & 3 == 1 || matches!(d & 15, 8 | 12);
    at_two && d != 1 && is_square_free(d.unsigned_abs() >> d.trailing_zeros())
}

/// An imaginary quadratic field K = Q(√D), with D its discriminant.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct QuadraticField {
    discriminant: i64,
}

impl QuadraticField {
    /// The field of a negative fundamental discriminant `d`. A square-free `d` that is 2 or 3
    /// modulo 4 stands for Q(√d), whose discriminant is 4d.
    pub fn new(d: i64) -> Result<QuadraticField> {
        ensure!(d < 0, Input, "D = {d} is not negative, so Q(√{d}) is not imaginary quadratic");
        Ok(QuadraticField { discriminant: Discriminant::new(d)?.value() })
    }

    /// `None` for a real field.
    pub(crate) fn of(field: Discriminant) -> Option<QuadraticField> {
        (field.value() < 0).then_some(QuadraticField { discriminant: field.value() })
    }

    /// The discriminant D.
    pub fn discriminant(self) -> i64 {
        self.discriminant
    }

    /// The class number h.
    pub fn class_number(self) -> u64 {
        form::class_number(self.discriminant)
    }

    /// The norm of u + vω, where ω = (δ + √D)/2 and δ is D modulo 2.
    pub(crate) fn norm(self, u: &Whole, v: &Whole) -> Whole {
        let delta = self.discriminant & 1;
        let factor = v.clone() * ((delta - self.discriminant) / 4) + &(u.clone() * delta);
        &factor * v + &(u * u)
    }

    /// The b in 0..2a for which [a, (b + √D)/2] holds u + vω. It needs a | N(u + vω), and a prime to
    /// gcd(u, v). A prime of both a and v would divide u², so v is then a unit modulo a.
    pub(crate) fn ideal_through(self, u: &Whole, v: &Whole, a: &Whole) -> Whole {
        let (common, inverse) = match a.word().filter(|a| a >> 62 == 0) {
            Some(a) => {
                let (common, inverse, _) = extended_gcd(v.modulo_word(a as u64) as i64, a);
                (common.into(), inverse.into())
            }
            None if a.with_words(<[u64]>::len) <= EUCLID_WORDS => {
                let [_, Remainder { r, t }] = partial_euclid(a, &v.modulo(a), &Whole::ONE);
                (r, t)
            }
            None => {
                let (common, inverse) =
                    a.with(|a| v.with(|v| <(Integer, Integer)>::from(v.extended_gcd_ref(a))));
                (common.into(), inverse.into())
            }
        };
        assert!(common.is_one(), "v is a unit modulo a");
        (&inverse * u).modulo(a) * 2 + &(self.discriminant & 1).into()
    }

    /// 1, 0 or −1, as `prime` splits, ramifies or is inert.
    pub(crate) fn symbol(self, prime: u64) -> i64 {
        kronecker(self.discriminant, prime)
    }

    /// As [`QuadraticField::symbol`], for a prime of any size.
    pub(crate) fn big_symbol(self, prime: &Integer) -> i64 {
        match prime.to_u32() {
            Some(prime) => self.symbol(prime.into()),
            None => Integer::from(self.discriminant).kronecker(prime).into(),
        }
    }

    /// Fails unless `prime` splits. The message goes on with `consequence`.
    pub(crate) fn require_split(self, prime: &Integer, consequence: &str) -> Result<()> {
        match self.big_symbol(prime) {
            1 => Ok(()),
            0 => Err(error!(Hypothesis, "{prime} is ramified in {self}, {consequence}")),
            _ => Err(error!(Hypothesis, "{prime} is inert in {self}, {consequence}")),
        }
    }

    /// Heights over K need a p that splits or is inert.
    pub(crate) fn require_unramified(self, p: u64) -> Result<()> {
        Discriminant::from(self).require_unramified(p)
    }
}

impl fmt::Display for QuadraticField {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "Q(√{})", self.discriminant)
    }
}
