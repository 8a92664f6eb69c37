//! The steps of the recurrence, on vectors of limbs.
//!
//! Let B be the base. A residue has L limbs and a factor has K. A step takes the *state* (a, b, c, e), with the
//! factors k0 to k3, to
//!
//! ```text
//! (M + ρ(−k1·a − k2·b − k3·c),  ρ(k0·a),  ρ(k0·b),  ρ(k0·e)).
//! ```
//!
//! Here ρ(t) = (t + q·M)/B^K is Montgomery's reduction. It divides all four by the same unit, so nothing has to
//! undo it.
//!
//! **The bound.** The conditions are M < B^L/8 and k0 + k1 + k2 + k3 < B^K/4. Let the state be below 3M in size.
//! Then |t|/B^K < 3M/4, and |q| < B^K. So each new number is below M + 3M/4 + M < 3M in size again. That is under
//! 3B^L/8, so L limbs hold it, balanced or not, and the last carry is zero. Where limbs have no sign, q ≥ 0. So
//! the first number is above M − 3M/4, and the others are not negative either. A column has 3K products with
//! factors and K with q, one limb of M, and a carry. So sums need a capacity of 4K.
//!
//! In a lane that breaks the conditions, the limbs are still in their range, so no sum overflows.

use crate::lanes::{Limbs, MAX_WIDTH};

/// The most that L can be.
pub(super) const MOST_LIMBS: usize = 32;

/// One limb of a number in each lane.
type Row = [i64; MAX_WIDTH];

/// A batch between calls. Each list of limbs has the lowest first.
pub(super) struct Rows {
    pub state: Vec<[Row; 4]>,
    pub modulus: Vec<Row>,
    /// −1/M modulo B.
    pub inverse: Row,
    pub factors: [[Row; 4]; 2],
    /// What each step adds to the factors.
    pub increments: [[Row; 4]; 2],
    /// A power d < B/4 of p, and −1/d modulo B.
    pub divisor: [Row; 2],
}

impl Rows {
    pub fn new(limbs: usize) -> Rows {
        let (zero, four) = ([0; MAX_WIDTH], [[0; MAX_WIDTH]; 4]);
        Rows {
            state: vec![four; limbs],
            modulus: vec![zero; limbs],
            inverse: zero,
            factors: [four; 2],
            increments: [four; 2],
            divisor: [zero; 2],
        }
    }
}

/// The vectors of a batch. The shortest step mostly waits for the one before, so two of those alternate.
pub(super) fn vectors(limbs: usize, factor_limbs: usize) -> usize {
    if (limbs, factor_limbs) == (1, 1) { 2 } else { 1 }
}

/// One vector of [`Rows`], with room for N limbs.
#[derive(Clone, Copy)]
struct Vector<V: Limbs, const N: usize, const K: usize> {
    state: [[V::Limb; 4]; N],
    modulus: [V::Limb; N],
    inverse: V::Limb,
    factors: [[V::Limb; 4]; K],
    increments: [[V::Limb; 4]; K],
}

impl<V: Limbs, const N: usize, const K: usize> Vector<V, N, K> {
    #[inline(always)]
    fn filled(limb: V::Limb) -> Self {
        Vector {
            state: [[limb; 4]; N],
            modulus: [limb; N],
            inverse: limb,
            factors: [[limb; 4]; K],
            increments: [[limb; 4]; K],
        }
    }

    /// From the lane `first` on.
    #[inline(always)]
    fn load(&mut self, v: V, rows: &Rows, length: usize, first: usize) {
        self.inverse = v.load_limb(&rows.inverse[first..]);
        for j in 0..length {
            self.modulus[j] = v.load_limb(&rows.modulus[j][first..]);
        }
        for i in 0..4 {
            for j in 0..length {
                self.state[j][i] = v.load_limb(&rows.state[j][i][first..]);
            }
            for j in 0..K {
                self.factors[j][i] = v.load_limb(&rows.factors[j][i][first..]);
                self.increments[j][i] = v.load_limb(&rows.increments[j][i][first..]);
            }
        }
    }

    #[inline(always)]
    fn store(&self, v: V, rows: &mut Rows, length: usize, first: usize) {
        for i in 0..4 {
            for j in 0..length {
                v.store_limb(self.state[j][i], &mut rows.state[j][i][first..]);
            }
            for j in 0..K {
                v.store_limb(self.factors[j][i], &mut rows.factors[j][i][first..]);
            }
        }
    }

