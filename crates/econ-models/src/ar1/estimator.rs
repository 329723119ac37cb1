//! The model's estimators, in the form that a study runs.

use rng_core::StreamKey;

use super::{Ar1Gibbs, Ar1Model};
use crate::gibbs::{gibbs_outcomes, gibbs_parameters};
use crate::study::{Estimator, Outcome, estimator_fn};

impl Ar1Model {
    /// [`ml`](Self::ml) as an estimator for a [`Study`](crate::study::Study).
    pub fn ml_estimator(&self) -> impl Estimator<Vec<f64>> + '_ {
        estimator_fn(self.parameter_names(), |y: &Vec<f64>, _| Ok(self.ml(y)?.to_vec().into()))
    }
}

/// Gives the posterior means, and then the acceptance rate as the parameter `acceptance`.
impl Estimator<Vec<f64>> for Ar1Gibbs<'_> {
    fn parameter_names(&self) -> Vec<String> {
        gibbs_parameters(self.model.parameter_names())
    }

    fn estimate(&self, batch: &[(&Vec<f64>, StreamKey)]) -> Vec<Outcome> {
        gibbs_outcomes(batch, |chains| self.run(chains))
    }
}
