//! What depends on the curve and the prime alone, kept for reuse.

use std::sync::{Arc, Mutex};

use rug::Rational;

use super::components::ComponentKernel;
use super::local::{Local, local};
use super::log_sigma::LogSigma;
use super::sigma_series::sigma_series;
use crate::arith::rational_valuation;
use crate::curve::{Curve, OrdinaryPrime, Point, ReductionKind, SemistablePrime};
use crate::engine::{Engine, lock};
use crate::error::{Result, ensure};
use crate::limits::{MAX_SIGMA_TERMS, afford};
use crate::padic::{Degree, Kept, Method, Padic, check_precision};
use crate::quadratic::QuadraticField;

/// Kernels kept at once, for different precisions.
const KEPT_KERNELS: usize = 4;

/// The idele class character that a p-adic height belongs to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Character {
    /// The character ρ of a field. Where p splits, the height is the paper's h_ρ. Where p is inert,
    /// it is the coefficient of √D in the same formula.
    Anticyclotomic(QuadraticField),
    /// The cyclotomic character. The height is normalised as Sage's `padic_height`.
    Cyclotomic,
}

/// The p-adic heights of one curve at one odd prime of good or multiplicative reduction.
///
/// The anticyclotomic height needs a good ordinary prime, and E2 and σ one that is not supersingular.
///
/// It keeps E2 and the kernels' set-up between calls, and threads can share it. Each `precision`
/// is absolute: a result is right modulo p to that power, and has exactly that precision.
pub struct Heights {
    pub(crate) curve: Curve,
    pub(crate) prime: SemistablePrime,
    pub(super) local: Box<dyn Local>,
    kernels: Mutex<Vec<Arc<LogSigma>>>,
    /// The ladders modulo p³, by their multipliers.
    pub(crate) ladders: Kept<u64>,
    /// The latest.
    pub(super) component_kernel: Mutex<Option<Arc<ComponentKernel>>>,
}

impl Heights {
    /// Checks `p`, and computes nothing more yet.
    pub fn new(curve: &Curve, p: u64) -> Result<Heights> {
        let prime = SemistablePrime::new(curve, p)?;
        Ok(Heights {
            curve: curve.clone(),
            prime,
            local: local(curve, prime),
            component_kernel: Mutex::default(),
            kernels: Mutex::default(),
            ladders: Kept::new(),
        })
    }

    /// The same, for a `p` that must be good and ordinary.
    pub(crate) fn ordinary(curve: &Curve, p: u64) -> Result<Heights> {
        OrdinaryPrime::new(curve, p).and_then(|_| Heights::new(curve, p))
    }

    /// The curve.
    pub fn curve(&self) -> &Curve {
        &self.curve
    }

    /// The prime.
    pub fn p(&self) -> u64 {
        self.prime.p
    }

    /// The reduction of the curve at p.
    pub fn reduction(&self) -> ReductionKind {
        self.prime.kind
    }

    /// Whether p divides #E(F_p). A multiplicative p never does.
    pub fn is_anomalous(&self) -> bool {
        self.prime.is_anomalous()
    }

    /// With this c, right or wrong, at an ordinary prime.
    #[cfg(test)]
    pub(super) fn with_constant(self, c: Padic) -> Heights {
        let local = super::local::Ordinary::with_constant(&self.curve, self.prime, c);
        Heights { local: Box::new(local), ..self }
    }

    /// c = (b2 − E2)/12 of the minimal model.
    pub(super) fn constant(&self, precision: u32, engine: &Engine) -> Result<Padic> {
        self.local.constant(precision, engine)
    }

    /// A kernel for so many `items`, which gives at least `precision` digits of the function s of [`super::log_sigma`].
    pub(super) fn kernel(
        &self,
        precision: u32,
        (degree, items): (Degree, usize),
        engine: &Engine,
    ) -> Result<Arc<LogSigma>> {
        let kind = (degree, Method::on(engine, self.p(), precision, items, degree)?);
        let suits = |kernel: &&Arc<LogSigma>| {
            kernel.kind == kind && (precision..precision + 8).contains(&kernel.precision)
        };
        if let Some(kernel) = lock(&self.kernels).iter().find(suits) {
            return Ok(kernel.clone());
        }
        let model = self.curve.minimal();
        let constant = |digits| self.constant(digits, engine);
        let kernel =
            Arc::new(LogSigma::new(model, self.prime.ordinary()?, precision, kind, constant)?);
        let mut kept = lock(&self.kernels);
        kept.truncate(KEPT_KERNELS - 1);
        kept.insert(0, kernel.clone());
        Ok(kernel)
    }

