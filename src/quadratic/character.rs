//! The anticyclotomic idele class character ρ of the paper's section 1.
//!
//! For an ideal 𝔞 with 𝔞^h = (α), let λ(𝔞) = log ψ(α^c/α)/h. Then an idele x with ideal 𝔞 has
//! p·ρ(x) = λ(𝔞) + log ψ(x_π) − log ψ(x_πc^c).

use rug::Rational;

use super::generator::{Generator, power_generator, reduce};
use super::{Embedding, Embeddings, Ideal, Images, Place, QuadraticField, QuadraticNumber};
use crate::arith::{Whole, check_prime};
use crate::engine::Engine;
use crate::error::{Result, ensure};
use crate::padic::{self, Degree, Method, Padic, RatioLogs, Weight, WeightedSums};

/// A rational combination of values of λ, as exact numbers whose logarithms are still to be taken.
/// It depends on neither p nor the precision.
#[derive(Clone, Debug, Default)]
pub(crate) struct IdealLogs {
    /// Each stands for weight·log ψ(γ^c/γ).
    terms: Vec<(Weight, Generator)>,
}

impl IdealLogs {
    fn push(&mut self, weight: Weight, gamma: Generator) {
        if !gamma.x.is_zero() && !gamma.y.is_zero() {
            self.terms.push((weight, gamma));
        }
    }

    /// Adds `weight`·λ([a, (b + √D)/2]), for 0 ≤ b < 2a.
    pub fn add(&mut self, weight: Weight, [a, b]: [&Whole; 2], field: QuadraticField, h: u64) {
        let (gamma, small) = reduce(a, b, field.discriminant());
        self.terms.reserve_exact(2);
        self.push(weight, gamma);
        let (exponent, generator) = power_generator(small, h, field.discriminant());
        self.push(weight.over(exponent), generator);
    }

    pub fn add_ideal(&mut self, weight: Weight, ideal: &Ideal, h: u64) {
        self.add(weight, [&(&ideal.a).into(), &(&ideal.b).into()], ideal.field(), h);
    }

    pub fn terms(&self) -> Terms<'_> {
        Terms(&self.terms)
    }

    /// The γ of the first term if its weight is −1, and the other terms.
    pub fn split_opposite(&self) -> (Option<&Generator>, Terms<'_>) {
        match &self.terms[..] {
            [(Weight { numerator: -1, denominator: 1 }, gamma), others @ ..] => {
                (Some(gamma), Terms(others))
            }
            all => (None, Terms(all)),
        }
    }
}

/// Some terms of an [`IdealLogs`].
#[derive(Clone, Copy)]
pub(crate) struct Terms<'a>(&'a [(Weight, Generator)]);

impl Terms<'_> {
    /// The number of logarithms.
    pub fn len(self) -> usize {
        self.0.len()
    }

    /// Appends the items to give to [`RatioLogs`].
    pub fn write_ratios(self, psi: Embedding, ratios: &mut Images) {
        self.0.iter().for_each(|(_, gamma)| ratios.push_ratio(psi, gamma));
    }

    /// Takes the logarithms of those items from `logs`, and adds them with their weights.
    pub fn read_logs<'a>(self, logs: impl Iterator<Item = &'a [u64]>, sums: &mut WeightedSums<'a>) {
        for ((weight, _), log) in self.0.iter().zip(logs) {
            sums.add(log, weight.numerator, weight.denominator.into());
        }
    }
}

/// The anticyclotomic p-adic character ρ of a field in which p splits, for any class number.
#[derive(Clone, Debug)]
pub struct AnticyclotomicCharacter {
    field: QuadraticField,
    p: u64,
    class_number: u64,
}

impl AnticyclotomicCharacter {
    /// The character of `field` at an odd prime `p` below 2^32 that splits in it.
    pub fn new(field: QuadraticField, p: u64) -> Result<AnticyclotomicCharacter> {
        check_prime(p)?;
        ensure!(p != 2, Input, "p = 2 is not an odd prime");
        field.require_split(&p.into(), "but ρ is given only where p splits")?;
        Ok(AnticyclotomicCharacter { field, p, class_number: field.class_number() })
    }

    /// ρ of the idele that generates `ideal` and has powers of p at the places above p.
    pub fn on_ideal(&self, ideal: &Ideal, precision: u32, engine: &Engine) -> Result<Padic> {
        QuadraticNumber::common_field([self.field, ideal.field()].map(|field| Some(field.into())))?;
        let mut logs = IdealLogs::default();
        logs.add_ideal(Weight::ONE, ideal, self.class_number);
        self.evaluate(logs.terms(), &Rational::from(1), precision, engine)
    }

    /// ρ of the idele with these non-zero components, and 1 elsewhere. Components at one place
    /// are multiplied.
    pub fn on_idele(
        &self,
        components: &[(Place, QuadraticNumber)],
        precision: u32,
        engine: &Engine,
    ) -> Result<Padic> {
        let above_p = self.field.places_above(self.p)?;
        let (mut logs, mut norms) = (IdealLogs::default(), Rational::from(1));
        for (place, value) in components {
            let fields =
                [Some(self.field.into()), Some(place.ideal().field().into()), value.discriminant()];
            QuadraticNumber::common_field(fields)?;
            ensure!(!value.is_zero(), Input, "a component of an idele cannot be zero");
            if self.field.big_symbol(place.prime()) != 1 {
                continue;
            }
            logs.add_ideal(
                Weight::new(place.valuation(value), 1),
                place.ideal(),
                self.class_number,
            );
            if *place.prime() == self.p {
                // 2·log ψ(x) = log N(x) − log ψ(x^c/x), and likewise for −2·log ψ(x^c).
                norms *= if *place == above_p[0] { value.norm() } else { value.norm().recip() };
                let [u, v, _] = value.over_integers(self.field);
                let x = u * 2u32 + &v * (self.field.discriminant() & 1);
                logs.push(Weight::new(-1, 2), Generator { x: x.into(), y: v.into() });
            }
        }
        self.evaluate(logs.terms(), &norms, precision, engine)
    }

    /// (`logs` + log(`norms`)/2)/p
    fn evaluate(
        &self,
        logs: Terms,
        norms: &Rational,
        precision: u32,
        engine: &Engine,
    ) -> Result<Padic> {
        padic::check_precision(self.p, precision)?;
        padic::to_precision(precision, 1 + self.class_number.ilog(self.p), |digits| {
            let kernel =
                RatioLogs::new(self.p, digits, 0, Degree::One, Method::new(self.p, digits));
            let ring = &kernel.ring;
            let (fields, mut ratios) = ([self.field], Images::of_ratios(ring, logs.len()));
            let embeddings = Embeddings::new(&fields, ring, engine)?;
            embeddings.iter().for_each(|psi| logs.write_ratios(psi, &mut ratios));
            let mut pairs = ratios.items(engine)?;
            for n in [norms.numer(), norms.denom()] {
                pairs.push_integer(&ring.unit_part(n));
            }
            let values = kernel.run_packed(&pairs, engine)?;
            let (mut sums, mut values) =
                (WeightedSums::new(ring, 1, values.len()), values.residues());
            logs.read_logs(&mut values, &mut sums);
            values.for_each(|log| sums.add(log, 1, 2u64.into()));
            sums.close();
            Ok(sums.finish(1 + kernel.shift, engine)?.swap_remove(0))
        })
    }
}
