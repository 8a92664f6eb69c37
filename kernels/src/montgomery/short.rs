//! The same reductions for a few limbs, with every loop over limbs unrolled.
//!
//! A column gets the same products as in the long forms, so the same bounds hold.

use super::Montgomery;
use crate::batch::{Operation, Register, State, Step, Tile};
use crate::lanes::Limbs;
use crate::unroll::unrolled;

/// A number in each lane of a tile.
type Number<V, const N: usize, const P: usize> = [Tile<V, P>; N];

/// A sum of products on its way to being reduced.
struct Wide<'a, V: Limbs, const N: usize, const P: usize> {
    v: V,
    modulus: &'a [V::Scalar; N],
    addend: &'a [V::Scalar; N],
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

    /// Adds a·b, where `b` gives a limb.
    #[inline(always)]
    fn add_product(&mut self, a: &Number<V, N, P>, b: impl Fn(usize) -> Tile<V, P>) {
        unrolled!(j < N, {
            let limb = b(j);
            for (i, &own) in a.iter().enumerate() {
                self.add(i + j, own, limb);
            }
        });
    }

    #[inline(always)]
    fn map(&mut self, change: impl Fn(V::Sum) -> V::Sum) {
        unrolled!(i < N, {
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

    /// Starts each column from its bias or its addend, which with IFMA costs nothing.
    #[inline(always)]
    fn start(&mut self) {
        unrolled!(i < N, self.add_limb(i, [self.v.bias(); P]));
        unrolled!(i < N, self.add_limb(N + i, [self.v.broadcast(self.addend[i]); P]));
    }

    /// Adds a², where the columns are empty, and starts them.
    #[inline(always)]
    fn start_with_square(&mut self, a: &Number<V, N, P>) {
        let v = self.v;
        let doubles_limbs = v.doubled_limb(self.inverse).is_some();
        if !doubles_limbs {
            unrolled!(j < N, {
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
        unrolled!(j < N, {
            let mut twice = a[j];
            for limb in &mut twice {
                *limb = v.doubled_limb(*limb).unwrap_or(*limb);
            }
            for k in 2 * j..if doubles_limbs { j + N } else { 2 * j + 1 } {
                self.add(k, a[k - j], if k == 2 * j { a[j] } else { twice });
            }
        })
    }

    /// Clears the low columns, and writes the high ones.
    #[inline(always)]
    fn reduce(mut self, out: &mut Number<V, N, P>) {
        let v = self.v;
        unrolled!(i < N, {
            let (m, mut q) = (v.broadcast(self.modulus[0]), [self.inverse; P]);
            for (p, q) in q.iter_mut().enumerate() {
                (*q, self.carries[p]) =
                    v.biased_quotient(self.at(i)[p], self.carries[p], self.inverse, m);
            }
            for j in 1..N {
                self.add(i + j, q, [v.broadcast(self.modulus[j]); P]);
            }
        });
        unrolled!(i < N, out[i] = self.digits(N + i));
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
        let zero = [v.scalar(0); N];
        let (addend, tiles) = (step.addend.map_or(&zero, constant), out.len());
        let at = |register: usize| registers[register][..N * tiles].as_chunks::<N>().0;
        let is_difference = matches!(step.operation, Operation::Difference(_));
        macro_rules! for_tiles {
            (|$wide:ident, $tile:ident| $work:expr) => {
                for ($tile, out) in out.iter_mut().enumerate() {
                    let (columns, carries) = ([[[v.empty(); P]; N]; 2], [v.no_carry(); P]);
                    let mut $wide = Wide { v, modulus, addend, inverse, columns, carries };
                    $work;
                    $wide.reduce(out);
                }
            };
        }
        match step.operation {
            Operation::Product([a, b]) if a == b => {
                let a = at(a);
                for_tiles!(|wide, tile| wide.start_with_square(&a[tile]))
            }
            Operation::Product([a, b]) | Operation::Enter([a, b]) => {
                let (a, b) = (at(a), at(b));
                for_tiles!(|wide, tile| {
                    wide.start();
                    wide.add_product(&a[tile], |j| b[tile][j])
                })
            }
            Operation::Exit([a, _]) => {
                let a = at(a);
                for_tiles!(|wide, tile| {
                    wide.start();
                    unrolled!(i < N, wide.add_limb(i, a[tile][i]))
                })
            }
            Operation::Sum([a, b, c, d]) | Operation::Difference([a, b, c, d]) => {
                let (a, b, c, d) = (at(a), at(b), at(c), at(d));
                for_tiles!(|wide, tile| {
                    wide.add_product(&c[tile], |j| d[tile][j]);
                    if is_difference {
                        wide.map(
                            #[inline(always)]
                            |sum| v.opposite(sum),
                        );
                    }
                    wide.start();
                    wide.add_product(&a[tile], |j| b[tile][j])
                })
            }
            Operation::Block([a, b], ref terms) => {
                let (a, b) = (at(a), at(b));
                for_tiles!(|wide, tile| {
                    wide.start();
                    for &(power, index) in terms {
                        let (power, coefficient) =
                            (&registers[power][tile * N..][..N], constant(index));
                        wide.add_product(
                            &power.as_chunks().0[0],
                            #[inline(always)]
                            |j| [v.broadcast(coefficient[j]); P],
                        );
                    }
                    wide.add_product(&a[tile], |j| b[tile][j])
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
