//! What an instruction set must supply. A value of an implementing type proves that the CPU has it.

/// The widest vector, in lanes.
pub(crate) const MAX_WIDTH: usize = 16;

pub(crate) trait InstructionSet: Copy + Send + Sync + 'static {
    /// Calls `work` with the instructions enabled. It must be inlined to gain from them.
    fn enable<R>(self, work: impl FnOnce() -> R) -> R;
}

/// Vectors of limbs in the base 2^r, and the sums of their products in one column of a long product.
pub(crate) trait Limbs: InstructionSet {
    const WIDTH: usize;
    /// Whether a limb lies in [−2^(r−1), 2^(r−1)], and not in [0, 2^r).
    const BALANCED: bool;
    /// Whether the product in `add_product` has no value of its own, which a compiler could share.
    const FUSED: bool;
    /// From so many limbs on, Karatsuba's method wins. It needs limbs that have no sign.
    const KARATSUBA_LIMBS: usize = usize::MAX;
    type Limb: Copy + Send + Sync;
    /// A limb that is the same in every lane.
    type Scalar: Copy + Send + Sync;
    /// It has a sign.
    type Sum: Copy;
    type Carry: Copy;

    /// r
    fn radix(self) -> usize;
    /// The products that a sum can hold, beside one limb and a carry.
    fn capacity(self) -> usize;
    /// The same with r less by one, if there is a choice.
    fn narrower(self) -> Option<Self> {
        None
    }

    fn scalar(self, limb: i64) -> Self::Scalar;
    fn broadcast(self, limb: Self::Scalar) -> Self::Limb;
    /// It also takes [0, 2^r) where limbs are balanced. A product with such a limb counts twice.
    fn load_limb(self, lanes: &[i64]) -> Self::Limb;
    fn store_limb(self, limb: Self::Limb, lanes: &mut [i64]);

    fn empty(self) -> Self::Sum;
    fn add_product(self, sum: Self::Sum, a: Self::Limb, b: Self::Limb) -> Self::Sum;
    /// The same, in a loop whose sums fill the CPU's registers.
    #[inline(always)]
    fn add_in_run(self, sum: Self::Sum, a: Self::Limb, b: Self::Limb) -> Self::Sum {
        self.add_product(sum, a, b)
    }
    /// Adds a·b to the first of two neighbouring columns, or its high half to the second.
    #[inline(always)]
    fn add_spread(
        self,
        [own, next]: [Self::Sum; 2],
        a: Self::Limb,
        b: Self::Limb,
    ) -> [Self::Sum; 2] {
        [self.add_in_run(own, a, b), next]
    }
    /// The instructions of `add_product` that use the multiplier, for measuring its peak.
    #[inline(always)]
    fn multiply_only(self, sum: Self::Sum, a: Self::Limb, b: Self::Limb) -> Self::Sum {
        self.add_in_run(sum, a, b)
    }
    fn add_limb(self, sum: Self::Sum, a: Self::Limb) -> Self::Sum;
    fn doubled(self, sum: Self::Sum) -> Self::Sum;
    /// 2a, if that can be a factor. Its products count twice.
    #[inline(always)]
    fn doubled_limb(self, _a: Self::Limb) -> Option<Self::Limb> {
        None
    }
    fn opposite(self, sum: Self::Sum) -> Self::Sum;
    /// That into the first column.
    fn no_carry(self) -> Self::Carry;

    /// t = `sum` + `carry` as a limb, and the carry into the next column.
    fn digit(self, sum: Self::Sum, carry: Self::Carry) -> (Self::Limb, Self::Carry);
    /// The limb q ≡ t·`inverse`, and the carry of t + q·`m`, for `inverse`·`m` ≡ −1 modulo 2^r.
    fn quotient(
        self,
        sum: Self::Sum,
        carry: Self::Carry,
        inverse: Self::Limb,
        m: Self::Limb,
    ) -> (Self::Limb, Self::Carry);

    /// What a sum may start from, to save an instruction in its quotient.
    #[inline(always)]
    fn bias(self) -> Self::Limb {
        self.broadcast(self.scalar(0))
    }
    /// As `quotient`, for a `sum` that has had the bias added. Only the low r bits of q count.
    #[inline(always)]
    fn biased_quotient(
        self,
        sum: Self::Sum,
        carry: Self::Carry,
        inverse: Self::Limb,
        m: Self::Limb,
    ) -> (Self::Limb, Self::Carry) {
        self.quotient(sum, carry, inverse, m)
    }
}

