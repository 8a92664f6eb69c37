//! The steps on any number of digits. K ≤ 2 neighbouring columns are summed at a time, from the column k on.
//!
//! Column k + c is Σ a_i·b_(k+c−i) over i ≤ k + c. The i below k meet every column, and form a *rectangle*. The
//! others form a *triangle*.

use super::{Columns, Truncated};
use crate::batch::{Operation, Register, Step, Tile};
use crate::fused::Fused;
use crate::lanes::{FusedDoubles, Limbs};
use crate::unroll::unrolled;

/// Adds a_i·b_(m+c−1−i) to column c, where `a` has m limbs and `b` has m + K − 1.
#[inline(always)]
fn add_rectangle<V: Limbs, const P: usize, const K: usize>(
    v: V,
    sums: &mut Columns<V, P, K>,
    a: &[Tile<V, P>],
    b: &[Tile<V, P>],
) {
    for (a, b) in a.iter().zip(b[..a.len() + K - 1].windows(K).rev()) {
        for p in 0..P {
            for c in 0..K {
                sums[c][p] = v.add_in_run(sums[c][p], a[p], b[c][p]);
            }
        }
    }
}

/// Adds each limb of `a` times the K entries of its row.
#[inline(always)]
fn add_rows<'a, V: Limbs, const P: usize, const K: usize>(
    v: V,
    sums: &mut Columns<V, P, K>,
    a: &[Tile<V, P>],
    rows: impl Iterator<Item = &'a [V::Scalar]>,
) {
    for (limbs, row) in a.iter().zip(rows) {
        for (sums, &entry) in sums.iter_mut().zip(&row[..K]) {
            let entry = v.broadcast(entry);
            for p in 0..P {
                sums[p] = v.add_in_run(sums[p], limbs[p], entry);
            }
        }
    }
}

/// Adds a_i·`b`(i, c) to column c, for i ≤ c.
#[inline(always)]
fn add_triangle<V: Limbs, const P: usize, const K: usize>(
    v: V,
    sums: &mut Columns<V, P, K>,
    a: &[Tile<V, P>],
    b: impl Fn(usize, usize) -> Tile<V, P>,
) {
    let a = &a[..K];
    unrolled!(i < K, {
        for c in (i..K).rev() {
            let other = b(i, c);
            for p in 0..P {
                sums[c][p] = v.add_in_run(sums[c][p], a[i][p], other[p]);
            }
        }
    });
}

/// Adds those of a·b.
#[inline(always)]
fn add_product<V: Limbs, const P: usize, const K: usize>(
    v: V,
    sums: &mut Columns<V, P, K>,
    k: usize,
    [a, b]: [&[Tile<V, P>]; 2],
) {
    let (a, b) = (&a[..k + K], &b[..k + K]);
    if k > 0 {
        add_rectangle(v, sums, &a[..k], &b[1..]);
    }
    add_triangle(
        v,
        sums,
        &a[k..],
        #[inline(always)]
        |i, c| b[c - i],
    );
}

/// The same for a `b` that all lanes share.
#[inline(always)]
fn add_multiple<V: Limbs, const P: usize, const K: usize>(
    v: V,
    sums: &mut Columns<V, P, K>,
    k: usize,
    a: &[Tile<V, P>],
    b: &[V::Scalar],
) {
    let (a, b) = (&a[..k + K], &b[..k + K]);
    add_rows(v, sums, &a[..k], b.windows(K).rev());
    add_triangle(
        v,
        sums,
        &a[k..],
        #[inline(always)]
        |i, c| [v.broadcast(b[c - i]); P],
    );
}

/// Those of a², in `sums` that are empty. Each product of two different limbs is taken once, and doubled.
#[inline(always)]
fn set_square<V: Limbs, const P: usize, const K: usize>(
    v: V,
    sums: &mut Columns<V, P, K>,
    k: usize,
    a: &[Tile<V, P>],
    twice: impl Fn(V::Limb) -> V::Limb,
) {
    let middle = k.div_ceil(2);
    if k > 0 {
        add_rectangle(v, sums, &a[..middle], &a[k + 1 - middle..]);
        for sum in sums.as_flattened_mut() {
            *sum = v.doubled(*sum);
        }
    }
    // What is left is the square of the limbs from the middle on, whose first column is k or k + 1.
    macro_rules! add_square {
        ($first:literal) => {{
            let a = &a[middle..][..K - $first];
            unrolled!(c < K, {
                for i in 0..(c + 1 - $first).div_ceil(2) {
                    let j = c - $first - i;
                    for p in 0..P {
                        let factor = if i == j { a[i][p] } else { twice(a[i][p]) };
                        sums[c][p] = v.add_in_run(sums[c][p], factor, a[j][p]);
                    }
                }
            })
        }};
    }
    if k.is_multiple_of(2) { add_square!(0) } else { add_square!(1) }
}

