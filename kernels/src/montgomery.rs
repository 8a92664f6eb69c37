//! Montgomery's reduction of a sum of products, on vectors of limbs, with no conditional subtraction.
//!
//! With n limbs and R = 2^(r·n), the reduction of t is (t + q·M)/R, where q ≡ −t/M modulo R. The plain way
//! goes down the columns of t + q·M: each of the first n gives a limb of q, and each of the others a limb
//! of the result. Three things make that fast.
//!
//! - A *tile* of P vectors moves together, since each limb of q waits for the one before.
//! - Columns go in pairs, so that each limb that is loaded serves two products.
//! - A square takes each product of two different limbs once, and doubles the column.
//!
//! `batch/plan.rs` has the bounds on the values.

mod karatsuba;
mod short;

use crate::batch::{Arithmetic, Constants, Operation, Register, State, Step, Tile};
use crate::lanes::Limbs;
use crate::words;
use karatsuba::Karatsuba;

/// The columns k and k + 1, for an even k.
type Columns<V, const P: usize> = [[<V as Limbs>::Sum; P]; 2];

/// The modulus M, for products by the schoolbook method. Unless U is zero, M has at most U limbs and the
/// loops over them are unrolled.
pub(crate) struct Montgomery<V: Limbs, const U: usize> {
    v: V,
    /// At least two.
    limbs: Vec<V::Scalar>,
    /// −1/M modulo 2^r.
    inverse: V::Scalar,
}

/// Adds the products of the limbs of `a`, upwards, and those of `b`, downwards. `b` has one more.
#[inline(always)]
fn add_run<V: Limbs, B, const P: usize>(
    v: V,
    sums: &mut Columns<V, P>,
    a: &[Tile<V, P>],
    b: &[B],
    part: impl Fn(&B, usize) -> V::Limb,
) {
    for (a, b) in a.iter().zip(b.windows(2).rev()) {
        for p in 0..P {
            sums[0][p] = v.add_in_run(sums[0][p], a[p], part(&b[0], p));
            sums[1][p] = v.add_in_run(sums[1][p], a[p], part(&b[1], p));
        }
    }
}

#[inline(always)]
fn add_one<V: Limbs, B, const P: usize>(
    v: V,
    sums: &mut [V::Sum; P],
    a: &Tile<V, P>,
    b: &B,
    part: impl Fn(&B, usize) -> V::Limb,
) {
    for p in 0..P {
        sums[p] = v.add_in_run(sums[p], a[p], part(b, p));
    }
}

/// Adds the columns k and k + 1 of a·b. `part` reads a limb of b for one vector of the tile.
#[inline(always)]
fn add_columns<V: Limbs, B, const P: usize>(
    v: V,
    sums: &mut Columns<V, P>,
    k: usize,
    a: &[Tile<V, P>],
    b: &[B],
    part: impl Fn(&B, usize) -> V::Limb + Copy,
) {
    let n = a.len();
    if k + 1 < n {
        add_one(v, &mut sums[1], &a[k + 1], &b[0], part);
        add_run(v, sums, &a[..k + 1], &b[..k + 2], part);
    } else {
        let first = k + 1 - n;
        add_one(v, &mut sums[0], &a[first], &b[n - 1], part);
        add_run(v, sums, &a[first + 1..], &b[first..], part);
    }
}

#[inline(always)]
fn own<L: Copy, const P: usize>(tile: &[L; P], p: usize) -> L {
    tile[p]
}

/// The columns k and k + 1 of a², in `sums` that are empty.
#[inline(always)]
fn square_columns<V: Limbs, const P: usize>(
    v: V,
    sums: &mut Columns<V, P>,
    k: usize,
    a: &[Tile<V, P>],
) {
    let (n, middle) = (a.len(), k / 2);
    if middle + 1 < n {
        add_one(v, &mut sums[1], &a[middle], &a[middle + 1], own);
        if k + 1 < n {
            add_run(v, sums, &a[..middle], &a[middle + 1..k + 2], own);
        } else {
            add_one(v, &mut sums[0], &a[k + 1 - n], &a[n - 1], own);
            add_run(v, sums, &a[k + 2 - n..middle], &a[middle + 1..], own);
        }
        for sum in sums.as_flattened_mut() {
            *sum = v.doubled(*sum);
        }
    }
    add_one(v, &mut sums[0], &a[middle], &a[middle], own);
}

