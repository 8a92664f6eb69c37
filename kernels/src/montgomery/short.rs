//! The same reductions for a few limbs, with every loop over limbs unrolled.
//!
//! A column gets the same products as in the long forms, so the same bounds hold.

use std::hint::black_box;
use std::ops::Range;

use super::Montgomery;
use crate::batch::{Operation, Register, State, Step, Tile};
use crate::lanes::Limbs;

/// No back end unrolls more limbs.
const MAX_LIMBS: usize = 10;

/// Calls `body` on 0, …, N − 1. A compiler would keep the outer loop of a product.
#[inline(always)]
fn unroll<const N: usize>(mut body: impl FnMut(usize)) {
    const { assert!(N <= MAX_LIMBS) };
    macro_rules! calls {
        ($($i:literal)*) => {$(if const { $i < N } { body($i) })*};
    }
    calls!(0 1 2 3 4 5 6 7 8 9);
}

macro_rules! for_limbs {
    ($i:ident, $body:expr) => {
        unroll::<N>(
            #[inline(always)]
            |$i| $body,
        )
    };
}

/// A number in each lane of a tile.
type Number<V, const N: usize, const P: usize> = [Tile<V, P>; N];

/// A sum of products on its way to being reduced.
struct Wide<'a, V: Limbs, const N: usize, const P: usize> {
    v: V,
    modulus: &'a [V::Scalar; N],
    /// The N² limbs of `table.rs`, if it is used.
    rows: &'a [V::Limb],
    addend: Option<&'a [V::Scalar; N]>,
    /// −1/M modulo 2^r.
    inverse: V::Limb,
    /// The 2N columns, in two halves.
    columns: [[[V::Sum; P]; N]; 2],
    /// Into the lowest column that is left.
    carries: [V::Carry; P],
}

