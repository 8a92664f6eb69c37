//! The anticyclotomic height h_ρ of the paper's Algorithm 2, with no factoring and no multiple of
//! the point taken in K:
//!
//! ```text
//! p·h_ρ(R) = s(ψR) − s(ψR^c) + λ(δ)/2 + Σ μ_𝔮·λ(𝔮).
//! ```
//!
//! - s is the function of [`super::log_sigma`], which extends log σ from the formal group to E(Q_p).
//! - λ(𝔞) = log ψ(α^c/α)/h, where h is the class number and 𝔞^h = (α). It kills each 𝔞 = 𝔞^c.
//! - δ is the denominator ideal of x(R).
//! - 𝔮 runs over the places where R reduces to the singular point, and μ_𝔮 is the rational number
//!   that corrects the local height there. It takes the place of the paper's factor m0.
//!
//! `docs/derivation.md` derives this from the paper's formula. Where p is inert, each term is a
//! multiple of √D, and the height is its coefficient.
//!
//! Where p splits, a term −log ψ(γ^c/γ) needs no logarithm of its own. The kernel gives s − log(Z)/2 at x = X/Z, so
//! it is enough to scale the two pairs (X, Z) until the quotient of their Z is ψ(γ^c/γ)².

use rug::Rational;

use super::Heights;
use crate::arith::Whole;
use crate::curve::{BadPrime, Model, Point};
use crate::engine::Engine;
use crate::error::{Result, ensure};
use crate::padic::{Degree, Padic, Weight, WeightedSums, to_precision};
use crate::quadratic::{
    Embeddings, Generator, IdealLogs, Images, Place, QuadraticField, QuadraticNumber, Terms,
};

/// The part of a height that is exact arithmetic in K. It serves every p and every precision.
pub(crate) struct ExactPart {
    field: QuadraticField,
    /// (a, b, c) with x = (a + b√D)/c.
    pub(super) x: [Whole; 3],
    /// λ(δ)/2 + Σ μ_𝔮·λ(𝔮), still to be embedded.
    ideals: IdealLogs,
}

impl ExactPart {
    /// From x = (u + vθ)/w on the minimal model, with no common factor and w > 0, where 1 and θ are
    /// the basis of O_K. The bad primes must include those where the point is singular.
    ///
    /// w is given as `rest`·`known`². Here `known` is prime to `rest`, and its square divides the norm of u + vθ. It
    /// may be 1.
    pub fn new(
        model: &Model,
        bad_primes: &[BadPrime],
        (field, class_number): (QuadraticField, u64),
        [u, v, rest]: [Whole; 3],
        known: &Whole,
    ) -> ExactPart {
        // δ = (w)/𝔤 with 𝔤 = (u + vθ, w). As u + vθ has no rational factor in common with w, the norm of 𝔤 is
        // gcd(N(u + vθ), w), and at the conjugate of each of its places x has a pole as deep as w. Poles of x have
        // even order, so 𝔤 is a square. Then λ(δ)/2 = −λ(√𝔤), and √𝔤 is the ideal of norm a that holds u + vθ.
        let (mut ideals, d) = (IdealLogs::default(), field.discriminant());
        let norm = match rest.is_one() {
            true => Whole::ONE,
            false => field.norm(&u.remainder(&rest), &v.remainder(&rest)).gcd(&rest),
        };
        let a = &norm.exact_sqrt().expect("the ideal is a square") * known;
        if !a.is_one() {
            let b = field.ideal_through(&u, &v, &a);
            ideals.add(Weight::new(-1, 1), [&a, &b], field, class_number);
        }

        let a = if d % 2 == 0 { u * 2 } else { u * 2 + &v };
        let x = [a, v, &(known * known) * &(rest * 2)];
        for bad in bad_primes {
            if bad.tamagawa == 1 || field.big_symbol(&bad.prime) != 1 {
                continue;
            }
            let [a, b] = [0, 1].map(|i| x[2].with(|c| x[i].with(|top| Rational::from((top, c)))));
            let x = QuadraticNumber::new(field, a, b);
            let values = model.singularity_values(&x);
            // Where the two places see the same valuations, their corrections cancel.
            let unequal_at =
                values.iter().find_map(|value| Place::valuations(value, field, &bad.prime).1);
            if let Some((place, _)) = unequal_at {
                let [own, other] = [values.clone(), values.map(|value| value.conjugate())].map(
                    |[cubic, third]| {
                        bad.correction(place.valuation(&cubic), place.valuation(&third))
                    },
                );
                if own != other {
                    ideals.add_ideal(own.minus(other), place.ideal(), class_number);
                }
            }
        }
        ExactPart { field, x, ideals }
    }