impl<V: Limbs, const U: usize> Montgomery<V, U> {
    /// With no optimisation, an unrolled product takes megabytes of stack.
    const IS_UNROLLED: bool = U > 0 && !cfg!(unoptimised);

    pub fn new(v: V, modulus: &[u64], n: usize) -> Self {
        let inverse = words::limbs(v, &[words::negated_word_inverse(modulus[0])], 1)[0];
        Montgomery { v, limbs: words::limbs(v, modulus, n), inverse }
    }

    /// Sets `out` to `addend` plus the reduction of the number whose columns `product` writes.
    ///
    /// `out` first holds q. Limb i of q is last used in the column n + i − 1, just before its place is wanted.
    #[inline(always)]
    fn reduce<const P: usize>(
        &self,
        out: &mut [Tile<V, P>],
        addend: Option<&[V::Scalar]>,
        product: impl Fn(&mut Columns<V, P>, usize),
    ) {
        let (v, n) = (self.v, out.len());
        let (m, mut carries) = (&self.limbs[..n], [v.no_carry(); P]);
        let shared = |limb: &V::Scalar, _| v.broadcast(*limb);
        macro_rules! quotient {
            ($sums:expr, $i:expr) => {{
                let (q, inverse, first) =
                    (&mut out[$i], shared(&self.inverse, 0), shared(&m[0], 0));
                for p in 0..P {
                    (q[p], carries[p]) = v.quotient($sums[p], carries[p], inverse, first);
                }
            }};
        }
        macro_rules! digit {
            ($sums:expr, $i:expr) => {{
                if let Some(addend) = addend {
                    let limb = v.broadcast(addend[$i]);
                    for sum in &mut $sums {
                        *sum = v.add_limb(*sum, limb);
                    }
                }
                let digits = &mut out[$i];
                for p in 0..P {
                    (digits[p], carries[p]) = v.digit($sums[p], carries[p]);
                }
            }};
        }
        let (empty, mut k) = ([[v.empty(); P]; 2], 0);
        while k + 1 < n {
            let mut sums = empty;
            product(&mut sums, k);
            add_run(v, &mut sums, &out[..k], &m[1..k + 2], shared);
            quotient!(sums[0], k);
            add_one(v, &mut sums[1], &out[k], &m[1], shared);
            quotient!(sums[1], k + 1);
            k += 2;
        }
        if k < n {
            let mut sums = empty;
            product(&mut sums, k);
            add_one(v, &mut sums[0], &out[0], &m[k], shared);
            add_run(v, &mut sums, &out[1..k], &m[1..], shared);
            quotient!(sums[0], k);
            add_one(v, &mut sums[1], &out[k], &m[1], shared);
            digit!(sums[1], 0);
            k += 2;
        }
        while k < 2 * n {
            let mut sums = empty;
            product(&mut sums, k);
            add_columns(v, &mut sums, k, out, m, shared);
            digit!(sums[0], k - n);
            digit!(sums[1], k + 1 - n);
            k += 2;
        }
    }
}

impl<V: Limbs, const U: usize> Arithmetic for Montgomery<V, U> {
    /// Twice the first cache of Zen 5. Not all registers are in use at once, and a step reads its own in order.
    const REGISTER_BYTES: usize = 96 << 10;
    type Limbs = V;
    /// For Karatsuba's method.
    type Memory = Vec<V::Limb>;
    type Coefficient = ();

    fn limbs(&self) -> (V, usize) {
        (self.v, self.limbs.len())
    }

    /// It has the limb products of one product, and the carries.
    fn reduction_cost(&self) -> f64 {
        1.3
    }

    #[inline(always)]
    fn execute<const P: usize>(
        &self,
        steps: &[Step],
        constants: &Constants<Self>,
        state: &mut State<Self, P>,
    ) {
        if Self::IS_UNROLLED {
            return self.execute_short(steps, &constants.limbs, state);
        }
        let n = self.limbs.len();
        self.v.enable(
            #[inline(always)]
            || {
                state.run(
                    steps,
                    #[inline(always)]
                    |step, (registers, room), out| {
                        let is_square =
                            matches!(step.operation, Operation::Product([a, b]) if a == b);
                        for (tile, out) in out.chunks_exact_mut(n).enumerate() {
                            if const { V::KARATSUBA_LIMBS < usize::MAX }
                                && n >= V::KARATSUBA_LIMBS
                                && !is_square
                            {
                                self.apply_karatsuba(step, constants, (registers, tile), room, out);
                            } else {
                                self.apply_long(step, constants, (registers, tile), out);
                            }
                        }
                    },
                )
            },
        )
    }
}

