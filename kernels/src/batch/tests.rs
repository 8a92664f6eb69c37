//! Every back end against GMP, word for word, on inputs built to stress the carries.

#[path = "../../tests/support/gmp.rs"]
mod gmp;

use proptest::prelude::*;
use rug::{Integer, integer::Order, ops::Pow, ops::RemRounding};

use super::{Kernel, schoolbook};
use crate::isa::ifma_model::IfmaModel;
use crate::ladder::{Abscissa, Ladder};
use crate::testing::is_emulated;
use crate::{Backend, Circuit, Program, Ring, log, sigma};
use gmp::Gmp;

fn words(values: &[Integer], length: usize) -> Vec<u64> {
    let mut all = vec![0; values.len() * length];
    for (value, words) in values.iter().zip(all.chunks_mut(length)) {
        value.write_digits(words, Order::Lsf);
    }
    all
}

/// The three kernels in a row, so that unreduced values of each feed the next.
fn kernels(modulus: &Integer, constants: &[Integer], n: u64) -> Program {
    let mut circuit = Circuit::new(&modulus.to_digits(Order::Lsf));
    let constants: Vec<_> =
        (constants.iter()).map(|c| circuit.constant(&c.to_digits(Order::Lsf))).collect();
    let (x, z) = (circuit.input(), circuit.input());
    let b = [constants[0], constants[1], constants[2], constants[3]];
    let multiple = Ladder::new(&mut circuit, b, Abscissa { x, z }).multiple(n);
    let sigma = sigma::log_sigma(&mut circuit, multiple, 5, 4, &constants);
    let log = log::log(&mut circuit, x, 5, 1, &constants);
    // Horner's rule in blocks of every length. The partial values of the last are read again.
    let series = circuit.horner(&constants.repeat(n as usize % 120), multiple.z);
    let partial = circuit.horner(&constants, z);
    let whole = circuit.product_plus(partial, z, constants[0]);
    let zero = circuit.difference([x, z, z, x]);
    circuit.finish(&[
        multiple.x,
        multiple.z,
        sigma,
        log,
        series,
        partial,
        whole,
        zero,
        x,
        constants[4],
    ])
}

fn compare(modulus: &Integer, values: &[Integer], n: u64) -> usize {
    let values: Vec<Integer> = values.iter().map(|v| v.clone().rem_euc(modulus)).collect();
    let (constants, inputs) = values.split_at(6);
    let inputs = &inputs[..inputs.len() / 2 * 2];
    let program = kernels(modulus, constants, n);
    let expected = words(&program.evaluate(&Gmp(modulus), inputs), program.words());
    let inputs = words(inputs, program.words());

    let mut served = 0;
    for (name, kernel) in every_kernel(&program, modulus.significant_bits()) {
        if let Some(kernel) = kernel {
            assert!(kernel.run(&inputs) == expected, "{name}, {} bits", modulus.significant_bits());
            served += 1;
        }
    }
    served
}

/// Each back end's choice for one item and for many, and each kind of arithmetic outside its usual sizes.
fn every_kernel(program: &Program, bits: u32) -> Vec<(&'static str, Option<Box<dyn Kernel>>)> {
    let mut kernels = vec![
        ("the model of IFMA", schoolbook::<_, 3, 0>(IfmaModel, program)),
        ("the model of IFMA, unrolled", schoolbook::<_, 2, 3>(IfmaModel, program)),
    ];
    for backend in Backend::available() {
        let batches = if bits <= 900 { &[1, 8, 100][..] } else { &[100] };
        kernels
            .extend(batches.iter().map(|&items| (backend.name(), backend.kernel(program, items))));
    }
    #[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
    if let Some(v) = crate::isa::NativeQuads::detect().filter(|_| bits < 5000) {
        kernels.push(("digits", crate::truncated::truncated::<_, 2, 0>(v, program)));
        kernels.push(("the transform", crate::ntt::transformed(v, program)));
    }
    kernels
}

/// Long runs of equal bits, of either sign: a negative value lies just below the modulus.
fn stressing(bits: u32) -> impl Strategy<Value = Integer> {
    let word = prop_oneof![Just(0), Just(1), Just(u64::MAX), Just(u64::MAX), any::<u64>()];
    let words = prop::collection::vec(word, 0..=bits.div_ceil(64) as usize);
    (words, any::<bool>()).prop_map(move |(words, negative)| {
        let value = Integer::from_digits(&words, Order::Lsf).keep_bits(bits);
        if negative { -value } else { value }
    })
}

fn case() -> impl Strategy<Value = (Integer, Vec<Integer>)> {
    (2u32..700).prop_flat_map(|bits| {
        let modulus = stressing(bits)
            .prop_map(move |m| m.keep_bits(bits) | 1u32 | Integer::from(1) << (bits - 1));
        (modulus, prop::collection::vec(stressing(bits), 6..90))
    })
}

fn power_case() -> impl Strategy<Value = (Integer, Vec<Integer>)> {
    let primes = vec![3u32, 3, 5, 5, 7, 31, 1009, 65_537, 16_777_259, 4_294_967_291];
    (prop::sample::select(primes), prop_oneof![1u32..330, 1u32..1200]).prop_flat_map(|(p, bits)| {
        let modulus = Integer::from(p).pow(bits.div_ceil(p.ilog2() + 1));
        let values = prop::collection::vec(stressing(modulus.significant_bits()), 6..60);
        (Just(modulus), values)
    })
}

proptest! {
    #![proptest_config(crate::testing::config(128))]

    #[test]
    fn back_ends_agree_with_gmp((modulus, values) in case(), n in 1u64..200) {
        prop_assert!(compare(&modulus, &values, n) > 2 * Backend::available().len());
    }

    #[test]
    fn back_ends_agree_with_gmp_modulo_powers((modulus, values) in power_case(), n in 1u64..200) {
        prop_assert!(compare(&modulus, &values, n) > Backend::available().len() + 1);
    }
}

