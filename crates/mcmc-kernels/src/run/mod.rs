//! Runs chains.

mod chain;
mod draws;
mod sampler;

pub use chain::Chain;
pub use draws::Draws;
pub use sampler::{Sampler, disperse};
