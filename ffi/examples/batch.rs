//! The Rust side of `make bench-bindings`: for each line read, times one batch on one thread.
//!
//! The arguments are the primitive, the precision and a file of limbs. The curve is 389.a1, and p
//! is 5. Each reply is the time in seconds and the wrapping sum of the values' limbs.

use std::error::Error;
use std::time::Instant;
use std::{env, fs, io};

use shadowline::primitives::Primitive;
use shadowline::{Backend, Curve, Engine, Heights};

fn main() -> Result<(), Box<dyn Error>> {
    let [_, name, precision, path] = &env::args().collect::<Vec<_>>()[..] else {
        return Err("usage: batch log|sigma|N PRECISION FILE".into());
    };
    let (curve, precision): (Curve, u32) = ("389.a1".parse()?, precision.parse()?);
    let engine = Engine::new(Backend::Auto, 1)?;
    let primitive = match name.as_str() {
        "log" => Primitive::log(5, precision)?,
        "sigma" => Primitive::sigma(&Heights::new(&curve, 5)?, precision, &engine)?,
        n => Primitive::division_polynomial(&curve, n.parse()?, 5, precision)?,
    };
    let bytes = fs::read(path)?;
    let arguments: Vec<u64> = bytes.as_chunks().0.iter().copied().map(u64::from_ne_bytes).collect();
    let mut values = vec![0; arguments.len()];
    for _ in io::stdin().lines() {
        let start = Instant::now();
        primitive.run(&arguments, &mut values, &engine)?;
        let seconds = start.elapsed().as_secs_f64();
        println!("{seconds} {}", values.iter().copied().fold(0, u64::wrapping_add));
    }
    Ok(())
}
