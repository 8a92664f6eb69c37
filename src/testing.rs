//! What the unit tests share.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use rug::{Integer, integer::Order};

/// A fixed seed, so that a run can be repeated.
pub fn config(cases: u32) -> ProptestConfig {
    let rng_seed = RngSeed::Fixed(1);
    ProptestConfig { cases, rng_seed, failure_persistence: None, ..ProptestConfig::default() }
}

/// A non-negative integer of up to `words` words, often with long runs of equal bits.
pub fn integer(words: usize) -> impl Strategy<Value = Integer> {
    let word = prop_oneof![1 => Just(0), 1 => Just(u64::MAX), 4 => any::<u64>()];
    (prop::collection::vec(word, 0..=words), 0..64u32)
        .prop_map(|(words, shift)| Integer::from_digits(&words, Order::Lsf) >> shift)
}
