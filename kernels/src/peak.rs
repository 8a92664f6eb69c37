//! The multiplier's peak rate, and how much a program asks of it.

use std::hint::black_box;

use crate::batch::Step;
use crate::lanes::Limbs;

/// Makes `rounds` rounds of independent limb products, and returns how many, over all lanes.
pub(crate) fn saturate<V: Limbs>(v: V, rounds: u64) -> u64 {
    // Enough chains for two multipliers of latency four, and few enough for sixteen registers.
    const CHAINS: usize = 6;
    const ROUND: usize = 8;
    v.enable(
        #[inline(always)]
        || {
            let factors = black_box([v.broadcast(v.scalar(3)); CHAINS]);
            let start = black_box([v.empty(); CHAINS]);
            let mut sums: [_; CHAINS] = std::array::from_fn(|chain| start[chain]);
            let stream = black_box([[v.broadcast(v.scalar(5)); ROUND]; 8]);
            for round in 0..rounds {
                // Written out, so that the rate does not depend on where a short loop lies in memory.
                let limbs = &stream[round as usize % 8];
                macro_rules! each {
                    ($($i:literal)*) => {$(
                        for (chain, sum) in sums.iter_mut().enumerate() {
                            *sum = v.multiply_only(*sum, factors[if V::FUSED { 0 } else { chain }], limbs[$i]);
                        }
                    )*};
                }
                each!(0 1 2 3 4 5 6 7);
            }
            black_box(std::array::from_fn::<_, CHAINS, _>(|chain| sums[chain]));
        },
    );
    rounds * (ROUND * CHAINS * V::WIDTH) as u64
}

/// The limb products that `steps` make for one item of n limbs, with n² for each reduction. Those that
/// find the limbs of its quotient are not counted.
pub(crate) fn products(steps: &[Step], n: usize) -> u64 {
    let of_step = |step: &Step| match step.products() {
        ..1.0 => n * (n + 1) / 2,
        products => products as usize * n * n,
    };
    steps.iter().map(|step| (of_step(step) + n * n) as u64).sum()
}
