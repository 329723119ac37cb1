//! The estimators of `econ-models`, against closed forms, quadrature and published values.

mod ar1;
mod bayes;
mod edges;
mod het;
mod same_bits;

use econ_models::{GibbsOutput, ModelError};
use rng_core::StreamKey;

/// Enough independent chains that their scatter is a reliable standard error.
const CHAINS: u64 = 96;

fn chains(y: &[f64]) -> Vec<(&[f64], StreamKey)> {
    (0..CHAINS).map(|chain| (y, StreamKey::new(1).index(chain))).collect()
}

fn means(outputs: Vec<Result<GibbsOutput, ModelError>>) -> Vec<Vec<f64>> {
    outputs.into_iter().map(|output| output.unwrap().means).collect()
}
