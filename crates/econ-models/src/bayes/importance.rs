//! Importance sampling from the proposal.

use diagnostics::{Estimate, MarginalLikelihood};
use rng_core::StreamKey;
use rng_core::lanes::LANES;
use variates::Distribution;
use variates::general::ImportanceSample;

use super::proposal::Proposal;
use super::{Density, Posterior};
use crate::{ModelError, Warning};

/// Candidates for each draw that is kept.
const POOL: usize = 4;

fn without_nan(log_weight: f64) -> f64 {
    if log_weight.is_nan() { f64::NEG_INFINITY } else { log_weight }
}

/// Fills `posterior` by resampling, and returns the pool's log weights.
pub(super) fn resample(
    density: &impl Density,
    proposal: &Proposal,
    draws: usize,
    key: StreamKey,
    posterior: &mut Posterior,
) -> Result<Vec<f64>, ModelError> {
    // A candidate is a function of its number, so the pool keeps only weights.
    let (size, length, key) =
        (proposal.dimension(), density.factor_length(), key.name("importance"));
    let candidate = |number: u64| {
        let mut standardised = vec![0.0; size];
        proposal.draw(&mut key.index(number).rng(), &mut standardised);
        standardised
    };
    let numbers: Vec<u64> = (0..(POOL * LANES * draws) as u64).collect();
    let heights = proposal.evaluate(density, numbers.iter().copied().map(candidate));
    let weigh = |(height, &number): (f64, &u64)| {
        without_nan(height - proposal.log_density(&candidate(number)))
    };
    let log_weights: Vec<f64> = heights.into_iter().zip(&numbers).map(weigh).collect();
    let pool = ImportanceSample::from_log_weights(numbers, log_weights.clone())
        .map_err(|_| ModelError::NoPosteriorMode)?;

    let (resampler, mut rng) = (pool.resampler(), key.name("resampling").rng());
    let (mut factors, mut draw) = (vec![0.0; LANES * length], vec![0.0; density.parameters()]);
    for _ in 0..draws {
        let mut points: Vec<f64> =
            (0..LANES).flat_map(|_| candidate(resampler.sample(&mut rng))).collect();
        points.chunks_mut(size).for_each(|point| proposal.to_point(point));
        density.evaluate(&points, &mut factors);
        for (lane, point) in points.chunks(size).enumerate() {
            density.complete(point, &factors[lane * length..][..length], &mut rng, &mut draw);
            posterior.push(lane, &draw);
        }
    }
    posterior.pool_size = pool.effective_size();
    posterior.warnings.extend(pool.warning().map(Warning::UnevenWeights));
    Ok(log_weights)
}

pub(super) fn log_evidence(
    log_weights: Vec<f64>,
    warnings: &mut Vec<Warning>,
) -> Result<Estimate, ModelError> {
    let log_weights: Vec<f64> = log_weights.into_iter().map(without_nan).collect();
    let evidence = MarginalLikelihood::from_importance(&log_weights)
        .map_err(|_| ModelError::NoPosteriorMode)?;
    warnings.extend(evidence.warning.map(Warning::UnreliableEvidence));
    Ok(evidence.log)
}
