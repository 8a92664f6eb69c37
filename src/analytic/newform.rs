//! The newform f of a curve, and the signs of its Atkin–Lehner involutions.

use std::f64::consts::TAU;

use rug::ops::Pow;

use crate::arith::inverse_mod;
use crate::curve::{BadPrime, Coefficients, Curve, Reduction};
use crate::engine::Engine;
use crate::error::{Result, error};

#[derive(Debug)]
pub(crate) struct Newform {
    pub curve: Curve,
    pub coefficients: Coefficients,
}

/// An exact divisor Q of the conductor, and the eigenvalue of w_Q on f.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Involution {
    pub divisor: u64,
    pub sign: i64,
}

impl Newform {
    pub fn new(curve: &Curve) -> Newform {
        Newform { curve: curve.clone(), coefficients: Coefficients::new(curve) }
    }

    /// The conductor, if even the shortest series at that level can be afforded.
    pub fn level(&self) -> Result<u64> {
        let conductor = self.curve.conductor()?;
        let terms = 5.0 * conductor.to_f64().sqrt();
        Coefficients::afford(terms, || format!("an L-series of conductor {conductor}"))?;
        Ok(conductor.to_u64_wrapping())
    }

    /// The sign of the functional equation of L(E, s).
    pub fn root_number(&self, engine: &Engine) -> Result<i64> {
        let bad = self.curve.bad_primes()?;
        if bad.iter().all(|bad| bad.reduction != Reduction::Additive) {
            return Ok(-bad.iter().map(|bad| -i64::from(bad.trace())).product::<i64>());
        }
        Ok(-self.measure_sign(self.level()?, engine)?)
    }

    /// All the involutions, the identity first.
    pub fn involutions(&self, engine: &Engine) -> Result<Vec<Involution>> {
        self.level()?;
        let mut all = vec![Involution { divisor: 1, sign: 1 }];
        for bad @ BadPrime { prime, conductor_exponent, .. } in self.curve.bad_primes()? {
            let divisor = prime.clone().pow(conductor_exponent).to_u64_wrapping();
            let sign = match bad.reduction {
                Reduction::Additive => self.measure_sign(divisor, engine)?,
                _ => -i64::from(bad.trace()),
            };
            let products = all
                .iter()
                .map(|w| Involution { divisor: w.divisor * divisor, sign: w.sign * sign });
            all.extend(products.collect::<Vec<_>>());
        }
        Ok(all)
    }

    /// The eigenvalue ε of w_Q, from f((a·Q + i√Q/t)/N) = −ε·t²·f((−Q + i√Q·t)/N), where a·Q is 1
    /// modulo N/Q. This needs no table of local root numbers at 2 and 3.
    fn measure_sign(&self, divisor: u64, engine: &Engine) -> Result<i64> {
        let level = self.level()?;
        let (rest, height) = (level / divisor, (divisor as f64).sqrt() / level as f64);
        let terms =
            Coefficients::afford(4.0 / height, || format!("a root number at level {level}"))?;
        let a = self.coefficients.up_to(terms, engine)?;
        let value = |numerator: u64, t: f64| {
            let (sine, cosine) = (TAU * numerator as f64 / rest as f64).sin_cos();
            let size = (-TAU * height * t).exp();
            let (x, y) = (size * cosine, size * sine);
            a[..=terms]
                .iter()
                .rfold((0.0, 0.0), |(u, v), &a| (u * x - v * y + f64::from(a), u * y + v * x))
        };
        for t in [1.1, 1.17, 1.23] {
            let (left, right) =
                (value(inverse_mod(divisor % rest, rest), 1.0 / t), value(rest - 1, t));
            for sign in [-1, 1] {
                let factor = sign as f64 * t * t;
                let error = (left.0 + factor * right.0).hypot(left.1 + factor * right.1);
                if error < 1e-3 * left.0.hypot(left.1) {
                    return Ok(sign);
                }
            }
        }
        Err(error!(Computation, "the newform fails its functional equation under w_{divisor}"))
    }
}
