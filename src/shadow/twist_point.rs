//! Points of E(K)^-, which are those with a rational x-coordinate and an irrational y.

use rug::{Integer, Rational};

use crate::arith::{Whole, odd_primes};
use crate::curve::{Curve, Point, ReducedCurve, ReducedPoint};
use crate::error::{Result, ensure, error};
use crate::quadratic::{QuadraticField, QuadraticNumber};

/// A point S of E(K)^- of infinite order, verified exactly.
///
/// Of ±S it is the one where 2y + a1·x + a3 is a positive multiple of √D.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct TwistPoint {
    curve: Curve,
    field: QuadraticField,
    /// On the minimal model.
    pub(super) x: Rational,
    /// 2η = root·√D/d², where d is the denominator of x.
    pub(super) root: Whole,
}

impl TwistPoint {
    /// The point with this x-coordinate, on the model of `curve` that was given.
    pub fn new(curve: &Curve, field: QuadraticField, x: Rational) -> Result<TwistPoint> {
        let change = curve.change();
        TwistPoint::from_minimal(
            curve,
            field,
            if change.keeps_x() { x } else { change.x_to_minimal(&x) },
        )
    }

    pub(super) fn from_minimal(
        curve: &Curve,
        field: QuadraticField,
        x: Rational,
    ) -> Result<TwistPoint> {
        // With x = c/d and the cubic F as a form, 4d·F(c, d) = D·root².
        let [c, d] = [x.numer(), x.denom()].map(Whole::from);
        let [f3, f2, f1, f0] = curve.minimal().cubic.each_ref().map(Whole::from);
        let [high, low] = [[&f3, &f2], [&f1, &f0]].map(|[f, g]| Whole::dot([[f, &c], [g, &d]]));
        let form = Whole::dot([[&high, &(&c * &c)], [&low, &(&d * &d)]]);
        let (square, discriminant) = (&form * &d * 4, field.discriminant());
        let is_multiple = square.modulo_word(discriminant.unsigned_abs()) == 0;
        let Some(root) =
            is_multiple.then(|| square.over(&discriminant.into()).exact_sqrt()).flatten()
        else {
            let x = curve.change().x_to_given(&x);
            return Err(error!(Input, "no point of E(K)^- has x = {x}, for K = {field}"));
        };
        let point = TwistPoint { curve: curve.clone(), field, x, root };
        ensure!(
            !point.is_torsion(),
            Input,
            "the point of E(K)^- with x = {} has finite order",
            curve.change().x_to_given(&point.x)
        );
        Ok(point)
    }

    pub(crate) fn require_curve(&self, curve: &Curve) -> Result<()> {
        ensure!(
            self.curve == *curve,
            Input,
            "the twist point belongs to {}, not to {curve}",
            self.curve
        );
        Ok(())
    }

    fn is_torsion(&self) -> bool {
        // By Nagell and Lutz, D·(36x + 3b2) is whole at a point of finite order.
        if self.x.denom().to_i64().is_none_or(|d| 36 * self.field.discriminant() % d != 0) {
            return false;
        }
        let exponent = self.curve.twist_exponent();
        if exponent == 1 {
            return false;
        }
        // Reduction nearly always shows an infinite order, so the exact test is rare.
        let primes = odd_primes().skip(8).filter(|&prime| self.reduces_well(prime)).take(30);
        let mut reductions = primes.filter_map(|prime| self.reduction(prime));
        reductions.all(|(curve, point)| curve.multiple(exponent, point).is_none())
            && (7..=12).any(|n| self.point().multiple(n).minimal.is_none())
    }

    /// Whether the twist has good reduction at an odd prime.
    pub(super) fn reduces_well(&self, prime: u64) -> bool {
        self.field.discriminant() % prime as i64 != 0 && self.curve.minimal().is_good(prime)
    }

    /// ±S on the reduction of the twist at such a prime, unless its order there is 1 or 2.
    pub(super) fn reduction(&self, prime: u64) -> Option<(ReducedCurve, ReducedPoint)> {
        let reduced = ReducedCurve::new(self.curve.minimal(), prime);
        reduced.point_or_twist(reduced.abscissa(&self.x)?).map(|(curve, point, _)| (curve, point))
    }

    /// The field K.
    pub fn field(&self) -> QuadraticField {
        self.field
    }

    /// The x-coordinate, on the model that was given.
    pub fn x(&self) -> Rational {
        let change = self.curve.change();
        if change.keeps_x() { self.x.clone() } else { change.x_to_given(&self.x) }
    }

    /// The point, as one of E(K).
    pub fn point(&self) -> Point {
        let coefficient = Rational::from((
            Integer::from(self.root.clone()),
            self.x.denom().clone().square() << 1u32,
        ));
        let eta = QuadraticNumber::new(self.field, 0, coefficient);
        self.curve.minimal_point(Some(self.curve.minimal().point_at(self.x.clone().into(), &eta)))
    }
}
