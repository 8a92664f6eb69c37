//! The imaginary quadratic field K: its numbers, forms, ideals and anticyclotomic character.

mod character;
mod embedding;
mod field;
pub(crate) mod form;
mod generator;
mod ideal;
mod number;
mod place;

pub use character::AnticyclotomicCharacter;
pub(crate) use character::IdealLogs;
pub(crate) use embedding::Embedding;
pub use field::QuadraticField;
pub(crate) use field::is_fundamental;
pub use ideal::Ideal;
pub use number::QuadraticNumber;
pub(crate) use number::Scalar;
pub use place::Place;
