//! Ratios, each measured side by side in one run. Name parts to run only those, as in
//! `cargo bench --bench side_by_side -- peak slopes`.

mod descent;
mod kernels;
mod peers;
mod precision;
mod processes;
mod regulators;
mod release;
mod rows;
mod slowdowns;
#[path = "../support/mod.rs"]
mod support;
mod verify;

use std::time::Instant;

fn seconds<T>(work: impl FnOnce() -> T) -> f64 {
    let start = Instant::now();
    std::hint::black_box(work());
    start.elapsed().as_secs_f64()
}

/// Takes `rounds` samples of N things in turn, so that drift hits all alike, and gives the medians.
fn medians<const N: usize>(rounds: usize, mut sample: impl FnMut() -> [f64; N]) -> [f64; N] {
    let mut samples: Vec<[f64; N]> = (0..rounds).map(|_| sample()).collect();
    std::array::from_fn(|i| {
        samples.sort_by(|a, b| a[i].total_cmp(&b[i]));
        samples[rounds / 2][i]
    })
}

/// The same with the least of each. A busy host only adds time, and does so for seconds on end.
fn least<const N: usize>(rounds: usize, sample: impl FnMut() -> [f64; N]) -> [f64; N] {
    let lesser = |a: [f64; N], b: [f64; N]| std::array::from_fn(|i| a[i].min(b[i]));
    std::iter::repeat_with(sample).take(rounds).fold([f64::INFINITY; N], lesser)
}

fn main() {
    let chosen: Vec<String> =
        std::env::args().skip(1).filter(|name| !name.starts_with('-')).collect();
    let parts: [(&str, fn()); _] = [
        ("peak", kernels::peak),
        ("cutoff", kernels::cutoff),
        ("products", kernels::products),
        ("slopes", processes::slopes),
        ("threads", processes::threads),
        ("growth", processes::growth),
        ("survey", processes::survey),
        ("twists", descent::twists),
        ("bases", descent::bases),
        ("heights", precision::heights),
        ("primes", precision::primes),
        ("logs", precision::logs),
        ("digits", precision::digits),
        ("long", precision::long),
        ("regulator-curves", regulators::curves),
        ("regulator-primes", regulators::primes),
        ("regulator-kinds", regulators::kinds),
        ("verify", verify::verify),
        ("rows", rows::rows),
        ("files", rows::files),
        ("slowdowns", slowdowns::slowdowns),
    ];
    for (name, part) in parts {
        if chosen.is_empty() || chosen.iter().any(|choice| choice == name) {
            part();
            println!();
        }
    }
}
