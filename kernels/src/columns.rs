//! One product of two integers of tens or hundreds of words, by the schoolbook method. Here the lanes
//! hold neighbouring columns of the product, in limbs of 52 bits.
//!
//! Column k is Σ a_(k−j)·b_j. So each limb of b is broadcast, and meets a window of a that slides down.

use std::cell::RefCell;
use std::ops::Range;

#[cfg(target_arch = "x86_64")]
use crate::isa::avx512::Avx512;
use crate::lanes::Shuffles;

const RADIX: usize = 52;
const MASK: i64 = (1 << RADIX) - 1;

/// So many words are so many limbs.
const WORDS: usize = 13;
const LIMBS: usize = 16;

/// The vectors that are summed together, and their columns. Eight halves keep two multipliers busy.
const VECTORS: usize = 4;
const BLOCK: usize = 8 * VECTORS;

/// Limbs and words, kept from one product to the next.
#[derive(Default)]
struct Room {
    limbs: Vec<i64>,
    words: Vec<u64>,
}

thread_local! {
    static ROOM: RefCell<Room> = RefCell::default();
}

/// The schoolbook product, on a CPU that multiplies limbs of 52 bits.
#[derive(Clone, Copy, Debug)]
pub struct Columns(#[cfg(target_arch = "x86_64")] Avx512);

impl Columns {
    /// The most words in the shorter factor, so that a column holds its products, and in the longer, so
    /// that the room stays small.
    pub const MOST_WORDS: [usize; 2] = [816, 1 << 13];

    pub fn detect() -> Option<Columns> {
        #[cfg(target_arch = "x86_64")]
        return Avx512::detect().map(Columns);
        #[cfg(not(target_arch = "x86_64"))]
        None
    }

    /// Gives `read` the `wanted` words of a·b. Lower columns are left out, so where those words do not start
    /// at zero, they are those of a number that is up to 2^63 units of the first one less.
    ///
    /// # Panics
    /// If the factors have more than [`Columns::MOST_WORDS`].
    #[cfg_attr(not(target_arch = "x86_64"), expect(unused_variables, unused_mut))]
    pub fn product<T>(
        self,
        factors: [&[u64]; 2],
        wanted: Range<usize>,
        read: impl FnOnce(&[u64]) -> T,
    ) -> T {
        let mut room = ROOM.try_with(RefCell::take).unwrap_or_default();
        #[cfg(target_arch = "x86_64")]
        let words = room.multiply(self.0, factors, wanted);
        #[cfg(not(target_arch = "x86_64"))]
        let words = &room.words;
        let value = read(words);
        // While a thread ends there is nowhere to keep it.
        let _ = ROOM.try_with(|kept| kept.replace(room));
        value
    }
}

/// Eight pieces of `width` bits, from the bit `first` on, of a number whose sixteen digits of `radix` bits are in
/// `pair`. A piece meets up to N digits. Bits above its width may be set.
#[inline(always)]
fn recut<V: Shuffles, const N: usize>(
    v: V,
    (pair, radix): ([V::Limb; 2], usize),
    [first, width]: [usize; 2],
) -> V::Limb {
    let mut pieces = v.broadcast(0);
    for k in 0..N {
        let (mut lanes, mut counts) = ([0; 8], [0; 8]);
        for i in 0..8 {
            let (digit, skipped) = ((first + i * width) / radix, (first + i * width) % radix);
            lanes[i] = (digit + k) as i64;
            counts[i] = if k == 0 { skipped } else { k * radix - skipped } as i64;
        }
        let (digits, counts) = (v.pick(pair, v.load_limb(&lanes)), v.load_limb(&counts));
        let part =
            if k == 0 { v.shift_right(digits, counts) } else { v.shift_left(digits, counts) };
        pieces = v.plus(pieces, part);
    }
    pieces
}

/// Writes [`LIMBS`] for every [`WORDS`] or fewer. Only the low 52 bits of each count.
#[inline(always)]
fn to_limbs<V: Shuffles>(v: V, words: &[u64], limbs: &mut [i64]) {
    for (words, limbs) in words.chunks(WORDS).zip(limbs.as_chunks_mut::<LIMBS>().0) {
        let pair = [v.load_words(words), v.load_words(&words[words.len().min(8)..])];
        v.store_limb(recut::<V, 2>(v, (pair, 64), [0, RADIX]), limbs);
        v.store_limb(recut::<V, 2>(v, (pair, 64), [8 * RADIX, RADIX]), &mut limbs[8..]);
    }
}

/// The inverse, for limbs in [0, 2^52). It spoils the three words after those.
#[inline(always)]
fn to_words<V: Shuffles>(v: V, limbs: &[i64], words: &mut [u64]) {
    for (group, limbs) in limbs.as_chunks::<LIMBS>().0.iter().enumerate() {
        let (pair, words) =
            ([v.load_limb(limbs), v.load_limb(&limbs[8..])], &mut words[group * WORDS..][..16]);
        v.store_words(recut::<V, 3>(v, (pair, RADIX), [0, 64]), words);
        v.store_words(recut::<V, 3>(v, (pair, RADIX), [8 * 64, 64]), &mut words[8..]);
    }
}

/// Takes vectors of columns, from the lowest on, to limbs. Each carry goes up one lane, and then its own carry does.
struct Carries<V: Shuffles> {
    /// Those of the vector before.
    earlier: [V::Limb; 2],
    /// Not zero if some limb has reached 2^52 all the same, which is rare.
    excess: V::Limb,
}

impl<V: Shuffles> Carries<V> {
    #[inline(always)]
    fn limbs(&mut self, v: V, mut sum: V::Sum) -> V::Limb {
        let (zero, up) = (v.broadcast(0), v.load_limb(&[7, 8, 9, 10, 11, 12, 13, 14]));
        let mut limbs = zero;
        for earlier in &mut self.earlier {
            let (low, carry) = v.digit(sum, zero);
            (limbs, *earlier) = (v.plus(low, v.pick([*earlier, carry], up)), carry);
            sum = v.add_limb(v.empty(), limbs);
        }
        self.excess = v.plus(self.excess, v.digit(sum, zero).1);
        limbs
    }

    /// Takes all the `limbs` to [0, 2^52). The last carry is dropped.
    #[inline(always)]
    fn settle(self, v: V, limbs: &mut [i64]) {
        let mut excess = [0; 8];
        v.store_limb(self.excess, &mut excess);
        if excess != [0; 8] {
            limbs.iter_mut().fold(0, |carry, limb| {
                let sum = *limb + carry;
                *limb = sum & MASK;
                sum >> RADIX
            });
        }
    }
}

impl Room {
    /// As [`Columns::product`]. A column is below 2^10·2^104, so all before column k add up to less than 2^(52k + 63).
    #[cfg_attr(not(any(test, target_arch = "x86_64")), expect(dead_code))]
    fn multiply<V: Shuffles>(&mut self, v: V, [a, b]: [&[u64]; 2], wanted: Range<usize>) -> &[u64] {
        let [a, b] = if a.len() < b.len() { [b, a] } else { [a, b] };
        let [n, m] = [a, b].map(|factor| (64 * factor.len()).div_ceil(RADIX));
        assert!(m <= v.capacity() && a.len() <= Columns::MOST_WORDS[1] && v.radix() == RADIX);
        let [a_room, b_room] = [n, m].map(|limbs| limbs.next_multiple_of(LIMBS));
        let skipped = wanted.start / WORDS;
        let groups = (wanted.end.div_ceil(WORDS) - skipped).max(1);
        let columns = (groups * LIMBS).next_multiple_of(BLOCK);
        let room = 8 + a_room + 2 * BLOCK + b_room + columns;
        self.limbs.resize(room.max(self.limbs.len()), 0);
        self.words.resize((groups * WORDS + 3).max(self.words.len()), 0);
        let aligned = self.limbs.as_ptr().addr().wrapping_neg() / 8 % 8;
        let (padded, rest) = self.limbs[aligned..].split_at_mut(a_room + 2 * BLOCK);
        let (row, limbs) = rest[..b_room + columns].split_at_mut(b_room);
        let words = &mut self.words;
        v.enable(
            #[inline(always)]
            || {
                padded[..BLOCK].fill(0);
                padded[BLOCK + a_room..][..BLOCK].fill(0);
                to_limbs(v, a, &mut padded[BLOCK..][..a_room]);
                to_limbs(v, b, row);
                let mut carries = Carries { earlier: [v.broadcast(0); 2], excess: v.broadcast(0) };
                for (block, limbs) in limbs.as_chunks_mut::<BLOCK>().0.iter_mut().enumerate() {
                    let start = skipped * LIMBS + block * BLOCK;
                    // These b_j meet some limb of a. Limb i of a is at BLOCK + i.
                    let (first, end) = ((start + 1).saturating_sub(n), m.min(start + BLOCK));
                    let mut sums = [v.empty(); VECTORS];
                    if first < end {
                        let windows = padded[BLOCK + start + 1 - end..][..end - first - 1 + BLOCK]
                            .windows(BLOCK);
                        for (window, &limb) in windows.zip(row[first..end].iter().rev()) {
                            let limb = v.broadcast(limb);
                            for (i, sum) in sums.iter_mut().enumerate() {
                                *sum = v.add_product(*sum, v.load_limb(&window[8 * i..]), limb);
                            }
                        }
                    }
                    for (i, sum) in sums.into_iter().enumerate() {
                        v.store_limb(carries.limbs(v, sum), &mut limbs[8 * i..]);
                    }
                }
                carries.settle(v, limbs);
                to_words(v, &limbs[..groups * LIMBS], words);
            },
        );
        &self.words[wanted.start - skipped * WORDS..][..wanted.len()]
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use rug::{Integer, integer::Order};

    use super::*;
    use crate::isa::ifma_model::IfmaModel;

    /// Runs of ones and of zeros make the rare carries.
    fn factor(most: usize) -> impl Strategy<Value = Vec<u64>> {
        let word = prop_oneof![Just(u64::MAX), Just(0), Just(1), any::<u64>()];
        prop_oneof![prop::collection::vec(word, 0..most), (0..most).prop_map(|n| vec![u64::MAX; n])]
    }

    fn agrees(room: &mut Room, a: &[u64], b: &[u64], wanted: Range<usize>) -> bool {
        let integer = |words: &[u64]| Integer::from_digits(words, Order::Lsf);
        let found = integer(room.multiply(IfmaModel, [a, b], wanted.clone()));
        let expected = (integer(a) * integer(b)) >> (64 * wanted.start as u32);
        let error = (expected - &found).keep_bits(64 * wanted.len() as u32);
        error <= if wanted.start == 0 { 0 } else { 1u64 << 63 }
            && Columns::detect().is_none_or(|own| own.product([a, b], wanted, integer) == found)
    }

    proptest! {
        #![proptest_config(crate::testing::config(200))]

        #[test]
        fn products_agree_with_gmp(a in factor(150), b in factor(70), length in 0usize..240) {
            let mut room = Room::default();
            prop_assert!(agrees(&mut room, &a, &b, 0..a.len() + b.len()));
            prop_assert!(agrees(&mut room, &b, &b, 0..length));
            prop_assert!(agrees(&mut room, &b, &a, length / 2..length));
        }
    }

    #[test]
    fn the_fullest_columns_do_not_overflow() {
        let ones = vec![u64::MAX; Columns::MOST_WORDS[0]];
        assert!(agrees(&mut Room::default(), &ones, &ones, 0..2 * ones.len()));
        assert!(agrees(&mut Room::default(), &ones, &ones, 62 * WORDS..2 * ones.len()));
    }
}
