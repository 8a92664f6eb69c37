//! The paper's Algorithm 2, run as it stands there, with the quantities that its worked example shows.
//!
//! It shares with [`Heights::height`] only E2, the logarithm and the recurrence for division polynomials,
//! so each checks the other.

use rug::{Integer, Rational, integer::Order, ops::Pow};
use shadowline_kernels::ladder::{Abscissa, Ladder};
use shadowline_kernels::{Ring, Wire};

use super::{Character, ExactPart, Heights};
use crate::arith::{inverse_mod, lcm, rational_valuation};
use crate::curve::{Curve, Model, Point, ReducedCurve};
use crate::engine::Engine;
use crate::error::{Result, ensure, error};
use crate::limits::MAX_STEPS_DIGITS;
use crate::padic::{Padic, Residues, Unramified, long_log, square_root};
use crate::quadratic::{Embeddings, Ideal, Images, QuadraticField, QuadraticNumber, Scalar};

/// The steps of the paper's Algorithm 2 for one point P.
///
/// Points are on the model that was given. The denominators, f_n and σ belong to the reduced
/// minimal model, as in the paper.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct HeightSteps {
    /// The prime π above p that ψ belongs to.
    pub pi: Ideal,
    /// ψ(√D)
    pub root: Padic,
    /// The least common multiple m0 of the Tamagawa numbers.
    pub m0: u64,
    /// R = m0·P
    pub r: Point,
    /// The least n for which nR and nR^c reduce to the origin modulo π.
    pub n: u64,
    /// T = nR
    pub t: Point,
    /// The class number h.
    pub class_number: u64,
    /// d_h(R), which generates the (h/2)-th power of the denominator ideal of x(R).
    pub denominator_r: QuadraticNumber,
    /// f_n(R)
    pub division_value: QuadraticNumber,
    /// d_h(T). It is f_n(R)^h·d_h(R)^(n²), unless R is singular at a bad prime that does not split
    /// in K. The curve can have more components there than over Q; they do not affect the height.
    pub denominator_t: QuadraticNumber,
    /// The coefficients of t, t², … in σ_p(t), as [`Heights::sigma`] gives them. The last steps use a
    /// few more digits, to make up for their divisions by p.
    pub sigma: Vec<Padic>,
    /// h_ρ(T), from σ_p and d_h(T) by the paper's formula.
    pub height_t: Padic,
    /// h_ρ(P) = h_ρ(T)/(m0·n)². The steps fail unless [`Heights::height`] gives the same.
    pub height: Padic,
}

impl Heights {
    /// The steps for a point of E(K) of infinite order. The exact numbers grow with h·(m0·n)², and
    /// are refused beyond two million digits; [`Heights::height`] has no such limit.
    pub fn steps(
        &self,
        field: QuadraticField,
        point: &Point,
        precision: u32,
        engine: &Engine,
    ) -> Result<HeightSteps> {
        field.require_split(&self.p().into(), "but the paper's steps need p to split")?;
        let character = Character::Anticyclotomic(field);
        let height = self.height(character, point, precision, engine)?;
        let (p, class_number) = (self.p(), field.class_number());
        let numbers = self.curve.bad_primes()?.iter().map(|bad| u64::from(bad.tamagawa));
        let m0 = numbers.fold(1, lcm);
        let torsion = || {
            error!(Hypothesis, "the steps need a point of infinite order, and {point} is not one")
        };

        let size = point.minimal.as_ref().ok_or_else(torsion)?[0].over_integers(field);
        let size = size.iter().map(Integer::significant_bits).fold(0, u32::max);
        // The canonical height exceeds the naive one by at most about the size of the curve.
        let size = size + self.curve.minimal().scale_bits();
        let afford = |multiplier: u64| {
            engine.check()?;
            let digits = (multiplier as f64).powi(2) * class_number as f64 * f64::from(size) * 0.3;
            ensure!(
                digits <= MAX_STEPS_DIGITS,
                Input,
                "the steps would hold numbers of {digits:.0e} digits, and the limit is \
                 {MAX_STEPS_DIGITS:.0e}"
            );
            Ok(())
        };
        afford(m0)?;
        let r = point.multiple(m0 as i64);
        let n =
            self.order_modulo_p(field, &self.exact_part(field, &r)?.ok_or_else(torsion)?, engine)?;
        afford(m0 * n)?;
        let t = r.multiple(n as i64);
        let (Some(at_r), Some(at_t)) = (&r.minimal, &t.minimal) else { return Err(torsion()) };

        let h = class_number as u32;
        let denominator_r = denominator(field, at_r)?.power_generator(h);
        let division_value = division_value(self.curve.minimal(), at_r, n);
        let mut denominator_t =
            division_value.power(class_number).times(&denominator_r.power(n * n));
        let ideal = denominator(field, at_t)?;
        let (own, expected) = (denominator_t.norm(), ideal.norm().pow(h));
        if own != expected {
            // R is still singular somewhere, which only a bad prime that does not split can cause.
            let mut parts = <[Integer; 2]>::from((own / expected).into_numer_denom());
            let bad_primes = self.curve.bad_primes()?;
            for bad in bad_primes.iter().filter(|bad| field.big_symbol(&bad.prime) != 1) {
                for part in &mut parts {
                    part.remove_factor_mut(&bad.prime);
                }
            }
            ensure!(parts == [1, 1], Internal, "f_n(R) does not give the denominator of T");
            denominator_t = ideal.power_generator(h);
        }

        // Step 7 divides by p, and step 8 by (m0·n)².
        let divisor = Rational::from(m0 * n).square();
        let digits = precision + 1 + rational_valuation(&divisor, &p.into()) as u32;
        let minimal = Heights::new(&Curve::new(self.curve.minimal_a_invariants().clone())?, p)?;
        minimal.afford_sigma(precision)?;
        let sigma = minimal.sigma_terms(digits, engine)?;
        let height_t = height_in_formal_group(field, at_t, &denominator_t, &sigma, engine)?;
        ensure!(
            height_t.scaled(&divisor.recip()) == height,
            Internal,
            "the paper's Algorithm 2 and the direct formula give different heights"
        );
        let shown = sigma.iter().zip((1..=i64::from(precision)).rev());
        Ok(HeightSteps {
            pi: field.places_above(p)?[0].ideal().clone(),
            root: Padic::new(
                p,
                square_root(field.discriminant(), p, precision),
                0,
                precision.into(),
            ),
            denominator_t,
            sigma: shown.map(|(coefficient, digits)| coefficient.truncated(digits)).collect(),
            height_t: height_t.truncated(precision.into()),
            m0,
            r,
            n,
            t,
            class_number,
            denominator_r,
            division_value,
            height,
        })
    }

