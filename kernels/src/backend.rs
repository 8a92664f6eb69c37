//! The choice of instruction set, made at run time.

use crate::isa::portable::Portable;
#[cfg(target_arch = "x86_64")]
use crate::isa::{avx2::Avx2, avx512::Avx512};
use crate::program::Program;
use crate::{batch, peak};

#[derive(Clone, Copy, Debug)]
pub(crate) enum Kind {
    Portable(Portable),
    #[cfg(target_arch = "x86_64")]
    Avx2(Avx2),
    #[cfg(target_arch = "x86_64")]
    Avx512(Avx512),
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
        }
    };
}
pub(crate) use dispatch;

impl Backend {
    /// Every back end of this CPU, the fastest last. The portable one is always first.
    pub fn available() -> Vec<Backend> {
        let kinds = [
            Some(Kind::Portable(Portable)),
            #[cfg(target_arch = "x86_64")]
            Avx2::detect().map(Kind::Avx2),
            #[cfg(target_arch = "x86_64")]
            Avx512::detect().map(Kind::Avx512),
        ];
        kinds.into_iter().flatten().map(Backend).collect()
    }

    pub fn name(self) -> &'static str {
        match self.0 {
            Kind::Portable(_) => "portable",
            #[cfg(target_arch = "x86_64")]
            Kind::Avx2(_) => "avx2",
            #[cfg(target_arch = "x86_64")]
            Kind::Avx512(_) => "avx512",
        }
    }

    /// Runs `program` on each item of `inputs`, and returns the outputs item by item. Residues are
    /// little-endian words, below the modulus. `None` if the modulus is too long for this back end.
    ///
    /// # Panics
    /// If `inputs` does not hold a whole number of items.
    pub fn run(self, program: &Program, inputs: &[u64]) -> Option<Vec<u64>> {
        let item = program.inputs() * program.words();
        assert_eq!(inputs.len() % item, 0, "a partial item");
        let mut outputs = vec![0; inputs.len() / item * program.outputs() * program.words()];
        dispatch!(self, v => batch::run(v, program, inputs, &mut outputs)).then_some(outputs)
    }

    /// Keeps the multiplier busy for `rounds` rounds, and returns the limb products made.
    pub fn saturate_multiplier(self, rounds: u64) -> u64 {
        dispatch!(self, v => peak::saturate(v, rounds))
    }

    /// The limb products that `program` needs for one item.
    pub fn limb_products(self, program: &Program) -> u64 {
        dispatch!(self, v => peak::products(v, program))
    }
}
