//! What a fit reports.

use diagnostics::tails::{chi_squared_upper, normal_quantile, normal_upper, t_quantile, t_upper};
use variates::linalg::{Matrix, dot};
use variates::math::{exp, ln, logistic};

use crate::{Method, ModelError, Posterior};

/// One method's estimates from one response.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Fit {
    /// The method.
    pub method: Method,
    /// In the order of the model's parameters.
    pub coefficients: Vec<Coefficient>,
    /// The covariance of the estimates. A Bayes fit has its draws instead.
    pub covariance: Option<Matrix>,
    /// The number of rows.
    pub rows: usize,
    /// The maximised log-likelihood, constants included, for OLS and ML.
    pub log_likelihood: Option<f64>,
    /// R² of OLS: about the mean if there is an intercept, and otherwise about zero.
    pub r_squared: Option<f64>,
    /// s, the residual standard deviation of OLS.
    pub residual_sd: Option<f64>,
    /// Tests of the error model that go with this method.
    pub tests: Vec<Test>,
    /// The draws of a Bayes fit.
    pub posterior: Option<Posterior>,
    /// What a reader of the estimates must be told.
    pub warnings: Vec<String>,
}

/// The estimate of one parameter.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Coefficient {
    /// The parameter.
    pub name: String,
    /// The estimate, or the posterior mean.
    pub estimate: f64,
    /// Its standard error, or the posterior standard deviation.
    pub std_error: f64,
    /// The lower end of its interval. Those of ρ and σ² are made for atanh ρ and ln σ², and so stay in range.
    pub lower: f64,
    /// The upper end.
    pub upper: f64,
    /// For a classical method, the two-sided p-value of the hypothesis that it is zero.
    pub p_value: Option<f64>,
    /// For Bayes, the Monte Carlo standard error of the estimate.
    pub mcse: Option<f64>,
    /// For Bayes, the bulk effective sample size.
    pub ess_bulk: Option<f64>,
    /// For Bayes, the rank-normalised split R̂.
    pub rhat: Option<f64>,
}

/// A test whose null hypothesis is that the errors are independent, with one variance.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Test {
    /// `Breusch-Pagan`, `Koenker`, `Durbin-Watson`, `LR` or `Wald`.
    pub name: &'static str,
    /// The statistic.
    pub statistic: f64,
    /// Its χ² degrees of freedom, if it has that distribution.
    pub df: Option<usize>,
    /// Its p-value, likewise.
    pub p_value: Option<f64>,
}

impl Test {
    pub(crate) fn chi_squared(name: &'static str, statistic: f64, df: usize) -> Self {
        let statistic = statistic.max(0.0);
        Self {
            name,
            statistic,
            df: Some(df),
            p_value: Some(chi_squared_upper(statistic, df as f64)),
        }
    }
}

impl Fit {
    /// Akaike's criterion. The error variance counts as a parameter, as in R.
    pub fn aic(&self) -> Option<f64> {
        self.penalised(2.0)
    }

    /// Schwarz's criterion.
    pub fn bic(&self) -> Option<f64> {
        self.penalised(ln(self.rows as f64))
    }

    fn penalised(&self, penalty: f64) -> Option<f64> {
        let parameters = self.coefficients.len() + usize::from(self.method == Method::Ols);
        self.log_likelihood.map(|value| penalty * parameters as f64 - 2.0 * value)
    }

    pub(crate) fn new(method: Method, coefficients: Vec<Coefficient>, rows: usize) -> Self {
        Self {
            method,
            coefficients,
            covariance: None,
            rows,
            log_likelihood: None,
            r_squared: None,
            residual_sd: None,
            tests: Vec::new(),
            posterior: None,
            warnings: Vec::new(),
        }
    }
}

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
    pub warnings: Vec<String>,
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
                        Some(normal_upper(ratio)),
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
            ..Fit::new(method, coefficients, rows)
        })
    }
}

/// ABAᵀ, for a symmetric B.
pub(crate) fn sandwich(bread: &Matrix, meat: &Matrix) -> Matrix {
    let half = bread.times(meat);
    Matrix::symmetric_from_fn(bread.rows(), |i, j| dot(half.row(i), bread.row(j)))
}

pub(crate) fn block_diagonal(first: &Matrix, second: &Matrix) -> Matrix {
    let (k, size) = (first.rows(), first.rows() + second.rows());
    Matrix::from_fn(size, size, |i, j| match (i < k, j < k) {
        (true, true) => first[(i, j)],
        (false, false) => second[(i - k, j - k)],
        _ => 0.0,
    })
}