    /// The least n for which n times the point, and its conjugate, reduce to the origin modulo π.
    fn order_modulo_p(
        &self,
        field: QuadraticField,
        point: &ExactPart,
        engine: &Engine,
    ) -> Result<u64> {
        let (p, group_order) = (self.p(), self.prime.group_order());
        ensure!(field.symbol(p) == 1, Internal, "{p} does not split in K");
        let (fields, ring) = ([field], &Residues::new(p, 1));
        let mut images = Images::of_abscissae(ring, 1);
        let embeddings = Embeddings::new(&fields, ring, engine)?;
        embeddings.iter().for_each(|psi| images.push_abscissa(psi, &point.x, None));
        let (pairs, reduced) = (images.items(engine)?, ReducedCurve::new(self.curve.minimal(), p));
        let orders = pairs.words().as_chunks().0.iter().map(|&[x, z]| {
            if z == 0 {
                return 1;
            }
            // There is no such point where the cubic vanishes, and then the order is two.
            let Some((curve, point, _)) = reduced.point_or_twist(4 * x % p * inverse_mod(z, p) % p)
            else {
                return 2;
            };
            let mut proper_divisors = (1..group_order).filter(|&n| group_order.is_multiple_of(n));
            proper_divisors.find(|&n| curve.multiple(n, point).is_none()).unwrap_or(group_order)
        });
        Ok(orders.fold(1, lcm))
    }
}

/// Step 7, for T = (x, y) and d = d_h(T), to one digit fewer than `sigma` has terms:
///
/// ```text
/// p·h_ρ(T) = log(σ(ψt)/σ(ψt^c)) + log ψ(d^c/d)/h,    with t = −x/y.
/// ```
fn height_in_formal_group(
    field: QuadraticField,
    [x, y]: &[QuadraticNumber; 2],
    d: &QuadraticNumber,
    sigma: &[Padic],
    engine: &Engine,
) -> Result<Padic> {
    let (p, h) = (sigma[0].p(), Rational::from(field.class_number()));
    let digits = sigma.len() as u32 + rational_valuation(&h, &p.into()) as u32;
    let sigma_at = |x: &QuadraticNumber, y: &QuadraticNumber| {
        let t = embedded(field, x, p, digits)?.negated().over(&embedded(field, y, p, digits)?);
        let t = t.filter(|t| t.valuation() > 0);
        let t = t.ok_or_else(|| error!(Internal, "T is not in the formal group"))?;
        // σ is integral, so the terms that are left out are O(1) times the next power of t.
        let horner = |sum: Padic, coefficient| sum.times(&t).plus(coefficient);
        Ok(sigma.iter().rfold(Padic::zero(p, 0), horner).times(&t))
    };
    let log_ratio = |a: Padic, b: Padic| -> Result<Padic> {
        let [left, right] = [&a, &b].map(|n| n.precision() - n.valuation());
        let ring = &Residues::new(p, left.min(right) as u32);
        let [a, b] = [a, b].map(|n| vec![n.unit().clone()]);
        let log = long_log(&Unramified { ring, discriminant: 1.into() }, [&a, &b], engine)?;
        Ok(Padic::new(p, log, 0, ring.digits.into()))
    };
    let at_p = log_ratio(sigma_at(x, y)?, sigma_at(&x.conjugate(), &y.conjugate())?)?;
    let [own, conjugate] = [d, &d.conjugate()].map(|d| embedded(field, d, p, digits));
    let away_from_p = log_ratio(conjugate?, own?)?.scaled(&h.recip());
    Ok(at_p.plus(&away_from_p).shifted(-1))
}

