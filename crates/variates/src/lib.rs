//! Random variates with the same bits on every platform.

mod continuous;
mod error;
pub mod lanes;
pub mod linalg;
pub mod math;

pub use continuous::{Gamma, StandardExponential, StandardNormal};
pub use error::ParameterError;
pub use rand::distr::Distribution;
