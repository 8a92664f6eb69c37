//! The embedding ψ of K in Q_p, or in Q_p(√D) where p is inert, for the numbers of a whole batch.
//!
//! Where p splits, a number x + y√D that is no multiple of p has two images U and V, of which at most one, say V,
//! is not a unit. The kernels want V without some of its factors p, and yet to all the ring's digits. As U·V is the
//! exact norm, they get U² and that norm without those factors: the same pair, up to the unit U.
//!
//! The two pairs (X, Z) of an abscissa may also be scaled, by units whose quotient is ψ(γ^c/γ)² up to a power of p. Those
//! are U⁴ and the square of that norm, for the U of γ.

use std::borrow::Cow;

use shadowline_kernels::{Wire, unit::power as unit_power};

use super::QuadraticField;
use super::generator::Generator;
use crate::arith::{Whole, words_remainder};
use crate::engine::Engine;
use crate::error::Result;
use crate::padic::{Packed, Residues, power, remove_from_whole};

/// Those of some fields. Either p splits in all of them, or it is inert in all.
pub(crate) struct Embeddings<'a> {
    fields: &'a [QuadraticField],
    roots: Packed<'a>,
}

/// ψ, for one field.
#[derive(Clone, Copy)]
pub(crate) struct Embedding<'a> {
    discriminant: i64,
    /// Where p splits, ψ(√D) and its residue, which lies in 1..=(p − 1)/2.
    root: Option<(&'a [u64], u64)>,
}

impl<'a> Embeddings<'a> {
    pub fn new(fields: &'a [QuadraticField], ring: &'a Residues, engine: &Engine) -> Result<Self> {
        let splits = fields.first().is_some_and(|field| field.symbol(ring.p) == 1);
        let squares = fields.iter().filter(|_| splits).map(|field| field.discriminant());
        Ok(Embeddings { fields, roots: ring.square_roots(&Vec::from_iter(squares), engine)? })
    }

    pub fn iter(&self) -> impl Iterator<Item = Embedding<'_>> {
        let (p, mut roots) = (self.roots.ring.p, self.roots.residues());
        self.fields.iter().map(move |field| Embedding {
            discriminant: field.discriminant(),
            root: roots.next().map(|root| (root, words_remainder(root, p))),
        })
    }
}

impl Embedding<'_> {
    /// That of x + y√D.
    fn norm(self, [x, y]: [&Whole; 2]) -> Whole {
        Whole::dot([[x, x], [y, &(y * &(-self.discriminant).into())]])
    }
}

/// A rational multiple of γ that is no multiple of p, and the residues of its two parts.
fn prime_to(gamma: &Generator, p: u64) -> (Cow<'_, Generator>, [u64; 2]) {
    let residues = |gamma: &Generator| [gamma.x.modulo_word(p), gamma.y.modulo_word(p)];
    let own = residues(gamma);
    if own != [0, 0] {
        return (Cow::Borrowed(gamma), own);
    }
    let common = gamma.x.gcd(&gamma.y);
    let primitive =
        Generator { x: gamma.x.clone().over(&common), y: gamma.y.clone().over(&common) };
    let own = residues(&primitive);
    (Cow::Owned(primitive), own)
}

/// Numbers of fields of one kind, on their way to becoming the items of a kernel.
pub(crate) struct Images<'a> {
    /// If not, they are ratios.
    are_abscissae: bool,
    /// Where p is inert, the items themselves. Else for each number x, y, ψ(√D), then 1 and the norm if V is
    /// replaced, or two zeros. An abscissa goes on with a denominator for each place, and then the x, y and norm of γ,
    /// and 1 if U⁴ scales the first pair.
    list: Packed<'a>,
    /// Where p splits, whether each y was negated, to make U the unit.
    negated: Vec<bool>,
}