/// ψ(z) for z ≠ 0, to `digits` digits from its first.
fn embedded(field: QuadraticField, z: &QuadraticNumber, p: u64, digits: u32) -> Result<Padic> {
    ensure!(!z.is_zero(), Internal, "a coordinate or the denominator of T is zero");
    // The two parts of z can cancel to any depth.
    let mut working = 2 * digits;
    loop {
        let root = Padic::new(p, square_root(field.discriminant(), p, working), 0, working.into());
        let rational = Padic::from_rational(p, z.rational_part(), working.into());
        let image = rational.plus(&root.scaled(z.root_coefficient()));
        let wanted = image.valuation() + i64::from(digits);
        if image.precision() >= wanted {
            return Ok(image.truncated(wanted));
        }
        working *= 2;
    }
}

/// The 𝔡 whose square is the denominator ideal of x: (1, x) is 𝔡^−2, and (1, y) is 𝔡^−3.
fn denominator(field: QuadraticField, point: &[QuadraticNumber; 2]) -> Result<Ideal> {
    let [square, cube] = point.clone().map(|c| Ideal::new(field, &[1.into(), c]));
    square?.product(&cube?.inverse())
}

/// K as a ring for the ladder. The circuit's modulus is so large that its constants lift uniquely.
struct ExactField(Integer);

impl Ring for ExactField {
    type Element = QuadraticNumber;

    fn constant(&self, words: &[u64]) -> QuadraticNumber {
        QuadraticNumber::whole(
            Integer::from_digits(words, Order::Lsf).div_rem_round(self.0.clone()).1,
        )
    }

    fn product(&self, a: &QuadraticNumber, b: &QuadraticNumber) -> QuadraticNumber {
        a.times(b)
    }

    fn sum(&self, a: QuadraticNumber, b: &QuadraticNumber) -> QuadraticNumber {
        a.plus(b)
    }

    fn difference(&self, a: QuadraticNumber, b: &QuadraticNumber) -> QuadraticNumber {
        a.minus(b)
    }

    fn reduce(&self, a: QuadraticNumber) -> QuadraticNumber {
        a
    }
}

/// f_n at a point, exactly.
fn division_value(model: &Model, point: &[QuadraticNumber; 2], n: u64) -> QuadraticNumber {
    let ring =
        Residues::new(3, model.b.iter().map(Integer::significant_bits).fold(0, u32::max) + 4);
    let mut circuit = ring.circuit();
    let b = model.wires(&mut circuit, &ring);
    let abscissa = Abscissa { x: circuit.input(), z: Wire::ONE };
    let value = Ladder::new(&mut circuit, b, abscissa).division_value(n);
    let value =
        circuit.finish(&[value]).evaluate(&ExactField(ring.modulus), &point[..1]).swap_remove(0);
    if n.is_multiple_of(2) { value.times(&model.eta(point)) } else { value }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Backend;
    use crate::error::Cause;
    use crate::padic::power;

    /// Only the direct formula is given the wrong E2. No law of a height would show it.
    #[test]
    fn the_steps_fail_where_the_direct_formula_is_wrong_in_its_last_digit() {
        let (curve, field) =
            (Curve::new([0, 1, 1, -2, 0]).unwrap(), QuadraticField::new(-11).unwrap());
        let point = curve.parse_point("(-2*sqrt(-11),-4*sqrt(-11)-12)").unwrap();
        let engine = Engine::new(Backend::Auto, 1).unwrap();
        let heights = || Heights::new(&curve, 5).unwrap();
        let right = heights().steps(field, &point, 20, &engine).unwrap().height;
        let c = heights().constant(60, &engine).unwrap();
        let mut least_error = 0;
        for digit in 0..30 {
            let wrong = heights().with_constant(c.plus(&Padic::new(5, power(5, digit), 0, 60)));
            let height = wrong.height(Character::Anticyclotomic(field), &point, 20, &engine);
            let error = height.unwrap().minus(&right);
            let failure = wrong.steps(field, &point, 20, &engine).err().map(|error| error.cause());
            assert_eq!(failure, (!error.is_zero()).then_some(Cause::Internal));
            least_error = if error.is_zero() { least_error } else { error.valuation() };
        }
        assert_eq!(least_error, 19);
    }
}
