//! The paper's Algorithm 3: the slope −h_ρ(P1 + S)/h_ρ(P2 + S) of the shadow line.

use super::hypotheses::{
    glance, require_even_rank, require_heegner, require_no_third_point, require_positive_rank,
};
use super::summand::{Addend, Summand};
use super::{TwistPoint, Twists};
use crate::curve::{Curve, Point, RationalPoint};
use crate::engine::Engine;
use crate::error::{Result, ensure, error};
use crate::height::{ExactPart, Heights};
use crate::mordell_weil::{Independent, default_basis};
use crate::padic::{Padic, check_precision, quotients};
use crate::quadratic::QuadraticField;

/// A curve of rank two with a basis: all that its shadow lines share, over every p and K.
pub struct ShadowLines {
    pub(crate) twists: Twists,
    pub(crate) basis: [RationalPoint; 2],
    /// P1, P2 and P1 + P2.
    summands: Vec<Summand>,
}

/// The shadow line of one (E, K, p).
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Slope {
    /// The point S of E(K)^-.
    pub twist: TwistPoint,
    /// The class number of K.
    pub class_number: u64,
    /// h_ρ(P1 + S) and h_ρ(P2 + S).
    pub heights: [Padic; 2],
    /// h_ρ(P1 + P2 + S), computed on its own and found equal to the sum of the other two.
    pub check: Padic,
    /// −h_ρ(P1 + S)/h_ρ(P2 + S). Its divisor was shown not to be zero.
    pub slope: Padic,
}

/// The points P + S of one field, ready for any p.
pub(crate) struct Sums {
    pub twist: TwistPoint,
    pub class_number: u64,
    parts: Vec<ExactPart>,
}

/// The heights of those points, with at least the digits asked for, and the slope, with just those.
type Solution = (Vec<Padic>, Padic);

impl ShadowLines {
    /// Takes two independent rational points, or finds the default basis of E(Q) modulo torsion.
    ///
    /// A curve that is evidently not of rank two is refused. The rank is not proved.
    pub fn new(curve: &Curve, basis: Option<[Point; 2]>, engine: &Engine) -> Result<ShadowLines> {
        let twists = Twists::new(curve);
        let (newform, model) = (&twists.family.newform, curve.minimal());
        require_even_rank(newform, "2", engine)?;
        let (basis, independent) = match basis {
            Some(points) => {
                points.iter().try_for_each(|point| point.require_curve(curve))?;
                let [first, second] = &points;
                let basis = [first.rational("a basis")?, second.rational("a basis")?];
                let independent = glance(curve, &basis)?;
                ensure!(
                    independent.starts_with(&basis) || Independent::all(model, &basis)?,
                    Input,
                    "the basis points {first} and {second} are dependent, as far as their reductions show"
                );
                (basis, independent)
            }
            None => {
                require_positive_rank(newform, engine)?;
                let basis = default_basis(&twists.family, engine)?;
                let independent = glance(curve, &basis)?;
                (basis, independent)
            }
        };
        require_no_third_point(&independent)?;
        let sum = model.add(&basis[0], &basis[1]);
        let summands = basis.iter().chain([&sum]).flatten().map(|point| Summand::new(model, point));
        Ok(ShadowLines { summands: summands.collect(), twists, basis })
    }

    /// The curve.
    pub fn curve(&self) -> &Curve {
        self.twists.family.curve()
    }

    /// The basis (P1, P2) in which slopes are taken.
    pub fn basis(&self) -> [Point; 2] {
        self.basis.clone().map(|point| self.curve().minimal_point(point))
    }

    /// The slope for `field` at the prime of `heights`, to the absolute `precision`.
    pub fn slope(
        &self,
        heights: &Heights,
        field: QuadraticField,
        precision: u32,
        engine: &Engine,
    ) -> Result<Slope> {
        self.check(heights, field, precision)?;
        self.checked_slope(heights, self.twists.point(field, engine)?, precision, engine)
    }