    /// The γ that scales its pairs, and the terms that need a logarithm.
    fn terms(&self, degree: Degree) -> (Option<&Generator>, Terms<'_>) {
        match degree {
            Degree::One => self.ideals.split_opposite(),
            Degree::Two => (None, self.ideals.terms()),
        }
    }
}

impl Heights {
    /// h_ρ of each point, computed with `digits` digits. Each value carries its own precision,
    /// which is less where p divides a class number or a weight.
    pub(crate) fn anticyclotomic_batch(
        &self,
        points: &[&ExactPart],
        digits: u32,
        engine: &Engine,
    ) -> Result<Vec<Padic>> {
        let inert = |point: &ExactPart| point.field.symbol(self.p()) < 0;
        let (at_inert, at_split): (Vec<_>, Vec<_>) = points.iter().partition(|point| inert(point));
        let mut at_split =
            self.batch_of_degree(&at_split, Degree::One, digits, engine)?.into_iter();
        let mut at_inert =
            self.batch_of_degree(&at_inert, Degree::Two, digits, engine)?.into_iter();
        let next =
            |point: &&ExactPart| if inert(point) { at_inert.next() } else { at_split.next() };
        let heights: Vec<Padic> = points.iter().filter_map(next).collect();
        ensure!(heights.len() == points.len(), Internal, "a batch of heights came back short");
        Ok(heights)
    }

    fn batch_of_degree(
        &self,
        points: &[&ExactPart],
        degree: Degree,
        digits: u32,
        engine: &Engine,
    ) -> Result<Vec<Padic>> {
        if points.is_empty() {
            return Ok(Vec::new());
        }
        let items = points.len() * if degree == Degree::One { 2 } else { 1 };
        let kernel = self.kernel(digits + 1, (degree, items), engine)?;
        let _reserved = kernel.kind.1.reserve(self.p(), digits, items)?;
        let ring = &kernel.logs.ring;
        let groups: Vec<_> = points.chunk_by(|first, second| first.field == second.field).collect();
        let fields: Vec<_> = groups.iter().map(|group| group[0].field).collect();
        let counts = points.iter().map(|point| point.terms(degree).1.len());
        let mut abscissae = Images::of_abscissae(ring, points.len());
        let mut ratios = Images::of_ratios(ring, counts.clone().sum());
        for (group, psi) in groups.into_iter().zip(Embeddings::new(&fields, ring, engine)?.iter()) {
            for point in group {
                let (gamma, terms) = point.terms(degree);
                abscissae.push_abscissa(psi, &point.x, gamma);
                terms.write_ratios(psi, &mut ratios);
            }
        }
        let values = kernel.run(&abscissae.items(engine)?, engine)?;
        let logs = kernel.logs.run_packed(&ratios.items(engine)?, engine)?;
        let is_whole = [values.len(), logs.len()] == [items, counts.clone().sum()];
        ensure!(is_whole, Internal, "a kernel's values came back short");
        // s(ψR) − s(ψR^c). At an inert prime the two are conjugate, so it is twice the part in √D.
        let factors: &[i64] = if degree == Degree::One { &[1, -1] } else { &[2] };
        let mut sums =
            WeightedSums::new(ring, points.len(), factors.len() + counts.fold(0, usize::max));
        let (mut values, mut logs, divisor) =
            (values.residues(), logs.residues(), kernel.divisor());
        for point in points {
            for (&factor, value) in factors.iter().zip(&mut values) {
                sums.add(value, factor, divisor.clone());
            }
            point.terms(degree).1.read_logs(&mut logs, &mut sums);
            sums.close();
        }
        sums.finish(1 + kernel.logs.shift, engine)
    }

    /// `None` for the origin.
    pub(super) fn exact_part(
        &self,
        field: QuadraticField,
        point: &Point,
    ) -> Result<Option<ExactPart>> {
        field.require_unramified(self.p())?;
        QuadraticNumber::common_field([Some(field.into()), point.discriminant()])?;
        let Some([x, _]) = &point.minimal else { return Ok(None) };
        let (model, primes) = (self.curve.minimal(), self.curve.singular_primes(x)?);
        let (field, x) = ((field, field.class_number()), x.over_integers(field).map(Whole::from));
        Ok(Some(ExactPart::new(model, &primes, field, x, &Whole::ONE)))
    }

    pub(super) fn anticyclotomic(
        &self,
        field: QuadraticField,
        point: &Point,
        precision: u32,
        engine: &Engine,
    ) -> Result<Padic> {
        let Some(exact) = self.exact_part(field, point)? else {
            return Ok(Padic::zero(self.p(), precision.into()));
        };
        to_precision(precision, 2, |digits| {
            Ok(self.anticyclotomic_batch(&[&exact], digits, engine)?.swap_remove(0))
        })
    }
}
