//! The choice of instruction set, made at run time.

use std::sync::{Arc, Mutex, PoisonError};

use crate::batch::Kernel;
#[cfg(target_arch = "aarch64")]
use crate::isa::neon::Neon;
use crate::isa::portable::Portable;
#[cfg(target_arch = "x86_64")]
use crate::isa::{avx2::Avx2, avx512::Avx512};
use crate::lanes::{Doubles, Limbs};
use crate::program::Program;
use crate::words;

/// Pairs of a number of items and a number of bits, both rising. A batch of at least so many items may
/// have a modulus of up to so many bits.
pub(crate) type Cutoffs = &'static [(usize, usize)];

/// One back end: its instructions, its choice of limbs, and the sizes at which it wins.
pub(crate) trait Target: Doubles {
    const NAME: &str;
    /// Where a program runs faster than on GMP. The `cutoff` benchmark measures it.
    const PROGRAMS: Cutoffs;
    /// Where the circuits for σ and the log beat the algorithms for one long number, beyond the short moduli at
    /// which they always do.
    const CIRCUITS: Cutoffs;
    /// Beyond this many bits it multiplies by the transform.
    const SCHOOLBOOK_BITS: usize;
    /// Beyond this many, those circuits lose at an inert prime, where Horner's rule has no blocks.
    const INERT_BITS: usize = Self::SCHOOLBOOK_BITS;

    /// Its limbs with the most bits, for a kernel that has no other choice.
    fn wide_limbs(self) -> impl Limbs;

    /// For about so many `items`, up to [`MANY_ITEMS`], and a modulus of so many `bits`.
    fn kernel(self, program: &Program, bits: usize, items: usize) -> Option<Box<dyn Kernel>>;
}

/// All batches from this size on get the same kernel.
pub(crate) const MANY_ITEMS: usize = 17;

/// A back end's name, and a number of items.
type Use = (&'static str, usize);

/// The kernel that a program last ran as.
#[derive(Default)]
pub(crate) struct Prepared(Mutex<Option<(Use, Arc<dyn Kernel>)>>);

impl Clone for Prepared {
    fn clone(&self) -> Prepared {
        Prepared::default()
    }
}

impl std::fmt::Debug for Prepared {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.write_str("Prepared")
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Kind {
    Portable(Portable),
    #[cfg(target_arch = "x86_64")]
    Avx2(Avx2),
    #[cfg(target_arch = "x86_64")]
    Avx512(Avx512),
    #[cfg(target_arch = "aarch64")]
    Neon(Neon),
}

/// An instruction set that this CPU has.
#[derive(Clone, Copy, Debug)]
pub struct Backend(pub(crate) Kind);

/// Evaluates `$body` with `$v` bound to the back end's instruction set.
macro_rules! dispatch {
    ($backend:expr, $v:ident => $body:expr) => {
        match $backend.0 {
            $crate::backend::Kind::Portable($v) => $body,
            #[cfg(target_arch = "x86_64")]
            $crate::backend::Kind::Avx2($v) => $body,
            #[cfg(target_arch = "x86_64")]
            $crate::backend::Kind::Avx512($v) => $body,
            #[cfg(target_arch = "aarch64")]
            $crate::backend::Kind::Neon($v) => $body,
        }
    };
}
pub(crate) use dispatch;

/// The constants of a [`Target`].
struct Facts {
    name: &'static str,
    programs: Cutoffs,
    circuits: Cutoffs,
    schoolbook_bits: usize,
    inert_bits: usize,
}

fn facts<V: Target>(_: V) -> Facts {
    Facts {
        name: V::NAME,
        programs: V::PROGRAMS,
        circuits: V::CIRCUITS,
        schoolbook_bits: V::SCHOOLBOOK_BITS,
        inert_bits: V::INERT_BITS,
    }
}

fn longest(cutoffs: Cutoffs, items: usize) -> usize {
    cutoffs.iter().rfind(|&&(least, _)| least <= items).map_or(0, |&(_, bits)| bits)
}

impl Backend {
    /// Every back end of this CPU, the fastest last. The portable one is always first.
    pub fn available() -> Vec<Backend> {
        let kinds = [
            Some(Kind::Portable(Portable)),
            #[cfg(target_arch = "x86_64")]
            Avx2::detect().map(Kind::Avx2),
            #[cfg(target_arch = "x86_64")]
            Avx512::detect().map(Kind::Avx512),
            #[cfg(target_arch = "aarch64")]
            Neon::detect().map(Kind::Neon),
        ];
        kinds.into_iter().flatten().map(Backend).collect()
    }

    pub fn name(self) -> &'static str {
        dispatch!(self, v => facts(v).name)
    }

    /// The bits of the longest modulus at which it beats GMP on so many `items`.
    pub fn program_bits(self, items: usize) -> usize {
        longest(dispatch!(self, v => facts(v).programs), items)
    }

    /// The same, for the circuits of σ and the log against the algorithms for one long number.
    pub fn circuit_bits(self, items: usize) -> usize {
        longest(dispatch!(self, v => facts(v).circuits), items)
    }

    /// The same at an inert prime.
    pub fn inert_circuit_bits(self, items: usize) -> usize {
        self.circuit_bits(items).min(dispatch!(self, v => facts(v).inert_bits))
    }

    /// Beyond this many bits it multiplies by the transform.
    pub fn schoolbook_bits(self) -> usize {
        dispatch!(self, v => facts(v).schoolbook_bits)
    }

    /// Prepares `program` for about so many `items`. `None` if its modulus is too long for this back end.
    pub fn kernel(self, program: &Program, items: usize) -> Option<Box<dyn Kernel>> {
        let (bits, items) = (words::bit_length(&program.modulus), items.min(MANY_ITEMS));
        dispatch!(self, v => v.kernel(program, bits, items))
    }

    /// The same, but the program keeps it for the next batch. `None` also where GMP is faster.
    pub fn kept_kernel(self, program: &Program, items: usize) -> Option<Arc<dyn Kernel>> {
        if words::bit_length(&program.modulus) > self.program_bits(items) {
            return None;
        }
        let wanted = (self.name(), items.min(MANY_ITEMS));
        let kept = || program.prepared.0.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some((_, kernel)) = kept().as_ref().filter(|(made_for, _)| *made_for == wanted) {
            return Some(kernel.clone());
        }
        let kernel: Arc<dyn Kernel> = self.kernel(program, items)?.into();
        *kept() = Some((wanted, kernel.clone()));
        Some(kernel)
    }

    /// Prepares `program`, and does [`Kernel::run`].
    pub fn run(self, program: &Program, inputs: &[u64]) -> Option<Vec<u64>> {
        let items = inputs.len() / (program.inputs() * program.words());
        Some(self.kernel(program, items)?.run(inputs))
    }
}