impl<V: Limbs, const N: usize, const P: usize> Wide<'_, V, N, P> {
    #[inline(always)]
    fn at(&mut self, k: usize) -> &mut [V::Sum; P] {
        &mut self.columns[k / N][k % N]
    }

    /// Adds a·b to the column k.
    #[inline(always)]
    fn add(&mut self, k: usize, a: Tile<V, P>, b: Tile<V, P>) {
        for p in 0..P {
            [self.at(k)[p], self.at(k + 1)[p]] =
                self.v.add_spread([self.at(k)[p], self.at(k + 1)[p]], a[p], b[p]);
        }
    }

    #[inline(always)]
    fn add_limb(&mut self, k: usize, a: Tile<V, P>) {
        for (p, limb) in a.into_iter().enumerate() {
            self.at(k)[p] = self.v.add_limb(self.at(k)[p], limb);
        }
    }

    /// Adds to these `columns` those of a·b, where `b` gives a limb.
    #[inline(always)]
    fn add_product(
        &mut self,
        columns: Range<usize>,
        a: &Number<V, N, P>,
        b: impl Fn(usize) -> Tile<V, P>,
    ) {
        for_limbs!(j, {
            let limb = b(j);
            for k in columns.start.max(j)..columns.end.min(j + N) {
                self.add(k, a[k - j], limb);
            }
        });
    }

    #[inline(always)]
    fn map(&mut self, change: impl Fn(V::Sum) -> V::Sum) {
        for_limbs!(i, {
            for p in 0..P {
                (self.columns[0][i][p], self.columns[1][i][p]) =
                    (change(self.columns[0][i][p]), change(self.columns[1][i][p]));
            }
        });
    }

    #[inline(always)]
    fn digits(&mut self, k: usize) -> Tile<V, P> {
        let mut limbs = [self.inverse; P];
        for (p, limb) in limbs.iter_mut().enumerate() {
            (*limb, self.carries[p]) = self.v.digit(self.at(k)[p], self.carries[p]);
        }
        limbs
    }

    /// Limb j of a row of the table. The last is M.
    #[inline(always)]
    fn entry(&self, row: usize, j: usize) -> V::Limb {
        if V::TABLE { self.rows[row * N + j] } else { self.v.broadcast(self.modulus[j]) }
    }

    /// Adds `factor` times these `limbs` of a row, from the column k on.
    #[inline(always)]
    fn add_row(&mut self, k: usize, factor: Tile<V, P>, row: usize, limbs: Range<usize>) {
        for j in limbs {
            self.add(k + j, factor, [self.entry(row, j); P]);
        }
    }

    #[inline(always)]
    fn add_addend(&mut self, addend: &[V::Scalar; N]) {
        for_limbs!(i, self.add_limb(N + i, [self.v.broadcast(addend[i]); P]));
    }

    /// The plain reduction starts each column from its bias or its addend, which with IFMA costs nothing.
    #[inline(always)]
    fn start(&mut self) {
        if const { !V::TABLE } {
            for_limbs!(i, self.add_limb(i, [self.v.bias(); P]));
            let addend = self.addend.take();
            self.add_addend(addend.unwrap_or(&[self.v.scalar(0); N]));
        }
    }

    /// The limb of q that clears the column i. It is still to be multiplied by the limbs of M from the third on.
    #[inline(always)]
    fn quotient(&mut self, i: usize) -> Tile<V, P> {
        let (m, mut q) = (self.entry(N - 1, 0), [self.inverse; P]);
        for (p, q) in q.iter_mut().enumerate() {
            let (v, sum, carry) = (self.v, self.at(i)[p], self.carries[p]);
            (*q, self.carries[p]) = match V::TABLE {
                true => v.quotient(sum, carry, self.inverse, m),
                false => v.biased_quotient(sum, carry, self.inverse, m),
            };
        }
        self.add_row(i, q, N - 1, 1..2);
        q
    }

    /// Clears the low columns by Montgomery's q alone.
    #[inline(always)]
    fn reduce_plainly(&mut self) {
        for_limbs!(i, {
            let q = self.quotient(i);
            self.add_row(i, q, N - 1, 2..N);
        });
    }

    /// Clears the low columns. `product` adds the last product to a range of columns.
    #[inline(always)]
    fn reduce(&mut self, product: impl Fn(&mut Self, Range<usize>)) {
        if const { V::TABLE } {
            self.reduce_by_table(product)
        } else {
            product(self, 0..2 * N);
            self.reduce_plainly()
        }
    }

    /// This order keeps few columns alive, and gives the CPU work while a limb of q is on its way.
    #[inline(always)]
    fn reduce_by_table(&mut self, product: impl Fn(&mut Self, Range<usize>)) {
        product(self, 0..N);
        let mut digits = [[self.inverse; P]; N];
        for_limbs!(i, {
            if i + 2 < N {
                digits[i] = self.digits(i)
            }
        });
        for_limbs!(i, {
            if i + 2 < N {
                self.add_row(N - 2, digits[i], i, 0..N)
            }
        });
        let q = self.quotient(N - 2);
        product(self, N..N + 2);
        self.add_row(N - 2, q, N - 1, 2..N);
        let q = self.quotient(N - 1);
        product(self, N + 2..2 * N);
        self.add_row(N - 1, q, N - 1, 2..N);
    }

    #[inline(always)]
    fn reduce_with_product(&mut self, a: &Number<V, N, P>, b: &Number<V, N, P>) {
        self.reduce(
            #[inline(always)]
            |wide, columns| wide.add_product(columns, a, |j| b[j]),
        )
    }

    /// The same for a², where the columns are empty.
    #[inline(always)]
    fn reduce_square(&mut self, a: &Number<V, N, P>) {
        let v = self.v;
        let doubles_limbs = v.doubled_limb(self.inverse).is_some();
        if !doubles_limbs {
            for_limbs!(j, {
                for i in j + 1..N {
                    self.add(i + j, a[i], a[j]);
                }
            });
            self.map(
                #[inline(always)]
                |sum| v.doubled(sum),
            );
        }
        self.start();
        self.reduce(
            #[inline(always)]
            |wide, columns| {
                for_limbs!(j, {
                    let mut twice = a[j];
                    for limb in &mut twice {
                        *limb = v.doubled_limb(*limb).unwrap_or(*limb);
                    }
                    let end = if doubles_limbs { j + N } else { 2 * j + 1 };
                    for k in columns.start.max(2 * j)..columns.end.min(end) {
                        wide.add(k, a[k - j], if k == 2 * j { a[j] } else { twice });
                    }
                })
            },
        )
    }

    /// Writes the high columns.
    #[inline(always)]
    fn finish(mut self, out: &mut Number<V, N, P>) {
        if let Some(addend) = self.addend {
            self.add_addend(addend);
        }
        for_limbs!(i, out[i] = self.digits(N + i));
    }
}