    /// The same from a point that is already known. That the twist has rank one is checked only
    /// where |D|·√N is below a million.
    pub fn slope_from(
        &self,
        heights: &Heights,
        twist: &TwistPoint,
        precision: u32,
        engine: &Engine,
    ) -> Result<Slope> {
        self.check(heights, twist.field(), precision)?;
        twist.require_curve(self.curve())?;
        self.twists.check_rank(twist.field(), engine)?;
        self.checked_slope(heights, twist.clone(), precision, engine)
    }

    fn check(&self, heights: &Heights, field: QuadraticField, precision: u32) -> Result<()> {
        check_precision(heights.p(), precision)?;
        ensure!(heights.curve == *self.curve(), Input, "the heights belong to another curve");
        heights.prime.ordinary()?;
        require_heegner(self.curve(), field)?;
        field.require_unramified(heights.p())
    }

    fn checked_slope(
        &self,
        heights: &Heights,
        twist: TwistPoint,
        precision: u32,
        engine: &Engine,
    ) -> Result<Slope> {
        let sums = self.sums(twist, true)?;
        let (values, slope) = heights.slopes(&[&sums], precision, engine)?.swap_remove(0)?;
        ensure!(
            values[0].plus(&values[1]).minus(&values[2]).is_zero(),
            Internal,
            "the consistency check h(P1+P2+S) = h(P1+S) + h(P2+S) failed"
        );
        let [first, second, check, slope] = [&values[0], &values[1], &values[2], &slope]
            .map(|value| value.truncated(precision.into()));
        Ok(Slope {
            twist: sums.twist,
            class_number: sums.class_number,
            heights: [first, second],
            check,
            slope,
        })
    }

    /// P1 + S and P2 + S, and with `check` also P1 + P2 + S.
    pub(crate) fn sums(&self, twist: TwistPoint, check: bool) -> Result<Sums> {
        let (model, bad_primes) = (self.curve().minimal(), self.curve().bad_primes()?);
        let (field, class_number) = (twist.field(), twist.field().class_number());
        let addend = Addend::new(&twist);
        let parts = self.summands[..2 + usize::from(check)].iter().map(|summand| {
            let (x, known) = summand.plus(&addend);
            ExactPart::new(model, bad_primes, (field, class_number), x, &known)
        });
        let parts = parts.collect();
        Ok(Sums { parts, twist, class_number })
    }
}

impl Heights {
    /// The slopes of many fields, in one batch. The few that lose more digits than expected, to a
    /// small divisor or to p | h, are done again.
    pub(crate) fn slopes(
        &self,
        fields: &[&Sums],
        precision: u32,
        engine: &Engine,
    ) -> Result<Vec<Result<Solution>>> {
        // A divisor of valuation v costs up to 2v digits, and comes about once in p^v fields.
        let mut digits = precision + 2 * 1000u64.ilog(self.p()) + 2;
        let limit = 2 * digits + 200;
        let mut solutions: Vec<Option<Solution>> = vec![None; fields.len()];
        let mut open: Vec<usize> = (0..fields.len()).collect();
        while !open.is_empty() && digits <= limit {
            let points: Vec<&ExactPart> = open.iter().flat_map(|&i| &fields[i].parts).collect();
            let mut values = self.anticyclotomic_batch(&points, digits, engine)?.into_iter();
            let heights: Vec<Vec<Padic>> = open
                .iter()
                .map(|&i| values.by_ref().take(fields[i].parts.len()).collect())
                .collect();
            let pairs: Vec<_> = heights.iter().map(|heights| [&heights[0], &heights[1]]).collect();
            let quotients = quotients(&pairs, (self.p(), precision.into()), engine)?;
            let enough = |value: &Padic| value.precision() >= i64::from(precision);
            for ((&i, heights), quotient) in open.iter().zip(heights).zip(quotients) {
                let quotient =
                    quotient.filter(|quotient| enough(quotient) && heights.iter().all(enough));
                solutions[i] = quotient.map(|quotient| (heights, -quotient));
            }
            open.retain(|&i| solutions[i].is_none());
            digits += (digits - precision).max(8);
        }
        let vanishes = || {
            error!(
                Computation,
                "h(P2+S) is zero or nearly so at every precision tried, so the slope may be infinite; try the basis in the other order"
            )
        };
        Ok(solutions.into_iter().map(|solution| solution.ok_or_else(vanishes)).collect())
    }
}
