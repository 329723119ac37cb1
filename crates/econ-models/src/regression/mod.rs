//! One interface to the four models and their estimators.

mod classical;
mod estimator;
mod fit;
mod options;
mod simulate;
mod warning;

use std::collections::HashSet;

pub(crate) use classical::{Estimates, Scale};
pub use fit::{Coefficient, Fit, Test, TestKind};
pub use options::{BookOptions, FitOptions, Method, MlErrors, OlsErrors, SamplerKind};
use rng_core::StreamKey;
pub use simulate::{SimulatedErrors, Simulator};
use variates::ParameterError;
pub use warning::Warning;

use crate::ar1::Ar1Model;
use crate::basis::Basis;
use crate::bayes::{self, Posterior, Purpose};
use crate::het::HetModel;
use crate::linear::LinearModel;
use crate::robust::RobustModel;
use crate::{Design, ModelError};

/// A regression model on fixed regressors. Build it once, and fit as many responses as needed.
///
/// ```
/// use econ_models::{Design, FitOptions, Method, Regression};
///
/// let dose = [1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 7.0, 8.0];
/// let response = [1.1, 1.9, 3.2, 3.9, 5.1, 5.8, 30.0, 8.1];
/// let model = Regression::robust(&Design::with_intercept(8).column("dose", dose), 4.0)?;
/// let slope = &model.fit(&response, Method::Ml, &FitOptions::default())?.coefficients[1];
/// assert!(slope.lower < 1.0 && 1.0 < slope.upper && slope.std_error < 0.1);
/// # Ok::<(), econ_models::ModelError>(())
/// ```
#[derive(Clone, Debug)]
pub struct Regression(Model);

#[derive(Clone, Debug)]
enum Model {
    Linear(LinearModel),
    Het(HetModel),
    Ar1(Ar1Model),
    Robust(RobustModel),
}

impl Regression {
    /// Independent normal errors. The parameters are β and `sigma2`.
    pub fn linear(design: &Design) -> Result<Self, ModelError> {
        Self::new(Model::Linear(LinearModel::new(design)?))
    }

    /// [Multiplicative heteroscedasticity](crate::het). The parameters are β and γ.
    pub fn het(mean: &Design, variance: &Design) -> Result<Self, ModelError> {
        Self::new(Model::Het(HetModel::new(mean, variance)?))
    }

    /// [AR(1) errors](crate::ar1), one row a period. The parameters are β, `rho` and `sigma2`.
    pub fn ar1(design: &Design) -> Result<Self, ModelError> {
        Self::new(Model::Ar1(Ar1Model::new(design)?))
    }

    /// AR(1) errors in a series that may have gaps. `periods` numbers the rows, and must increase.
    pub fn ar1_with_periods(design: &Design, periods: &[i64]) -> Result<Self, ModelError> {
        Self::new(Model::Ar1(Ar1Model::with_periods(design, periods)?))
    }

    /// Student-t errors with `df` degrees of freedom, from 0.5 to 1e6. The parameters are β and `sigma2`, which is
    /// the square of the errors' scale and not their variance.
    pub fn robust(design: &Design, df: f64) -> Result<Self, ModelError> {
        Self::new(Model::Robust(RobustModel::new(design, df)?))
    }

    fn new(model: Model) -> Result<Self, ModelError> {
        let (regression, mut seen) = (Self(model), HashSet::new());
        match regression.parameter_names().into_iter().find(|name| !seen.insert(name.clone())) {
            Some(name) => Err(ModelError::DuplicateName { name }),
            None => Ok(regression),
        }
    }

    fn basis(&self) -> &Basis {
        match &self.0 {
            Model::Linear(model) => &model.x,
            Model::Het(model) => &model.x,
            Model::Ar1(model) => &model.x,
            Model::Robust(model) => &model.x,
        }
    }

    /// The names of the parameters, β first. OLS estimates β alone, and the other methods all of them.
    pub fn parameter_names(&self) -> Vec<String> {
        match &self.0 {
            Model::Het(model) => model.parameter_names(),
            Model::Ar1(model) => model.parameter_names(),
            _ => [self.basis().names(), &["sigma2".to_owned()]].concat(),
        }
    }