impl<V: Limbs, const U: usize> Montgomery<V, U> {
    /// The CPU overlaps the end of each tile with the start of the next.
    #[inline(always)]
    fn apply_unrolled<const N: usize, const P: usize>(
        &self,
        step: &Step,
        (registers, constants): (&[Register<V, P>], &[V::Scalar]),
        out: &mut [Tile<V, P>],
    ) {
        let (v, out) = (self.v, out.as_chunks_mut::<N>().0);
        let (modulus, inverse) = (&self.limbs.as_chunks().0[0], v.broadcast(self.inverse));
        let constant = |index: usize| &constants[index * N..][..N].as_chunks().0[0];
        let (addend, tiles) = (step.addend.map(constant), out.len());
        let at = |register: usize| registers[register][..N * tiles].as_chunks::<N>().0;
        let is_difference = matches!(step.operation, Operation::Difference(_));
        macro_rules! for_tiles {
            ($of_opposites:expr, |$wide:ident, $tile:ident| $work:expr) => {
                for ($tile, out) in out.iter_mut().enumerate() {
                    // Or else the compiler copies the table to the stack, for each step.
                    let rows = if V::TABLE { &black_box(&self.rows)[..N * N] } else { &[] };
                    let (columns, carries) =
                        ([[[v.empty(); P]; N]; 2], [v.first_carry($of_opposites); P]);
                    let mut $wide = Wide { v, modulus, rows, addend, inverse, columns, carries };
                    $work;
                    $wide.finish(out);
                }
            };
        }
        match step.operation {
            Operation::Product([a, b]) if a == b => {
                let a = at(a);
                for_tiles!(false, |wide, tile| wide.reduce_square(&a[tile]))
            }
            Operation::Product([a, b]) => {
                let (a, b) = (at(a), at(b));
                for_tiles!(false, |wide, tile| {
                    wide.start();
                    wide.reduce_with_product(&a[tile], &b[tile])
                })
            }
            // A table could leave a little more than M.
            Operation::Exit([a, _]) => {
                let a = at(a);
                for_tiles!(false, |wide, tile| {
                    wide.start();
                    for_limbs!(i, wide.add_limb(i, a[tile][i]));
                    wide.reduce_plainly()
                })
            }
            Operation::Sum([a, b, c, d]) | Operation::Difference([a, b, c, d]) => {
                let (a, b, c, d) = (at(a), at(b), at(c), at(d));
                for_tiles!(is_difference, |wide, tile| {
                    wide.add_product(0..2 * N, &c[tile], |j| d[tile][j]);
                    if is_difference {
                        wide.map(
                            #[inline(always)]
                            |sum| v.opposite(sum),
                        );
                    }
                    wide.start();
                    wide.reduce_with_product(&a[tile], &b[tile])
                })
            }
            Operation::Block([a, b], ref terms) => {
                let (a, b) = (at(a), at(b));
                for_tiles!(false, |wide, tile| {
                    wide.start();
                    for &(power, index) in terms {
                        let (power, coefficient) =
                            (&registers[power][tile * N..][..N], constant(index));
                        wide.add_product(
                            0..2 * N,
                            &power.as_chunks().0[0],
                            #[inline(always)]
                            |j| [v.broadcast(coefficient[j]); P],
                        );
                    }
                    wide.reduce_with_product(&a[tile], &b[tile])
                })
            }
        }
    }

    /// For at most U limbs.
    #[inline(always)]
    pub(super) fn execute_short<const P: usize>(
        &self,
        steps: &[Step],
        constants: &[V::Scalar],
        state: &mut State<Self, P>,
    ) {
        macro_rules! lengths {
            ($($n:literal)*) => {$(
                if const { $n <= U } {
                    if self.limbs.len() == $n {
                        return self.v.enable(
                            #[inline(always)]
                            || state.run(
                                steps,
                                #[inline(always)]
                                |step, (registers, _), out| {
                                    self.apply_unrolled::<$n, P>(step, (registers, constants), out)
                                },
                            ),
                        );
                    }
                }
            )*};
        }
        lengths!(2 3 4 5 6 7 8 9 10);
        unreachable!("`schoolbook` unrolls no other length");
    }
}