/// Adds those of Σ a_i·(row i), for a `table` of n rows of n entries. The rows before the `first` are zero there.
#[inline(always)]
fn add_combination<V: Limbs, const P: usize, const K: usize>(
    v: V,
    sums: &mut Columns<V, P, K>,
    k: usize,
    a: &[Tile<V, P>],
    (table, first): (&[V::Scalar], usize),
) {
    let n = a.len();
    add_rows(v, sums, &a[first..], table[first * n + k..].chunks(n));
}

impl<V: FusedDoubles, const U: usize> Truncated<V, U> {
    /// One step on every tile.
    #[inline(always)]
    pub(super) fn apply_long<const P: usize>(
        &self,
        step: &Step,
        constants: &[f64],
        (registers, room): (&[Register<Fused<V>, P>], &mut Vec<V::Vector>),
        out: &mut [Tile<Fused<V>, P>],
    ) {
        let (v, n) = (self.v, self.base.length);
        let constant = |index: usize| &constants[index * n..][..n];
        let (addend, length) = (step.addend.map(constant), out.len());
        let tiles = |register: usize| registers[register][..length].chunks_exact(n);
        let out = out.chunks_exact_mut(n);
        // Evaluates `$product` for each group of columns, and carries them by the `digit` of `$by`.
        macro_rules! by_columns {
            ($out:expr, $by:expr, $addend:expr, |$sums:ident, $k:ident| $product:expr) => {{
                let mut carries = [v.v.splat(-0.0); P];
                macro_rules! group {
                    ($width:expr, $start:expr) => {{
                        let (mut sums, $k) = ([[v.empty(); P]; $width], $start);
                        let $sums = &mut sums;
                        $product;
                        self.carry(
                            sums,
                            ($k, $addend),
                            (&mut *$out, &mut carries),
                            #[inline(always)]
                            |sum, carry| $by.digit(sum, carry),
                        );
                    }};
                }
                if n % 2 == 1 {
                    group!(1, 0)
                }
                for start in (n % 2..n).step_by(2) {
                    group!(2, start)
                }
            }};
        }
        macro_rules! combine {
            ($sums:expr, $k:expr, $a:expr, $table:expr) => {
                add_combination(v, $sums, $k, $a, (&$table.rows, $table.first[$k]))
            };
        }
        match step.operation {
            Operation::Enter([a, _]) => {
                for (out, a) in out.zip(tiles(a)) {
                    by_columns!(out, self, None, |sums, k| combine!(sums, k, a, self.tables[0]))
                }
            }
            Operation::Exit([a, _]) => {
                room.resize(n * P, v.v.splat(0.0));
                let digits = &mut room.as_chunks_mut::<P>().0[..n];
                for (out, a) in out.zip(tiles(a)) {
                    digits.copy_from_slice(a);
                    for digit in &mut digits[n - 1] {
                        *digit = self.last_digit(*digit);
                    }
                    by_columns!(out, v, None, |sums, k| combine!(sums, k, digits, self.tables[1]))
                }
            }
            Operation::Product([a, b]) if a == b => {
                for (out, a) in out.zip(tiles(a)) {
                    by_columns!(out, self, addend, |sums, k| {
                        set_square(
                            v,
                            sums,
                            k,
                            a,
                            #[inline(always)]
                            |limb| v.v.add(limb, limb),
                        )
                    })
                }
            }
            Operation::Product([a, b]) => {
                for (out, (a, b)) in out.zip(tiles(a).zip(tiles(b))) {
                    by_columns!(out, self, addend, |sums, k| add_product(v, sums, k, [a, b]))
                }
            }
            Operation::Sum([a, b, c, d]) | Operation::Difference([a, b, c, d]) => {
                let is_difference = matches!(step.operation, Operation::Difference(_));
                let factors = tiles(a).zip(tiles(b)).zip(tiles(c).zip(tiles(d)));
                for (out, ((a, b), (c, d))) in out.zip(factors) {
                    by_columns!(out, self, None, |sums, k| {
                        add_product(v, sums, k, [c, d]);
                        if is_difference {
                            for sum in sums.as_flattened_mut() {
                                *sum = v.opposite(*sum);
                            }
                        }
                        add_product(v, sums, k, [a, b])
                    })
                }
            }
            Operation::Block([a, b], ref terms) => {
                let wanted = self.base.length_without(step.spare_digits);
                for (tile, (out, (a, b))) in out.zip(tiles(a).zip(tiles(b))).enumerate() {
                    by_columns!(out, self, addend, |sums, k| if k < wanted {
                        for &(power, index) in terms {
                            let power = &registers[power][tile * n..][..n];
                            add_multiple(v, sums, k, power, constant(index));
                        }
                        add_product(v, sums, k, [a, b])
                    })
                }
            }
        }
    }
}
