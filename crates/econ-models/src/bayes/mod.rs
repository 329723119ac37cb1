//! The default sampler, which all four models share.
//!
//! Given the few parameters of its errors, a normal model's β integrates out. Eight chains, one in each lane, move
//! over those few by proposals from a t distribution at the mode, and β is then drawn exactly. Where that proposal
//! fits badly it is refitted during warm-up, and each sweep adds a local step.

mod chains;
mod frame;
mod importance;
mod posterior;
mod prior;
mod proposal;
mod rows;

use diagnostics::Estimate;
pub(crate) use frame::Frame;
pub use posterior::Posterior;
pub use prior::Prior;
use rng_core::lanes::LANES;
use rng_core::{StreamKey, Xoshiro};
pub(crate) use rows::{TILE, sum_over_rows, tile_of_combinations};

use self::chains::Chains;
use self::proposal::Proposal;
use crate::triangle::packed;
use crate::{FitOptions, ModelError, SamplerKind};

/// The furthest that a fit thins its chains in search of convergence.
const MOST_THINNING: usize = 512;

/// Thinning beyond 4 stops sooner where a run would exceed this many vector operations: about half a minute.
const MOST_WORK: usize = 30_000_000_000;

/// A posterior over unbounded coordinates, at eight points at a time.
pub(crate) trait Density: Sync {
    fn frame(&self) -> &Frame;

    /// A rough centre and standard deviation for each coordinate.
    fn guess(&self) -> Vec<(f64, f64)>;

    /// Those of the t proposal. In many dimensions a t with few has its mass far from that of a normal.
    fn degrees_of_freedom(&self) -> f64 {
        4.0 + self.guess().len() as f64
    }

    /// The model's parameters.
    fn parameters(&self) -> usize {
        self.frame().size() + self.guess().len()
    }

    /// The length of what [`evaluate`](Self::evaluate) leaves for [`complete`](Self::complete).
    fn factor_length(&self) -> usize {
        packed(self.frame().size() + 1, 0)
    }

    /// Roughly the vector operations in one evaluation.
    fn cost(&self) -> usize {
        self.factor_length() * self.frame().size()
    }

    /// Log likelihood plus log prior at eight points, which lie one after another as do their factors. Under a
    /// proper prior no constant is left out. It is NaN where rounding has made it meaningless.
    fn evaluate(&self, points: &[f64], factors: &mut [f64]) -> [f64; LANES];

    /// Writes a draw of all the model's parameters that goes with this point.
    fn complete(&self, point: &[f64], factor: &[f64], rng: &mut Xoshiro, draw: &mut [f64]);
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Purpose {
    /// Runs until it has converged, and estimates the marginal likelihood.
    Report,
    /// One of thousands of fits, whose Monte Carlo errors average out.
    Replication,
}

pub(crate) fn sample(
    density: &impl Density,
    options: &FitOptions,
    key: StreamKey,
    purpose: Purpose,
) -> Result<Posterior, ModelError> {
    let draws = options.draws.unwrap_or(match purpose {
        Purpose::Report => (400_000_000 / density.cost().max(1)).clamp(400, 2500),
        Purpose::Replication => 250,
    });
    let mut chains = Chains::new(density, Proposal::at_mode(density)?, key)?;
    chains.warm_up()?;
    let wants_evidence = purpose == Purpose::Report && options.prior.is_proper();
    let mut posterior = Posterior::empty(density.parameters(), LANES);
    let mut log_weights = Vec::new();
    if options.sampler == SamplerKind::Importance {
        log_weights = importance::resample(density, chains.proposal(), draws, key, &mut posterior)?;
    } else {
        let mut thin = 1;
        loop {
            chains.extend(&mut posterior, draws, thin, wants_evidence.then_some(&mut log_weights));
            let is_affordable = thin < 4
                || thin < MOST_THINNING
                    && density.cost().saturating_mul(4 * thin * draws) < MOST_WORK;
            if purpose == Purpose::Replication
                || options.draws.is_some()
                || !is_affordable
                || posterior.has_converged()
            {
                break;
            }
            posterior.halve();
            thin *= 2;
        }
        chains.report(&mut posterior);
    }
    if wants_evidence {
        posterior.log_marginal_likelihood = Some(match chains.proposal().dimension() {
            1 => Estimate { value: chains.proposal().integrate_line(density), std_error: 0.0 },
            _ => importance::log_evidence(log_weights, &mut posterior.warnings)?,
        });
    }
    Ok(posterior)
}
