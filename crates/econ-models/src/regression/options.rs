//! The choices that a fit takes.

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
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum SamplerKind {
    /// Eight self-tuning Metropolis–Hastings chains with t proposals from the mode.
    #[default]
    Metropolis,
    /// Importance resampling from the same t distribution.
    Importance,
    /// The book's Gibbs samplers, which suit short samples and take flat priors only.
    Book,
}

/// Options for [`Regression::fit`](crate::Regression::fit). Each method reads only its own.
///
/// ```
/// let mut options = econ_models::FitOptions::default();
/// options.level = 0.9;
/// ```
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct FitOptions {
    /// The coverage of the intervals. By default 0.95.
    pub level: f64,
    /// By default Newey–West under AR(1) errors, and otherwise classical.
    pub ols_errors: Option<OlsErrors>,
    /// By default expected for the heteroscedastic model, and otherwise observed.
    pub ml_errors: Option<MlErrors>,
    /// Under AR(1) errors, drops the first row from the two-step estimator instead of rescaling it.
    pub cochrane_orcutt: bool,
    /// Under AR(1) errors, repeats the two steps until ρ settles.
    pub iterate: bool,
    /// By default flat.
    pub prior: Prior,
    /// The sampler.
    pub sampler: SamplerKind,
    /// The draws kept from each chain. By default a fit runs until R̂ < 1.01 and bulk ESS > 1,000, within a limit.
    pub draws: Option<usize>,
    /// The sweeps that the book's samplers discard. By default 5,000.
    pub burn_in: usize,
    /// The centre of the book's proposal for γ. By default maximum likelihood.
    pub proposal: HetProposal,
    /// The book's multiplier c of that proposal's standard deviations. By default 2.
    pub c: f64,
    /// The seed of a fit's chains. A study gives each replication its own stream instead.
    pub seed: u64,
}

impl Default for FitOptions {
    fn default() -> Self {
        Self {
            level: 0.95,
            ols_errors: None,
            ml_errors: None,
            cochrane_orcutt: false,
            iterate: false,
            prior: Prior::flat(),
            sampler: SamplerKind::default(),
            draws: None,
            burn_in: 5000,
            proposal: HetProposal::Ml,
            c: 2.0,
            seed: 1,
        }
    }
}

impl FitOptions {
    pub(super) fn check(&self, parameters: usize) -> Result<(), ParameterError> {
        let level = self.level;
        ParameterError::check(
            "the level",
            level,
            0.0 < level && level < 1.0,
            "strictly between 0 and 1",
        )?;
        ParameterError::check(
            "the burn-in",
            self.burn_in as f64,
            self.burn_in <= MOST_SWEEPS,
            "at most 100,000,000",
        )?;
        let Some(draws) = self.draws else { return Ok(()) };
        ParameterError::check("the number of draws", draws as f64, draws >= 10, "at least 10")?;
        let kept = draws.saturating_mul(Posterior::CHAINS * parameters);
        ParameterError::check(
            "chains × draws × parameters",
            kept as f64,
            kept <= MOST_KEPT,
            "at most 67,108,864",
        )
        .map(drop)
    }
}
