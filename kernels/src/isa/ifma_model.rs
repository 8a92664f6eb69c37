//! The IFMA instructions as Intel's manual defines them, so that the 52-bit code paths are also
//! tested on CPUs without them. Sums overflow loudly here, where the hardware would wrap.

use std::array::from_fn;

use crate::lanes::{InstructionSet, Limbs};

#[derive(Clone, Copy)]
pub(crate) struct IfmaModel;

impl InstructionSet for IfmaModel {
    #[inline(never)]
    fn enable<R>(self, work: impl FnOnce() -> R) -> R {
        work()
    }
}

type Vector = [u64; 8];
const MASK: u64 = (1 << 52) - 1;

fn halves(a: u64, b: u64) -> [u64; 2] {
    let product = u128::from(a & MASK) * u128::from(b & MASK);
    [product as u64 & MASK, (product >> 52) as u64]
}

impl Limbs for IfmaModel {
    const WIDTH: usize = 8;
    const RADIX: usize = 52;
    const MAX_LIMBS: usize = 680;
    const PAIRED_LIMBS: usize = 6;
    type Limb = Vector;
    type Column = Vector;

    fn load(self, lanes: &[u64]) -> Vector {
        from_fn(|i| lanes[i])
    }
    fn store(self, limb: Vector, lanes: &mut [u64]) {
        lanes[..8].copy_from_slice(&limb);
    }
    fn widen(self, limb: Vector) -> Vector {
        limb
    }
    fn add(self, a: Vector, b: Vector) -> Vector {
        from_fn(|i| a[i] + b[i])
    }
    fn sub(self, a: Vector, b: Vector) -> Vector {
        from_fn(|i| a[i] - b[i])
    }
    fn split(self, column: Vector) -> (Vector, Vector) {
        (column.map(|c| c & MASK), column.map(|c| c >> 52))
    }
    #[inline(never)]
    fn mul_add(self, columns: [Vector; 2], a: Vector, b: Vector) -> [Vector; 2] {
        from_fn(|half| from_fn(|i| columns[half][i] + halves(a[i], b[i])[half]))
    }
    fn mul_low(self, a: Vector, b: Vector) -> Vector {
        from_fn(|i| halves(a[i], b[i])[0])
    }
}
