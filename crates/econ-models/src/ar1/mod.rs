//! Regression with AR(1) errors: yₜ = xₜβ + uₜ, with uₜ = ρuₜ₋₁ + εₜ, εₜ ~ N(0, σ²) and |ρ| < 1.
//!
//! The likelihood is always the exact one, in which the first error has its stationary variance σ²/(1 − ρ²).

mod estimator;
mod gibbs;
mod ml;
mod moments;
mod simulate;

pub use gibbs::Ar1Gibbs;
pub use simulate::{Ar1Simulator, Ar1Start};
use variates::ParameterError;
use variates::math::{LN_2PI, ln, square};

use crate::basis::Basis;
use crate::design::check_column;
use crate::{Design, ModelError};

/// The model on fixed regressors, in time order. Build it once, and estimate from as many responses as needed.
#[derive(Clone, Debug)]
pub struct Ar1Model {
    x: Basis,
    moments: moments::Moments,
}

/// A value of the parameters.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Ar1Parameters {
    /// The coefficients of the regressors.
    pub beta: Vec<f64>,
    /// The autocorrelation of the errors.
    pub rho: f64,
    /// The variance of the innovations ε, not of the errors u.
    pub sigma2: f64,
}

impl Ar1Parameters {
    /// From its three parts.
    pub fn new(beta: Vec<f64>, rho: f64, sigma2: f64) -> Self {
        Self { beta, rho, sigma2 }
    }

    /// β, then ρ and σ².
    pub fn to_vec(&self) -> Vec<f64> {
        [&self.beta[..], &[self.rho, self.sigma2]].concat()
    }

    fn check(&self) -> Result<(), ParameterError> {
        ParameterError::check("rho", self.rho, self.rho.abs() < 1.0, "strictly between -1 and 1")?;
        ParameterError::positive("sigma2", self.sigma2).map(drop)
    }
}

impl Ar1Model {
    /// From the regressors, one row a period.
    pub fn new(design: &Design) -> Result<Self, ModelError> {
        design.require_rows(design.names().len() + 2)?;
        let x = Basis::new(design)?;
        Ok(Self { moments: moments::Moments::of_regressors(&x), x })
    }

    /// The names of the regressors, then `rho` and `sigma2`.
    pub fn parameter_names(&self) -> Vec<String> {
        self.x.names().iter().cloned().chain(["rho".to_owned(), "sigma2".to_owned()]).collect()
    }

    /// The exact log-likelihood, constants included.
    pub fn log_likelihood(&self, y: &[f64], at: &Ar1Parameters) -> Result<f64, ModelError> {
        check_column("the response", y, self.x.rows())?;
        at.check()?;
        let errors: Vec<f64> =
            y.iter().zip(self.x.fitted("beta", &at.beta)?).map(|(y, mean)| y - mean).collect();
        let stationary = (1.0 - at.rho) * (1.0 + at.rho);
        let innovations: f64 =
            errors.windows(2).map(|pair| square(pair[1] - at.rho * pair[0])).sum();
        let squares = stationary * square(errors[0]) + innovations;
        Ok(0.5 * (ln(stationary) - y.len() as f64 * (LN_2PI + ln(at.sigma2)) - squares / at.sigma2))
    }
}