    /// The methods that apply.
    pub fn methods(&self) -> &'static [Method] {
        match self.0 {
            Model::Linear(_) => &[Method::Ols, Method::Bayes],
            Model::Robust(_) => &[Method::Ols, Method::Ml, Method::Bayes],
            _ => &[Method::Ols, Method::TwoStep, Method::Ml, Method::Bayes],
        }
    }

    /// Estimates the parameters from the response `y`.
    pub fn fit(&self, y: &[f64], method: Method, options: &FitOptions) -> Result<Fit, ModelError> {
        self.check(method, options)?;
        if method != Method::Bayes {
            return self.classical(y, method, options)?.into_fit(
                method,
                self.parameter_names(),
                y.len(),
                options.level,
            );
        }
        let posterior = self.posterior(y, options, options.key, Purpose::Report)?;
        let mut fit = posterior.into_fit(self.parameter_names(), y.len(), options.level)?;
        if let (Model::Ar1(model), Some(posterior)) = (&self.0, &fit.posterior) {
            fit.warnings.extend(model.unit_root_warning(posterior, &options.prior));
        }
        let has_sigma2 = !matches!(self.0, Model::Het(_));
        if has_sigma2 && y.len() < options.prior.rows_for_moment(2.0, self.basis()) {
            fit.warnings.push(Warning::NoVarianceOfSigma2);
        }
        Ok(fit)
    }

    /// The maximum likelihood estimate of every parameter, or for the linear model OLS and s²: the values from
    /// which to simulate data like `y`.
    pub fn point_estimate(&self, y: &[f64]) -> Result<Vec<f64>, ModelError> {
        match &self.0 {
            Model::Linear(model) => model.point_estimate(y),
            _ => Ok(self.classical(y, Method::Ml, &FitOptions::default())?.values),
        }
    }

    /// Passes if `method` can be run with these options, whatever the response.
    pub fn check(&self, method: Method, options: &FitOptions) -> Result<(), ModelError> {
        options.check_level()?;
        if !self.methods().contains(&method) {
            return Err(ModelError::NoSuchMethod { available: self.methods() });
        }
        if let (Method::Ols, Some(OlsErrors::NeweyWest(Some(lags)))) = (method, options.ols_errors)
        {
            // With all the lags, the scores cancel and the standard errors shrink to nothing.
            let periods = if let Model::Ar1(model) = &self.0 {
                model.span()
            } else {
                self.basis().rows() as u64
            };
            let holds = (lags as u64) < periods;
            ParameterError::check(
                "lags",
                lags as f64,
                holds,
                "fewer than the periods that the data span",
            )?;
        }
        let is_ar1 = matches!(self.0, Model::Ar1(_));
        if method == Method::Ml
            && is_ar1
            && options.ml_errors.is_some_and(|errors| errors != MlErrors::Observed)
        {
            return Err(ModelError::Unsupported(
                "ML with AR(1) errors has only the observed information",
            ));
        }
        if method == Method::Bayes {
            options.check_length(self.parameter_names().len())?;
            let variance_terms =
                if let Model::Het(model) = &self.0 { Some(model.z.size()) } else { None };
            options.prior.check(self.basis().size(), variance_terms)?;
            options.prior.require_rows(self.basis())?;
            drop(self.book_sampler(options)?);
        }
        Ok(())
    }

    fn classical(
        &self,
        y: &[f64],
        method: Method,
        options: &FitOptions,
    ) -> Result<Estimates, ModelError> {
        match (&self.0, method) {
            (Model::Het(model), Method::Ols) => model.ols_estimates(y, options),
            (Model::Het(model), Method::TwoStep) => model.two_step_estimates(y),
            (Model::Het(model), _) => model.ml_estimates(y, options),
            (Model::Ar1(model), Method::Ols) => model.ols_estimates(y, options),
            (Model::Ar1(model), Method::TwoStep) => model.two_step_estimates(y, options),
            (Model::Ar1(model), _) => model.ml_estimates(y),
            (Model::Robust(model), Method::Ml) => model.ml_estimates(y, options),
            _ => Ok(crate::linear::ols(
                self.basis(),
                y,
                options.ols_errors.unwrap_or(OlsErrors::Classical),
                None,
            )?
            .0),
        }
    }

    fn posterior(
        &self,
        y: &[f64],
        options: &FitOptions,
        key: StreamKey,
        purpose: Purpose,
    ) -> Result<Posterior, ModelError> {
        if let Some(book) = self.book_sampler(options)? {
            let chains: Vec<_> =
                (0..Posterior::CHAINS as u64).map(|chain| (y, key.index(chain))).collect();
            let outputs = book(&chains).into_iter().collect::<Result<Vec<_>, _>>()?;
            return Ok(Posterior::from_gibbs(&outputs));
        }
        let prior = &options.prior;
        match &self.0 {
            Model::Linear(model) => bayes::sample(&model.density(y, prior)?, options, key, purpose),
            Model::Het(model) => bayes::sample(&model.density(y, prior)?, options, key, purpose),
            Model::Ar1(model) => bayes::sample(&model.density(y, prior)?, options, key, purpose),
            Model::Robust(model) => bayes::sample(&model.density(y, prior)?, options, key, purpose),
        }
    }
}
