//! The x-coordinate of P + S, for a rational point P and a twist point S, with no long gcd.
//!
//! P has x1 = a/b and η1 = eta/b². S has x2 = c/d and 2η2 = root·√D/d². Then
//!
//! ```text
//! 2(x1 − x2)²·x = x1·x2·(2x1 + 2x2 + b2) + b4·(x1 + x2) + b6 − η1·η2.
//! ```
//!
//! Cleared of fractions this is 4m²·x = Q(c, d) − eta·root·√D, where m = a·d − b·c and Q is a quadratic form.
//!
//! Take a prime of m that does not divide 2·eta·b. There η1 ≡ ±η2 is a unit, and so are d and root. So the prime is
//! not common to the two sides. And m² divides the norm of the right side there, since x^c = x(P − S) and
//!
//! ```text
//! (x1 − x2)²·x·x^c = x1²·x2² − b4·x1·x2 − b6·(x1 + x2) − b8.
//! ```

use rug::{Integer, Rational};

use super::TwistPoint;
use crate::arith::Whole;
use crate::curve::Model;

/// What the formula needs of P.
pub(super) struct Summand {
    /// The coefficients of c and d in m.
    difference: [Whole; 2],
    /// Those of c², c·d and d² in Q.
    form: [Whole; 3],
    eta: Whole,
    /// 2·eta·b
    special: Whole,
}

/// What it needs of S.
pub(super) struct Addend<'a> {
    twist: &'a TwistPoint,
    x: [Whole; 2],
    /// c², c·d and d².
    monomials: [Whole; 3],
}

impl Addend<'_> {
    pub fn new(twist: &TwistPoint) -> Addend<'_> {
        let [c, d] = [twist.x.numer(), twist.x.denom()].map(Whole::from);
        Addend { twist, monomials: [&c * &c, &c * &d, &d * &d], x: [c, d] }
    }
}

impl Summand {
    /// For a `point` that is not of order two.
    pub fn new(model: &Model, point: &[Rational; 2]) -> Summand {
        let (a, b, [b2, b4, b6, _]) = (point[0].numer(), point[0].denom(), &model.b);
        let eta = (model.eta(point) * b * b).into_numer_denom().0;
        let [aa, ab, bb] = [a * a, a * b, b * b].map(Integer::from);
        let form = [ab.clone() * 2u32, aa * 2u32 + b2 * &ab + b4 * &bb, ab * b4 + b6 * &bb];
        Summand {
            difference: [-Whole::from(b), a.into()],
            special: (eta.clone() * b * 2u32).into(),
            eta: eta.into(),
            form: form.map(|coefficient| (coefficient * 2u32).into()),
        }
    }

    /// x(P + S), as [`ExactPart::new`](crate::height::ExactPart::new) takes it.
    pub fn plus(&self, Addend { twist, x: [c, d], monomials }: &Addend) -> ([Whole; 3], Whole) {
        let m = Whole::dot([[&self.difference[0], c], [&self.difference[1], d]]);
        let (mut known, mut special) = (if m.is_negative() { -m } else { m }, Whole::ONE);
        let mut common = known.gcd(&self.special);
        while !common.is_one() {
            (known, special) = (known.over(&common), &special * &common);
            common = known.gcd(&(&common * &common));
        }
        // √D = 2θ − δ, where δ is D modulo 2.
        let odd_part = if twist.field().discriminant() % 2 == 0 { &Whole::ZERO } else { &self.eta };
        let [first, second, third] = [0, 1, 2].map(|i| [&self.form[i], &monomials[i]]);
        let u = Whole::dot([first, second, third, [odd_part, &twist.root]]);
        let x = [u, &(self.eta.clone() * -2) * &twist.root, &special * &special * 4];
        let common = x[0].gcd(&x[1].gcd(&x[2]));
        (x.map(|n| n.over(&common)), known)
    }
}