/// Vectors of eight words, whose bits can move within and between the lanes. A product reads only the low r bits of
/// each.
pub(crate) trait Shuffles: Limbs<Carry = <Self as Limbs>::Limb, Scalar = i64> {
    /// The first eight `words`, with zeros where there are fewer.
    fn load_words(self, words: &[u64]) -> Self::Limb;
    fn store_words(self, vector: Self::Limb, words: &mut [u64]);
    /// The lanes with these numbers, among the sixteen of a `pair`.
    fn pick(self, pair: [Self::Limb; 2], lanes: Self::Limb) -> Self::Limb;
    /// Each lane by its own count. One of 64 or more leaves zero.
    fn shift_left(self, vector: Self::Limb, counts: Self::Limb) -> Self::Limb;
    fn shift_right(self, vector: Self::Limb, counts: Self::Limb) -> Self::Limb;
    /// Modulo 2^64.
    fn plus(self, a: Self::Limb, b: Self::Limb) -> Self::Limb;
}

/// Vectors of doubles. `mul_add` and `neg_mul_add` may round once or twice.
pub(crate) trait Doubles: InstructionSet {
    const WIDTH: usize;
    type Vector: Copy + Send + Sync;

    fn splat(self, value: f64) -> Self::Vector;
    fn load(self, lanes: &[f64]) -> Self::Vector;
    fn store(self, vector: Self::Vector, lanes: &mut [f64]);
    fn add(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    fn sub(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    fn mul(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    fn div(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    /// x where a < b, and y elsewhere.
    fn if_less(
        self,
        a: Self::Vector,
        b: Self::Vector,
        x: Self::Vector,
        y: Self::Vector,
    ) -> Self::Vector;
    /// a·b + c
    fn mul_add(self, a: Self::Vector, b: Self::Vector, c: Self::Vector) -> Self::Vector;
    /// c − a·b
    fn neg_mul_add(self, a: Self::Vector, b: Self::Vector, c: Self::Vector) -> Self::Vector;
}

/// Vectors of doubles whose `mul_add` and `neg_mul_add` round only once.
pub(crate) trait FusedDoubles: Doubles {
    /// Takes (h, l) to h′ = a·b + h and l + (a·b + (h − h′)).
    #[inline(always)]
    fn split_product(
        self,
        [high, low]: [Self::Vector; 2],
        a: Self::Vector,
        b: Self::Vector,
    ) -> [Self::Vector; 2] {
        let next = self.mul_add(a, b, high);
        [next, self.add(low, self.mul_add(a, b, self.sub(high, next)))]
    }
    /// The same, with only one more register, however many are in flight.
    #[inline(always)]
    fn split_in_place(
        self,
        sum: [Self::Vector; 2],
        a: Self::Vector,
        b: Self::Vector,
    ) -> [Self::Vector; 2] {
        self.split_product(sum, a, b)
    }
    /// The same vector. A compiler that would run out of registers keeps these calls in their order.
    #[inline(always)]
    fn in_order(self, vector: Self::Vector) -> Self::Vector {
        vector
    }
}

/// Memory for vectors of doubles of any width.
#[derive(Clone, Copy, Default)]
#[repr(C, align(64))]
pub(crate) struct Block([f64; 8]);

/// Those of one or two *quads* of four lanes.
pub(crate) trait Quads: FusedDoubles {
    const QUADS: usize = Self::WIDTH / 4;

    fn vectors(self, blocks: &[Block]) -> &[Self::Vector];
    fn vectors_mut(self, blocks: &mut [Block]) -> &mut [Self::Vector];
    /// In each quad, lane j of vector i becomes lane i of vector j.
    fn transpose(self, vectors: [Self::Vector; 4]) -> [Self::Vector; 4];
    /// A vector of one quad has only the `first`.
    #[inline(always)]
    fn join(self, first: &[f64; 4], _second: &[f64; 4]) -> Self::Vector {
        self.load(first)
    }
    /// Two quads become their sum and their difference.
    #[inline(always)]
    fn fold(self, vector: Self::Vector) -> Self::Vector {
        vector
    }
}