impl<V: Limbs, const U: usize> Montgomery<V, U> {
    #[inline(always)]
    fn apply_karatsuba<const P: usize>(
        &self,
        step: &Step,
        constants: &Constants<Self>,
        (registers, tile): (&[Register<V, P>], usize),
        room: &mut Vec<V::Limb>,
        out: &mut [Tile<V, P>],
    ) {
        let (v, n, size) = (self.v, out.len(), Karatsuba::<V, P>::room(out.len()));
        let (factors, terms): (&[usize], &[_]) = step.operation.parts();
        let is_difference = matches!(step.operation, Operation::Difference(_));
        room.resize(2 * size, v.broadcast(v.scalar(0)));
        let (first, second) = room.split_at_mut(size);
        let mut added = Karatsuba::new(v, n, first);
        let mut taken = is_difference.then(|| Karatsuba::new(v, n, second));
        let products = factors.as_chunks().0.iter().map(|&[a, b]| (a, Ok(b)));
        let terms = products.chain(terms.iter().map(|&(power, index)| (power, Err(index))));
        for (i, (a, b)) in terms.enumerate() {
            let sum = taken.as_mut().filter(|_| i > 0).unwrap_or(&mut added);
            sum.set(0, n, |i| registers[a][tile * n + i]);
            match b {
                Ok(register) => sum.set(1, n, |i| registers[register][tile * n + i]),
                Err(index) => sum.set(
                    1,
                    n,
                    #[inline(always)]
                    |i| [v.broadcast(constants.limbs[index * n + i]); P],
                ),
            }
            sum.add_term();
        }
        let addend = step.addend.map(|index| &constants.limbs[index * n..][..n]);
        self.reduce(
            out,
            addend,
            #[inline(always)]
            |sums, k| {
                if let Some(taken) = &taken {
                    taken.add_columns(sums, k);
                    for sum in sums.as_flattened_mut() {
                        *sum = v.opposite(*sum);
                    }
                }
                added.add_columns(sums, k);
            },
        )
    }

    #[inline(always)]
    fn apply_long<const P: usize>(
        &self,
        step: &Step,
        constants: &Constants<Self>,
        (registers, tile): (&[Register<V, P>], usize),
        out: &mut [Tile<V, P>],
    ) {
        let (v, n) = (self.v, out.len());
        let addend = step.addend.map(|index| &constants.limbs[index * n..][..n]);
        let at = |register: usize| &registers[register][tile * n..][..n];
        macro_rules! reduce {
            (|$sums:ident, $k:ident| $product:expr) => {
                self.reduce(
                    out,
                    addend,
                    #[inline(always)]
                    |$sums, $k| $product,
                )
            };
        }
        match step.operation {
            Operation::Product([a, b]) if a == b => {
                let a = at(a);
                reduce!(|sums, k| square_columns(v, sums, k, a))
            }
            Operation::Product([a, b]) | Operation::Enter([a, b]) | Operation::Exit([a, b]) => {
                let (a, b) = (at(a), at(b));
                reduce!(|sums, k| add_columns(v, sums, k, a, b, own))
            }
            Operation::Sum([a, b, c, d]) => {
                let (a, b, c, d) = (at(a), at(b), at(c), at(d));
                reduce!(|sums, k| {
                    add_columns(v, sums, k, a, b, own);
                    add_columns(v, sums, k, c, d, own);
                })
            }
            Operation::Difference([a, b, c, d]) => {
                let (a, b, c, d) = (at(a), at(b), at(c), at(d));
                reduce!(|sums, k| {
                    add_columns(v, sums, k, c, d, own);
                    for sum in sums.as_flattened_mut() {
                        *sum = v.opposite(*sum);
                    }
                    add_columns(v, sums, k, a, b, own);
                })
            }
            Operation::Block([a, b], ref terms) => {
                let (a, b) = (at(a), at(b));
                reduce!(|sums, k| {
                    add_columns(v, sums, k, a, b, own);
                    for &(power, index) in terms {
                        let coefficient = &constants.limbs[index * n..][..n];
                        add_columns(v, sums, k, at(power), coefficient, |c, _| v.broadcast(*c));
                    }
                })
            }
        }
    }
}
