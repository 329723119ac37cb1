//! Samples from the model.

use rng_core::Rng;
use variates::math::exp;
use variates::{Distribution, ParameterError, StandardNormal};

use super::{HetModel, HetParameters};
use crate::ModelError;

/// Draws responses from the model at fixed parameters.
#[derive(Clone, Debug)]
pub struct HetSimulator {
    pub(crate) means: Vec<f64>,
    pub(crate) sds: Vec<f64>,
}

impl HetModel {
    /// A source of responses for which `truth` is true.
    pub fn simulator(&self, truth: &HetParameters) -> Result<HetSimulator, ModelError> {
        let means = self.x.fitted("beta", &truth.beta)?;
        let sds = self.z.fitted("gamma", &truth.gamma)?.into_iter();
        let sds = sds.map(|h| {
            ParameterError::positive("each row's standard deviation exp(zγ/2)", exp(0.5 * h))
        });
        Ok(HetSimulator { means, sds: sds.collect::<Result<_, _>>()? })
    }
}

impl HetSimulator {
    /// One response, with normal errors.
    pub fn sample<R: Rng + ?Sized>(&self, rng: &mut R) -> Vec<f64> {
        self.sample_with(|| StandardNormal.sample(rng))
    }

    /// One response, with errors scaled from `shock`, which should have mean 0 and variance 1.
    pub fn sample_with(&self, mut shock: impl FnMut() -> f64) -> Vec<f64> {
        self.means.iter().zip(&self.sds).map(|(mean, sd)| mean + sd * shock()).collect()
    }
}
