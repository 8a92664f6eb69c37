//! Exact elements of Q and of imaginary quadratic fields.

use rug::{Integer, Rational};

use super::QuadraticField;
use crate::error::{Result, error};

/// What the group law needs of a field. Operands must lie in one field, and divisors be non-zero.
pub(crate) trait Scalar: Clone + PartialEq + From<Rational> {
    fn plus(&self, other: &Self) -> Self;
    fn minus(&self, other: &Self) -> Self;
    fn times(&self, other: &Self) -> Self;
    fn over(&self, other: &Self) -> Self;

    fn whole(n: impl Into<Integer>) -> Self {
        Rational::from(n.into()).into()
    }

    /// The polynomial with these coefficients, the highest first, at `self`.
    fn polynomial(&self, coefficients: &[Integer]) -> Self {
        coefficients.iter().fold(Self::whole(0), |sum, c| sum.times(self).plus(&Self::whole(c)))
    }
}

impl Scalar for Rational {
    fn plus(&self, other: &Rational) -> Rational {
        (self + other).into()
    }
    fn minus(&self, other: &Rational) -> Rational {
        (self - other).into()
    }
    fn times(&self, other: &Rational) -> Rational {
        (self * other).into()
    }
    fn over(&self, other: &Rational) -> Rational {
        (self / other).into()
    }
}

/// The number a + b√D, with a and b rational and D the discriminant of its field.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct QuadraticNumber {
    a: Rational,
    b: Rational,
    /// `None` exactly when b = 0.
    field: Option<QuadraticField>,
}

impl QuadraticNumber {
    /// The number `a` + `b`√D of `field`.
    pub fn new(field: QuadraticField, a: impl Into<Rational>, b: impl Into<Rational>) -> Self {
        QuadraticNumber::of(Some(field), a.into(), b.into())
    }

    fn of(field: Option<QuadraticField>, a: Rational, b: Rational) -> QuadraticNumber {
        QuadraticNumber { field: field.filter(|_| !b.is_zero()), a, b }
    }

    /// The rational part a.
    pub fn rational_part(&self) -> &Rational {
        &self.a
    }

    /// The coefficient b of √D.
    pub fn root_coefficient(&self) -> &Rational {
        &self.b
    }

    /// The field that the number generates, or `None` if it is rational.
    pub fn field(&self) -> Option<QuadraticField> {
        self.field
    }

    /// a − b√D
    pub fn conjugate(&self) -> QuadraticNumber {
        QuadraticNumber { b: -self.b.clone(), ..self.clone() }
    }

    pub(crate) fn is_zero(&self) -> bool {
        self.a.is_zero() && self.b.is_zero()
    }

    pub(crate) fn norm(&self) -> Rational {
        self.times(&self.conjugate()).a
    }

    /// For `exponent` > 0.
    pub(crate) fn power(&self, exponent: u64) -> QuadraticNumber {
        (0..exponent.ilog2()).rfold(self.clone(), |power, bit| {
            let square = power.times(&power);
            if exponent >> bit & 1 == 1 { square.times(self) } else { square }
        })
    }

    /// (u, v, w) with no common factor, w > 0 and the number equal to (u + vω)/w. The integers of
    /// `field` are Z[ω], where ω = (δ + √D)/2 and δ is D modulo 2.
    pub(crate) fn over_integers(&self, field: QuadraticField) -> [Integer; 3] {
        let u = self.a.clone() - self.b.clone() * (field.discriminant() & 1);
        let v = self.b.clone() * 2u32;
        let w = u.denom().clone().lcm(v.denom());
        let [u, v] = [u, v].map(|part| (part * &w).into_numer_denom().0);
        [u, v, w]
    }

    /// The one field, if any, that holds all of `fields`.
    pub(crate) fn common_field(
        fields: impl IntoIterator<Item = Option<QuadraticField>>,
    ) -> Result<Option<QuadraticField>> {
        let mut fields = fields.into_iter().flatten();
        let first = fields.next();
        match first.zip(fields.find(|&field| Some(field) != first)) {
            Some((first, other)) => Err(error!(Input, "numbers of {other} do not lie in {first}")),
            None => Ok(first),
        }
    }
}

impl From<Rational> for QuadraticNumber {
    fn from(a: Rational) -> QuadraticNumber {
        QuadraticNumber::of(None, a, Rational::new())
    }
}

impl From<i64> for QuadraticNumber {
    fn from(a: i64) -> QuadraticNumber {
        Rational::from(a).into()
    }
}

impl Scalar for QuadraticNumber {
    fn plus(&self, other: &Self) -> Self {
        Self::of(self.field.or(other.field), self.a.plus(&other.a), self.b.plus(&other.b))
    }

    fn minus(&self, other: &Self) -> Self {
        Self::of(self.field.or(other.field), self.a.minus(&other.a), self.b.minus(&other.b))
    }

    fn times(&self, other: &Self) -> Self {
        let Some(field) = self.field.or(other.field) else {
            return self.a.times(&other.a).into();
        };
        let a = self.a.times(&other.a) + self.b.times(&other.b) * field.discriminant();
        Self::new(field, a, self.a.times(&other.b) + self.b.times(&other.a))
    }

    fn over(&self, other: &Self) -> Self {
        self.times(&other.conjugate()).times(&other.norm().recip().into())
    }
}
