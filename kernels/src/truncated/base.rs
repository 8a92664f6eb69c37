//! The base B = p^k for a modulus M = p^W, and the tables that change between it and a power of two.

use crate::words;

/// Every B is below this, so that binary limbs as long as it fit a [`Fused`](crate::fused::Fused).
const MAX_BASE: u64 = 1 << 48;

#[derive(Clone, Copy, Debug)]
pub(super) struct Base {
    /// B
    pub value: u64,
    /// n, the digits in a residue.
    pub length: usize,
    /// M/B^(n−1), which divides B.
    pub top: u64,
    /// W and k
    exponents: [usize; 2],
}

/// The least p and its W with p^W = `modulus`, if that p is below 2^32. It need not be a prime.
fn root(modulus: &[u64]) -> Option<(u64, u32)> {
    let place = modulus.len().saturating_sub(2);
    let leading =
        modulus[place..].iter().rfold(0.0, |sum, &word| sum * 2f64.powi(64) + word as f64);
    let bits = leading.log2() + 64.0 * place as f64;
    // From p = 3 on. Doubles give p to 40 bits, and the lowest word rules out nearly all that are wrong.
    let exponents = (bits / 32.0) as u32 + 1..=(bits / 1.58) as u32;
    let candidates = exponents.rev().map(|w| (((bits / f64::from(w)).exp2() + 0.5) as u64, w));
    candidates.filter(|&(p, w)| p.wrapping_pow(w) == modulus[0]).find(|&(p, w)| {
        let (step, mut power) = (u64::MAX.ilog(p), vec![p.pow(w % u64::MAX.ilog(p))]);
        (0..w / step).for_each(|_| words::multiply(&mut power, p.pow(step)));
        power == modulus
    })
}

impl Base {
    /// The one with the fewest digits whose columns have room for two products. `None` if M is no power.
    pub fn new(modulus: &[u64]) -> Option<Base> {
        let (p, exponent) = root(modulus)?;
        let bases = (exponent.div_ceil(MAX_BASE.ilog(p))..=exponent).map(|length| {
            let k = exponent.div_ceil(length);
            let length = exponent.div_ceil(k);
            Base {
                value: p.pow(k),
                length: length as usize,
                top: p.pow(exponent - k * (length - 1)),
                exponents: [exponent as usize, k as usize],
            }
        });
        bases.into_iter().find(|base| base.products() >= 2)
    }

    /// How many products of residues a step may add up: T/n, for the greatest T with (T + 1)·(B + 2) ≤ 2^51.
    pub fn products(self) -> usize {
        ((1 << 51) / (self.value + 2) - 1) as usize / self.length
    }

    /// The digits that give a residue up to its last `spare` digits in the base p.
    pub fn length_without(self, spare: usize) -> usize {
        self.exponents[0].saturating_sub(spare).div_ceil(self.exponents[1])
    }

    /// The least r with 2^r ≥ B and 2^(r·n) ≥ 2M, for an M of so many `bits`. Then 2^r ≤ 4B.
    pub fn radix(self, bits: usize) -> usize {
        (bits + 1).div_ceil(self.length).max(self.value.ilog2() as usize + 1)
    }
}

/// The powers of one base in another.
pub(super) struct Table {
    /// Row i has the n digits of the i-th.
    pub rows: Vec<f64>,
    /// For each column, the first row that reaches it.
    pub first: Vec<usize>,
}

impl Table {
    /// Those of a in the base b, modulo bⁿ.
    pub fn new(a: u64, b: u64, n: usize) -> Table {
        let (rows, mut first) = (powers(a, b, n), Vec::with_capacity(n));
        for (i, row) in rows.chunks_exact(n).enumerate() {
            let length = row.iter().rposition(|&entry| entry != 0.0).map_or(0, |top| top + 1);
            first.resize(first.len().max(length), i);
        }
        first.resize(n, n - 1);
        Table { rows, first }
    }

    pub fn is_triangular(&self) -> bool {
        self.first.iter().enumerate().all(|(column, &row)| column <= row)
    }
}

/// The lowest n digits of 1, a, a², …, a^(n−1) in the base b, one number after another. They are at most b/2 in size.
/// Both a and b are at most 2^50.
fn powers(a: u64, b: u64, n: usize) -> Vec<f64> {
    let mut rows = vec![0.0; n * n];
    let (mut power, mut used) = (vec![0; n], 1);
    power[0] = 1;
    for row in rows.chunks_exact_mut(n) {
        let (mut carry, mut rounded_up) = (0, 0);
        used = n.min(used + 1 + (a.ilog2() / b.ilog2()) as usize);
        for (digit, entry) in power[..used].iter_mut().zip(row) {
            let own = *digit + rounded_up;
            rounded_up = u64::from(2 * own > b);
            *entry = (own as i64 - (rounded_up * b) as i64) as f64;
            let product = u128::from(*digit) * u128::from(a) + u128::from(carry);
            carry = (product / u128::from(b)) as u64;
            *digit = (product as u64).wrapping_sub(carry.wrapping_mul(b));
        }
        while used > 1 && power[used - 1] == 0 {
            used -= 1;
        }
    }
    rows
}
