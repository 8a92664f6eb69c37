//! Elements of Q_p, each with the precision to which it is known.

use rug::{Integer, Rational};
use shadowline_kernels::Ring;

use super::residues::{Residues, power, remove};
use crate::arith::{product, rational_valuation};

/// The p-adic number unit·p^valuation + O(p^precision).
///
/// The unit is reduced and prime to p. A number with no non-zero digit has unit 0, and valuation
/// equal to its precision. [`Padic::try_new`] shows its arithmetic.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Padic {
    p: u64,
    valuation: i64,
    unit: Integer,
    precision: i64,
}

impl Padic {
    /// `value`·p^`shift` + O(p^`precision`), for any integer `value`.
    pub(crate) fn new(p: u64, mut value: Integer, shift: i64, precision: i64) -> Padic {
        if precision > shift {
            value = Residues::new(p, (precision - shift) as u32).reduce(value);
        }
        Padic::of_residue(p, value, shift, precision)
    }

    /// The same for a `value` in 0..p^(`precision` − `shift`).
    pub(super) fn of_residue(p: u64, mut value: Integer, shift: i64, precision: i64) -> Padic {
        if precision <= shift || value.is_zero() {
            return Padic::zero(p, precision);
        }
        let valuation = shift + i64::from(remove(&mut value, p));
        Padic { p, valuation, unit: value, precision }
    }

    pub(crate) fn zero(p: u64, precision: i64) -> Padic {
        Padic { p, valuation: precision, unit: Integer::new(), precision }
    }

    pub(crate) fn from_rational(p: u64, x: &Rational, precision: i64) -> Padic {
        let valuation = rational_valuation(x, &p.into());
        match precision - valuation {
            ..=0 => Padic::zero(p, precision),
            digits => Padic::new(p, 1.into(), 0, digits).scaled(x),
        }
    }

    /// The prime.
    pub fn p(&self) -> u64 {
        self.p
    }

    /// The exponent of the first non-zero digit, or the precision if there is none.
    pub fn valuation(&self) -> i64 {
        self.valuation
    }

    /// The number divided by p^valuation, in 0..p^(precision − valuation).
    pub fn unit(&self) -> &Integer {
        &self.unit
    }

    /// The number is known modulo p to this power.
    pub fn precision(&self) -> i64 {
        self.precision
    }

    /// Whether every known digit is zero.
    pub fn is_zero(&self) -> bool {
        self.unit.is_zero()
    }

    /// The rational number unit·p^valuation.
    pub fn to_rational(&self) -> Rational {
        let scale = power(self.p, self.valuation.unsigned_abs() as u32);
        match self.valuation {
            0.. => (scale * &self.unit).into(),
            _ => (self.unit.clone(), scale).into(),
        }
    }

    /// The same number, with the digits from p^`precision` on forgotten.
    pub fn truncated(&self, precision: i64) -> Padic {
        match precision < self.precision {
            true => Padic::new(self.p, self.unit.clone(), self.valuation, precision),
            false => self.clone(),
        }
    }

    /// The integer that is this number over p^`shift`, for `shift` up to the valuation.
    pub(crate) fn lift(&self, shift: i64) -> Integer {
        power(self.p, (self.valuation - shift) as u32) * &self.unit
    }

    /// The relative precision.
    pub(super) fn digits(&self) -> i64 {
        self.precision - self.valuation
    }

    pub(crate) fn plus(&self, other: &Padic) -> Padic {
        let shift = self.valuation.min(other.valuation);
        let sum = self.lift(shift) + other.lift(shift);
        Padic::new(self.p, sum, shift, self.precision.min(other.precision))
    }

    pub(crate) fn negated(&self) -> Padic {
        match self.is_zero() {
            true => self.clone(),
            false => Padic { unit: power(self.p, self.digits() as u32) - &self.unit, ..*self },
        }
    }

    pub(crate) fn minus(&self, other: &Padic) -> Padic {
        self.plus(&other.negated())
    }