    /// The p-adic modular form E2(E, ω), for the differential ω of the model that was given.
    pub fn e2(&self, precision: u32, engine: &Engine) -> Result<Padic> {
        check_precision(self.p(), precision)?;
        self.given_e2(precision, engine)
    }

    /// E2 has weight two, so the change of model (u, r, s, t) multiplies it by u².
    fn given_e2(&self, precision: u32, engine: &Engine) -> Result<Padic> {
        let factor = self.curve.change().u.clone().square();
        let digits = (i64::from(precision) - rational_valuation(&factor, &self.p().into())).max(1);
        let b2 = Padic::from_rational(self.p(), &self.curve.minimal().b[0].clone().into(), digits);
        let minimal = b2.minus(&self.constant(digits as u32, engine)?.scaled(&12.into()));
        Ok(minimal.scaled(&factor).truncated(precision.into()))
    }

    /// The coefficients of t, t², …, t^`precision` in σ_p(t), where t = −x/y on the model that was
    /// given. That of t^k has precision `precision` + 1 − k.
    pub fn sigma(&self, precision: u32, engine: &Engine) -> Result<Vec<Padic>> {
        self.afford_sigma(precision)?;
        self.sigma_terms(precision, engine)
    }

    pub(super) fn afford_sigma(&self, precision: u32) -> Result<()> {
        check_precision(self.p(), precision)?;
        ensure!(precision <= MAX_SIGMA_TERMS, Input, "the limit on σ is {MAX_SIGMA_TERMS} terms");
        // Fitted on AMD Zen 3.
        let bits = f64::from(precision).powi(2) * (self.p() as f64).log2();
        afford(1.5e-8 * bits.powf(1.18), 9.0 * bits, || {
            format!("σ to {precision} terms at p = {}", self.p())
        })
    }

    /// As [`Heights::sigma`], with no limit.
    pub(super) fn sigma_terms(&self, precision: u32, engine: &Engine) -> Result<Vec<Padic>> {
        let constant = |digits| self.given_constant(digits, engine);
        sigma_series(self.curve.a_invariants(), self.p(), precision, constant, engine)
    }

    /// c = (b2 − E2)/12 of the model that was given.
    pub(super) fn given_constant(&self, digits: u32, engine: &Engine) -> Result<Padic> {
        let a = self.curve.a_invariants();
        let b2 = a[0].clone().square() + a[1].clone() * 4u32;
        let b2 = Padic::from_rational(self.p(), &b2, i64::from(digits) + 1);
        Ok(b2.minus(&self.given_e2(digits + 1, engine)?).scaled(&Rational::from((1, 12))))
    }

    /// The height of a point. It may be any point of E(K), for a K in which p is not ramified. K need
    /// not satisfy the Heegner hypothesis. At a supersingular p, use [`Heights::cyclotomic_height`].
    pub fn height(
        &self,
        character: Character,
        point: &Point,
        precision: u32,
        engine: &Engine,
    ) -> Result<Padic> {
        check_precision(self.p(), precision)?;
        point.require_curve(&self.curve)?;
        match character {
            Character::Anticyclotomic(field) => {
                self.prime.ordinary()?;
                self.anticyclotomic(field, point, precision, engine)
            }
            Character::Cyclotomic => {
                self.cyclotomic_height(point, precision, engine)?.number("`cyclotomic_height`")
            }
        }
    }

    /// ⟨P, Q⟩ = h(P) + h(Q) − h(P + Q).
    pub fn pairing(
        &self,
        character: Character,
        [first, second]: [&Point; 2],
        precision: u32,
        engine: &Engine,
    ) -> Result<Padic> {
        let height = |point| self.height(character, point, precision, engine);
        Ok(height(first)?.plus(&height(second)?).minus(&height(&first.plus(second)?)?))
    }
}
