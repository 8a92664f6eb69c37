//! The multiplier's peak rate, and how much a program asks of it, for benchmarks.

use std::hint::black_box;

use crate::lanes::Limbs;
use crate::montgomery::limbs_for;
use crate::program::{Gate, Program};
use crate::words;

/// Makes `rounds` rounds of independent limb products, and returns how many, over all lanes.
pub(crate) fn saturate<V: Limbs>(v: V, rounds: u64) -> u64 {
    // Enough chains for two multipliers of latency four, and few enough for sixteen registers.
    const CHAINS: usize = 6;
    v.enable(
        #[inline(always)]
        || {
            let factors = black_box([v.splat(3); CHAINS]);
            let mut sums = black_box([[v.widen(v.splat(0)); 2]; CHAINS]);
            let stream = black_box([v.splat(5); 64]);
            for round in 0..rounds {
                let limb = stream[round as usize % 64];
                for (sum, factor) in sums.iter_mut().zip(factors) {
                    *sum = v.mul_add(*sum, factor, limb);
                }
            }
            black_box(sums);
        },
    );
    rounds * (CHAINS * V::WIDTH) as u64
}

/// The full limb products that the gates make for one item. Quotient digits and the conversions
/// to and from Montgomery form are not counted.
pub(crate) fn products<V: Limbs>(_: V, program: &Program) -> u64 {
    let n = limbs_for::<V>(words::bit_length(&program.modulus)) as u64;
    let passes = program.steps.iter().map(|(gate, _)| match gate {
        Gate::Product(_) | Gate::ProductPlus(_) => 2,
        Gate::Sum(_) | Gate::Difference(_) => 3,
    });
    passes.sum::<u64>() * n * n
}
