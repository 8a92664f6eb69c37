//! E2, σ, the p-adic heights and their pairings.

mod anticyclotomic;
mod canonical_subgroup;
mod context;
mod cyclotomic;
mod e2;
mod gauss_manin;
mod log_sigma;
mod sigma_series;
mod steps;

pub(crate) use anticyclotomic::ExactPart;
pub use context::{Character, Heights};
pub use steps::HeightSteps;
