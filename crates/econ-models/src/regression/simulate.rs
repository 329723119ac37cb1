//! Samples from any of the models.

use rng_core::Rng;
use variates::{ChiSquared, Distribution, ParameterError, StandardNormal, StudentT};

use super::{Model, Regression};
use crate::ModelError;
use crate::ar1::{Ar1Parameters, Ar1Simulator, Ar1Start};
use crate::het::{HetParameters, HetSimulator};

/// The distribution of simulated errors, or of their innovations. All but the first are given mean 0 and the
/// variance that the parameters state. In the robust model, whose `sigma2` is a squared scale, t errors get that scale.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum SimulatedErrors {
    /// What the model assumes.
    #[default]
    Assumed,
    /// Normal.
    Normal,
    /// Student's t with these degrees of freedom, which must exceed 2.
    StudentT(f64),
    /// χ² with these degrees of freedom, whose skewness is √(8/df).
    Skewed(f64),
}

/// Draws responses from a model at fixed parameters.
#[derive(Clone, Debug)]
pub struct Simulator {
    errors: Errors,
    shock: Shock,
}

#[derive(Clone, Debug)]
enum Errors {
    Independent(HetSimulator),
    Ar1(Ar1Simulator),
}

#[derive(Clone, Debug)]
enum Shock {
    Normal,
    StudentT(StudentT),
    Skewed(ChiSquared, f64),
}

impl Regression {
    /// A source of responses for which the model holds with these values of all its parameters, in order.
    pub fn simulator(&self, truth: &[f64]) -> Result<Simulator, ModelError> {
        self.simulator_with(truth, SimulatedErrors::Assumed, Ar1Start::Stationary)
    }

    /// [`simulator`](Self::simulator) with other errors than the model assumes. `start` matters only under AR(1).
    pub fn simulator_with(
        &self,
        truth: &[f64],
        law: SimulatedErrors,
        start: Ar1Start,
    ) -> Result<Simulator, ModelError> {
        ParameterError::length("the true values", self.parameter_names().len(), truth.len())?;
        let (beta, others) = truth.split_at(self.basis().size());
        let errors = match &self.0 {
            Model::Het(model) => Errors::Independent(
                model.simulator(&HetParameters::new(beta.into(), others.into()))?,
            ),
            Model::Ar1(model) => Errors::Ar1(
                model.simulator(&Ar1Parameters::new(beta.into(), others[0], others[1]), start)?,
            ),
            _ => {
                let (means, sd) = (
                    self.basis().fitted("beta", beta)?,
                    ParameterError::positive("sigma2", others[0])?.sqrt(),
                );
                Errors::Independent(HetSimulator { sds: vec![sd; means.len()], means })
            }
        };
        let shock = match (law, &self.0) {
            (SimulatedErrors::Assumed, Model::Robust(model)) => {
                Shock::StudentT(StudentT::new(model.df)?)
            }
            (SimulatedErrors::StudentT(df), Model::Robust(_)) => {
                Shock::StudentT(StudentT::new(ParameterError::positive("errors_df", df)?)?)
            }
            (SimulatedErrors::Assumed | SimulatedErrors::Normal, _) => Shock::Normal,
            (SimulatedErrors::StudentT(df), _) => {
                ParameterError::check(
                    "errors_df",
                    df,
                    df > 2.0,
                    "above 2, so that the errors have a variance",
                )?;
                Shock::StudentT(StudentT::with_location_scale(df, 0.0, (1.0 - 2.0 / df).sqrt())?)
            }
            (SimulatedErrors::Skewed(df), _) => {
                Shock::Skewed(ChiSquared::new(ParameterError::positive("errors_df", df)?)?, df)
            }
        };
        Ok(Simulator { errors, shock })
    }
}

impl Simulator {
    /// One response.
    pub fn sample<R: Rng + ?Sized>(&self, rng: &mut R) -> Vec<f64> {
        let shock = || match &self.shock {
            Shock::Normal => StandardNormal.sample(rng),
            Shock::StudentT(t) => t.sample(rng),
            Shock::Skewed(chi_squared, df) => (chi_squared.sample(rng) - df) / (2.0 * df).sqrt(),
        };
        match &self.errors {
            Errors::Independent(errors) => errors.sample_with(shock),
            Errors::Ar1(errors) => errors.sample_with(shock),
        }
    }
}
