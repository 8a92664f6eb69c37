//! Exact division of limbs by an odd word, with products alone.

#[derive(Clone, Copy)]
pub(super) struct Divisor {
    word: u64,
    /// Modulo 2^64.
    inverse: u64,
}

impl Divisor {
    pub fn new(word: u64) -> Divisor {
        // An odd number is its own inverse modulo 8, and each Newton step doubles the bits.
        let step = |x: u64, _| x.wrapping_mul(2u64.wrapping_sub(word.wrapping_mul(x)));
        Divisor { word, inverse: (0..5).fold(word, step) }
    }

    /// Words whose product is p^`exponent`.
    pub fn of_power(p: u64, exponent: u32) -> Vec<Divisor> {
        let most = u64::MAX.ilog(p);
        let starts = (0..exponent).step_by(most as usize);
        starts.map(|start| Divisor::new(p.pow(most.min(exponent - start)))).collect()
    }

    /// One limb of the quotient, and what the next limb of the dividend owes.
    fn step(self, limb: u64, debt: u64) -> (u64, u64) {
        let (rest, borrow) = limb.overflowing_sub(debt);
        let quotient = rest.wrapping_mul(self.inverse);
        let high = (u128::from(quotient) * u128::from(self.word)) >> 64;
        (quotient, high as u64 + u64::from(borrow))
    }

    /// The steps find q with q·word = n + debt·2^(64·len), and the debt is below the word.
    pub fn divides(self, n: &[u64]) -> bool {
        n.iter().fold(0, |debt, &limb| self.step(limb, debt).1) == 0
    }

    /// Divides a multiple of the word.
    pub fn divide(self, n: &mut [u64]) {
        let mut debt = 0;
        for limb in n {
            (*limb, debt) = self.step(*limb, debt);
        }
        debug_assert_eq!(debt, 0);
    }
}
