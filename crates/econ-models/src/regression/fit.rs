//! What a fit reports.

use diagnostics::tails::chi_squared_upper;
use variates::linalg::Matrix;
use variates::math::ln;

use crate::{Method, MlErrors, OlsErrors, Posterior, Warning};

/// One method's estimates from one response.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Fit {
    /// The method.
    pub method: Method,
    /// In the order of the model's parameters.
    pub coefficients: Vec<Coefficient>,
    /// The coverage of their intervals.
    pub level: f64,
    /// For OLS, the kind of standard errors, with the lags that Newey–West used.
    pub ols_errors: Option<OlsErrors>,
    /// For ML, the kind of standard errors.
    pub ml_errors: Option<MlErrors>,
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
    pub warnings: Vec<Warning>,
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
    /// For a classical method, the two-sided p-value of the hypothesis that it is zero, on the scale of its interval.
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
    /// Which test.
    pub kind: TestKind,
    /// The statistic.
    pub statistic: f64,
    /// Its χ² degrees of freedom, if it has that distribution.
    pub df: Option<usize>,
    /// Its p-value, likewise.
    pub p_value: Option<f64>,
}

/// The tests of the error model.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum TestKind {
    /// Breusch and Pagan's, of the OLS residuals against the variance terms.
    BreuschPagan,
    /// Koenker's form of that, which does not assume normal errors.
    Koenker,
    /// Durbin and Watson's d of the OLS residuals. It has no p-value.
    DurbinWatson,
    /// The likelihood ratio against the linear model.
    LikelihoodRatio,
    /// Wald's, that the slopes of the variance equation are zero.
    Wald,
}

impl TestKind {
    /// `breusch_pagan`, `koenker`, `durbin_watson`, `likelihood_ratio` or `wald`.
    pub fn name(self) -> &'static str {
        match self {
            Self::BreuschPagan => "breusch_pagan",
            Self::Koenker => "koenker",
            Self::DurbinWatson => "durbin_watson",
            Self::LikelihoodRatio => "likelihood_ratio",
            Self::Wald => "wald",
        }
    }
}

impl Test {
    pub(crate) fn chi_squared(kind: TestKind, statistic: f64, df: usize) -> Self {
        let statistic = statistic.max(0.0);
        Self {
            kind,
            statistic,
            df: Some(df),
            p_value: Some(chi_squared_upper(statistic, df as f64)),
        }
    }
}

impl Fit {
    /// The estimate of the parameter of this name.
    pub fn coefficient(&self, name: &str) -> Option<&Coefficient> {
        self.coefficients.iter().find(|found| found.name == name)
    }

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

    pub(crate) fn new(
        method: Method,
        coefficients: Vec<Coefficient>,
        rows: usize,
        level: f64,
    ) -> Self {
        Self {
            method,
            coefficients,
            level,
            ols_errors: None,
            ml_errors: None,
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
