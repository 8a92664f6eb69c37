//! The same steps for a few digits, with every loop over them unrolled. One column is summed at a time.

use super::{Table, Truncated};
use crate::batch::{Operation, Register, Step, Tile};
use crate::fused::Fused;
use crate::lanes::{FusedDoubles, Limbs};
use crate::unroll::unrolled;

/// One column, for each vector of a tile.
struct Column<V: FusedDoubles, const P: usize> {
    v: Fused<V>,
    sums: [[V::Vector; 2]; P],
    /// It is known when compiling. The first product needs one instruction less.
    is_empty: bool,
}

impl<V: FusedDoubles, const P: usize> Column<V, P> {
    #[inline(always)]
    fn add(&mut self, a: impl Fn(usize) -> V::Vector, b: impl Fn(usize) -> V::Vector) {
        let v = self.v;
        for (p, sum) in self.sums.iter_mut().enumerate() {
            if self.is_empty {
                let [high, low] = v.add_product(*sum, a(p), b(p));
                *sum = [high, v.v.in_order(low)];
            } else {
                *sum = v.add_in_run(*sum, a(p), b(p));
            }
        }
        self.is_empty = false;
    }

    /// Adds the column k of a·b, where `b` gives a digit for one vector.
    #[inline(always)]
    fn add_product<const N: usize>(
        &mut self,
        k: usize,
        a: &[Tile<Fused<V>, P>; N],
        b: impl Fn(usize, usize) -> V::Vector,
    ) {
        for (i, a) in a.iter().enumerate().take(k + 1) {
            self.add(
                #[inline(always)]
                |p| a[p],
                #[inline(always)]
                |p| b(k - i, p),
            );
        }
    }

    #[inline(always)]
    fn add_square<const N: usize>(&mut self, k: usize, a: &[Tile<Fused<V>, P>; N]) {
        let v = self.v.v;
        for i in 0..k / 2 + 1 {
            self.add(
                #[inline(always)]
                |p| if 2 * i == k { a[i][p] } else { v.add(a[i][p], a[i][p]) },
                #[inline(always)]
                |p| a[k - i][p],
            );
        }
    }

    /// Adds that of Σ a_i·(row i), for a triangular `table`. Its first row is 1.
    #[inline(always)]
    fn add_combination<const N: usize>(
        &mut self,
        k: usize,
        a: &[Tile<Fused<V>, P>; N],
        table: &Table,
    ) {
        let (v, rows) = (self.v, &table.rows[..N * N]);
        for i in k.max(1)..N {
            let entry = v.broadcast(rows[i * N + k]);
            self.add(
                #[inline(always)]
                |p| a[i][p],
                #[inline(always)]
                |_| entry,
            );
        }
        if k == 0 {
            for (sum, &limb) in self.sums.iter_mut().zip(&a[0]) {
                *sum = v.add_limb(*sum, limb);
            }
        }
    }
}

impl<V: FusedDoubles, const U: usize> Truncated<V, U> {
    /// One step on every tile, for n = N.
    #[inline(always)]
    pub(super) fn apply_short<const N: usize, const P: usize>(
        &self,
        step: &Step,
        constants: &[f64],
        (registers, _): (&[Register<Fused<V>, P>], &mut Vec<V::Vector>),
        out: &mut [Tile<Fused<V>, P>],
    ) {
        let (v, out) = (self.v, out.as_chunks_mut::<N>().0);
        let constant = |index: usize| &constants[index * N..][..N].as_chunks::<N>().0[0];
        let (addend, tiles) = (step.addend.map(|index| &constant(index)[..]), out.len());
        let at = |register: usize| registers[register][..N * tiles].as_chunks::<N>().0;
        // Each column is carried after the next is summed, when its own products have come through.
        macro_rules! by_columns {
            ($out:expr, $by:expr, $addend:expr, |$column:ident, $k:ident| $product:expr) => {{
                let (mut carries, mut waiting) = ([v.v.splat(-0.0); P], [v.empty(); P]);
                macro_rules! carry {
                    ($place:expr) => {
                        self.carry(
                            [waiting],
                            ($place, $addend),
                            ($out, &mut carries),
                            #[inline(always)]
                            |sum, carry| $by.digit(sum, carry),
                        )
                    };
                }
                unrolled!($k < N, {
                    let mut $column = Column { v, sums: [v.empty(); P], is_empty: true };
                    $product;
                    if $k > 0 {
                        carry!($k - 1);
                    }
                    waiting = $column.sums;
                });
                carry!(N - 1);
            }};
        }
        match step.operation {
            Operation::Enter([a, _]) => {
                for (out, a) in out.iter_mut().zip(at(a)) {
                    by_columns!(out, self, None, |column, k| column.add_combination(
                        k,
                        a,
                        &self.tables[0]
                    ))
                }
            }
            Operation::Exit([a, _]) => {
                for (out, &(mut a)) in out.iter_mut().zip(at(a)) {
                    for digit in &mut a[N - 1] {
                        *digit = self.last_digit(*digit);
                    }
                    by_columns!(out, v, None, |column, k| column.add_combination(
                        k,
                        &a,
                        &self.tables[1]
                    ))
                }
            }
            Operation::Product([a, b]) if a == b => {
                for (out, a) in out.iter_mut().zip(at(a)) {
                    by_columns!(out, self, addend, |column, k| column.add_square(k, a))
                }
            }
            Operation::Product([a, b]) => {
                for (out, (a, b)) in out.iter_mut().zip(at(a).iter().zip(at(b))) {
                    by_columns!(out, self, addend, |column, k| column
                        .add_product(k, a, |j, p| b[j][p]))
                }
            }
            Operation::Sum([a, b, c, d]) | Operation::Difference([a, b, c, d]) => {
                let is_difference = matches!(step.operation, Operation::Difference(_));
                let (a, b, c, d) = (at(a), at(b), at(c), at(d));
                for (tile, out) in out.iter_mut().enumerate() {
                    by_columns!(out, self, None, |column, k| {
                        column.add_product(k, &c[tile], |j, p| d[tile][j][p]);
                        if is_difference {
                            for sum in &mut column.sums {
                                *sum = v.opposite(*sum);
                            }
                        }
                        column.add_product(k, &a[tile], |j, p| b[tile][j][p])
                    })
                }
            }
            Operation::Block([a, b], ref terms) => {
                let wanted = self.base.length_without(step.spare_digits);
                for (tile, (out, (a, b))) in out.iter_mut().zip(at(a).iter().zip(at(b))).enumerate()
                {
                    by_columns!(out, self, addend, |column, k| if k < wanted {
                        column.add_product(k, a, |j, p| b[j][p]);
                        for &(power, index) in terms {
                            let coefficient = constant(index);
                            column.add_product(
                                k,
                                &registers[power][tile * N..][..N].as_chunks::<N>().0[0],
                                #[inline(always)]
                                |j, _| v.broadcast(coefficient[j]),
                            );
                        }
                    })
                }
            }
        }
    }
}
