//! The cyclotomic height on E(Q): h(R) = log(denominator of x) − 2s(R), with local corrections.

use super::Heights;
use crate::curve::Point;
use crate::engine::Engine;
use crate::error::Result;
use crate::padic::{Padic, Weight, to_precision};

impl Heights {
    pub(super) fn cyclotomic(
        &self,
        point: &Point,
        precision: u32,
        engine: &Engine,
    ) -> Result<Padic> {
        let Some([x, _]) = point.rational("a point for the cyclotomic height")? else {
            return Ok(Padic::zero(self.p(), precision.into()));
        };
        let bad_primes = &self.curve.singular_primes(&x.clone().into())?;
        to_precision(precision, 0, |digits| {
            let kernel = self.kernel(digits, engine)?;
            let ring = &kernel.logs.ring;
            // The kernel leaves out log Z, which is just the denominator's term.
            let abscissa = [x.numer(), x.denom()].map(|n| ring.reduce(n));
            let mut sum = kernel.start(-2, kernel.run(&abscissa, engine)?.swap_remove(0));
            for bad in bad_primes {
                let Weight { numerator, denominator } = bad.correction_at(self.curve.minimal(), &x);
                if numerator != 0 {
                    let log = kernel
                        .logs
                        .run(&[ring.reduce(&bad.prime), 1.into()], engine)?
                        .swap_remove(0);
                    sum.add(Weight::new(2 * numerator, denominator), log, 0);
                }
            }
            Ok(kernel.finish(sum))
        })
    }
}
