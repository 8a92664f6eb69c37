//! The choice between the circuits for σ and the log, and the algorithms for long numbers.

use super::LOG_GATES;
use crate::engine::Engine;
use crate::error::Result;
use crate::memory::{Reservation, reserve_residues};
use crate::padic::{Degree, Residues};

/// Up to this many bits the circuits win on any CPU, even for one item.
const SHORT_BITS: usize = 1750;

/// The same on a GPU, where a warp shares a residue. By the count of limb products.
const GPU_CIRCUIT_BITS: usize = 3600;

/// How a kernel works.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Method {
    /// As a circuit, on many items at once.
    Batched,
    /// The same, for a back end that multiplies by the transform.
    Transformed,
    /// By an algorithm for long numbers. A CPU takes one item at a time.
    Long,
}

fn bits(p: u64, digits: u32) -> usize {
    (f64::from(digits) * (p as f64).log2()).ceil() as usize
}

impl Method {
    /// How many terms of Horner's rule cost as much as one other gate. The kernels reduce once for a block of
    /// terms, and by the transform a reduction is nearly all of the cost.
    pub fn terms_per_gate(self) -> u32 {
        if self == Method::Transformed { 7 } else { 1 }
    }

    /// The memory of a kernel on so many `items`. By the transform, a circuit holds a long constant for each term of its
    /// series, and their number grows as the root of the precision. A long series asks for its own.
    pub fn reserve(self, p: u64, digits: u32, items: usize) -> Result<Reservation> {
        let own = if self == Method::Transformed { 170 * bits(p, digits).isqrt() } else { 100 };
        reserve_residues((own + 16 * items) as f64, p, digits, "a batch")
    }

    /// For one item.
    pub fn new(p: u64, digits: u32) -> Method {
        if bits(p, digits) <= SHORT_BITS { Method::Batched } else { Method::Long }
    }

    /// For a batch of so many `items` on this engine.
    pub fn on(
        engine: &Engine,
        p: u64,
        digits: u32,
        items: usize,
        degree: Degree,
    ) -> Result<Method> {
        let (bits, schoolbook) = (bits(p, digits), engine.kernels.schoolbook_bits());
        let most = match degree {
            _ if engine.insists_on_gpu() => GPU_CIRCUIT_BITS,
            Degree::One => engine.kernels.circuit_bits(items),
            Degree::Two => engine.kernels.inert_circuit_bits(items),
        };
        // A GPU that takes the batch has the long algorithms.
        let is_long = bits > most.max(SHORT_BITS)
            || bits > GPU_CIRCUIT_BITS
                && Residues::new(p, digits).long_load(items, LOG_GATES, engine)?.is_some();
        let circuit = if bits > schoolbook { Method::Transformed } else { Method::Batched };
        Ok(if is_long { Method::Long } else { circuit })
    }
}
