//! The kernels as a height uses them, on arbitrary residues: their cost does not depend on the data.

use rug::{Integer, integer::Order};
use shadowline_kernels::ladder::{Abscissa, Ladder};
use shadowline_kernels::{Circuit, Program, log, sigma};

pub const KERNELS: [&str; 3] = ["ladder", "sigma", "log"];

pub struct Workload {
    pub modulus: Integer,
    pub program: Program,
    pub inputs: Vec<u64>,
}

impl Workload {
    /// One of [`KERNELS`] modulo 5^`digits`, on `items` items.
    pub fn new(kernel: &str, digits: u32, items: usize) -> Workload {
        let modulus = Integer::from(Integer::u_pow_u(5, digits));
        let mut state = Integer::from(&modulus / 7);
        let mut residue = || {
            state = (state.clone().square() + 2) % &modulus;
            let mut words = vec![0u64; modulus.significant_digits::<u64>()];
            state.write_digits(&mut words, Order::Lsf);
            words
        };
        let mut circuit = Circuit::new(&modulus.to_digits(Order::Lsf));
        let constants: Vec<_> = (0..32).map(|_| circuit.constant(&residue())).collect();
        let x = circuit.input();
        let output = match kernel {
            "log" => log::log(&mut circuit, x, 5, 2, &constants[..22]),
            _ => {
                let point = Abscissa { x, z: circuit.input() };
                let b = [constants[0], constants[1], constants[2], constants[3]];
                match kernel {
                    "ladder" => Ladder::new(&mut circuit, b, point).multiple(45).x,
                    _ => sigma::log_sigma(&mut circuit, point, 5, digits.into(), &constants),
                }
            }
        };
        let program = circuit.finish(&[output]);
        let inputs = (0..items * program.inputs()).flat_map(|_| residue()).collect();
        Workload { modulus, program, inputs }
    }
}
