//! Reading and printing what people type.

mod display;
mod expression;
mod json;
mod parse;

pub(crate) use expression::quoted;
pub(crate) use json::rational_text;
