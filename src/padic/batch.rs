//! Runs the kernels' programs: on a GPU, or on limbs while that is faster, and on GMP beyond.

use rug::{Integer, integer::Order};
use shadowline_kernels::cuda::{Device, Proceed};
use shadowline_kernels::{self as kernels, Circuit, Program, Ring, Wire};

use super::{Packed, Residues};
use crate::arith::{product, with_words};
use crate::engine::{Engine, Load};
use crate::error::Result;

/// Word products in one job for a thread: a few milliseconds.
const JOB_COST: usize = 1 << 20;

impl Ring for Residues {
    type Element = Integer;

    fn constant(&self, words: &[u64]) -> Integer {
        Integer::from_digits(words, Order::Lsf)
    }

    fn product(&self, a: &Integer, b: &Integer) -> Integer {
        product(a, b)
    }

    fn sum(&self, a: Integer, b: &Integer) -> Integer {
        a + b
    }

    fn difference(&self, a: Integer, b: &Integer) -> Integer {
        a - b
    }

    fn reduce(&self, a: Integer) -> Integer {
        Residues::reduce(self, a)
    }
}

impl Residues {
    pub fn circuit(&self) -> Circuit {
        with_words(&self.modulus, Circuit::new)
    }

    pub fn wire(&self, circuit: &mut Circuit, constant: impl Into<Integer>) -> Wire {
        with_words(&self.reduce(constant), |words| circuit.constant(words))
    }

    /// The load of a program that is too long for a warp, if it goes to a GPU.
    pub fn long_program_load(
        &self,
        program: &Program,
        items: usize,
        engine: &Engine,
    ) -> Result<Option<Load>> {
        match self.modulus.significant_bits() as usize > kernels::cuda::MAX_BITS {
            true => self.long_load(items, program.gates() as f64, engine),
            false => Ok(None),
        }
    }

    /// The outputs of `program` for each item of `inputs`.
    pub fn run(
        &self,
        program: &Program,
        inputs: &[Integer],
        engine: &Engine,
    ) -> Result<Vec<Integer>> {
        Ok(self.pack(inputs).run(program, engine)?.integers().collect())
    }
}

impl<'a> Packed<'a> {
    /// The outputs of `program` for each item of this list.
    pub fn run(&self, program: &Program, engine: &Engine) -> Result<Packed<'a>> {
        let (ring, words, items) = (self.ring, program.words(), self.len() / program.inputs());
        if let Some(load) = engine.program_load(program, items)? {
            let on_gpu =
                |device: &Device, proceed: Proceed| device.run(program, self.words(), proceed);
            if let Some(outputs) = engine.offload(load, on_gpu)? {
                return Ok(ring.packed(outputs));
            }
        } else if let Some(load) = ring.long_program_load(program, items, engine)?
            && let Some(outputs) =
                ring.long_program(program).run(&Vec::from_iter(self.integers()), load, engine)?
        {
            return Ok(ring.pack(&outputs));
        }
        let kernel = engine.kernels.kept_kernel(program, items);
        let lanes = kernel.as_ref().map_or(1, |kernel| kernel.lanes());
        let job = (JOB_COST / (100 * words * words)).max(1).next_multiple_of(lanes);
        let jobs: Vec<&[u64]> = self.words().chunks(job * program.inputs() * words).collect();
        let mut outputs = engine.map(&jobs, |inputs| match &kernel {
            Some(kernel) => Ok(kernel.run(inputs)),
            None => Ok(ring.packed(inputs.to_vec()).run_on_gmp(program, engine)?.words().to_vec()),
        })?;
        Ok(ring.packed(if outputs.len() == 1 { outputs.swap_remove(0) } else { outputs.concat() }))
    }

    /// The same, one gate at a time. Short negative numbers stay short until a gate has read them.
    pub(super) fn run_on_gmp(&self, program: &Program, engine: &Engine) -> Result<Packed<'a>> {
        let inputs = Vec::from_iter(self.integers().map(|n| self.ring.centred(n)));
        Ok(self.ring.pack(&program.try_evaluate(self.ring, &inputs, || engine.check())?))
    }
}
