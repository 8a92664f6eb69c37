//! Fractional ideals of K.

use rug::ops::{Pow, RemRounding};
use rug::{Integer, Rational};

use super::generator::{Generator, power_generator, reduce};
use super::{QuadraticField, QuadraticNumber, Scalar};
use crate::error::{Result, error};

/// A non-zero fractional ideal of an imaginary quadratic field.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Ideal {
    field: QuadraticField,
    /// The ideal is scale·[a, (b + √D)/2], with scale > 0 and 0 ≤ b < 2a.
    scale: Rational,
    pub(super) a: Integer,
    pub(super) b: Integer,
}

impl Ideal {
    /// The ideal that `generators` generate. They must lie in `field`, and not all be zero.
    pub fn new(field: QuadraticField, generators: &[QuadraticNumber]) -> Result<Ideal> {
        let fields = generators.iter().map(QuadraticNumber::discriminant);
        QuadraticNumber::common_field([Some(field.into())].into_iter().chain(fields))?;
        let delta = field.discriminant() & 1;
        let omega = QuadraticNumber::new(field, (delta, 2), (1, 2));
        let spanning = generators.iter().flat_map(|g| [g.clone(), g.times(&omega)]);
        let spanning: Vec<_> = spanning.map(|g| g.over_integers(field)).collect();
        let common = spanning.iter().fold(Integer::from(1), |all, [_, _, w]| all.lcm(w));

        // Hermite form: the lattice is spanned by `least` and x + yω.
        let (mut least, mut x, mut y) = (Integer::new(), Integer::new(), Integer::new());
        for [u, v, w] in spanning {
            let [u, v] = [u, v].map(|part| part * &common / &w);
            if v.is_zero() {
                least.gcd_mut(&u);
                continue;
            }
            let (g, s, t) = y.clone().extended_gcd(v.clone(), Integer::new());
            least.gcd_mut(&((v * &x - y * &u) / &g));
            (x, y) = (s * x + t * u, g);
        }
        if y.is_zero() {
            return Err(error!(Input, "an ideal needs a non-zero generator"));
        }
        let (a, b) = (least / &y, x / &y * 2u32 + delta);
        Ok(Ideal::from_parts(field, (y, common).into(), a, b))
    }

    pub(super) fn from_parts(
        field: QuadraticField,
        scale: Rational,
        a: Integer,
        b: Integer,
    ) -> Ideal {
        Ideal { field, scale, b: b.rem_euc(Integer::from(&a << 1)), a }
    }

    /// The field of the ideal.
    pub fn field(&self) -> QuadraticField {
        self.field
    }

    /// A basis of the ideal over Z.
    pub fn basis(&self) -> [QuadraticNumber; 2] {
        let half = self.scale.clone() / 2u32;
        let second = QuadraticNumber::new(self.field, half.clone() * &self.b, half);
        [(self.scale.clone() * &self.a).into(), second]
    }

    /// The absolute norm.
    pub fn norm(&self) -> Rational {
        self.scale.clone().square() * &self.a
    }

    /// The complex conjugate.
    pub fn conjugate(&self) -> Ideal {
        Ideal::from_parts(self.field, self.scale.clone(), self.a.clone(), -self.b.clone())
    }

    /// The inverse.
    pub fn inverse(&self) -> Ideal {
        Ideal { scale: self.scale.clone() / self.norm(), ..self.conjugate() }
    }

    /// The product with an ideal of the same field.
    pub fn product(&self, other: &Ideal) -> Result<Ideal> {
        QuadraticNumber::common_field([self.field, other.field].map(|field| Some(field.into())))?;
        let (left, right) = (self.basis(), other.basis());
        let products = left.iter().flat_map(|x| right.iter().map(|y| x.times(y)));
        Ideal::new(self.field, &products.collect::<Vec<_>>())
    }

    /// The generator of the `class_number`-th power that lies in the upper half-plane, or is
    /// positive. For D = −3 and −4 it is one of several.
    pub(crate) fn power_generator(&self, class_number: u32) -> QuadraticNumber {
        let d = self.field.discriminant();
        let number = |g: Generator, exponent| {
            QuadraticNumber::new(self.field, Integer::from(g.x), Integer::from(g.y)).power(exponent)
        };
        let (h, (gamma, small)) =
            (class_number.into(), reduce(&(&self.a).into(), &(&self.b).into(), d));
        let (exponent, g) = power_generator(small, h, d);
        let multiple = number(gamma, h).times(&number(g, h / exponent));
        let (top, bottom) = (self.norm().pow(class_number) / multiple.norm()).into_numer_denom();
        let positive = (multiple.root_coefficient(), multiple.rational_part())
            > (Rational::ZERO, Rational::ZERO);
        let scale = Rational::from((top.sqrt(), bottom.sqrt()));
        multiple.times(&if positive { scale } else { -scale }.into())
    }
}
