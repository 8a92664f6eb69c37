//! E2(E, ω) from the isogeny by the canonical subgroup C, at any odd good ordinary prime.
//!
//! On y² = f = x³ + A·x² + B·x + C, the class of (x + c)·ω spans the unit-root line, and
//! E2 = 4A − 12c. Vélu's model of E/C has the constant p·c + 2s1. After the change x ↦ U·x + R it is
//! congruent to f, so the connection gives its constant too. Together they determine c.

use rug::{Integer, Rational};

use super::canonical_subgroup::power_sums;
use super::gauss_manin::transport;
use crate::curve::{Model, OrdinaryPrime};
use crate::engine::Engine;
use crate::error::{Result, ensure, error};
use crate::padic::{Padic, Residues, to_precision};

/// The constant c of the minimal model, to `precision` digits.
pub(super) fn unit_root_constant(
    model: &Model,
    prime: OrdinaryPrime,
    precision: u32,
    engine: &Engine,
) -> Result<Padic> {
    // Dividing by U³ costs six digits, and the power sums and the last equation a few more.
    let guard = if prime.p == 3 { 11 } else { 9 };
    to_precision(precision, guard, |digits| attempt(model, prime, digits, engine))
}

fn attempt(model: &Model, prime: OrdinaryPrime, digits: u32, engine: &Engine) -> Result<Padic> {
    let p = prime.p;
    let exact = |x: &Rational| Padic::from_rational(p, x, digits.into());
    let sum = |constant: Rational, terms: &[(Rational, &Padic)]| {
        terms.iter().fold(exact(&constant), |sum, (factor, term)| sum.plus(&term.scaled(factor)))
    };
    let [a, b, c] = [(0, 4), (1, 2), (2, 4)].map(|(i, k)| Rational::from((model.b[i].clone(), k)));
    let times = |x: &Rational, k: i64| x.clone() * k;
    let half_order = p as i64 / 2;

    let [s1, s2, s3] = &power_sums(model, p, digits, engine)?;
    let t = &sum(times(&b, 2 * half_order), &[(6.into(), s2), (times(&a, 4), s1)]);
    let w =
        &sum(times(&c, 4 * half_order), &[(10.into(), s3), (times(&a, 8), s2), (times(&b, 6), s1)]);
    let velu_b = &sum(b.clone(), &[((-5).into(), t)]);
    let velu_c = &sum(c.clone(), &[(times(&a, -4), t), ((-7).into(), w)]);

    // R keeps the coefficient of x² fixed. At p = 3 that leaves a choice, and one is right.
    let u = Rational::from((p, prime.trace)).square();
    let shifts = (0..3u32).map(|k| (u.clone() - 1u32) * &a / 3u32 + 9 * k);
    let mut models = shifts.map(|r| {
        let square = (times(&r, 3) + &a) / &u - &a;
        let linear = sum((times(&r, 3) + times(&a, 2)) * &r, &[(1.into(), velu_b)]);
        let constant = sum((r.clone() + &a) * &r * &r, &[(r.clone(), velu_b), (1.into(), velu_c)]);
        let linear = linear.scaled(&u.clone().square().recip()).minus(&exact(&b));
        let constant = constant.scaled(&(u.clone().square() * &u).recip()).minus(&exact(&c));
        (r, [exact(&square), linear, constant])
    });
    let (r, delta) = models
        .find(|(_, delta)| delta.iter().all(|coefficient| coefficient.valuation() > 0))
        .ok_or_else(|| {
            error!(Computation, "the canonical quotient is not congruent to the curve")
        })?;
    let [[y00, y01], [y10, y11]] = &transport(&[&a, &b, &c].map(exact), &delta, engine)?;

    // (p·c + 2s1 + R)·(c·Y01 + Y11) = U·(c·Y00 + Y10)
    let offset = sum(r, &[(2.into(), s1)]);
    let linear = sum(0.into(), &[(p.into(), y11), (-u.clone(), y00)]).plus(&offset.times(y01));
    let constant = offset.times(y11).minus(&y10.scaled(&u));
    match (y01.scaled(&p.into()).over(&linear), constant.over(&linear)) {
        (Some(alpha), Some(beta)) => integral_root(&alpha, &beta),
        _ => Err(error!(Computation, "the equation for E2 is degenerate")),
    }
}

/// The integral root of α·c² + c + β, for α ≡ 0. It moves no more than α and β do.
fn integral_root(alpha: &Padic, beta: &Padic) -> Result<Padic> {
    ensure!(alpha.valuation() > 0 && beta.valuation() >= 0, Computation, "E2 has no integral root");
    let (p, digits) = (alpha.p(), alpha.precision().min(beta.precision()));
    let (alpha, beta) = (alpha.lift(0), beta.lift(0));
    let mut root = -beta.clone();
    for ring in Residues::doubling(p, 1, digits.max(1) as u32) {
        let product = ring.reduce(&alpha * &root);
        let slope = Integer::from(&product << 1) + 1u32;
        root = ring.reduce((product * &root - &beta) * ring.inverse(&slope));
    }
    Ok(Padic::new(p, root, 0, digits))
}
