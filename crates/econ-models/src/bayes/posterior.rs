//! The draws of a Bayes fit, and their summaries.

use diagnostics::{Chains, Ess, Estimate};
use rayon::prelude::*;
use rng_core::lanes::LANES;
use variates::math::square;

use crate::study::{Fitted, Inference};
use crate::{Coefficient, Fit, GibbsOutput, Method, ModelError, Warning};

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
    pub(super) warnings: Vec<Warning>,
    /// Of each parameter, once the draws have been assessed.
    mixing: Vec<Mixing>,
}

/// Each figure is absent if the chains never moved.
#[derive(Clone, Copy, Debug, PartialEq)]
struct Mixing {
    rhat: Option<f64>,
    ess_bulk: Option<f64>,
    ess_tail: Option<f64>,
}

impl Mixing {
    /// Resampled draws are worth no more than their pool.
    fn of(chains: &[Vec<f64>], pool_size: f64) -> Self {
        let chains = Chains::new(chains).ok();
        let worth = |ess: Ess| ess.value / (1.0 + ess.value / pool_size);
        Self {
            rhat: chains.as_ref().and_then(|chains| chains.rhat().ok()),
            ess_bulk: chains.as_ref().and_then(|chains| chains.ess_bulk().ok()).map(worth),
            ess_tail: chains.as_ref().and_then(|chains| chains.ess_tail().ok()).map(worth),
        }
    }

    fn least_ess(&self) -> f64 {
        self.ess_bulk.unwrap_or(0.0).min(self.ess_tail.unwrap_or(0.0))
    }

    fn is_converged(&self) -> bool {
        self.rhat.is_some_and(|rhat| rhat < HIGHEST_RHAT) && self.least_ess() > LEAST_ESS
    }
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

    /// The number of parameters.
    pub fn variable_count(&self) -> usize {
        self.draws.len()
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
            mixing: Vec::new(),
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
        self.mixing.clear();
        for chain in self.draws.iter_mut().flatten() {
            *chain = chain.iter().skip(1).step_by(2).copied().collect();
        }
    }

    fn assess(&mut self) {
        if self.mixing.is_empty() {
            self.mixing =
                self.draws.par_iter().map(|chains| Mixing::of(chains, self.pool_size)).collect();
        }
    }

    pub(super) fn has_converged(&mut self) -> bool {
        self.assess();
        self.mixing.iter().all(Mixing::is_converged)
    }

    pub(crate) fn into_fit(
        mut self,
        names: Vec<String>,
        rows: usize,
        level: f64,
    ) -> Result<Fit, ModelError> {
        self.assess();
        let summarise = |(at, name): (usize, String)| {
            let chains = Chains::new(&self.draws[at]).ok()?;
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
                ess_bulk: self.mixing[at].ess_bulk,
                rhat: self.mixing[at].rhat,
            })
        };
        let coefficients: Option<Vec<Coefficient>> =
            names.into_par_iter().enumerate().map(summarise).collect();
        let mut fit =
            Fit::new(Method::Bayes, coefficients.ok_or(ModelError::ExtremeScale)?, rows, level);
        fit.warnings = std::mem::take(&mut self.warnings);
        let unsettled =
            fit.coefficients.iter().zip(&self.mixing).filter(|(_, mixing)| !mixing.is_converged());
        if let Some((found, mixing)) =
            unsettled.min_by(|a, b| a.1.least_ess().total_cmp(&b.1.least_ess()))
        {
            let (Some(rhat), Some(_)) = (mixing.rhat, mixing.ess_bulk) else {
                return Err(ModelError::StuckChains);
            };
            fit.warnings.push(Warning::NotConverged {
                parameter: found.name.clone(),
                rhat,
                ess: mixing.least_ess(),
            });
        }
        Ok(Fit { posterior: Some(self), ..fit })
    }

    /// The mean, standard deviation and interval alone, which need no sort.
    pub(crate) fn into_fitted(self, level: f64) -> Result<Fitted, ModelError> {
        let kept = (self.draws[0].len() * self.draws_per_chain()) as f64;
        if self.acceptance_rate.unwrap_or(self.pool_size / kept) < STUCK_BELOW {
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
            Inference::new(mean, variance.sqrt(), lower..=upper)
        })))
    }
}
