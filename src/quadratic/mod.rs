//! The imaginary quadratic field K: its numbers, forms, ideals and anticyclotomic character.
//! Of a real field there are only the numbers.

mod character;
mod embedding;
mod field;
pub(crate) mod form;
mod generator;
mod ideal;
mod number;
mod place;
mod real;
mod scalar;

pub use character::AnticyclotomicCharacter;
pub(crate) use character::{IdealLogs, Terms};
pub(crate) use embedding::{Embedding, Embeddings, Images};
pub use field::QuadraticField;
pub(crate) use field::is_fundamental;
pub(crate) use generator::Generator;
pub use ideal::Ideal;
pub use number::QuadraticNumber;
pub use place::Place;
pub(crate) use real::Discriminant;
pub use real::RealQuadraticField;
pub(crate) use scalar::Scalar;
