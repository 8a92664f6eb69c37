//! Whether a point of E(K)^- is a multiple of another: globally, and in E(Q_p).

use rug::Rational;
use shadowline_kernels::ladder::{Abscissa, Ladder};

use super::{TwistPoint, Twists};
use crate::arith::{odd_primes, words_remainder};
use crate::curve::{RationalPoint, ReducedCurve};
use crate::engine::Engine;
use crate::error::{Result, error};
use crate::height::Heights;
use crate::mordell_weil::{Family, Saturation, Twist};
use crate::padic::Residues;
use crate::quadratic::QuadraticField;

/// Failed attempts after which a point is suspected of being a multiple.
const PATIENCE: u32 = 12;

const LARGE_PRIME: u64 = 100;

/// `point` of the first member's `twist`, divided until it is proved to be no multiple of any of `primes`,
/// modulo torsion. Of the points that differ by torsion, it gives the least.
fn divided(
    twist: &Twist,
    field: QuadraticField,
    point: RationalPoint,
    primes: &[u64],
    engine: &Engine,
) -> Result<TwistPoint> {
    let traces = |prime| twist.family.trace(twist.d, prime, engine);
    let saturation = Saturation { model: &twist.model, torsion: &twist.torsion, traces: &traces };
    let mut generators = [point];
    for &q in primes {
        saturation.saturate(&mut generators, q)?;
    }
    let least = twist.abscissa(&twist.model.normalise(&generators[0], &twist.torsion));
    let x = least.ok_or_else(|| error!(Computation, "the twist point vanished"))?;
    TwistPoint::from_minimal(twist.family.curve(), field, x / 4u32)
}

/// The generator of E(K)^-, from X = 4x at any of its points of infinite order.
pub(super) fn generator(
    twist: &Twist,
    field: QuadraticField,
    x: Rational,
    engine: &Engine,
) -> Result<TwistPoint> {
    let point = TwistPoint::from_minimal(twist.family.curve(), field, x.clone() / 4u32)?;
    let on_twist = twist.abscissa_on_twist(x);
    let suspects = suspects(twist.family, &point, twist.possible_divisors(&on_twist)?, engine)?;
    if suspects.is_empty() && twist.torsion.len() == 1 {
        return Ok(point);
    }
    divided(twist, field, twist.point(point.x * 4u32)?, &suspects, engine)
}

/// Those of `primes` for which a few reductions do not prove that no S + T is a multiple.
///
/// A group order prime to q rules out torsion of order q. Then one reduction in which order/q does
/// not kill S is enough. This needs only x, and no model of the twist.
fn suspects(
    family: &Family,
    point: &TwistPoint,
    primes: Vec<u64>,
    engine: &Engine,
) -> Result<Vec<u64>> {
    struct Open {
        q: u64,
        no_torsion: bool,
        no_multiple: bool,
        attempts: u32,
    }
    let open =
        primes.into_iter().map(|q| Open { q, no_torsion: false, no_multiple: false, attempts: 0 });
    let (mut open, mut suspects): (Vec<Open>, _) = (open.collect(), Vec::new());
    let mut moduli = odd_primes().filter(|&prime| point.reduces_well(prime));
    while !open.is_empty()
        && let Some(prime) = moduli.next()
    {
        engine.check()?;
        let order =
            (prime as i64 + 1 - family.trace(point.field().discriminant(), prime, engine)?) as u64;
        open.retain_mut(|case| {
            if order.is_multiple_of(case.q) {
                case.attempts += 1;
                case.no_multiple = case.no_multiple
                    || point
                        .reduction(prime)
                        .is_some_and(|(curve, s)| curve.multiple(order / case.q, s).is_some());
            } else {
                case.no_torsion = true;
            }
            let proved = case.no_torsion && case.no_multiple;
            if !proved && case.attempts == PATIENCE {
                suspects.push(case.q);
            }
            !proved && case.attempts < PATIENCE
        });
    }
    Ok(suspects)
}

impl Twists {
    /// `point`, or its quotient, proved to be no multiple of any of `primes` modulo torsion.
    pub(crate) fn saturated(
        &self,
        point: TwistPoint,
        primes: Vec<u64>,
        engine: &Engine,
    ) -> Result<TwistPoint> {
        let suspects = suspects(&self.family, &point, primes, engine)?;
        if suspects.is_empty() {
            return Ok(point);
        }
        let twist = &self.family.twists(point.field().discriminant(), 1, engine)?[0];
        divided(twist, point.field(), twist.point(point.x.clone() * 4u32)?, &suspects, engine)
    }
}

