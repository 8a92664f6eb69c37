//! Every p-th coefficient of a series 1/√f modulo a power M of p, with one cubic f and one p in each lane.
//!
//! Let f = Σ f_i·x^i, with no f_i negative and f0 prime to p, and let u = Σ u_n·x^n = (f/f0)^(−1/2). Then
//!
//! ```text
//! 2n·f0·u_n = −Σ_(i=1..3) (2n − i)·f_i·u_(n−i).
//! ```
//!
//! The four whole numbers in it are the *factors* of step n. Only the power of p in 2n·f0 is divided out. The
//! unit multiplies the earlier coefficients instead. The caller must see that M makes those divisions exact.
//!
//! All lanes start together at a multiple of their own p. A lane that reaches its next one is copied out, and
//! what it computes until the others arrive is dropped. So a batch takes as long as its largest p.

mod steps;
#[cfg(test)]
mod tests;

use crate::backend::{Backend, Target, dispatch};
use crate::lanes::Limbs;
use crate::words;
use steps::{MOST_LIMBS, Rows};

/// The work of one lane.
#[derive(Clone, Debug)]
pub struct Expansion {
    pub p: u32,
    /// The words of M, the lowest first.
    pub modulus: Vec<u64>,
    pub cubic: [u128; 4],
    /// The series is sampled at n = p − 1, 2p − 1 and so on, this many times.
    pub samples: u32,
}

/// The sizes of an expansion, or the largest among those of a batch.
#[derive(Clone, Copy, Debug, Default)]
pub struct Shape {
    /// Of M.
    pub bits: usize,
    /// Of 2n·Σ f_i, at the last step.
    pub factor_bits: usize,
    pub p: u32,
    pub samples: u32,
}

impl Expansion {
    pub fn shape(&self) -> Shape {
        let Expansion { p, samples, .. } = *self;
        let size = self.cubic.into_iter().fold(0, u128::saturating_add);
        let bound = size.saturating_mul(2 * u128::from(p) * u128::from(samples));
        let factor_bits = (u128::BITS - bound.leading_zeros()) as usize;
        Shape { bits: words::bit_length(&self.modulus), factor_bits, p, samples }
    }
}

impl Shape {
    pub fn joined(self, other: Shape) -> Shape {
        Shape {
            bits: self.bits.max(other.bits),
            factor_bits: self.factor_bits.max(other.factor_bits),
            p: self.p.max(other.p),
            samples: self.samples.max(other.samples),
        }
    }

    pub fn steps(self) -> u64 {
        u64::from(self.p) * u64::from(self.samples)
    }
}

/// How a back end holds a batch.
#[derive(Clone, Copy, Debug)]
pub struct Layout {
    /// The most expansions in it.
    pub lanes: usize,
    /// L, the limbs of a residue.
    pub limbs: usize,
    /// K, the limbs of a factor.
    pub factor_limbs: usize,
}

/// What one lane found.
#[derive(Clone, Debug)]
pub struct Samples {
    /// Limbs are in the base 2 to this power, the lowest first. They may be negative.
    pub radix: usize,
    length: usize,
    limbs: Vec<i64>,
}

impl Samples {
    /// For each sample, u_n and u_(n−1) times a unit, and the factor of that unit since the last sample.
    /// Each is below 3M in size.
    pub fn iter(&self) -> impl Iterator<Item = [&[i64]; 3]> {
        let n = self.length;
        self.limbs.chunks(3 * n).map(move |sample| [0, 1, 2].map(|i| &sample[i * n..][..n]))
    }
}

/// The layout that meets the conditions of [`steps`], and its limbs.
fn layout<V: Limbs>(mut v: V, shape: Shape) -> Option<(V, Layout)> {
    for factor_limbs in 1..=2 {
        while v.capacity() < 4 * factor_limbs {
            v = v.narrower()?;
        }
        let (radix, limbs) = (v.radix(), (shape.bits + 3).div_ceil(v.radix()));
        if shape.factor_bits + 2 <= factor_limbs * radix {
            let lanes = V::WIDTH * steps::vectors(limbs, factor_limbs);
            let fits = limbs <= MOST_LIMBS && shape.steps() >> (radix - 2) == 0;
            return fits.then_some((v, Layout { lanes, limbs, factor_limbs }));
        }
    }
    None
}

/// The rows of a batch, while the lanes are set and read one by one.
struct Batch {
    rows: Rows,
    radix: usize,
    is_balanced: bool,
}

impl Batch {
    /// The lowest limbs of a number.
    fn limbs(&self, words: &[u64]) -> impl Iterator<Item = i64> {
        words::digits(words, self.radix, self.is_balanced)
    }

    /// The two lowest limbs of a short one.
    fn short(&self, n: u128) -> [i64; 2] {
        let words = [n as u64, (n >> 64) as u64];
        let mut limbs = self.limbs(&words);
        [(); 2].map(|()| limbs.next().unwrap_or(0))
    }

    /// That of u_(n−`i`).
    fn set_factor(&mut self, lane: usize, i: usize, n: u128) {
        let limbs = self.short(n);
        (0..2).for_each(|j| self.rows.factors[j][i][lane] = limbs[j]);
    }

