//! Harvey's (1976) multiplicative heteroscedasticity: yₜ = xₜβ + uₜ, with uₜ ~ N(0, exp(zₜγ)).
//!
//! The first variance term is always the constant, so γ₁ is the log of the variance when the others are zero.

mod density;
mod estimator;
mod gibbs;
mod inference;
mod ml;
mod point;
mod propriety;
mod row_products;
mod simulate;
mod two_step;
mod weighted_products;

use std::sync::OnceLock;

pub use estimator::HetMethod;
pub use gibbs::{HetGibbs, HetProposal};
pub use simulate::HetSimulator;
use variates::math::{LN_2PI, exp, square};

use crate::basis::Basis;
use crate::design::check_column;
use crate::{Design, ModelError};

/// The model on fixed regressors. Build it once, and estimate from as many responses as needed.
#[derive(Clone, Debug)]
pub struct HetModel {
    pub(crate) x: Basis,
    pub(crate) z: Basis,
    /// The sets of rows that `z` can single out, found when a posterior first needs them.
    isolated: OnceLock<Vec<Vec<usize>>>,
}

/// A value of the parameters.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct HetParameters {
    /// The coefficients of the mean.
    pub beta: Vec<f64>,
    /// The coefficients of the log variance, the constant first.
    pub gamma: Vec<f64>,
}

impl HetParameters {
    /// From its two parts.
    pub fn new(beta: Vec<f64>, gamma: Vec<f64>) -> Self {
        Self { beta, gamma }
    }

    /// β, then γ.
    pub fn to_vec(&self) -> Vec<f64> {
        [&self.beta[..], &self.gamma].concat()
    }
}

impl HetModel {
    /// From the regressors of the mean and those of the log variance, which must have an intercept.
    pub fn new(mean: &Design, variance: &Design) -> Result<Self, ModelError> {
        if !variance.has_intercept() {
            return Err(ModelError::NoVarianceIntercept);
        }
        check_column("the variance equation", &variance.columns()[0], mean.rows())?;
        mean.require_rows(mean.names().len() + variance.names().len())?;
        Ok(Self { x: Basis::new(mean)?, z: Basis::new(variance)?, isolated: OnceLock::new() })
    }

    /// The names of the regressors for β, then `gamma[name]` for each variance term.
    pub fn parameter_names(&self) -> Vec<String> {
        self.x
            .names()
            .iter()
            .cloned()
            .chain(self.z.names().iter().map(|name| format!("gamma[{name}]")))
            .collect()
    }

    /// Ordinary least squares for β, which ignores the variance equation.
    pub fn ols(&self, y: &[f64]) -> Result<Vec<f64>, ModelError> {
        Ok(self.x.coefficients(&self.x.regress(y)?.coordinates))
    }

    /// The log-likelihood, constants included.
    pub fn log_likelihood(&self, y: &[f64], at: &HetParameters) -> Result<f64, ModelError> {
        check_column("the response", y, self.x.rows())?;
        let (means, log_variances) =
            (self.x.fitted("beta", &at.beta)?, self.z.fitted("gamma", &at.gamma)?);
        let rows = y.iter().zip(means).zip(log_variances);
        Ok(-0.5
            * rows
                .map(|((y, mean), h)| LN_2PI + h + square((y - mean) * exp(-0.5 * h)))
                .sum::<f64>())
    }
}
