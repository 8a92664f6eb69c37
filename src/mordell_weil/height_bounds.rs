//! Bounds on canonical heights. They limit the primes at which a subgroup can be unsaturated.

use rug::{Integer, Rational, ops::Pow};

use crate::arith::{lcm, ln};
use crate::curve::Model;

/// Below every known canonical height of a point of infinite order over Q. The record is 0.00891.
pub(crate) const LEAST_KNOWN_HEIGHT: f64 = 0.008;

/// A lower bound for ĥ at the points of infinite order of a minimal model.
///
/// The lcm m of the Tamagawa numbers takes P to a point that is nowhere singular, whose finite local
/// heights add up to at least log|Δ|/6. For τ in the fundamental domain, the product formula for
/// Néron's function puts the one at infinity above log|q|/12 − 1.54, and 1/|q| ≤ |j| + 2079.
///
/// That says nothing if Δ is small. Then the result is [`LEAST_KNOWN_HEIGHT`], which is not proved.
pub(crate) fn least_height(model: &Model, tamagawa_numbers: impl Iterator<Item = u32>) -> f64 {
    let j = (model.c4.clone().pow(3) / &model.discriminant).abs();
    let bound = ln(&model.discriminant) / 6.0 - ln(&(j + 2080u32)) / 12.0 - 1.54;
    let m = tamagawa_numbers.map(u64::from).fold(1, lcm) as f64;
    if bound > 0.1 { bound / (m * m) } else { LEAST_KNOWN_HEIGHT }
}

/// An upper bound for ĥ at the point with this x. Doubling multiplies the fourth power of the naive
/// height by at most the sum of the coefficients of its formulas, and 1/4 + 1/16 + … = 1/3.
pub(crate) fn greatest_height(model: &Model, x: &Rational) -> f64 {
    let coefficients = model.b.iter().map(|b| b.clone().abs()).sum::<Integer>() * 2u32 + 4u32;
    ln(x.numer()).max(ln(x.denom())) + ln(&coefficients) / 3.0
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Curve;

    #[test]
    fn the_bounds_hold_for_small_points_of_the_built_in_curves() {
        let mut proved = 0;
        for [label, _] in Curve::built_in_labels() {
            let curve = Curve::from_label(label).unwrap();
            let (model, bad_primes) = (curve.minimal(), curve.bad_primes().unwrap());
            let least = least_height(model, bad_primes.iter().map(|bad| bad.tamagawa));
            for point in model.points_with_denominator(1, 32) {
                let height = model.canonical_height(bad_primes, &point);
                assert!(height <= greatest_height(model, &point.unwrap()[0]), "{label}");
                assert!(height >= least || height.abs() < 1e-12, "{label}");
                proved += usize::from(least != LEAST_KNOWN_HEIGHT);
            }
        }
        assert!(proved > 500, "{proved}");
    }
}