    fn start(&mut self, lane: usize, item: &Expansion) {
        let modulus = Vec::from_iter(self.limbs(&item.modulus).take(self.rows.modulus.len()));
        self.rows.modulus.iter_mut().zip(modulus).for_each(|(row, limb)| row[lane] = limb);
        self.rows.inverse[lane] =
            self.short(words::negated_word_inverse(item.modulus[0]).into())[0];
        for (i, f) in item.cubic.into_iter().enumerate() {
            let limbs = self.short(2 * f);
            (0..2).for_each(|j| self.rows.increments[j][i][lane] = limbs[j]);
        }
        self.rows.state[0][0][lane] = 1;
    }

    /// The factors of step `n`. At n = 1 the last is negative and wraps around, but it multiplies zero.
    fn set_factors(&mut self, lane: usize, item: &Expansion, n: u64) {
        for (i, f) in item.cubic.into_iter().enumerate() {
            self.set_factor(lane, i, (2 * u128::from(n)).wrapping_sub(i as u128).wrapping_mul(f));
        }
    }
}

/// [`Backend::expand`], with the arithmetic behind two calls, so that it is compiled once.
fn drive(
    mut batch: Batch,
    items: &[Expansion],
    advance: &dyn Fn(&mut Rows, u32),
    divide: &dyn Fn(&mut Rows),
    proceed: &mut dyn FnMut() -> bool,
) -> Option<Vec<Samples>> {
    let (radix, length) = (batch.radix, batch.rows.state.len());
    let room = |item: &Expansion| Vec::with_capacity(3 * length * item.samples as usize);
    let mut found =
        Vec::from_iter(items.iter().map(|item| Samples { radix, length, limbs: room(item) }));
    let inverses =
        Vec::from_iter(items.iter().map(|item| words::negated_word_inverse(item.p.into())));
    let mut live = Vec::from_iter(items.iter().enumerate());
    live.sort_by_key(|(_, item)| item.p);
    live.iter().for_each(|&(lane, item)| batch.start(lane, item));
    let mut arrived = batch.rows.state.clone();
    for k in 0..items.iter().map(|item| item.samples).fold(0, u32::max) {
        live.retain(|(_, item)| k < item.samples);
        if !proceed() {
            return None;
        }
        for &(lane, item) in &live {
            let state = batch.rows.state.iter_mut().enumerate();
            state.for_each(|(j, limb)| limb[3][lane] = i64::from(j == 0));
            batch.set_factors(lane, item, (u64::from(k) * u64::from(item.p)).max(1));
        }
        if k > 0 {
            for &(lane, item) in &live {
                // n = k·p is `unit`·`power`.
                let (mut unit, mut power, mut inverse) = (k, u64::from(item.p), inverses[lane]);
                while unit >= item.p && unit.is_multiple_of(item.p) {
                    (unit, power) = (unit / item.p, power * u64::from(item.p));
                    inverse = inverse.wrapping_mul(inverses[lane]).wrapping_neg();
                }
                batch.set_factor(lane, 0, 2 * u128::from(unit) * item.cubic[0]);
                batch.rows.divisor[0][lane] = power as i64;
                batch.rows.divisor[1][lane] = batch.short(inverse.into())[0];
            }
            advance(&mut batch.rows, 1);
            divide(&mut batch.rows);
            for &(lane, item) in &live {
                let n = u128::from(k) * u128::from(item.p) + 1;
                batch.set_factor(lane, 0, 2 * n * item.cubic[0]);
            }
        }
        let mut done = 1;
        for together in live.chunk_by(|(_, one), (_, other)| one.p == other.p) {
            let p = together[0].1.p;
            advance(&mut batch.rows, p - std::mem::replace(&mut done, p));
            for &(lane, _) in together {
                for (kept, limb) in arrived.iter_mut().zip(&batch.rows.state) {
                    (0..4).for_each(|i| kept[i][lane] = limb[i][lane]);
                }
                for i in [0, 1, 3] {
                    found[lane].limbs.extend(arrived.iter().map(|limb| limb[i][lane]));
                }
            }
        }
        std::mem::swap(&mut arrived, &mut batch.rows.state);
    }
    Some(found)
}

fn expand<V: Limbs>(
    v: V,
    items: &[Expansion],
    proceed: &mut dyn FnMut() -> bool,
) -> Option<Vec<Samples>> {
    let shape = items.iter().map(Expansion::shape).fold(Shape::default(), Shape::joined);
    let (v, layout) = layout(v, shape).filter(|(_, layout)| items.len() <= layout.lanes)?;
    let batch = Batch { rows: Rows::new(layout.limbs), radix: v.radix(), is_balanced: V::BALANCED };
    let advance = |rows: &mut Rows, count| steps::advance(v, rows, layout.factor_limbs, count);
    let divide = |rows: &mut Rows| steps::divide(v, rows, layout.lanes);
    drive(batch, items, &advance, &divide, proceed)
}

impl Backend {
    /// `None` if the numbers are too long for the lanes.
    pub fn expansion_layout(self, shape: Shape) -> Option<Layout> {
        dispatch!(self, v => layout(v.wide_limbs(), shape).map(|(_, layout)| layout))
    }

    /// The samples of one batch. `None` if the `items` do not fit one [`Layout`], or if `proceed` says no. That is
    /// asked before each sample.
    pub fn expand(
        self,
        items: &[Expansion],
        proceed: &mut dyn FnMut() -> bool,
    ) -> Option<Vec<Samples>> {
        dispatch!(self, v => expand(v.wide_limbs(), items, proceed))
    }
}
