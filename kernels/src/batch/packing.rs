//! Between residues as words, one after another, and their limbs, one item in each lane.
//!
//! The words of a whole register are first transposed. Every loop after that runs over the lanes, and so
//! becomes vector code.

use super::Tile;
use crate::lanes::{Limbs, MAX_WIDTH};
use crate::words;

/// So many items are transposed with one check of the bounds.
const GROUP: usize = 8;

/// Room for one residue of each item of a register.
pub(super) struct Packer<V, const P: usize> {
    v: V,
    /// Those of the modulus M, in [0, 2^r).
    modulus: Vec<i64>,
    /// The words in a residue.
    length: usize,
    /// A row has this many lanes.
    room: usize,
    /// Row i has word i of every lane. Each lane always holds a least residue.
    words: Vec<u64>,
}

/// The first `count` lanes of L rows, which have this much `room`.
#[inline(always)]
fn rows<const L: usize>(words: &mut [u64], room: usize, count: usize) -> [&mut [u64]; L] {
    let mut rows = words.chunks_exact_mut(room);
    std::array::from_fn(|_| &mut rows.next().unwrap_or_default()[..count])
}

/// Evaluates `$body`, and gives true, if residues of `$length` words are short and follow each other with no
/// gap. There the compiler transposes in vectors.
macro_rules! if_dense {
    ($length:expr, $stride:expr, $l:ident => $body:expr) => {
        if_dense!($length, $stride, $l => $body; 2 3 4)
    };
    ($length:expr, $stride:expr, $l:ident => $body:expr; $($n:literal)*) => {
        match ($length, $stride) {
            $(($n, $n) => {
                const $l: usize = $n;
                $body;
                true
            })*
            _ => false,
        }
    };
}

impl<V: Limbs, const P: usize> Packer<V, P> {
    /// For registers of so many `tiles`, and residues of `n` limbs.
    pub fn new(v: V, modulus: &[u64], n: usize, tiles: usize) -> Self {
        let limbs = words::digits(modulus, v.radix(), false).take(n).collect();
        let (room, length) = (tiles * P * V::WIDTH, modulus.len());
        let words = vec![0; (n * v.radix() / 64 + 2) * room];
        Packer { v, modulus: limbs, length, room, words }
    }

    /// Fills `register` from the residues that start at each multiple of `stride` in `items`. Lanes left
    /// over get other residues.
    #[inline(always)]
    pub fn pack(&mut self, items: &[u64], stride: usize, register: &mut [Tile<V, P>]) {
        let (v, radix, n, room) = (self.v, self.v.radix(), self.modulus.len(), self.room);
        let (groups, count) = (items.len() / (GROUP * stride), items.len().div_ceil(stride));
        let is_done = if_dense!(self.length, stride, L => {
            let items = items.as_chunks::<L>().0;
            let rows = rows::<L>(&mut self.words, room, items.len());
            for (lane, item) in items.iter().enumerate() {
                for i in 0..L {
                    rows[i][lane] = item[i];
                }
            }
        });
        for (i, row) in self
            .words
            .chunks_exact_mut(room)
            .take(if is_done { 0 } else { self.length })
            .enumerate()
        {
            for (group, words) in row.as_chunks_mut::<GROUP>().0[..groups].iter_mut().enumerate() {
                let column = &items[group * GROUP * stride + i..][..=(GROUP - 1) * stride];
                for (lane, word) in words.iter_mut().enumerate() {
                    *word = column[lane * stride];
                }
            }
            for lane in groups * GROUP..count {
                row[lane] = items[lane * stride + i];
            }
        }
        for i in 0..n {
            let (low, high) = self.words[i * radix / 64 * room..].split_at(room);
            let shift = i * radix % 64;
            for (tile, tiles) in register.chunks_exact_mut(n).enumerate() {
                let (first, lanes) = (tile * P * V::WIDTH, P * V::WIDTH);
                let (low, high) = (&low[first..][..lanes], &high[first..][..lanes]);
                for (p, vector) in tiles[i].iter_mut().enumerate() {
                    let mut limbs = [0; MAX_WIDTH];
                    for (limb, lane) in limbs.iter_mut().zip(p * V::WIDTH..(p + 1) * V::WIDTH) {
                        let bits = low[lane] >> shift | high[lane] << 1 << (63 - shift);
                        *limb = (bits & ((1 << radix) - 1)) as i64;
                    }
                    *vector = v.load_limb(&limbs);
                }
            }
        }
    }

