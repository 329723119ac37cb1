//! One interface to the four models and their estimators.

mod estimator;
mod fit;
mod options;
mod simulate;

pub use fit::{Coefficient, Fit, Test};
pub(crate) use fit::{Estimates, Scale, block_diagonal, sandwich};
pub use options::{FitOptions, Method, MlErrors, OlsErrors, SamplerKind};
use rng_core::StreamKey;
pub use simulate::{Shocks, Simulator};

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
        LinearModel::new(design).map(|model| Self(Model::Linear(model)))
    }

    /// [Multiplicative heteroscedasticity](crate::het). The parameters are β and γ.
    pub fn het(mean: &Design, variance: &Design) -> Result<Self, ModelError> {
        HetModel::new(mean, variance).map(|model| Self(Model::Het(model)))
    }

    /// [AR(1) errors](crate::ar1), one row a period. The parameters are β, `rho` and `sigma2`.
    pub fn ar1(design: &Design) -> Result<Self, ModelError> {
        Ar1Model::new(design).map(|model| Self(Model::Ar1(model)))
    }

    /// AR(1) errors in a series that may have gaps. `periods` numbers the rows, and must increase.
    pub fn ar1_with_periods(design: &Design, periods: &[i64]) -> Result<Self, ModelError> {
        Ar1Model::with_periods(design, periods).map(|model| Self(Model::Ar1(model)))
    }

    /// Student-t errors with `df` degrees of freedom, from 0.5 to 1e6. The parameters are β and `sigma2`, which is
    /// the square of the errors' scale and not their variance.
    pub fn robust(design: &Design, df: f64) -> Result<Self, ModelError> {
        RobustModel::new(design, df).map(|model| Self(Model::Robust(model)))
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
        let posterior =
            self.posterior(y, options, StreamKey::new(options.seed), Purpose::Report)?;
        let mut fit = posterior.into_fit(self.parameter_names(), y.len(), options.level)?;
        if let (Model::Ar1(model), Some(posterior)) = (&self.0, &fit.posterior) {
            fit.warnings.extend(model.unit_root_warning(posterior, &options.prior));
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
        options.check(self.parameter_names().len())?;
        if !self.methods().contains(&method) {
            return Err(ModelError::Unsupported("the model has no such method"));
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
            let variance_terms =
                if let Model::Het(model) = &self.0 { Some(model.z.size()) } else { None };
            options.prior.check(self.basis().size(), variance_terms)?;
            if options.sampler == SamplerKind::Book {
                drop(self.book_sampler(options)?);
            }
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
        if options.sampler == SamplerKind::Book {
            let chains: Vec<_> =
                (0..Posterior::CHAINS as u64).map(|chain| (y, key.index(chain))).collect();
            let outputs =
                self.book_sampler(options)?(&chains).into_iter().collect::<Result<Vec<_>, _>>()?;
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
