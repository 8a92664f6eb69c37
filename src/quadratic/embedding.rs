//! The embedding ψ of K in Q_p, for p split in K.

use rug::Integer;

use super::QuadraticField;
use super::generator::Generator;
use crate::padic::{Residues, square_root};

/// ψ sends √D to the root whose residue lies in 1..=(p − 1)/2.
pub(crate) struct Embedding {
    discriminant: i64,
    pub root: Integer,
}

impl Embedding {
    pub fn new(field: QuadraticField, p: u64, digits: u32) -> Embedding {
        let discriminant = field.discriminant();
        Embedding { discriminant, root: square_root(discriminant, p, digits) }
    }

    /// ψ(x + y√D) and ψ(x − y√D) in a ring that is no finer than the embedding.
    pub fn both(&self, x: &Integer, y: &Integer, ring: &Residues) -> [Integer; 2] {
        let (x, surd) = (ring.reduce(x), ring.reduce(y * &self.root));
        [ring.reduce(&x + &surd), ring.reduce(x - surd)]
    }

    /// Two units whose quotient is ψ(γ^c/γ) up to a power of p, each right to all the ring's digits.
    pub(super) fn conjugate_ratio(&self, gamma: &Generator, ring: &Residues) -> [Integer; 2] {
        let divisible = |n: &Integer| n.is_divisible_u(ring.p as u32);
        let Generator { x, y } = gamma;
        if divisible(x) && divisible(y) {
            let common = x.clone().gcd(y);
            let [x, y] = [x, y].map(|part| part.clone().div_exact(&common));
            return self.conjugate_ratio(&Generator { x, y }, ring);
        }
        // At most one image is not a unit. However many factors p it has, its unit part is that
        // of the exact norm, divided by the other image.
        let norm = || ring.unit_part(Integer::from(y.square_ref()) * -self.discriminant + x * x);
        match self.both(x, y, ring) {
            [own, other] if divisible(&own) => [ring.reduce(other.square()), norm()],
            [own, other] if divisible(&other) => [norm(), ring.reduce(own.square())],
            [own, other] => [other, own],
        }
    }
}