    /// The inverse, to the least residues. The values lie in [0, M], or if limbs are balanced in (−M, M).
    #[inline(always)]
    pub fn unpack(&mut self, register: &[Tile<V, P>], items: &mut [u64], stride: usize) {
        for (tile, tiles) in register.chunks_exact(self.modulus.len()).enumerate() {
            for p in 0..P {
                self.write_words(tiles, p, (tile * P + p) * V::WIDTH);
            }
        }
        let (groups, count) = (items.len() / (GROUP * stride), items.len().div_ceil(stride));
        let is_done = if_dense!(self.length, stride, L => {
            let items = items.as_chunks_mut::<L>().0;
            let rows = rows::<L>(&mut self.words, self.room, items.len());
            for (lane, item) in items.iter_mut().enumerate() {
                for i in 0..L {
                    item[i] = rows[i][lane];
                }
            }
        });
        for (i, row) in self
            .words
            .chunks_exact(self.room)
            .take(if is_done { 0 } else { self.length })
            .enumerate()
        {
            for (group, words) in row.as_chunks::<GROUP>().0[..groups].iter().enumerate() {
                let column = &mut items[group * GROUP * stride + i..][..=(GROUP - 1) * stride];
                for (lane, &word) in words.iter().enumerate() {
                    column[lane * stride] = word;
                }
            }
            for lane in groups * GROUP..count {
                items[lane * stride + i] = row[lane];
            }
        }
    }

    /// Those of vector `p` of one tile, to the rows from the `first` lane on.
    #[inline(always)]
    fn write_words(&mut self, tiles: &[Tile<V, P>], p: usize, first: usize) {
        let (v, radix) = (self.v, self.v.radix());
        // First find the lanes that change: those that are negative, or equal to M.
        let (mut limbs, mut marks) = ([0; MAX_WIDTH], [0i64; MAX_WIDTH]);
        for (tile, &m) in tiles.iter().zip(&self.modulus) {
            v.store_limb(tile[p], &mut limbs);
            for (mark, &limb) in marks[..V::WIDTH].iter_mut().zip(&limbs) {
                *mark = if V::BALANCED { (limb + *mark) >> 63 } else { *mark | limb ^ m };
            }
        }
        let (mut carries, mut words) = ([0; MAX_WIDTH], [0u64; MAX_WIDTH]);
        let (mut place, mut shift) = (first, 0);
        for (tile, &m) in tiles.iter().zip(&self.modulus) {
            v.store_limb(tile[p], &mut limbs);
            for lane in 0..V::WIDTH {
                if V::BALANCED {
                    let sum = limbs[lane] + (m & marks[lane]) + carries[lane];
                    (limbs[lane], carries[lane]) = (sum & ((1 << radix) - 1), sum >> radix);
                } else {
                    limbs[lane] &= -marks[lane] >> 63;
                }
                words[lane] |= (limbs[lane] as u64) << shift;
            }
            shift += radix;
            if shift >= 64 {
                self.words[place..][..V::WIDTH].copy_from_slice(&words[..V::WIDTH]);
                (place, shift) = (place + self.room, shift - 64);
                for lane in 0..V::WIDTH {
                    words[lane] = limbs[lane] as u64 >> (radix - shift);
                }
            }
        }
        self.words[place..][..V::WIDTH].copy_from_slice(&words[..V::WIDTH]);
    }
}
