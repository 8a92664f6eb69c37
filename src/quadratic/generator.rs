//! A generator of 𝔞^h, found with no factoring and without raising 𝔞 itself to a power.
//!
//! Lattice reduction writes 𝔞 = (γ)·𝔟 with 𝔟 of norm about √|D|. Only 𝔟 is raised to the power h.

use rug::{Integer, ops::RemRounding};

use super::form::Form;
use crate::arith::{Remainder, partial_euclid};

/// The number x + y√D, which matters only up to a rational factor.
#[derive(Clone, Debug)]
pub(crate) struct Generator {
    pub x: Integer,
    pub y: Integer,
}

/// A generator under construction. It stays in machine words for as long as it fits.
enum Power {
    Short([i128; 2]),
    Long(Generator),
}

impl Power {
    fn into_generator(self) -> Generator {
        match self {
            Power::Short([x, y]) => Generator { x: x.into(), y: y.into() },
            Power::Long(generator) => generator,
        }
    }

    /// The product with u + v√D, or without a factor the square.
    fn times(self, factor: Option<[i128; 2]>, d: i64) -> Power {
        if let Power::Short([x, y]) = self {
            let [u, v] = factor.unwrap_or([x, y]);
            let bits = |a: i128, b: i128| (a.abs() | b.abs() | 1).ilog2() + 1;
            if bits(x, y) + bits(u, v) + bits(d.into(), 0) < 127 {
                return Power::Short([x * u + y * v * i128::from(d), x * v + y * u]);
            }
        }
        let Generator { mut x, mut y } = self.into_generator();
        let cross = match factor.map(|factor| factor.map(|part| part as i64)) {
            Some([u, v]) => {
                let cross = Integer::from(&y * v);
                y *= u;
                y += &x * v;
                x *= u;
                cross
            }
            None => {
                let cross = Integer::from(y.square_ref());
                y *= &x;
                y <<= 1;
                x.square_mut();
                cross
            }
        };
        x += &cross * d;
        Power::Long(Generator { x, y })
    }
}

/// γ and the small ideal 𝔟 with [a, (b + √D)/2] = (γ)·𝔟, up to a rational factor.
pub(crate) fn reduce(a: &Integer, b: &Integer, d: i64) -> (Generator, Form) {
    let root = d.unsigned_abs().isqrt();
    let twice = Integer::from(a << 1);
    let b = b.clone().rem_euc(&twice);
    if *a <= 4 * root {
        let form = Form::new(a.to_i128_wrapping(), b.to_i128_wrapping(), d);
        return (Generator { x: 1.into(), y: 0.into() }, form);
    }
    // The ideal holds (r + t√D)/2 for each remainder r. Where r² ≈ 2a√|D| the two parts balance.
    let bound = Integer::from(1) << ((twice.significant_bits() + root.ilog2()) / 2);
    let [other, Remainder { r, t }] = partial_euclid(twice.clone(), b, &bound);
    let scaled = Integer::from(&t * -d);
    let norm = (Integer::from(r.square_ref()) + &scaled * &t).div_exact(&twice) >> 1u32;
    // The quotient of the two vectors is (trace ± √D)/(2·norm), and the sign is that of −t.
    let trace = (other.r * &r + other.t * scaled).div_exact(&twice);
    let norm = norm.to_i128_wrapping();
    let middle = i128::from(trace.mod_u(2 * norm as u32));
    let form = Form::new(norm, if t > 0 { -middle } else { middle }, d);
    (Generator { x: r, y: t }, form)
}

/// A generator of the `class_number`-th power of a small ideal.
pub(crate) fn power_generator(base: Form, class_number: u64, d: i64) -> Generator {
    // The power reached so far is (generator)·ideal.
    let settle = |form: Form, generator: Power| match form.reduced() {
        (reduced, [[_, 0], _]) => (reduced, generator),
        (reduced, [[u, v], _]) => {
            (reduced, generator.times(Some([2 * form.a * u + form.b * v, v]), d))
        }
    };
    let (mut ideal, mut generator) = settle(base, Power::Short([1, 0]));
    for bit in (0..class_number.ilog2()).rev() {
        (ideal, generator) = settle(ideal.compose(ideal, d), generator.times(None, d));
        if class_number >> bit & 1 == 1 {
            (ideal, generator) = settle(ideal.compose(base, d), generator);
        }
    }
    assert_eq!(ideal.a, 1, "the class number kills every class");
    generator.into_generator()
}
