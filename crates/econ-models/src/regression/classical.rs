//! From a classical method's estimates and their covariance to intervals and p-values.

use diagnostics::tails::{normal_quantile, normal_upper, t_quantile, t_upper};
use variates::linalg::Matrix;
use variates::math::{exp, ln, logistic};

use crate::{Coefficient, Fit, Method, MlErrors, ModelError, OlsErrors, Test, Warning};

/// The scale on which an estimate is taken to be normal, or t.
#[derive(Clone, Copy)]
pub(crate) enum Scale {
    Normal,
    StudentT(f64),
    Correlation,
    Variance,
}

/// A classical method's result, before its intervals.
pub(crate) struct Estimates {
    pub values: Vec<f64>,
    pub covariance: Matrix,
    pub scales: Vec<Scale>,
    pub log_likelihood: Option<f64>,
    /// R² and s.
    pub of_ols: Option<(f64, f64)>,
    pub tests: Vec<Test>,
    pub warnings: Vec<Warning>,
    pub ols_errors: Option<OlsErrors>,
    pub ml_errors: Option<MlErrors>,
}

impl Estimates {
    /// `of_beta` is the scale of all but the last few, which have the scales `others`.
    pub fn new(values: Vec<f64>, covariance: Matrix, of_beta: Scale, others: &[Scale]) -> Self {
        let scales = [&vec![of_beta; values.len() - others.len()], others].concat();
        Self {
            values,
            covariance,
            scales,
            log_likelihood: None,
            of_ols: None,
            tests: Vec::new(),
            warnings: Vec::new(),
            ols_errors: None,
            ml_errors: None,
        }
    }

    pub fn into_fit(
        self,
        method: Method,
        names: Vec<String>,
        rows: usize,
        level: f64,
    ) -> Result<Fit, ModelError> {
        let z = -normal_quantile(0.5 - 0.5 * level);
        let t = if let Some(&Scale::StudentT(df)) = self.scales.first() {
            -t_quantile(0.5 - 0.5 * level, df)
        } else {
            z
        };
        let is_perfect = method == Method::Ols && self.log_likelihood.is_none();
        let mut coefficients = Vec::new();
        for (at, (name, &estimate)) in names.into_iter().zip(&self.values).enumerate() {
            let variance = self.covariance[(at, at)];
            if !(estimate.is_finite() && (variance.is_normal() && variance > 0.0 || is_perfect)) {
                return Err(ModelError::NoStandardError { parameter: name });
            }
            let (std_error, ratio) = (variance.sqrt(), estimate.abs() / variance.sqrt());
            let ([lower, upper], tail) = match self.scales[at] {
                Scale::Normal => {
                    ([-z, z].map(|z| estimate + z * std_error), Some(normal_upper(ratio)))
                }
                Scale::StudentT(df) => {
                    ([-t, t].map(|t| estimate + t * std_error), Some(t_upper(ratio, df)))
                }
                Scale::Variance => ([-z, z].map(|z| estimate * exp(z / ratio)), None),
                Scale::Correlation => {
                    let (odds, spread) = (
                        ln((1.0 + estimate) / (1.0 - estimate)),
                        2.0 * std_error / (1.0 - estimate * estimate),
                    );
                    (
                        [-z, z].map(|z| 2.0 * logistic(odds + z * spread) - 1.0),
                        Some(normal_upper(odds.abs() / spread)),
                    )
                }
            };
            let p_value = tail.filter(|_| !is_perfect).map(|tail| 2.0 * tail);
            coefficients.push(Coefficient {
                name,
                estimate,
                std_error,
                lower,
                upper,
                p_value,
                mcse: None,
                ess_bulk: None,
                rhat: None,
            });
        }
        Ok(Fit {
            covariance: Some(self.covariance),
            log_likelihood: self.log_likelihood,
            r_squared: self
                .of_ols
                .map(|(r_squared, _)| r_squared)
                .filter(|value| value.is_finite()),
            residual_sd: self.of_ols.map(|(_, sd)| sd),
            tests: self.tests,
            warnings: self.warnings,
            ols_errors: self.ols_errors,
            ml_errors: self.ml_errors,
            ..Fit::new(method, coefficients, rows, level)
        })
    }
}