    pub(crate) fn times(&self, other: &Padic) -> Padic {
        let valuation = self.valuation + other.valuation;
        let precision = valuation + self.digits().min(other.digits());
        Padic::new(self.p, product(&self.unit, &other.unit), valuation, precision)
    }

    /// `None` if the divisor cannot be told from zero.
    pub(crate) fn over(&self, other: &Padic) -> Option<Padic> {
        let digits = (!other.is_zero()).then(|| self.digits().min(other.digits()))?;
        let valuation = self.valuation - other.valuation;
        let ring = Residues::new(self.p, digits as u32);
        let unit = ring.times(&ring.inverse(&other.unit), &self.unit);
        Some(Padic { p: self.p, valuation, unit, precision: valuation + digits })
    }

    /// The product with an exact number. Zero counts as known to the precision of `self`.
    pub(crate) fn scaled(&self, factor: &Rational) -> Padic {
        if factor.is_zero() {
            return Padic::zero(self.p, self.precision);
        }
        let (mut numerator, mut denominator) = factor.clone().into_numer_denom();
        let shift =
            i64::from(remove(&mut numerator, self.p)) - i64::from(remove(&mut denominator, self.p));
        let ring = Residues::new(self.p, self.digits() as u32);
        let unit = product(&numerator, &self.unit);
        let unit = match denominator.to_u32() {
            Some(1) => unit,
            Some(small) => ring.divide(unit, small),
            None => product(&unit, &ring.inverse(&denominator)),
        };
        Padic { unit: ring.reduce(unit), ..self.clone() }.shifted(shift)
    }

    /// The product with p^`shift`.
    pub(crate) fn shifted(mut self, shift: i64) -> Padic {
        self.valuation += shift;
        self.precision += shift;
        self
    }
}

/// Q_p, as a ring for a program whose constants are these residues. Each value keeps its own precision.
pub(crate) struct Floating<'a>(pub &'a Residues);

impl Floating<'_> {
    pub fn element(&self, residue: Integer) -> Padic {
        Padic::new(self.0.p, residue, 0, self.0.digits.into())
    }
}

impl Ring for Floating<'_> {
    type Element = Padic;

    fn constant(&self, words: &[u64]) -> Padic {
        self.element(self.0.constant(words))
    }

    fn product(&self, a: &Padic, b: &Padic) -> Padic {
        a.times(b)
    }

    fn sum(&self, a: Padic, b: &Padic) -> Padic {
        a.plus(b)
    }

    fn difference(&self, a: Padic, b: &Padic) -> Padic {
        a.minus(b)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::config;
    use proptest::prelude::*;

    /// A rational, and an approximation to it that may have no digit at all.
    fn approximation() -> impl Strategy<Value = (Rational, Padic)> {
        (-2000i32..2000, 1i32..2000, -3i64..9).prop_map(|(a, b, precision)| {
            let x = Rational::from((a, b));
            (x.clone(), Padic::from_rational(3, &x, precision))
        })
    }

    fn holds(value: &Padic, exact: Rational) -> bool {
        rational_valuation(&(exact - value.to_rational()), &3.into()) >= value.precision()
    }

    proptest! {
        #![proptest_config(config(5000))]

        #[test]
        fn every_claimed_digit_is_right((x, a) in approximation(), (y, b) in approximation()) {
            prop_assert!(holds(&a, x.clone()));
            prop_assert!(holds(&a.plus(&b), x.clone() + &y));
            prop_assert!(holds(&a.minus(&b), x.clone() - &y));
            prop_assert!(holds(&a.times(&b), x.clone() * &y));
            prop_assert!(holds(&a.scaled(&y), x.clone() * &y));
            prop_assert_eq!(a.over(&b).is_none(), b.is_zero());
            prop_assert!(a.over(&b).is_none_or(|quotient| holds(&quotient, x / y)));
        }
    }

    #[test]
    fn a_quotient_keeps_the_shorter_relative_precision() {
        let a = Padic::from_rational(5, &7.into(), 10);
        let b = Padic::from_rational(5, &50.into(), 10);
        assert_eq!(a.over(&b).unwrap().precision(), 6);
        assert_eq!(b.over(&a).unwrap().precision(), 10);
    }
}
