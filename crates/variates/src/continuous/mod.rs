//! Distributions on the real line.

mod gamma;
pub(crate) mod marsaglia_tsang;
mod ziggurat;

pub use gamma::Gamma;
pub use ziggurat::{StandardExponential, StandardNormal};
