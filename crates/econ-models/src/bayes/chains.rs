//! Eight Metropolis–Hastings chains that step together.

use mcmc_kernels::Counts;
use rng_core::lanes::LANES;
use rng_core::{StreamKey, Xoshiro};
use variates::math::exp;
use variates::{Distribution, StandardNormal};

use super::proposal::Proposal;
use super::{Density, Posterior};
use crate::{ModelError, Warning};

/// Fresh candidates that are accepted this often need no refitting, and no local steps.
const GOOD_ACCEPTANCE: f64 = 0.6;
const LOCAL_ACCEPTANCE: f64 = 0.3;
/// The sd of the log of a local step's size. Short steps get a chain out of the narrow ridges in the tails.
const SPREAD_OF_STEPS: f64 = 0.8;
const FIRST_SWEEPS: usize = 30;
const REFITS: u32 = 4;

/// Eight points, one after another in each vector.
#[derive(Clone)]
struct Points {
    standardised: Vec<f64>,
    points: Vec<f64>,
    factors: Vec<f64>,
    /// The log of the posterior over the proposal.
    log_weights: [f64; LANES],
}

pub(super) struct Chains<'a, D> {
    density: &'a D,
    proposal: Proposal,
    rngs: [Xoshiro; LANES],
    current: Points,
    candidates: Points,
    /// The size of the local step, if there is one.
    local: Option<f64>,
    all: Counts,
    /// The steps that say whether the chains stand next to where the density cannot be computed.
    nearest: Counts,
}

impl<'a, D: Density> Chains<'a, D> {
    /// Each chain starts at its first candidate that has a density.
    pub fn new(density: &'a D, proposal: Proposal, key: StreamKey) -> Result<Self, ModelError> {
        let zeros = vec![0.0; LANES * proposal.dimension()];
        let factors = vec![0.0; LANES * density.factor_length()];
        let current = Points {
            standardised: zeros.clone(),
            points: zeros,
            factors,
            log_weights: [f64::NEG_INFINITY; LANES],
        };
        let (rngs, none) =
            (std::array::from_fn(|chain| key.index(chain as u64).rng()), Counts::default());
        let mut chains = Self {
            density,
            proposal,
            rngs,
            candidates: current.clone(),
            current,
            local: None,
            all: none,
            nearest: none,
        };
        for _ in 0..200 {
            chains.step(None);
            if chains.current.log_weights.iter().all(|weight| weight.is_finite()) {
                return Ok(chains);
            }
        }
        Err(ModelError::NoPosteriorMode)
    }

    pub fn proposal(&self) -> &Proposal {
        &self.proposal
    }

    /// A local step of this size, or a fresh candidate.
    fn step(&mut self, local: Option<f64>) -> Counts {
        let (size, length) = (self.proposal.dimension(), self.density.factor_length());
        let Self { current, candidates, proposal, .. } = self;
        let lanes = candidates
            .standardised
            .chunks_mut(size)
            .zip(current.standardised.chunks(size))
            .zip(&mut self.rngs);
        for ((to, from), rng) in lanes {
            match local {
                Some(step) => {
                    let size = step * exp(SPREAD_OF_STEPS * StandardNormal.sample(rng));
                    proposal.draw_near(from, size.min(1.0), rng, to);
                }
                None => proposal.draw(rng, to),
            }
        }
        candidates.points.copy_from_slice(&candidates.standardised);
        candidates.points.chunks_mut(size).for_each(|point| proposal.to_point(point));
        let (heights, mut counts) =
            (self.density.evaluate(&candidates.points, &mut candidates.factors), Counts::default());
        for lane in 0..LANES {
            let (point, factor) =
                (lane * size..(lane + 1) * size, lane * length..(lane + 1) * length);
            let height = if heights[lane] == f64::INFINITY { f64::NAN } else { heights[lane] };
            candidates.log_weights[lane] =
                height - proposal.log_density(&candidates.standardised[point.clone()]);
            let decision = Counts::decide(
                candidates.log_weights[lane] - current.log_weights[lane],
                &mut self.rngs[lane],
            );
            if decision.accepted == 1 {
                current.standardised[point.clone()]
                    .copy_from_slice(&candidates.standardised[point.clone()]);
                current.points[point.clone()].copy_from_slice(&candidates.points[point]);
                current.factors[factor.clone()].copy_from_slice(&candidates.factors[factor]);
                current.log_weights[lane] = candidates.log_weights[lane];
            }
            counts += decision;
        }
        counts
    }

    pub fn warm_up(&mut self) -> Result<(), ModelError> {
        let rate = |counts: Counts| counts.acceptance_rate().unwrap_or(0.0);
        let (size, mut step) = (self.proposal.dimension(), 0.5);
        for refit in 0..=REFITS {
            let fresh =
                (0..FIRST_SWEEPS).fold(Counts::default(), |counts, _| counts + self.step(None));
            if rate(fresh) >= GOOD_ACCEPTANCE {
                self.local = None;
                break;
            }
            let mut draws = Vec::new();
            // The last round only tunes the local step to the final proposal.
            for _ in 0..if refit < REFITS { (30 * size.min(60)) << refit } else { 100 } {
                self.step(None);
                step =
                    (step * exp(0.2 * (rate(self.step(Some(step))) - LOCAL_ACCEPTANCE))).min(1.0);
                draws.extend(&self.current.standardised);
            }
            self.local = Some(step);
            if refit < REFITS {
                self.adopt(self.proposal.refitted(&draws, 20.0 * size as f64)?);
            }
        }
        Ok(())
    }

    fn adopt(&mut self, proposal: Proposal) {
        let (size, Points { standardised, points, log_weights, .. }) =
            (proposal.dimension(), &mut self.current);
        for ((standardised, point), log_weight) in
            standardised.chunks_mut(size).zip(points.chunks(size)).zip(log_weights)
        {
            *log_weight += self.proposal.log_density(standardised);
            standardised.copy_from_slice(point);
            proposal.standardise(standardised);
            *log_weight -= proposal.log_density(standardised);
        }
        self.proposal = proposal;
    }

    /// Keeps every `thin`-th sweep until each chain has `draws`. The fresh candidates are an importance sample.
    pub fn extend(
        &mut self,
        posterior: &mut Posterior,
        draws: usize,
        thin: usize,
        mut log_weights: Option<&mut Vec<f64>>,
    ) {
        let (size, length) = (self.proposal.dimension(), self.density.factor_length());
        let mut draw = vec![0.0; self.density.parameters()];
        for _ in posterior.draws_per_chain()..draws {
            for _ in 0..thin {
                let fresh = self.step(None);
                log_weights.iter_mut().for_each(|kept| kept.extend(self.candidates.log_weights));
                let local = self.local.map(|step| self.step(Some(step)));
                self.all += fresh + local.unwrap_or_default();
                self.nearest += local.unwrap_or(fresh);
            }
            for (lane, rng) in self.rngs.iter_mut().enumerate() {
                let Points { points, factors, .. } = &self.current;
                self.density.complete(
                    &points[lane * size..][..size],
                    &factors[lane * length..][..length],
                    rng,
                    &mut draw,
                );
                posterior.push(lane, &draw);
            }
        }
    }

    pub fn report(&self, posterior: &mut Posterior) {
        posterior.acceptance_rate = self.all.acceptance_rate();
        let share = self.nearest.undefined as f64 / self.nearest.proposed as f64;
        posterior.warnings.extend((share > 0.02).then_some(Warning::TailCutOff { share }));
    }
}
