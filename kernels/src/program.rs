//! A finished circuit: straight-line code over constants and registers.

use std::convert::Infallible;

use crate::backend::Prepared;
use crate::ring::Ring;

/// One step of a program. Each costs a single reduction.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Gate<T> {
    /// a·b
    Product([T; 2]),
    /// a·b + c, where c is a constant
    ProductPlus([T; 3]),
    /// a·b + c·d
    Sum([T; 4]),
    /// a·b − c·d
    Difference([T; 4]),
}

impl<T> Gate<T> {
    pub(crate) fn operands(&self) -> &[T] {
        match self {
            Gate::Product(operands) => operands,
            Gate::ProductPlus(operands) => operands,
            Gate::Sum(operands) | Gate::Difference(operands) => operands,
        }
    }

    pub(crate) fn map<U>(self, f: impl FnMut(T) -> U) -> Gate<U> {
        match self {
            Gate::Product(operands) => Gate::Product(operands.map(f)),
            Gate::ProductPlus(operands) => Gate::ProductPlus(operands.map(f)),
            Gate::Sum(operands) => Gate::Sum(operands.map(f)),
            Gate::Difference(operands) => Gate::Difference(operands.map(f)),
        }
    }
}

/// Straight-line code modulo an odd number. Slots hold the constants, then the registers, of
/// which the first are the inputs.
#[derive(Clone, Debug)]
pub struct Program {
    pub(crate) modulus: Vec<u64>,
    /// The words of each, one after another.
    pub(crate) constants: Vec<u64>,
    pub(crate) inputs: usize,
    pub(crate) registers: usize,
    /// Each gate, with the slot that it writes.
    pub(crate) steps: Vec<(Gate<usize>, usize)>,
    /// For each of them, the factors p that its second operand is promised to have.
    pub(crate) depths: Vec<u32>,
    pub(crate) outputs: Vec<usize>,
    pub(crate) prepared: Prepared,
}

impl Program {
    /// The number of 64-bit words in each residue.
    pub fn words(&self) -> usize {
        self.modulus.len()
    }

    pub(crate) fn constants(&self) -> std::slice::ChunksExact<'_, u64> {
        self.constants.chunks_exact(self.words())
    }

    pub fn gates(&self) -> usize {
        self.steps.len()
    }

    /// The number of residues that one item reads.
    pub fn inputs(&self) -> usize {
        self.inputs
    }

    /// The number of residues that one item writes.
    pub fn outputs(&self) -> usize {
        self.outputs.len()
    }

    /// Runs the program on each item, in a `ring` that is an algebra over the residues.
    ///
    /// # Panics
    /// If `inputs` does not hold a whole number of items.
    pub fn evaluate<R: Ring>(&self, ring: &R, inputs: &[R::Element]) -> Vec<R::Element> {
        let Ok(outputs) = self.try_evaluate(ring, inputs, || Ok::<(), Infallible>(()));
        outputs
    }

    /// The same, but asks `proceed` before each gate, since one gate can take seconds.
    pub fn try_evaluate<R: Ring, E>(
        &self,
        ring: &R,
        inputs: &[R::Element],
        proceed: impl Fn() -> Result<(), E>,
    ) -> Result<Vec<R::Element>, E> {
        assert_eq!(inputs.len() % self.inputs, 0, "a partial item");
        let first = self.constants().len();
        let mut slots: Vec<R::Element> = self.constants().map(|c| ring.constant(c)).collect();
        slots.resize(first + self.registers, ring.constant(&[]));
        let mut outputs = Vec::new();
        for item in inputs.chunks(self.inputs) {
            slots[first..first + self.inputs].clone_from_slice(item);
            for &(gate, target) in &self.steps {
                proceed()?;
                slots[target] = ring.reduce(match gate.map(|slot| &slots[slot]) {
                    Gate::Product([a, b]) => ring.product(a, b),
                    Gate::ProductPlus([a, b, c]) => ring.sum(ring.product(a, b), c),
                    Gate::Sum([a, b, c, d]) => ring.sum(ring.product(a, b), &ring.product(c, d)),
                    Gate::Difference([a, b, c, d]) => {
                        ring.difference(ring.product(a, b), &ring.product(c, d))
                    }
                });
            }
            outputs.extend(self.outputs.iter().map(|&slot| slots[slot].clone()));
        }
        Ok(outputs)
    }
}
