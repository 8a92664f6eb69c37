//! A generator of 𝔞^h, found with no factoring and without raising 𝔞 itself to a power.
//!
//! Lattice reduction writes 𝔞 = (γ)·𝔟 with 𝔟 of norm at most √|D|. Only 𝔟 is raised to a power.

use shadowline_kernels::ring::{PowerStep, power_steps};

use super::form::Form;
use crate::arith::{Remainder, Whole, partial_euclid};

/// The number x + y√D, which matters only up to a rational factor.
#[derive(Clone, Debug)]
pub(crate) struct Generator {
    pub x: Whole,
    pub y: Whole,
}

impl Generator {
    /// Its product with another, over a `divisor` of both parts of that.
    #[inline(always)]
    fn times(&self, other: &Generator, divisor: i64, d: i64) -> Generator {
        match self.times_in_words(other, d) {
            Some([x, y]) if divisor == 1 => Generator { x: x.into(), y: y.into() },
            Some([x, y]) => Generator { x: (x / divisor).into(), y: (y / divisor).into() },
            None => self.times_beyond_words(other, divisor, d),
        }
    }

    #[inline(always)]
    fn times_in_words(&self, other: &Generator, d: i64) -> Option<[i64; 2]> {
        let [x, y, z, w] = [self.x.word()?, self.y.word()?, other.x.word()?, other.y.word()?];
        let rational = x.checked_mul(z)?.checked_add(y.checked_mul(w)?.checked_mul(d)?)?;
        Some([rational, x.checked_mul(w)?.checked_add(y.checked_mul(z)?)?])
    }

    #[inline(never)]
    fn times_beyond_words(&self, other: &Generator, divisor: i64, d: i64) -> Generator {
        let rational = Whole::dot([[&self.x, &other.x], [&self.y, &(&other.y * &d.into())]]);
        let surd = match std::ptr::eq(self, other) {
            true => &self.x * &self.y * 2,
            false => Whole::dot([[&self.x, &other.y], [&self.y, &other.x]]),
        };
        debug_assert!([&rational, &surd].iter().all(|n| n.modulo_word(divisor as u64) == 0));
        Generator { x: rational.over(&divisor.into()), y: surd.over(&divisor.into()) }
    }
}

/// 2μ and the reduced ideal 𝔟, where the ideal of `form` is (μ/N𝔟)·𝔟 and holds μ.
fn reduce_form(form: Form<i64>) -> (Generator, Form<i64>) {
    let (reduced, [[u, v], _]) = form.reduced();
    let x = 2 * i128::from(form.a) * i128::from(u) + i128::from(form.b) * i128::from(v);
    (Generator { x: Whole::Short(x), y: v.into() }, reduced)
}

/// γ and the reduced ideal 𝔟 with [a, (b + √D)/2] = (γ)·𝔟, up to a rational factor, for 0 ≤ b < 2a.
pub(crate) fn reduce(a: &Whole, b: &Whole, d: i64) -> (Generator, Form<i64>) {
    let root = || d.unsigned_abs().isqrt();
    // For D = −3 and −4 the method decides which unit times γ is printed, so there it does not vary.
    if let Some((a, b)) = a.word().zip(b.word())
        && if d < -4 { a >> 60 == 0 } else { a <= root() as i64 }
    {
        return reduce_form(Form::short(a, b, d));
    }
    let twice = a.clone() * 2;
    // The ideal holds (r + t√D)/2 for each remainder r. Where r² ≈ 2a√|D| the two parts balance.
    let bound = (&twice * &root().into()).sqrt();
    let [other, own] =
        partial_euclid(&twice, b, &bound).map(|Remainder { r, t }| Generator { x: r, y: t });
    let scaled = own.y.clone() * -d;
    let pairing =
        |with: &Generator| Whole::dot([[&with.x, &own.x], [&with.y, &scaled]]).over(&twice);
    // The quotient of the two vectors is (trace ± √D)/(2·norm), and the sign is that of −t.
    let norm = pairing(&own).word().expect("the norm is about √|D| at most") / 2;
    let middle = pairing(&other).modulo_word(2 * norm as u64) as i64;
    let (mu, reduced) =
        reduce_form(Form::short(norm, if own.y.is_negative() { middle } else { -middle }, d));
    (if mu.y.is_zero() { own } else { own.times(&mu, 1, d) }, reduced)
}

/// A divisor e of the class number h, and g, where `base`^e is (g) times an ideal 𝔠 = 𝔠^c. Then `base`^h is
/// (g^(h/e)) up to a rational factor, since 𝔠² is rational, and h/e is even unless 𝔠 = (1). `base` is reduced.
pub(crate) fn power_generator(base: Form<i64>, class_number: u64, d: i64) -> (u64, Generator) {
    // The power reached so far is (g/N𝔟)·𝔟, for a reduced ideal 𝔟 and an integer g of K. This is 2g.
    let (mut generator, mut ideal) = (Generator { x: (2 * base.a).into(), y: Whole::ZERO }, base);
    let mut exponent = 1;
    for step in power_steps(class_number) {
        if ideal.is_ambiguous() && class_number.is_multiple_of(exponent * ideal.a.min(2) as u64) {
            return (exponent, generator);
        }
        let is_square = step == PowerStep::Square;
        let (content, product) = ideal.compose(if is_square { ideal } else { base });
        let (mu, reduced) = reduce_form(product);
        // The next g is g²·content·μ/N𝔟², or g·content·μ/N𝔟.
        let divisor = 2 * (ideal.a / content);
        (exponent, generator) = match is_square {
            true => (
                2 * exponent,
                generator.times(&generator, 1, d).times(&mu, 2 * ideal.a * divisor, d),
            ),
            false => (exponent + 1, generator.times(&mu, divisor, d)),
        };
        ideal = reduced;
    }
    assert_eq!(ideal.a, 1, "the class number kills every class");
    (exponent, generator)
}
