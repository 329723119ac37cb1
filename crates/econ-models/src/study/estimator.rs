//! What a study asks of an estimator.

use rng_core::{StreamKey, Xoshiro};

use crate::{GibbsOutput, ModelError};

/// Why an estimator gave no estimate. Any error, or a string, converts into it.
pub type Failure = Box<dyn std::error::Error + Send + Sync>;

/// What an estimator makes of one sample.
pub type Outcome = Result<Fitted, Failure>;

/// The estimates from one sample, one for each of the estimator's parameters.
#[derive(Clone, Debug, PartialEq)]
pub struct Fitted {
    pub(super) values: Vec<f64>,
    pub(super) intervals: Vec<[f64; 3]>,
}

impl Fitted {
    /// From each parameter's estimate, standard error, and the lower and upper ends of its interval. A plain `Vec`
    /// of estimates converts too, but then a study cannot report coverage.
    pub fn with_intervals(parameters: impl IntoIterator<Item = [f64; 4]>) -> Self {
        let (values, intervals) =
            parameters.into_iter().map(|[estimate, rest @ ..]| (estimate, rest)).unzip();
        Self { values, intervals }
    }

    /// The estimates.
    pub fn estimates(&self) -> &[f64] {
        &self.values
    }

    /// Each estimate's standard error and the two ends of its interval, or nothing.
    pub fn intervals(&self) -> &[[f64; 3]] {
        &self.intervals
    }
}

impl From<Vec<f64>> for Fitted {
    fn from(values: Vec<f64>) -> Self {
        Self { values, intervals: Vec::new() }
    }
}

/// An estimator of samples of type `Sample`. For one that takes a sample at a time, use [`estimator_fn`].
pub trait Estimator<Sample>: Sync {
    /// The names of the numbers that it estimates, in order.
    fn parameters(&self) -> Vec<String>;

    /// One outcome for each sample, using only that sample and its key.
    ///
    /// Samples come up to eight at a time, so that an estimator can run them in vector lanes.
    fn estimate(&self, batch: &[(&Sample, StreamKey)]) -> Vec<Outcome>;
}

impl<Sample, E: Estimator<Sample> + ?Sized> Estimator<Sample> for Box<E> {
    fn parameters(&self) -> Vec<String> {
        (**self).parameters()
    }

    fn estimate(&self, batch: &[(&Sample, StreamKey)]) -> Vec<Outcome> {
        (**self).estimate(batch)
    }
}

/// An estimator from the names of its parameters and a function of one sample and a generator.
pub fn estimator_fn<Sample>(
    parameters: impl IntoIterator<Item = impl Into<String>>,
    estimate: impl Fn(&Sample, &mut Xoshiro) -> Outcome + Sync,
) -> impl Estimator<Sample> {
    FromFn { parameters: parameters.into_iter().map(Into::into).collect(), estimate }
}

struct FromFn<F> {
    parameters: Vec<String>,
    estimate: F,
}

impl<Sample, F: Fn(&Sample, &mut Xoshiro) -> Outcome + Sync> Estimator<Sample> for FromFn<F> {
    fn parameters(&self) -> Vec<String> {
        self.parameters.clone()
    }

    fn estimate(&self, batch: &[(&Sample, StreamKey)]) -> Vec<Outcome> {
        batch.iter().map(|(sample, key)| (self.estimate)(sample, &mut key.rng())).collect()
    }
}

pub(crate) fn gibbs_parameters(mut names: Vec<String>) -> Vec<String> {
    names.push("acceptance".to_owned());
    names
}

pub(crate) fn gibbs_outcomes(
    batch: &[(&Vec<f64>, StreamKey)],
    run: impl Fn(&[(&[f64], StreamKey)]) -> Vec<Result<GibbsOutput, ModelError>>,
) -> Vec<Outcome> {
    let outputs = run(&batch.iter().map(|&(y, key)| (y.as_slice(), key)).collect::<Vec<_>>());
    let fitted = |output: GibbsOutput| [output.means, vec![output.acceptance_rate]].concat().into();
    outputs.into_iter().map(|output| Ok(fitted(output?))).collect()
}
