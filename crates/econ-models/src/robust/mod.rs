//! Zellner's (1976) robust linear model: independent Student-t errors, with known degrees of freedom.

mod density;
mod ml;

use variates::ParameterError;
use variates::math::{ln, ln_gamma};

use crate::basis::Basis;
use crate::{Design, ModelError};

#[derive(Clone, Debug)]
pub(crate) struct RobustModel {
    pub x: Basis,
    pub df: f64,
}

impl RobustModel {
    pub fn new(design: &Design, df: f64) -> Result<Self, ModelError> {
        ParameterError::check("df", df, (0.5..=1e6).contains(&df), "from 0.5 to 1e6")?;
        // With fewer, fitting k rows exactly and calling the rest outliers makes the likelihood infinite.
        design.require_rows((design.names().len() as f64 * (1.0 + 1.0 / df)) as usize + 1)?;
        Ok(Self { x: Basis::new(design)?, df })
    }

    /// The log-likelihood from ln σ² and Σ ln(1 + e²/νσ²).
    fn log_likelihood(&self, log_variance: f64, log_terms: f64) -> f64 {
        let df = self.df;
        let constant =
            ln_gamma(0.5 * df + 0.5) - ln_gamma(0.5 * df) - 0.5 * ln(df * std::f64::consts::PI);
        self.x.rows() as f64 * (constant - 0.5 * log_variance) - 0.5 * (df + 1.0) * log_terms
    }
}
