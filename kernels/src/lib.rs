//! Batched limb arithmetic for shadowline, with one item in each SIMD lane.
//!
//! No kernel branches on its data, so each kernel modulo p^W ([`ladder`], [`sigma`], [`log`]) is
//! written once, as a [`Circuit`]. The resulting [`Program`] runs on every [`Backend`], and in any
//! other [`Ring`]. The Heegner [`qseries`] runs on fixed-point digits instead of residues.
//! Both also run on a GPU, through [`cuda`].
//!
//! This crate is internal to shadowline and makes no promise of stability.

mod backend;
mod batch;
mod circuit;
pub mod columns;
pub mod counting;
pub mod cuda;
pub mod expansion;
mod fixed;
#[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
mod fused;
mod isa;
mod l_series;
pub mod ladder;
mod lanes;
pub mod lattice;
pub mod log;
mod montgomery;
#[cfg_attr(not(any(target_arch = "x86_64", target_arch = "aarch64")), path = "ntt/absent.rs")]
pub mod ntt;
mod peak;
mod program;
pub mod qseries;
mod quadratic;
pub mod ring;
pub mod sigma;
#[cfg(test)]
#[path = "../tests/support/config.rs"]
mod testing;
#[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
mod truncated;
pub mod unit;
mod unroll;
mod words;

pub use backend::Backend;
pub use batch::Kernel;
pub use circuit::{Circuit, Wire};
pub use program::Program;
pub use ring::Ring;
