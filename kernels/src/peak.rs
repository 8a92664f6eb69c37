//! The multiplier's peak rate, and how much a program asks of it.

use std::hint::black_box;

use crate::batch::{Form, Plan, SLACK, Step};
use crate::lanes::Limbs;
use crate::program::Program;
use crate::words;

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

/// The limb products that `steps` make for one item of n limbs. Montgomery's reduction has n², without those that
/// find the limbs of its quotient.
pub(crate) fn products(steps: &[Step], form: Form, n: usize) -> u64 {
    let [square, product, reduction] = match form {
        Form::Montgomery => [n * (n + 1) / 2, n * n, n * n],
        Form::Digits => [(n + 1) * (n + 1) / 4, n * (n + 1) / 2, 0],
    };
    let of_step = |step: &Step| match step.products() {
        ..1.0 => square,
        products => products as usize * product,
    };
    steps.iter().map(|step| (of_step(step) + reduction) as u64).sum()
}

/// Those of its gates in Montgomery's form, with limbs of 50 bits and blocks of any length. Doubles allow neither in
/// full, so no such kernel would make fewer.
pub(crate) fn montgomery_products_in_doubles(program: &Program) -> u64 {
    let n = (words::bit_length(&program.modulus) + SLACK).div_ceil(50);
    let plan = Plan::new(program, Form::Montgomery, usize::MAX, 1.0);
    products(plan.gates(program.inputs), Form::Montgomery, n)
}
