//! A reduction in which few steps wait for each other.
//!
//! Let B = 2^r. Each limb of Montgomery's q waits for the one before. So only the last two are found that way. Each
//! lower limb t_i of t is replaced by t_i·K_i·B^(n−2), where K_i is the least positive residue of B^(i−n+2). That takes
//! as many products, and at most n of them fall in one column.
//!
//! **The bound.** Those terms add less than n·M/B to the size of the result, which is below 2^(−20)·M. As
//! K_i·B^(n−2) ≥ B^i, a result without a sign is still not below t/R.

use super::{Columns, Montgomery, add_one};
use crate::batch::Tile;
use crate::lanes::Limbs;
use crate::words;

/// The limbs of K_0, …, K_(n−3), and then those of M for each of the two limbs of q.
pub(super) fn rows<V: Limbs>(v: V, modulus: &[u64], n: usize) -> Vec<Vec<V::Scalar>> {
    let (mut rows, mut power) = (vec![words::limbs(v, modulus, n); 2], vec![1]);
    for _ in 2..n {
        words::shift_down_mod(&mut power, v.radix(), modulus);
        rows.push(words::limbs(v, &power, n));
    }
    rows.reverse();
    rows
}

/// The same for a reduction by pairs of columns. For each pair from that of n − 2 on, it has what each row adds there.
pub(super) fn by_pairs<V: Limbs>(v: V, rows: &[Vec<V::Scalar>]) -> Vec<[V::Scalar; 2]> {
    let n = rows.len();
    let entry = |i: usize, column: usize| {
        let limb = column.checked_sub(i.max(n - 2)).and_then(|j| rows[i].get(j));
        limb.copied().unwrap_or(v.scalar(0))
    };
    let pairs = (n / 2 - 1..n).map(|pair| 2 * pair);
    pairs.flat_map(|k| (0..n).map(move |i| [entry(i, k), entry(i, k + 1)])).collect()
}

#[inline(always)]
fn add_rows<V: Limbs, const P: usize>(
    v: V,
    sums: &mut Columns<V, P>,
    factors: &[Tile<V, P>],
    entries: &[[V::Scalar; 2]],
) {
    for (factor, entries) in factors.iter().zip(entries) {
        let entries = [v.broadcast(entries[0]), v.broadcast(entries[1])];
        for p in 0..P {
            sums[0][p] = v.add_in_run(sums[0][p], factor[p], entries[0]);
            sums[1][p] = v.add_in_run(sums[1][p], factor[p], entries[1]);
        }
    }
}

impl<V: Limbs, const U: usize> Montgomery<V, U> {
    /// As [`Montgomery::reduce`]. The t_i and the limbs of q are kept in `factors`.
    #[inline(always)]
    pub(super) fn reduce_by_table<const P: usize>(
        &self,
        [out, factors]: [&mut [Tile<V, P>]; 2],
        addend: Option<&[V::Scalar]>,
        of_opposites: bool,
        product: impl Fn(&mut Columns<V, P>, usize),
    ) {
        let (v, n) = (self.v, out.len());
        let (factors, mut carries) = (&mut factors[..n], [v.first_carry(of_opposites); P]);
        let shared = |limb: &V::Scalar, _| v.broadcast(*limb);
        macro_rules! digit {
            ($sums:expr, $limbs:expr) => {{
                let limbs = &mut $limbs;
                for p in 0..P {
                    (limbs[p], carries[p]) = v.digit($sums[p], carries[p]);
                }
            }};
        }
        macro_rules! quotient {
            ($sums:expr, $i:expr) => {{
                let (q, inverse, first) =
                    (&mut factors[$i], shared(&self.inverse, 0), shared(&self.limbs[0], 0));
                for p in 0..P {
                    (q[p], carries[p]) = v.quotient($sums[p], carries[p], inverse, first);
                }
            }};
        }
        macro_rules! output {
            ($sums:expr, $i:expr) => {{
                if let Some(addend) = addend {
                    for sum in &mut $sums {
                        *sum = v.add_limb(*sum, v.broadcast(addend[$i]));
                    }
                }
                digit!($sums, out[$i])
            }};
        }
        let (empty, mut k, mut table) = ([[v.empty(); P]; 2], 0, &self.pairs[..]);
        while k + 3 < n {
            let mut sums = empty;
            product(&mut sums, k);
            digit!(sums[0], factors[k]);
            digit!(sums[1], factors[k + 1]);
            k += 2;
        }
        if k + 3 == n {
            let mut sums = empty;
            product(&mut sums, k);
            digit!(sums[0], factors[k]);
            for (factor, entries) in factors[..=k].iter().zip(table) {
                add_one(v, &mut sums[1], factor, &entries[1], shared);
            }
            quotient!(sums[1], k + 1);
            (k, table) = (k + 2, &table[n..]);
        }
        let mut sums = empty;
        product(&mut sums, k);
        add_rows(v, &mut sums, &factors[..k], table);
        quotient!(sums[0], k);
        add_one(v, &mut sums[1], &factors[k], &self.limbs[1], shared);
        if k + 1 < n {
            quotient!(sums[1], k + 1)
        } else {
            output!(sums[1], 0)
        };
        while k + 2 < 2 * n {
            (k, table) = (k + 2, &table[n..]);
            let mut sums = empty;
            product(&mut sums, k);
            // Only the last limb of q reaches the last pair.
            let first = if k + 2 == 2 * n { n - 1 } else { 0 };
            add_rows(v, &mut sums, &factors[first..], &table[first..]);
            output!(sums[0], k - n);
            output!(sums[1], k + 1 - n);
        }
    }
}
