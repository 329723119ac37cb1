//! Regression with AR(1) errors: yₜ = xₜβ + uₜ, with uₜ = ρuₜ₋₁ + εₜ, εₜ ~ N(0, σ²) and |ρ| < 1.
//!
//! The likelihood is always the exact one, in which the first error has its stationary variance σ²/(1 − ρ²).

mod density;
mod estimator;
mod gibbs;
mod inference;
mod lagged;
mod ml;
mod moments;
mod profile;
mod simulate;
mod two_step;

use std::collections::BTreeSet;

pub use gibbs::Ar1Gibbs;
pub use simulate::{Ar1Simulator, Ar1Start};
use variates::ParameterError;
use variates::math::{LN_2PI, ln, powf, square};

use crate::basis::Basis;
use crate::design::check_column;
use crate::{Design, ModelError};

/// The model on fixed regressors, in time order. Build it once, and estimate from as many responses as needed.
#[derive(Clone, Debug)]
pub struct Ar1Model {
    pub(crate) x: Basis,
    /// The period of each row, if there are gaps.
    periods: Option<Vec<i64>>,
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
        Ok(Self { moments: moments::Moments::of_regressors(&x), x, periods: None })
    }

    /// For a series that may have gaps. `periods` numbers the rows, and must increase. Errors g periods apart have
    /// correlation ρᵍ.
    pub fn with_periods(design: &Design, periods: &[i64]) -> Result<Self, ModelError> {
        ParameterError::length("the periods", design.rows(), periods.len())?;
        if let Some(before) = periods.windows(2).position(|pair| pair[1] <= pair[0]) {
            return Err(ModelError::UnorderedPeriods { row: before + 2 });
        }
        let gaps: BTreeSet<u64> =
            periods.windows(2).map(|pair| pair[1].abs_diff(pair[0])).collect();
        let lengths = gaps.len();
        ParameterError::check(
            "the number of different lengths of gap",
            lengths as f64,
            lengths <= 1000,
            "at most 1,000",
        )?;
        let model = Self::new(design)?;
        if gaps.iter().all(|gap| gap % 2 == 0) {
            return Err(ModelError::Unsupported(
                "every step in time is even, so the sign of rho is not identified: count time in longer periods",
            ));
        }
        Ok(Self { periods: gaps.iter().any(|&gap| gap > 1).then(|| periods.to_vec()), ..model })
    }

    /// The periods from the first row to the last, both included.
    pub(crate) fn span(&self) -> u64 {
        (1..self.x.rows()).fold(1, |span, row| span.saturating_add(self.gap(row)))
    }

    /// The periods since the row before.
    fn gap(&self, row: usize) -> u64 {
        self.periods.as_ref().map_or(1, |periods| periods[row].abs_diff(periods[row - 1]))
    }

    /// The rows that come one period after the row before.
    fn neighbours(&self) -> impl Iterator<Item = usize> {
        (1..self.x.rows()).filter(|&row| self.gap(row) == 1)
    }

    /// For each row, the coefficient of the error before it and the innovation's variance over σ².
    fn transitions(&self, rho: f64) -> impl Iterator<Item = (f64, f64)> {
        let stationary = (1.0 - rho) * (1.0 + rho);
        let later = (1..self.x.rows()).map(move |row| match self.gap(row) {
            1 => (rho, 1.0),
            gap => {
                let carried = powf(rho, gap as f64);
                (carried, (1.0 - carried) * (1.0 + carried) / stationary)
            }
        });
        std::iter::once((0.0, 1.0 / stationary)).chain(later)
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
        let term = |(row, (carried, relative)): (usize, (f64, f64))| {
            let (innovation, variance) =
                (errors[row] - carried * errors[row.max(1) - 1], relative * at.sigma2);
            LN_2PI + ln(variance) + square(innovation) / variance
        };
        Ok(-0.5 * self.transitions(at.rho).enumerate().map(term).sum::<f64>())
    }
}