impl Heights {
    /// Whether E(Q_p) shows that each point is no multiple of p modulo torsion, for an unramified p. It fails for
    /// about one point in p. Other primes would have to be about as large as p to show it.
    ///
    /// Torsion injects into the reduction, so the twist's group order kills it. That order takes the multiples of p to
    /// depth two. Where a small p divides it the twist may have points of order p, and [`Twists::saturated`] is left
    /// to choose among them.
    pub(crate) fn rules_out_multiples(
        &self,
        points: &[&TwistPoint],
        engine: &Engine,
    ) -> Result<Vec<bool>> {
        let (p, mut ruled_out) = (self.p(), vec![false; points.len()]);
        let symbols = Vec::from_iter(points.iter().map(|point| point.field().symbol(p)));
        for symbol in [1, -1] {
            let order = (p as i64 + 1 - symbol * self.prime.trace) as u64;
            let places = (0..points.len()).filter(|&i| symbols[i] == symbol);
            if p > LARGE_PRIME || !order.is_multiple_of(p) {
                let depths = self.depths(places.clone().map(|i| &points[i].x), order, engine)?;
                places.zip(depths).for_each(|(i, depth)| ruled_out[i] = depth == 1);
            }
        }
        Ok(ruled_out)
    }

    /// Whether each point lies in p·E(Q_p), for p split.
    ///
    /// The part of #E(F_p) that is prime to p takes S to Q, at depth e in the formal group or, at an
    /// anomalous prime, perhaps outside it. Depth two or more is always a multiple of p. Depth one
    /// is so only at an anomalous prime where E(Q_p) has no point of order p.
    pub(crate) fn locally_divisible(
        &self,
        points: &[&TwistPoint],
        engine: &Engine,
    ) -> Result<Vec<bool>> {
        let abscissae = points.iter().map(|point| &point.x);
        let needed = if self.is_anomalous() && !self.has_local_torsion(engine)? { 1 } else { 2 };
        let depths = self.depths(abscissae, self.prime.tame_order(), engine)?;
        Ok(depths.into_iter().map(|depth| depth >= needed).collect())
    }

    /// At an anomalous prime, #E(F_p) takes some point to depth one, unless there is such torsion.
    pub(crate) fn has_local_torsion(&self, engine: &Engine) -> Result<bool> {
        let (p, reduced) = (self.p(), ReducedCurve::new(self.curve.minimal(), self.p()));
        let wild = reduced
            .points()
            .find(|&point| reduced.multiple(self.prime.tame_order(), point).is_some());
        let [x, _] = wild
            .flatten()
            .ok_or_else(|| error!(Computation, "E(F_{p}) has no point of order {p}"))?;
        Ok(self.depths([&(x, 4).into()].into_iter(), self.prime.group_order(), engine)? == [2])
    }

    /// The depth in the formal group, up to 2, of `multiplier` times the point with each abscissa.
    fn depths<'a>(
        &self,
        abscissae: impl Iterator<Item = &'a Rational>,
        multiplier: u64,
        engine: &Engine,
    ) -> Result<Vec<u32>> {
        let (p, ring) = (self.p(), &Residues::new(self.p(), 3));
        let mut pairs = ring.list(2 * abscissae.size_hint().1.unwrap_or(0));
        abscissae.flat_map(|x| [x.numer(), x.denom()]).for_each(|n| pairs.push_integer(n));
        if pairs.len() == 0 {
            return Ok(Vec::new());
        }
        let program = self.ladders.get(multiplier, || {
            let mut circuit = ring.circuit();
            let b = self.curve.minimal().wires(&mut circuit, ring);
            let point = Abscissa { x: circuit.input(), z: circuit.input() };
            let multiple = Ladder::new(&mut circuit, b, point).multiple(multiplier);
            circuit.finish(&[multiple.z])
        });
        let depth = |z: &[u64]| {
            u32::from(words_remainder(z, p) == 0) + u32::from(z.iter().all(|&word| word == 0))
        };
        Ok(pairs.run_short(&program, engine)?.residues().map(depth).collect())
    }
}
