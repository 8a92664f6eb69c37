//! Heights, slopes and primitives at high precision, against the CPU's algorithms, which differ.

use rug::integer::Order;
use serde_json::Value;
use shadowline::primitives::{Item, Primitive};
use shadowline::{Backend, Curve, Engine, Heights, Integer};

use crate::support::output;

/// It must equal the CPU's, and each of the `steps` must have used the GPU.
fn compare(command: &str, steps: &[&str]) {
    let file = tempfile::NamedTempFile::new().unwrap();
    let found = output(&format!("{command} --backend cuda --profile {}", file.path().display()));
    assert!(found == output(&format!("{command} --backend portable")), "{command}");
    let profile: Value = serde_json::from_reader(file).unwrap();
    for name in steps {
        let mut steps = profile["steps"].as_array().unwrap().iter();
        assert!(
            steps.any(|step| step["name"] == *name && step["backend"] == "cuda"),
            "{command}: {name}"
        );
    }
}

/// Where p splits and the class number is one, the ideal term takes no logarithm of its own.
const HEIGHTS: [&str; 2] = ["σ at the points", "logarithms"];
const ALL: [&str; 3] = ["σ at the points", "logarithms", "E2: the connection"];

#[test]
fn a_slope_to_30_000_digits_is_the_cpus() {
    compare("slope 389.a1 -p 5 -D -59 -n 30000", &ALL);
}

#[test]
#[ignore = "`make test-cuda-long` runs it"]
fn a_slope_to_100_000_digits_is_the_cpus() {
    compare("slope 389.a1 -p 5 -D -59 -n 100000", &ALL);
}

/// Circuits end at 3,600 bits. Among these p are an anomalous one, inert ones, and one whose base is p.
#[test]
fn slopes_agree_on_both_sides_of_the_last_circuit() {
    compare("slope 389.a1 -p 5 -D -11 -n 1530", &["the Heegner sum"]);
    for (p, d, digits, steps) in [
        (5, -11, 1545, &HEIGHTS[..1]),
        (5, -7, 1600, &HEIGHTS),
        (3, -59, 2400, &HEIGHTS),
        (3, -7, 2400, &HEIGHTS),
        (7, -59, 1400, &HEIGHTS),
        (1291, -11, 360, &HEIGHTS[..1]),
    ] {
        compare(&format!("slope 389.a1 -p {p} -D {d} -n {digits}"), steps);
    }
    compare("survey 709.a1 -p 5 --max-disc 60 -n 1600 --splitting both --json", &HEIGHTS);
}

/// The coefficients of σ's series outgrow the ring, and are reduced.
#[test]
fn a_curve_with_long_coefficients_agrees() {
    let a4 = Integer::from(Integer::u_pow_u(7, 40)) + 1;
    compare(
        &format!("height [0,0,0,{a4},1] --point (0,1) -p 5 -n 1600 --character cyclotomic"),
        &HEIGHTS[..1],
    );
}

/// In the second family the state has three entries.
#[test]
fn e2_agrees_in_both_families_and_below_the_cutoff() {
    compare("e2 389.a1 -p 5 -n 11000", &[]);
    for (curve, p, digits) in [("389.a1", 3, 21_000), ("389.a1", 7, 12_000)] {
        compare(&format!("e2 {curve} -p {p} -n {digits}"), &ALL[2..]);
    }
}

/// At the ends of the register form, the circuits and the warp form, and with the largest primes.
#[test]
fn the_primitives_agree_on_both_sides_of_each_cutoff() {
    let curve: Curve = "389.a1".parse().unwrap();
    let engines =
        [Backend::Cuda, Backend::Portable].map(|backend| Engine::new(backend, 2).unwrap());
    let sizes =
        [(3u32, 1), (5, 50), (5, 466), (5, 467), (5, 1551), (3, 2400), (5, 3526), (5, 3527)];
    for (p, digits) in
        sizes.into_iter().chain([((1 << 31) - 1, 280), (4_294_967_291, 30), (4_294_967_291, 280)])
    {
        let (modulus, prime) = (Integer::from(Integer::u_pow_u(p, digits)), u64::from(p));
        let inner = Integer::from(&modulus / p) / 7u32 * p;
        let arguments = [
            0.into(),
            1.into(),
            inner.clone() + 2,
            inner,
            modulus.clone() - p,
            modulus.clone() - 1,
            modulus,
        ];
        let [found, expected] = engines.each_ref().map(|engine| {
            let mut primitives = vec![
                Primitive::log(prime, digits).unwrap(),
                Primitive::division_polynomial(&curve, 22, prime, digits).unwrap(),
            ];
            if p < 10 {
                let heights = Heights::new(&curve, prime).unwrap();
                primitives.push(Primitive::sigma(&heights, digits, engine).unwrap());
            }
            let run = |primitive: &Primitive| {
                let mut words = vec![0; arguments.len() * primitive.limbs()];
                for (argument, words) in arguments.iter().zip(words.chunks_mut(primitive.limbs())) {
                    argument.write_digits(words, Order::Lsf);
                }
                let mut values = vec![7; words.len()];
                let items = primitive.run(&words, &mut values, engine).unwrap();
                assert!(items.contains(&Item::Ok) && items.last() == Some(&Item::NotReduced));
                (items, values)
            };
            Vec::from_iter(primitives.iter().map(run))
        });
        assert!(found == expected, "{digits} digits at {p}");
    }
}
