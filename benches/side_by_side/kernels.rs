//! The kernels against the multiplier's peak, the first release and GMP.

#[path = "../../kernels/tests/support/gmp.rs"]
mod gmp;

use rug::{Integer, integer::Order, ops::Pow};
use shadowline_kernels::columns::Columns;
use shadowline_kernels::ntt::Transform;
use shadowline_kernels::{Backend, Ring};

use crate::release::Timer;
use crate::support::{KERNELS, Workload};
use crate::{least, medians, seconds};
use gmp::Gmp;

/// Only the limb products that the gates need count as work. The time includes everything: set-up,
/// packing, quotient digits, carries, and the conversions to and from the kernel's form.
///
/// A kernel in digits makes fewer products than Montgomery's method does. The share in brackets is the one that
/// that method would need, to be as fast.
pub fn peak() {
    const ITEMS: usize = 2048;
    const DIGITS: [u32; 4] = [65, 110, 220, 440];
    println!("Share of the multiplier's peak, (the same for Montgomery's method at this speed),");
    println!("and speed over release 231f8da, by 5-adic digits");
    let Some(mut release) = Timer::start() else { return };
    println!("{:18}{}", "", DIGITS.map(|digits| format!("{digits:>19}")).concat());
    for backend in Backend::available() {
        // The samples of one cell come in spells, with the others between, since a busy host stays so for a while.
        let mut cells = [[[f64::INFINITY; 4]; DIGITS.len()]; KERNELS.len()];
        for (name, row) in (0..7).flat_map(|_| KERNELS.into_iter().zip(0..)) {
            for (digits, cell) in DIGITS.into_iter().zip(&mut cells[row]) {
                let work = Workload::new(name, digits, ITEMS);
                let kernel = backend.kernel(&work.program, ITEMS).unwrap();
                let [needed, montgomery] =
                    [kernel.limb_products(), kernel.montgomery_products(&work.program)]
                        .map(|products| (products * ITEMS as u64) as f64);
                let spell = least(15, || {
                    let mut made = 0;
                    let saturated = seconds(|| made = kernel.saturate_multiplier(10_000));
                    // As in the release's timer, the first run warms the caches.
                    let [_, ours] =
                        [(); 2].map(|()| seconds(|| backend.run(&work.program, &work.inputs)));
                    let theirs = release.seconds(backend.name(), name, digits, ITEMS);
                    let each = saturated / made as f64;
                    [needed * each, montgomery * each, ours, theirs]
                });
                *cell = std::array::from_fn(|i| cell[i].min(spell[i]));
            }
        }
        for (name, row) in KERNELS.into_iter().zip(cells) {
            let text = |[at_peak, montgomery, ours, theirs]: [f64; 4]| {
                let [own, other] = [at_peak, montgomery].map(|time| 100.0 * time / ours);
                format!("{own:>5.0}% ({other:>3.0}%) {:>5.2}", theirs / ours)
            };
            println!("{:10}{name:8}{}", backend.name(), row.map(text).concat());
        }
    }
}

/// One product of two integers, by the transform on this CPU's widest vectors, and by columns if it has IFMA.
pub fn products() {
    println!(
        "Speed of one product over GMP's, by the transform and by columns, by words in a factor"
    );
    for words in [32, 64, 128, 256, 1024, 4096, 16_384, 65_536] {
        let [a, b] =
            [(3, 40), (5, 27)].map(|(base, digits)| Integer::from(base).pow(digits * words));
        let Some(transform) = Transform::new(128 * words as usize) else { return };
        let forward = |n: &Integer| transform.forward(&n.to_digits(Order::Lsf));
        let product = || {
            Integer::from_digits(&transform.product(forward(&a), Some(&forward(&b))), Order::Lsf)
        };
        assert!(product() == Integer::from(&a * &b));
        let [ours, theirs] = medians(41, || [seconds(product), seconds(|| Integer::from(&a * &b))]);
        print!("  {words:>6}{:>10.1} µs{:>6.1}", 1e6 * ours, theirs / ours);
        if let Some(columns) =
            Columns::detect().filter(|_| words as usize <= Columns::MOST_WORDS[0])
        {
            let [x, y] = [&a, &b].map(|n| n.to_digits(Order::Lsf));
            let read = |words: &[u64]| Integer::from_digits(words, Order::Lsf);
            let product = || columns.product([&x, &y], 0..x.len() + y.len(), read);
            assert!(product() == Integer::from(&a * &b));
            let [ours, theirs] =
                medians(41, || [seconds(product), seconds(|| Integer::from(&a * &b))]);
            print!("{:>6.1}", theirs / ours);
        }
        println!();
    }
}

/// The library hands a batch to GMP where this ratio falls below one.
pub fn cutoff() {
    const BITS: [u32; 10] = [150, 300, 600, 900, 1300, 2300, 4000, 8000, 23_000, 90_000];
    println!("Speed of the ladder over GMP's, by bits in the modulus");
    println!("{:18}{}", "", BITS.map(|bits| format!("{bits:>6}")).concat());
    for backend in Backend::available() {
        for items in [1, 4, 48] {
            let ratios = BITS.map(|bits| {
                let Workload { modulus, program, inputs } =
                    Workload::new("ladder", bits * 100 / 233, items);
                if backend.run(&program, &inputs).is_none() {
                    return format!("{:>6}", "-");
                }
                let gmp = Gmp(&modulus);
                let integers: Vec<_> =
                    inputs.chunks(program.words()).map(|words| gmp.constant(words)).collect();
                let [ours, theirs] = medians(if bits > 8000 { 3 } else { 9 }, || {
                    [
                        seconds(|| backend.run(&program, &inputs)),
                        seconds(|| program.evaluate(&gmp, &integers)),
                    ]
                });
                format!("{:>6.1}", theirs / ours)
            });
            println!("{:9}{items:>2} items {}", backend.name(), ratios.concat());
        }
    }
}
