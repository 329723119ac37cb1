//! The model's estimators, in the form that a study runs.

use rng_core::StreamKey;

use super::{HetGibbs, HetModel};
use crate::gibbs::{gibbs_outcomes, gibbs_parameters};
use crate::study::{Estimator, Outcome, estimator_fn};

/// A classical estimator of the model.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum HetMethod {
    /// [`HetModel::ols`], which estimates β only.
    Ols,
    /// [`HetModel::uncorrected_two_step`].
    UncorrectedTwoStep,
    /// [`HetModel::two_step`].
    TwoStep,
    /// [`HetModel::ml`].
    Ml,
}

impl HetModel {
    /// `method` as an estimator for a [`Study`](crate::study::Study).
    pub fn estimator(&self, method: HetMethod) -> impl Estimator<Vec<f64>> + '_ {
        let mut names = self.parameter_names();
        if method == HetMethod::Ols {
            names.truncate(self.x.size());
        }
        estimator_fn(names, move |y: &Vec<f64>, _| {
            Ok(match method {
                HetMethod::Ols => self.ols(y)?,
                HetMethod::UncorrectedTwoStep => self.uncorrected_two_step(y)?.to_vec(),
                HetMethod::TwoStep => self.two_step(y)?.to_vec(),
                HetMethod::Ml => self.ml(y)?.to_vec(),
            }
            .into())
        })
    }
}

/// Gives the posterior means, and then the acceptance rate as the parameter `acceptance`.
impl Estimator<Vec<f64>> for HetGibbs<'_> {
    fn parameter_names(&self) -> Vec<String> {
        gibbs_parameters(self.model.parameter_names())
    }

    fn estimate(&self, batch: &[(&Vec<f64>, StreamKey)]) -> Vec<Outcome> {
        gibbs_outcomes(batch, |chains| self.run(chains))
    }
}
