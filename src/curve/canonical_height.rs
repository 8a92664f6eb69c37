//! The Néron–Tate height of a rational point, normalised to be close to the naive height of x.

use rug::{Float, Rational};

use super::{BadPrime, Model, RationalPoint};
use crate::arith::{ln, rational_valuation};
use crate::padic::Weight;

impl BadPrime {
    /// [`BadPrime::correction`] at the rational point with abscissa `x`.
    pub fn correction_at(&self, model: &Model, x: &Rational) -> Weight {
        if self.tamagawa == 1 {
            return Weight::new(0, 1);
        }
        let [cubic, third] =
            model.singularity_values(x).map(|value| rational_valuation(&value, &self.prime));
        self.correction(cubic, third)
    }
}

impl Model {
    /// ĥ(`point`) on a minimal model, to nearly the precision of a double.
    pub fn canonical_height(&self, bad_primes: &[BadPrime], point: &RationalPoint) -> f64 {
        let Some([x, _]) = point else { return 0.0 };
        let corrections = bad_primes.iter().map(|bad| {
            let weight = bad.correction_at(self, x);
            2.0 * weight.numerator as f64 / weight.denominator as f64 * ln(&bad.prime)
        });
        self.archimedean_part(x) + corrections.sum::<f64>()
    }

    /// The limit of 4^−k·log max(|X|, |Z|) under doubling, with no common factor ever removed.
    fn archimedean_part(&self, x: &Rational) -> f64 {
        // The doubling formulas cancel when the roots of F are close or large.
        let precision = 64 + 12 * self.scale_bits();
        let [b2, b4, b6, b8] = self.b.each_ref().map(|b| Float::with_val(precision, b));
        let [mut x, mut z] = [x.numer(), x.denom()].map(|n| Float::with_val(precision, n));
        let (mut height, mut weight) = (0.0, 1.0);
        for _ in 0..28 {
            // Only a power of two is taken out. The last weight is too small for the rest to show.
            let exponent = x.get_exp().max(z.get_exp()).unwrap_or(0);
            (x, z) = (x >> exponent, z >> exponent);
            height += weight * f64::from(exponent) * std::f64::consts::LN_2;
            weight /= 4.0;
            let (xx, xz, zz) = (x.clone().square(), x * &z, z.square());
            let (sixth, fourth) = (b6.clone() * &zz, b4.clone() * &zz);
            x = (xx.clone() - &fourth) * &xx
                - ((sixth.clone() * &xz) << 1u32)
                - zz.clone().square() * &b8;
            z = ((xx << 2u32) + &b2 * &xz + (fourth << 1u32)) * xz + sixth * zz;
        }
        height
    }
}
