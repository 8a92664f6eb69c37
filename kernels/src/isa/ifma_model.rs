//! The IFMA instructions as Intel's manual defines them, so that the 52-bit code paths are also
//! tested on CPUs without them. Sums overflow loudly here, where the hardware would wrap.

use std::array::from_fn;

use crate::lanes::{InstructionSet, Limbs, Shuffles};

#[derive(Clone, Copy)]
pub(crate) struct IfmaModel;

impl InstructionSet for IfmaModel {
    #[inline(never)]
    fn enable<R>(self, work: impl FnOnce() -> R) -> R {
        work()
    }
}

type Vector = [i64; 8];
const MASK: i64 = (1 << 52) - 1;

fn halves(a: i64, b: i64) -> [i64; 2] {
    let product = i128::from(a & MASK) * i128::from(b & MASK);
    [product as i64 & MASK, (product >> 52) as i64]
}

impl Limbs for IfmaModel {
    const WIDTH: usize = 8;
    const BALANCED: bool = false;
    const FUSED: bool = true;
    /// As few as the method allows.
    const KARATSUBA_LIMBS: usize = 12;
    type Limb = Vector;
    type Scalar = i64;
    type Sum = [Vector; 2];
    type Carry = Vector;

    fn radix(self) -> usize {
        52
    }
    fn capacity(self) -> usize {
        1022
    }
    fn scalar(self, limb: i64) -> i64 {
        limb
    }
    fn broadcast(self, limb: i64) -> Vector {
        [limb; 8]
    }
    fn load_limb(self, lanes: &[i64]) -> Vector {
        from_fn(|i| lanes[i])
    }
    fn store_limb(self, limb: Vector, lanes: &mut [i64]) {
        lanes[..8].copy_from_slice(&limb);
    }
    fn empty(self) -> [Vector; 2] {
        [[0; 8]; 2]
    }
    #[inline(never)]
    fn add_product(self, sum: [Vector; 2], a: Vector, b: Vector) -> [Vector; 2] {
        from_fn(|half| from_fn(|i| sum[half][i] + halves(a[i], b[i])[half]))
    }
    #[inline(never)]
    fn add_spread(self, [own, next]: [[Vector; 2]; 2], a: Vector, b: Vector) -> [[Vector; 2]; 2] {
        let [low, high] = self.add_product(self.empty(), a, b);
        [self.add_limb(own, low), self.add_limb(next, high)]
    }
    #[inline(never)]
    fn add_limb(self, [low, high]: [Vector; 2], a: Vector) -> [Vector; 2] {
        [from_fn(|i| low[i] + a[i]), high]
    }
    #[inline(never)]
    fn doubled(self, sum: [Vector; 2]) -> [Vector; 2] {
        sum.map(|half| half.map(|lane| 2 * lane))
    }
    #[inline(never)]
    fn opposite(self, sum: [Vector; 2]) -> [Vector; 2] {
        sum.map(|half| half.map(|lane| -lane))
    }
    fn no_carry(self) -> Vector {
        [0; 8]
    }
    #[inline(never)]
    fn digit(self, sum: [Vector; 2], carry: Vector) -> (Vector, Vector) {
        let [t, high] = self.add_limb(sum, carry);
        (t.map(|lane| lane & MASK), from_fn(|i| (t[i] >> 52) + high[i]))
    }
    #[inline(never)]
    fn quotient(
        self,
        sum: [Vector; 2],
        carry: Vector,
        inverse: Vector,
        m: Vector,
    ) -> (Vector, Vector) {
        let [q, _] = self.add_product(self.empty(), self.add_limb(sum, carry)[0], inverse);
        (q, self.digit(self.add_product(sum, q, m), carry).1)
    }
    fn bias(self) -> Vector {
        [MASK; 8]
    }
    #[inline(never)]
    fn biased_quotient(
        self,
        sum: [Vector; 2],
        carry: Vector,
        inverse: Vector,
        m: Vector,
    ) -> (Vector, Vector) {
        let [biased, high] = self.add_limb(sum, carry);
        let [q, _] = self.add_product([inverse, high], biased, inverse);
        (q, from_fn(|i| (biased[i] >> 52) + high[i] + halves(q[i], m[i])[1]))
    }
}

impl Shuffles for IfmaModel {
    fn load_words(self, words: &[u64]) -> Vector {
        from_fn(|i| words.get(i).map_or(0, |&word| word as i64))
    }
    fn store_words(self, vector: Vector, words: &mut [u64]) {
        words[..8].copy_from_slice(&vector.map(|lane| lane as u64));
    }
    fn pick(self, pair: [Vector; 2], lanes: Vector) -> Vector {
        lanes.map(|lane| pair.as_flattened()[lane as usize % 16])
    }
    fn shift_left(self, vector: Vector, counts: Vector) -> Vector {
        from_fn(|i| vector[i].unbounded_shl(counts[i] as u32))
    }
    fn shift_right(self, vector: Vector, counts: Vector) -> Vector {
        from_fn(|i| (vector[i] as u64).unbounded_shr(counts[i] as u32) as i64)
    }
    fn plus(self, a: Vector, b: Vector) -> Vector {
        from_fn(|i| a[i].wrapping_add(b[i]))
    }
}