proptest! {
    #![proptest_config(crate::testing::config(64))]

    /// The series may go on long after its terms have vanished. The second one has no promise.
    #[test]
    fn series_at_multiples_of_p_keep_every_digit(
        p in prop::sample::select(vec![3u32, 5, 1009, 4_294_967_291]),
        (bits, depth, terms) in (prop_oneof![1u32..300, 1u32..2500], 1u32..12, 1usize..70),
        values in prop::collection::vec(stressing(2500), 90),
    ) {
        let modulus = Integer::from(p).pow(bits.div_ceil(p.ilog2() + 1));
        let values = Vec::from_iter(values.into_iter().map(|value| value.rem_euc(&modulus)));
        let mut circuit = Circuit::new(&modulus.to_digits(Order::Lsf));
        let series = Vec::from_iter(values[..terms].iter().map(|c| circuit.constant(&c.to_digits(Order::Lsf))));
        let [x, y] = [circuit.input(), circuit.input()];
        let outputs = [x, y].map(|at| circuit.horner(&series, at));
        circuit.promise_depth(outputs[0], depth);
        let program = circuit.finish(&outputs);
        let item = |y: &Integer| [(y.clone() | 1u32) * Integer::from(p).pow(depth) % &modulus, y.clone()];
        let inputs = Vec::from_iter(values[70..].iter().flat_map(item));
        let expected = words(&program.evaluate(&Gmp(&modulus), &inputs), program.words());
        for (name, kernel) in every_kernel(&program, modulus.significant_bits()) {
            let outputs = kernel.map(|kernel| kernel.run(&words(&inputs, program.words())));
            prop_assert!(outputs.is_none_or(|outputs| outputs == expected), "{name}");
        }
    }
}

/// The number whose balanced limbs of `radix` bits are all as large as they can be, below 2^`bits`.
fn half_limbs(radix: u32, bits: u32) -> Integer {
    let ones =
        ((Integer::from(1) << (bits.div_ceil(radix) * radix)) - 1u32) / ((1u64 << radix) - 1);
    (ones * ((1u64 << (radix - 1)) - 1)).keep_bits(bits)
}

/// At the most limbs that each radix allows, and at one more. Every limb of the modulus is at its largest,
/// and so is every limb of some registers, which are inputs times R.
#[test]
fn full_limbs_do_not_overflow_a_column() {
    let transforms = [(38, 32), (46, 32), (46, 96), (46, 256), (46, 512)];
    let unsigned = [(52, 3), (52, 13), (52, 81), (52, 340), (59, 3), (59, 170)];
    let kinds = [(&transforms[..], true), (&unsigned, false)];
    for (sizes, is_balanced) in kinds {
        for &(radix, limbs) in sizes.iter().filter(|size| size.1 < 50 || !is_emulated()) {
            // The first size leaves the least slack, the second allows long blocks, and the third needs more limbs.
            for bits in [4, 5, 3].map(|slack| radix * limbs - slack) {
                let all_ones: Integer = (Integer::from(1) << bits) - 1u32;
                let full = if is_balanced { half_limbs(radix, bits) } else { all_ones };
                let modulus: Integer = full.clone() | Integer::from(1) << (bits - 1);
                let r_inverse = (Integer::from(1) << (radix * limbs)).invert(&modulus).unwrap();
                let x = (full - (Integer::from(1) << (bits - 2))) * r_inverse;
                let mut values = vec![x.clone(); 9];
                values.extend([-x, (-1).into(), (-1).into(), 0.into(), 1.into()]);
                assert!(
                    compare(&modulus, &values, if limbs > 100 { 6 } else { 100 }) > 0
                        || bits > 17_000
                );
            }
        }
    }
}

/// Each length of `truncated.rs` that is unrolled, both parities of the others, and a long one. Each B is a square
/// that is as large as that length allows, and the last digit is whole or half.
#[test]
fn full_digits_do_not_overflow_a_column() {
    let lengths = (1..=9).chain([22, 47, 120, 320]);
    for n in lengths.filter(|&n| n < 50 || !is_emulated()) {
        let most = ((1u64 << 51) / (2 * u64::from(n) + 1) - 2).min(1 << 48);
        let p = (most.isqrt() - 1) | 1;
        for modulus in [2 * n, 2 * n - 1].map(|w| Integer::from(p).pow(w)) {
            // All its digits are (B − 1)/2.
            let half = Integer::from(&modulus >> 1);
            let all_ones = (Integer::from(1) << (modulus.significant_bits() - 1)) - 1u32;
            let mut values = vec![half.clone(); 9];
            values.extend([-half, all_ones.clone(), all_ones, (-1).into(), 0.into(), 1.into()]);
            assert!(compare(&modulus, &values, if n > 100 { 6 } else { 100 }) > 1);
        }
    }
}

/// Up to the longest transform, with both kinds of length.
#[test]
fn long_residues_agree_with_gmp() {
    let sizes = [2940, 2941, 4412, 8828, 23_548, 23_549, 94_204, 94_205, 368_636];
    for bits in sizes.into_iter().take(if is_emulated() { 4 } else { sizes.len() }) {
        let modulus: Integer = half_limbs(45, bits) | Integer::from(1) << (bits - 1);
        let value =
            |i: u32| (Integer::from(3 + 2 * i).pow(bits) % &modulus) * (1 - 2 * (i as i32 % 2));
        let served = compare(&modulus, &(0..12).map(value).collect::<Vec<_>>(), 3);
        assert!(served + 1 >= Backend::available().len(), "{bits} bits");
    }
}
