//! E(R) as one or two circles: its period, and the maps between angles and points.
//!
//! Landen's transformation replaces c = √(℘ − e3) by c′ with c = c′ + (a² − b²)/4c′, as (a, b) takes
//! a step of the arithmetic-geometric mean M. In the limit c = M/sin(M·z). After the first step
//! everything is real, whichever the sign of the discriminant.

use rug::float::Constant;
use rug::{Float, Integer, Rational};

use crate::arith::{Remainder, exact_sqrt, partial_euclid};
use crate::curve::{CubicRoots, Model, RationalPoint};

/// Bits carried beyond those of the angles.
const GUARD: u32 = 16;

pub(crate) struct RealLocus<'a> {
    model: &'a Model,
    bits: u32,
    /// b2/12, which is ℘ − x.
    offset: Float,
    /// The largest real root e1 of 4℘³ − g2·℘ − g3.
    root: Float,
    /// (e2 − e3)²/16
    gap: Float,
    /// e3 and (e1 − e3)(e2 − e3), where there is a second component.
    egg: Option<[Float; 2]>,
    /// (a² − b²)/4 for each later step.
    steps: Vec<Float>,
    mean: Float,
}

/// ℘ after adding the point of order two at e3, which exchanges the components.
fn across([lowest, product]: &[Float; 2], value: Option<Float>) -> Float {
    value.map_or_else(|| lowest.clone(), |value| product.clone() / (value - lowest) + lowest)
}

impl<'a> RealLocus<'a> {
    /// The locus, for angles that are known to within 2^−`bits`.
    pub fn new(model: &'a Model, bits: u32) -> RealLocus<'a> {
        let precision = bits.max(64) + GUARD;
        let CubicRoots { outer, slope, between } = model.cubic_roots(precision);
        let (root, gap, egg, mut a, mut b);
        if model.discriminant < 0 {
            let (twice, thrice) = (slope.clone().sqrt() << 1u32, outer.clone().abs() * 3u32);
            let sum = twice + thrice;
            let sum = if outer < 0 { between.clone().square() / sum } else { sum };
            (a, b) = (sum.sqrt() >> 1u32, slope.sqrt().sqrt());
            (root, gap, egg) = (outer, -between.square() >> 4u32, None);
        } else {
            let far = (outer.clone().abs() * 3u32 + &between) >> 1u32;
            let other = far.clone() - &between;
            let (near, rest);
            (root, near, rest) = match outer > 0 {
                true => (outer, other, between),
                false => ((between.clone() - outer) >> 1u32, between, other),
            };
            egg = Some([root.clone() - &far, far.clone() * &rest]);
            gap = rest.square() >> 4u32;
            let (far, near) = (far.sqrt(), near.sqrt());
            (a, b) = ((far.clone() + &near) >> 1u32, (far * near).sqrt());
        }
        let mut steps = Vec::new();
        loop {
            let (sum, difference) = (a.clone() + &b, a.clone() - &b);
            let closeness = sum.get_exp().zip(difference.get_exp()).map(|(s, d)| s - d);
            steps.push((difference * &sum) >> 2u32);
            if closeness.is_none_or(|bits| 2 * bits > precision as i32 + 4) {
                let (offset, mean) = (Float::with_val(precision, &model.b[0]) / 12u32, sum >> 1u32);
                return RealLocus { model, bits, offset, root, gap, egg, steps, mean };
            }
            (a, b) = (sum >> 1u32, (a * b).sqrt());
        }
    }

    fn pi(&self) -> Float {
        Float::with_val(self.mean.prec(), Constant::Pi)
    }

    /// The least positive real period.
    pub fn period(&self) -> Float {
        self.pi() / &self.mean
    }

    /// ℘ at ±`angle` periods along the component of the origin, and along the bounded one.
    pub fn values(&self, angle: &Float) -> [Option<Float>; 2] {
        let sine = (self.pi() * angle).sin();
        let at_origin = sine.get_exp().is_none_or(|exponent| exponent < 8 - self.bits as i32);
        let own = (!at_origin).then(|| {
            let c =
                self.steps.iter().rfold(self.mean.clone() / sine, |c, step| step.clone() / &c + c);
            let square = c.square();
            self.gap.clone() / &square + square - (self.root.clone() >> 1u32)
        });
        let other = self.egg.as_ref().map(|egg| across(egg, own.clone()));
        [own, other]
    }

    /// The rational points there, if their denominators are small enough for the precision to show
    /// them. Each is verified exactly.
    pub fn rational_points(&self, angle: &Float) -> impl Iterator<Item = RationalPoint> {
        self.values(angle).into_iter().flatten().filter_map(|value| self.recognise(value)).map(Some)
    }

    fn recognise(&self, value: Float) -> RationalPoint {
        // |d℘/dz| is at most 2(|℘| + |e|)^1.5, and the period is π/M.
        let size = value.get_exp().unwrap_or(0).max(self.model.scale_bits() as i32 - 3) + 1;
        let lost = 3 * size / 2 + 4 - self.mean.get_exp()?;
        let known = u32::try_from(self.bits as i32 - lost).ok()?;
        let scaled = ((value - &self.offset) << known).to_integer()?;
        let one = Integer::from(1) << known;
        let bound = (Integer::from(1) << (known / 2)) >> 1u32;
        let [_, Remainder { t, .. }] =
            partial_euclid(&(&one).into(), &scaled.clone().keep_bits(known).into(), &bound.into());
        let denominator = Integer::from(t).abs();
        let root = exact_sqrt(denominator.clone())?;
        self.model.lift((scaled * denominator).div_rem_round(one).0, &root)
    }

    /// The angle of a point with abscissa `x`, in 0..=1/2. Near the ends half of the bits are lost.
    pub fn angle(&self, x: &Rational) -> Float {
        let mut value = self.offset.clone() + x;
        if let Some(egg) = &self.egg {
            // Half way from e2, where the second component ends, to e1.
            let between = (self.root.clone() >> 2u32) + self.gap.clone().sqrt();
            if value < between {
                value = across(egg, Some(value));
            }
        }
        // The larger root of c² − t·c + k. Rounding can make a zero discriminant negative.
        let solve = |t: Float, k: &Float| {
            let discriminant = (t.clone().square() - (k.clone() << 2u32)).abs();
            (t + discriminant.sqrt()) >> 1u32
        };
        let first = solve(value + (self.root.clone() >> 1u32), &self.gap).sqrt();
        let c = self.steps.iter().fold(first, solve);
        (self.mean.clone() / c).clamp(&0, &1).asin() / self.pi()
    }
}