    /// Column j of the four t + q·M, with the `known` lowest limbs of each q.
    #[inline(always)]
    fn column(&self, v: V, (j, length): (usize, usize), known: &[[V::Limb; 4]]) -> [V::Sum; 4] {
        let mut sums = [v.empty(); 4];
        for i in 0..K {
            if i <= j && j - i < length {
                let ([k0, k1, k2, k3], [a, b, c, e]) = (self.factors[i], self.state[j - i]);
                // The product with a comes last, since a is the last to be ready.
                let older = v.add_product(v.add_product(sums[0], k3, c), k2, b);
                sums = [
                    v.add_product(older, k1, a),
                    v.add_product(sums[1], k0, a),
                    v.add_product(sums[2], k0, b),
                    v.add_product(sums[3], k0, e),
                ];
            }
        }
        sums[0] = v.opposite(sums[0]);
        for (i, q) in known.iter().enumerate() {
            if j - i < length {
                for r in 0..4 {
                    sums[r] = v.add_product(sums[r], q[r], self.modulus[j - i]);
                }
            }
        }
        sums
    }

    /// In place: column j reads the limbs from j − K + 1 on, and then gives limb j − K.
    #[inline(always)]
    fn step(&mut self, v: V, length: usize) {
        let (mut q, mut carries) = (self.factors, [v.no_carry(); 4]);
        for j in 0..K {
            let sums = self.column(v, (j, length), &q[..j]);
            for r in 0..4 {
                (q[j][r], carries[r]) =
                    v.quotient(sums[r], carries[r], self.inverse, self.modulus[0]);
            }
        }
        for j in 0..length {
            let mut sums = self.column(v, (j + K, length), &q);
            sums[0] = v.add_limb(sums[0], self.modulus[j]);
            for r in 0..4 {
                (self.state[j][r], carries[r]) = v.digit(sums[r], carries[r]);
            }
        }
        for r in 0..4 {
            let mut carry = v.no_carry();
            for j in 0..K {
                let sum = v.add_limb(v.empty(), self.factors[j][r]);
                (self.factors[j][r], carry) =
                    v.digit(v.add_limb(sum, self.increments[j][r]), carry);
            }
        }
    }
}

/// For P vectors. Unless N is the most, it is L, and the loops over the limbs are unrolled.
fn run<V: Limbs, const N: usize, const K: usize, const P: usize>(
    v: V,
    rows: &mut Rows,
    count: u32,
) {
    v.enable(
        #[inline(always)]
        move || {
            let length = if N == MOST_LIMBS { rows.state.len().min(N) } else { N };
            let mut vectors = [Vector::<V, N, K>::filled(v.broadcast(v.scalar(0))); P];
            for (i, vector) in vectors.iter_mut().enumerate() {
                vector.load(v, rows, length, i * V::WIDTH);
            }
            for _ in 0..count {
                // A loop over the vectors would not be unrolled, and would keep them in memory.
                vectors[0].step(v, length);
                if P == 2 {
                    vectors[P - 1].step(v, length);
                }
            }
            for (i, vector) in vectors.iter().enumerate() {
                vector.store(v, rows, length, i * V::WIDTH);
            }
        },
    )
}

/// Takes `count` steps, and leaves the factors of the next.
pub(super) fn advance<V: Limbs>(v: V, rows: &mut Rows, factor_limbs: usize, count: u32) {
    match (rows.state.len(), factor_limbs) {
        (1, 1) => run::<V, 1, 1, 2>(v, rows, count),
        (2, 1) => run::<V, 2, 1, 1>(v, rows, count),
        (3, 1) => run::<V, 3, 1, 1>(v, rows, count),
        (_, 1) => run::<V, MOST_LIMBS, 1, 1>(v, rows, count),
        _ => run::<V, MOST_LIMBS, 2, 1>(v, rows, count),
    }
}

/// Replaces a by the q with −a + q·d ≡ 0 modulo B^L. If d divides a, that is a/d, since its limbs are in range.
pub(super) fn divide<V: Limbs>(v: V, rows: &mut Rows, lanes: usize) {
    v.enable(
        #[inline(always)]
        move || {
            for first in (0..lanes).step_by(V::WIDTH) {
                let divisor = v.load_limb(&rows.divisor[0][first..]);
                let inverse = v.load_limb(&rows.divisor[1][first..]);
                let mut carry = v.no_carry();
                for [a, ..] in &mut rows.state {
                    let sum = v.opposite(v.add_limb(v.empty(), v.load_limb(&a[first..])));
                    let q;
                    (q, carry) = v.quotient(sum, carry, inverse, divisor);
                    v.store_limb(q, &mut a[first..]);
                }
            }
        },
    )
}
