//! The draws of a Bayes fit, and their summaries.

use diagnostics::{Chains, Estimate};
use rayon::prelude::*;
use rng_core::lanes::LANES;
use variates::math::square;

use crate::study::Fitted;
use crate::{Coefficient, Fit, GibbsOutput, Method, ModelError};

const HIGHEST_RHAT: f64 = 1.01;
const LEAST_ESS: f64 = 1000.0;

/// Chains that accept less than this have not explored the posterior in the length that a replication gives them.
const STUCK_BELOW: f64 = 0.02;

/// Draws from a posterior, in several chains.
#[derive(Clone, Debug, PartialEq)]
pub struct Posterior {
    /// By parameter, then chain.
    draws: Vec<Vec<Vec<f64>>>,
    pub(super) acceptance_rate: Option<f64>,
    pub(super) log_marginal_likelihood: Option<Estimate>,
    /// The effective size of the pool that the draws were resampled from, whose error they all share.
    pub(super) pool_size: f64,
    pub(super) warnings: Vec<String>,
}

impl Posterior {
    pub(crate) const CHAINS: usize = LANES;

    /// The draws of the parameter at this position, a slice for each chain.
    ///
    /// # Panics
    /// If there is no such parameter.
    pub fn variable(&self, position: usize) -> Vec<&[f64]> {
        self.draws[position].iter().map(Vec::as_slice).collect()
    }

    /// The number of draws in each chain.
    pub fn draws_per_chain(&self) -> usize {
        self.draws[0][0].len()
    }

    /// The share of Metropolis–Hastings candidates that were accepted.
    pub fn acceptance_rate(&self) -> Option<f64> {
        self.acceptance_rate
    }

    /// The log marginal likelihood, if the prior is proper. The linear model's has no Monte Carlo error.
    pub fn log_marginal_likelihood(&self) -> Option<Estimate> {
        self.log_marginal_likelihood
    }

    pub(super) fn empty(parameters: usize, chains: usize) -> Self {
        let draws = vec![vec![Vec::new(); chains]; parameters];
        Self {
            draws,
            acceptance_rate: None,
            log_marginal_likelihood: None,
            pool_size: f64::INFINITY,
            warnings: Vec::new(),
        }
    }

    pub(crate) fn from_gibbs(chains: &[GibbsOutput]) -> Self {
        let kept = chains.iter().filter_map(|chain| chain.draws.as_ref());
        let draws = (0..chains[0].means.len())
            .map(|at| kept.clone().map(|draws| draws.row(at).to_vec()).collect())
            .collect();
        let accepted: f64 = chains.iter().map(|chain| chain.acceptance_rate).sum();
        Self { draws, acceptance_rate: Some(accepted / chains.len() as f64), ..Self::empty(0, 0) }
    }

    pub(super) fn push(&mut self, chain: usize, draw: &[f64]) {
        self.draws.iter_mut().zip(draw).for_each(|(chains, &value)| chains[chain].push(value));
    }

    /// Keeps every second draw.
    pub(super) fn halve(&mut self) {
        for chain in self.draws.iter_mut().flatten() {
            *chain = chain.iter().skip(1).step_by(2).copied().collect();
        }
    }

    pub(super) fn has_converged(&self) -> bool {
        let mixes = |chains: Chains<'_>| {
            is_converged(chains.rhat().ok(), chains.ess_bulk().ok().map(|ess| ess.value))
                && chains.ess_tail().is_ok_and(|ess| ess.value > LEAST_ESS)
        };
        self.draws.par_iter().all(|chains| Chains::new(chains).is_ok_and(mixes))
    }

    pub(crate) fn into_fit(
        mut self,
        names: Vec<String>,
        rows: usize,
        level: f64,
    ) -> Result<Fit, ModelError> {
        let summarise = |(name, chains): (String, &Vec<Vec<f64>>)| {
            let chains = Chains::new(chains).ok()?;
            let (std_error, interval) =
                (chains.sd().ok()?, chains.equal_tailed_interval(level).ok()?);
            Some(Coefficient {
                name,
                estimate: chains.mean(),
                std_error,
                lower: interval.lower,
                upper: interval.upper,
                p_value: None,
                mcse: chains
                    .mcse_mean()
                    .ok()
                    .map(|own| (square(own) + square(std_error) / self.pool_size).sqrt()),
                ess_bulk: chains
                    .ess_bulk()
                    .ok()
                    .map(|ess| ess.value / (1.0 + ess.value / self.pool_size)),
                rhat: chains.rhat().ok(),
            })
        };
        let coefficients: Option<Vec<Coefficient>> =
            names.into_par_iter().zip(&self.draws).map(summarise).collect();
        let mut fit = Fit::new(Method::Bayes, coefficients.ok_or(ModelError::ExtremeScale)?, rows);
        fit.warnings = std::mem::take(&mut self.warnings);
        let unsettled =
            fit.coefficients.iter().filter(|found| !is_converged(found.rhat, found.ess_bulk));
        if let Some(worst) =
            unsettled.min_by(|a, b| a.ess_bulk.unwrap_or(0.0).total_cmp(&b.ess_bulk.unwrap_or(0.0)))
        {
            let (Some(rhat), Some(ess)) = (worst.rhat, worst.ess_bulk) else {
                return Err(ModelError::StuckChains);
            };
            fit.warnings.push(format!(
                "the chains have not converged, so do not rely on these figures: {} has R-hat {rhat:.3} and bulk ESS \
                 {ess:.0}, where below 1.01 and above 1,000 are needed",
                worst.name
            ));
        }
        Ok(Fit { posterior: Some(self), ..fit })
    }

    /// The mean, standard deviation and interval alone, which need no sort.
    pub(crate) fn into_fitted(self, level: f64) -> Result<Fitted, ModelError> {
        if self.acceptance_rate.is_some_and(|rate| rate < STUCK_BELOW) {
            return Err(ModelError::StuckChains);
        }
        Ok(Fitted::with_intervals(self.draws.into_iter().map(|chains| {
            let mut draws = chains.concat();
            let count = draws.len() as f64;
            let mean = draws.iter().sum::<f64>() / count;
            let variance = draws.iter().map(|x| square(x - mean)).sum::<f64>() / (count - 1.0);
            // Order statistic r of N has on average r/(N + 1) of the posterior below it.
            let rank =
                ((0.5 * (1.0 - level) * (count + 1.0)).round() as usize).clamp(1, draws.len() / 2);
            let [lower, upper] = [rank - 1, draws.len() - rank]
                .map(|at| *draws.select_nth_unstable_by(at, f64::total_cmp).1);
            [mean, variance.sqrt(), lower, upper]
        })))
    }
}

fn is_converged(rhat: Option<f64>, ess: Option<f64>) -> bool {
    rhat.is_some_and(|rhat| rhat < HIGHEST_RHAT) && ess.is_some_and(|ess| ess > LEAST_ESS)
}
