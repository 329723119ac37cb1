//! The choices that a fit takes.

use rng_core::StreamKey;
use variates::ParameterError;

use crate::Prior;
use crate::bayes::Posterior;
use crate::het::HetProposal;

/// Draws times parameters over all chains: 512 MiB.
const MOST_KEPT: usize = 1 << 26;
const MOST_SWEEPS: usize = 100_000_000;

/// A way to estimate.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Method {
    /// Ordinary least squares, for β alone.
    Ols,
    /// Feasible generalised least squares: Harvey's modified two-step estimator, or Prais–Winsten.
    TwoStep,
    /// Maximum likelihood.
    Ml,
    /// The posterior mean, with the posterior's standard deviation and equal-tailed interval.
    Bayes,
}

impl Method {
    /// Every method.
    pub const ALL: &[Self] = &[Self::Ols, Self::TwoStep, Self::Ml, Self::Bayes];

    /// `ols`, `two-step`, `ml` or `bayes`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Ols => "ols",
            Self::TwoStep => "two-step",
            Self::Ml => "ml",
            Self::Bayes => "bayes",
        }
    }
}

/// The standard errors of OLS.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum OlsErrors {
    /// s²(XᵀX)⁻¹.
    Classical,
    /// White's sandwich of the squared residuals.
    Hc0,
    /// HC0 times n/(n − k): Stata's `robust`.
    Hc1,
    /// With each squared residual over 1 − leverage.
    Hc2,
    /// With each squared residual over (1 − leverage)².
    Hc3,
    /// Newey–West with this many lags, or ⌊4(n/100)^(2/9)⌋; without prewhitening or a small-sample factor.
    NeweyWest(Option<usize>),
}

/// The standard errors of maximum likelihood.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum MlErrors {
    /// From the expected information.
    Expected,
    /// From the Hessian.
    Observed,
    /// The sandwich of the scores between inverse Hessians, which holds if the errors have another distribution.
    Robust,
}

/// How the posterior is drawn from.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum SamplerKind {
    /// Eight self-tuning Metropolis–Hastings chains with t proposals from the mode.
    #[default]
    Metropolis,
    /// Importance resampling from the same t distribution.
    Importance,
    /// The book's Gibbs samplers, which suit short samples and take flat priors only.
    Book(BookOptions),
}

/// The settings of the book's samplers.
#[derive(Clone, Copy, Debug, PartialEq)]
#[must_use]
pub struct BookOptions {
    pub(crate) burn_in: usize,
    pub(crate) proposal: HetProposal,
    pub(crate) c: f64,
}

impl Default for BookOptions {
    fn default() -> Self {
        Self { burn_in: 5000, proposal: HetProposal::Ml, c: 2.0 }
    }
}

impl BookOptions {
    /// The sweeps that are discarded. By default 5,000.
    pub fn burn_in(self, burn_in: usize) -> Self {
        Self { burn_in, ..self }
    }

    /// The centre of the heteroscedastic model's proposal for γ. By default maximum likelihood.
    pub fn proposal(self, proposal: HetProposal) -> Self {
        Self { proposal, ..self }
    }

    /// The book's multiplier c of that proposal's standard deviations. By default 2.
    pub fn c(self, c: f64) -> Self {
        Self { c, ..self }
    }
}

/// Options for [`Regression::fit`](crate::Regression::fit). Each method reads only its own, so one value serves them
/// all.
///
/// ```
/// use econ_models::{FitOptions, OlsErrors};
///
/// let options = FitOptions::default().level(0.9).ols_errors(OlsErrors::Hc1).seed(7);
/// ```
#[derive(Clone, Debug, PartialEq)]
#[must_use]
pub struct FitOptions {
    pub(crate) level: f64,
    pub(crate) ols_errors: Option<OlsErrors>,
    pub(crate) ml_errors: Option<MlErrors>,
    pub(crate) cochrane_orcutt: bool,
    pub(crate) iterate: bool,
    pub(crate) prior: Prior,
    pub(crate) sampler: SamplerKind,
    pub(crate) draws: Option<usize>,
    pub(crate) key: StreamKey,
}

impl Default for FitOptions {
    fn default() -> Self {
        Self {
            level: Self::DEFAULT_LEVEL,
            ols_errors: None,
            ml_errors: None,
            cochrane_orcutt: false,
            iterate: false,
            prior: Prior::flat(),
            sampler: SamplerKind::default(),
            draws: None,
            key: StreamKey::new(1),
        }
    }
}

impl FitOptions {
    /// The coverage of the intervals, unless [`level`](Self::level) sets another.
    pub const DEFAULT_LEVEL: f64 = 0.95;

    /// The coverage of the intervals.
    pub fn level(self, level: f64) -> Self {
        Self { level, ..self }
    }

    /// By default Newey–West under AR(1) errors, and otherwise classical.
    pub fn ols_errors(self, errors: OlsErrors) -> Self {
        Self { ols_errors: Some(errors), ..self }
    }

    /// By default expected for the heteroscedastic model, and otherwise observed.
    pub fn ml_errors(self, errors: MlErrors) -> Self {
        Self { ml_errors: Some(errors), ..self }
    }

    /// Under AR(1) errors, drops the first row from the two-step estimator instead of rescaling it.
    pub fn cochrane_orcutt(self, cochrane_orcutt: bool) -> Self {
        Self { cochrane_orcutt, ..self }
    }

    /// Under AR(1) errors, repeats the two steps until ρ settles.
    pub fn iterate(self, iterate: bool) -> Self {
        Self { iterate, ..self }
    }

    /// By default flat.
    pub fn prior(self, prior: Prior) -> Self {
        Self { prior, ..self }
    }

    /// By default self-tuning Metropolis–Hastings.
    pub fn sampler(self, sampler: SamplerKind) -> Self {
        Self { sampler, ..self }
    }

    /// The draws kept from each chain. By default a fit runs, within a limit, until R̂ < 1.01 and the bulk and tail
    /// ESS exceed 1,000.
    pub fn draws(self, draws: usize) -> Self {
        Self { draws: Some(draws), ..self }
    }

    /// The seed of a fit's chains, by default 1. A study gives each replication its own stream instead.
    pub fn seed(self, seed: u64) -> Self {
        self.key(StreamKey::new(seed))
    }

    /// The same, from a key.
    pub fn key(self, key: StreamKey) -> Self {
        Self { key, ..self }
    }

    pub(super) fn check_level(&self) -> Result<(), ParameterError> {
        let holds = 0.0 < self.level && self.level < 1.0;
        ParameterError::check("level", self.level, holds, "strictly between 0 and 1").map(drop)
    }

    pub(super) fn check_length(&self, parameters: usize) -> Result<(), ParameterError> {
        if let SamplerKind::Book(BookOptions { burn_in, .. }) = self.sampler {
            ParameterError::check(
                "burn_in",
                burn_in as f64,
                burn_in <= MOST_SWEEPS,
                "at most 100,000,000",
            )?;
        }
        let Some(draws) = self.draws else { return Ok(()) };
        ParameterError::check("draws", draws as f64, draws >= 10, "at least 10")?;
        let fits = draws.saturating_mul(Posterior::CHAINS * parameters) <= MOST_KEPT;
        ParameterError::check(
            "draws",
            draws as f64,
            fits,
            "at most 8,388,608 over the number of parameters",
        )
        .map(drop)
    }
}