impl<'a> Images<'a> {
    /// For about `count` calls of [`Images::push_ratio`].
    pub fn of_ratios(ring: &'a Residues, count: usize) -> Images<'a> {
        Images {
            are_abscissae: false,
            list: ring.list(5 * count),
            negated: Vec::with_capacity(count),
        }
    }

    /// For about `count` calls of [`Images::push_abscissa`].
    pub fn of_abscissae(ring: &'a Residues, count: usize) -> Images<'a> {
        Images {
            are_abscissae: true,
            list: ring.list(11 * count),
            negated: Vec::with_capacity(count),
        }
    }

    /// Appends two units whose quotient is ψ(γ^c/γ) up to a power of p.
    pub(super) fn push_ratio(&mut self, psi: Embedding, gamma: &Generator) {
        let p = self.list.ring.p;
        let (gamma, [x, y]) = prime_to(gamma, p);
        let (conjugate, residues) = ([&gamma.x, &-gamma.y.clone()], [x, (p - y) % p]);
        if psi.root.is_none() {
            return self.push_inert(psi, [conjugate[0], conjugate[1], &gamma.x, &gamma.y]);
        }
        let mut norm = self.push_number(psi, conjugate, Some(residues));
        norm.iter_mut().for_each(|norm| _ = remove_from_whole(norm, p));
        self.list.push(&norm.unwrap_or(Whole::ZERO));
    }

    /// For x = (a + b√D)/c, where p does not divide all three, appends ψx as a pair (X, Z) with no common factor.
    /// Where p splits, ψx^c follows, and the quotient of the two Z is ψ(γ^c/γ)² up to a power of p. Without a
    /// `gamma` γ is 1, and at an inert p there must be none.
    pub fn push_abscissa(
        &mut self,
        psi: Embedding,
        [a, b, c]: &[Whole; 3],
        gamma: Option<&Generator>,
    ) {
        let Some((_, root)) = psi.root else {
            assert!(gamma.is_none(), "only a split p has two pairs to scale");
            return self.push_inert(psi, [a, b, c, &Whole::ZERO]);
        };
        let p = self.list.ring.p;
        let residues = (c.modulo_word(p) == 0).then(|| [a, b].map(|n| n.modulo_word(p)));
        if let Some(norm) = self.push_number(psi, [a, b], residues) {
            let mut pair = [norm, c.clone()];
            let factors = pair.each_mut().map(|n| remove_from_whole(n, p));
            let larger = usize::from(factors[0] < factors[1]);
            if factors[0] != factors[1] {
                pair[larger] = &pair[larger] * &power(p, factors[0].abs_diff(factors[1])).into();
            }
            [&pair[0], c, &pair[1]].into_iter().for_each(|n| self.list.push(n));
        } else {
            [&Whole::ZERO, c, c].into_iter().for_each(|n| self.list.push(n));
        }

        let one = Generator { x: Whole::ONE, y: Whole::ZERO };
        let (gamma, [x, y]) = prime_to(gamma.unwrap_or(&one), p);
        // ψ(γ^c/γ) is N/U² for U = ψγ, and U²/N for U = ψγ^c.
        let conjugates = (x + y * root) % p == 0;
        let mut norm = psi.norm([&gamma.x, &gamma.y]);
        remove_from_whole(&mut norm, p);
        let y = if conjugates { -gamma.y.clone() } else { gamma.y.clone() };
        let is_first = u64::from(self.negated.last() != Some(&conjugates));
        [&gamma.x, &y, &norm, &is_first.into()].into_iter().for_each(|n| self.list.push(n));
    }

    fn push_inert(&mut self, psi: Embedding, parts: [&Whole; 4]) {
        self.list.push(&psi.discriminant.into());
        parts.into_iter().for_each(|part| self.list.push(part));
    }

    /// Appends the first four entries, where p splits. Given the `residues` of x and y, it looks for an image
    /// that is not a unit. If there is one, it returns the norm.
    fn push_number(
        &mut self,
        psi: Embedding,
        [x, y]: [&Whole; 2],
        residues: Option<[u64; 2]>,
    ) -> Option<Whole> {
        let (p, (root, residue)) = (self.list.ring.p, psi.root.expect("p splits"));
        let [negates, vanishes] = residues.map_or([false; 2], |[x, y]| {
            let surd = y * residue % p;
            [(x + surd) % p == 0, x == surd]
        });
        self.negated.push(negates);
        self.list.push(x);
        if negates {
            self.list.push(&-y.clone())
        } else {
            self.list.push(y)
        };
        self.list.push_residue(root);
        self.list.push(&u64::from(negates || vanishes).into());
        (negates || vanishes).then(|| psi.norm([x, y]))
    }

    /// The items, for σ or for [`RatioLogs`](crate::padic::RatioLogs).
    pub fn items(self, engine: &Engine) -> Result<Packed<'a>> {
        let (ring, denominators) = (self.list.ring, 2 * usize::from(self.are_abscissae));
        if self.negated.is_empty() {
            return Ok(self.list);
        }
        let program = ring.short_program(("images", denominators), |circuit| {
            let [x, y, root, replaces, norm] = [(); 5].map(|()| circuit.input());
            let (one, terms) = (Wire::ONE, [x, Wire::ONE, y, root]);
            let (u, v) = (circuit.sum(terms), circuit.difference(terms));
            let keeps = circuit.difference([one, one, replaces, one]);
            let unit = circuit.sum([replaces, u, keeps, one]);
            let images = [circuit.product(u, unit), circuit.sum([keeps, v, norm, one])];
            if !self.are_abscissae {
                return images.into();
            }
            let [first_z, second_z, x, y, norm, is_first] = [(); 6].map(|()| circuit.input());
            let u = circuit.sum([x, one, y, root]);
            let [a, b] = [unit_power(circuit, u, 4), circuit.product(norm, norm)];
            let is_second = circuit.difference([one, one, is_first, one]);
            let [first, second] =
                [[a, b], [b, a]].map(|[a, b]| circuit.sum([is_first, a, is_second, b]));
            let scales =
                [first, circuit.product(first, unit), second, circuit.product(second, unit)];
            let parts = [images[0], first_z, images[1], second_z].into_iter().zip(scales);
            parts.map(|(part, scale)| circuit.product(part, scale)).collect()
        });
        let mut items = self.list.run_short(&program, engine)?;
        for (item, _) in self.negated.into_iter().enumerate().filter(|entry| entry.1) {
            items.swap_halves(item, 2 + denominators);
        }
        Ok(items)
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use rug::Integer;

    use super::*;
    use crate::padic::{remove, square_root};
    use crate::testing::{config, cpu_engines, integer};

    /// Whether the `pair` has no common factor, and is the same point of the projective line as the `exact` one.
    fn agrees(ring: &Residues, pair: &[Integer], exact: [Integer; 2]) -> bool {
        let common = power(ring.p, 40).gcd(&exact[0]).gcd(&exact[1]);
        let [top, bottom] = exact.map(|n| n / &common);
        pair.iter().any(|n| !n.is_divisible_u(ring.p as u32))
            && ring.reduce(&pair[0] * bottom - &pair[1] * top).is_zero()
    }

    proptest! {
        #![proptest_config(config(200))]

        /// At either place x + y√D has at least `depth` factors p, and the denominator has `pole`.
        #[test]
        fn images_are_right_to_every_digit(
            p in prop::sample::select(vec![3u64, 5, 31]),
            digits in 1u32..70,
            numbers in prop::collection::vec((integer(4), integer(4), any::<bool>(), 0u32..6, 0u32..6), 1..20),
        ) {
            let (fields, ring) = ([QuadraticField::new(-11).unwrap()], &Residues::new(p, digits));
            let root = square_root(-11, p, digits + 40);
            let numbers = Vec::from_iter(numbers.into_iter().map(|(y, c, sign, depth, pole)| {
                let (y, scale) = (y * p + 1u32, power(p, depth));
                let x = y.clone() * &root % &scale + scale * &c;
                [if sign { x } else { -x }, y, (c * p + 1u32) * power(p, pole)]
            }));
            let units = |i: usize| [-1i32, 1].map(|sign| {
                let mut image: Integer = numbers[i][1].clone() * &root * sign + &numbers[i][0];
                remove(&mut image, p);
                image
            });
            for engine in &cpu_engines() {
                let embeddings = Embeddings::new(&fields, ring, engine).unwrap();
                let psi = embeddings.iter().next().unwrap();
                let (mut abscissae, mut ratios) = (Images::of_abscissae(ring, 0), Images::of_ratios(ring, 0));
                for (i, number) in numbers.iter().enumerate() {
                    let [x, y, c] = number.each_ref().map(Whole::from);
                    ratios.push_ratio(psi, &Generator { x: x.clone(), y: y.clone() });
                    let [u, v, _] = numbers[numbers.len() - 1 - i].each_ref().map(Whole::from);
                    let gamma = Generator { x: u * p as i64, y: v * p as i64 };
                    abscissae.push_abscissa(psi, &[x, y, c], (i % 3 > 0).then_some(&gamma));
                }
                let [abscissae, ratios] =
                    [abscissae, ratios].map(|images| Vec::from_iter(images.items(engine).unwrap().integers()));
                for (i, [x, y, c]) in numbers.iter().enumerate() {
                    let [own, other]: [Integer; 2] = [1i32, -1].map(|sign| y.clone() * &root * sign + x);
                    let pairs = &abscissae[4 * i..][..4];
                    prop_assert!(agrees(ring, &pairs[..2], [own.clone(), c.clone()]));
                    prop_assert!(agrees(ring, &pairs[2..], [other.clone(), c.clone()]));
                    prop_assert!(agrees(ring, &ratios[2 * i..][..2], units(i)));
                    let [top, bottom] = if i % 3 > 0 { units(numbers.len() - 1 - i) } else { [1, 1].map(Integer::from) };
                    let [z, w] = [bottom.square() * &pairs[1], top.square() * &pairs[3]];
                    let scaled = |z: &Integer, other: &Integer| (0..6).any(|k| ring.reduce(z * power(p, k) - other).is_zero());
                    prop_assert!(scaled(&z, &w) || scaled(&w, &z));
                }
            }
        }
    }
}
