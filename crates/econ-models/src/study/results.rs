//! The estimates of one estimator over many replications.

use std::ops::Range;

use diagnostics::{SamplingDistribution, Undefined};

use super::Outcome;

/// What one estimator gave in a range of replications. Each has either finite estimates or a failure.
#[derive(Clone, Debug, PartialEq)]
pub struct Replications {
    estimator: String,
    parameters: Vec<String>,
    range: Range<u64>,
    /// The estimates of the replications that succeeded, one after another.
    values: Vec<f64>,
    failures: Vec<(u64, String)>,
}

impl Replications {
    pub(super) fn new(estimator: &str, parameters: Vec<String>, first: u64) -> Self {
        let (values, failures) = (Vec::new(), Vec::new());
        Self { estimator: estimator.to_owned(), parameters, range: first..first, values, failures }
    }

    /// Adds the next replication. Estimates that could not be summarised count as a failure.
    pub(super) fn push(&mut self, outcome: Outcome) {
        let checked = outcome.map_err(|failure| failure.to_string()).and_then(|fitted| {
            let (found, expected) = (fitted.values.len(), self.parameters.len());
            if found != expected {
                return Err(format!("the estimator gave {found} values for {expected} parameters"));
            }
            match fitted.values.iter().position(|value| !value.is_finite()) {
                Some(index) => Err(format!(
                    "the estimate of {} is {}",
                    self.parameters[index], fitted.values[index]
                )),
                None => Ok(fitted.values),
            }
        });
        match checked {
            Ok(values) => self.values.extend(values),
            Err(reason) => self.failures.push((self.range.end, reason)),
        }
        self.range.end += 1;
    }

    /// The estimator's name.
    pub fn estimator(&self) -> &str {
        &self.estimator
    }

    /// The names of its parameters.
    pub fn parameters(&self) -> &[String] {
        &self.parameters
    }

    /// The numbers of the replications that were run.
    pub fn range(&self) -> Range<u64> {
        self.range.clone()
    }

    /// The replications that failed, in order, each with its reason.
    pub fn failures(&self) -> &[(u64, String)] {
        &self.failures
    }

    /// The estimates of the parameter at this position, from the replications that succeeded, in order.
    ///
    /// # Panics
    /// If there is no such parameter.
    pub fn estimates(&self, parameter: usize) -> Vec<f64> {
        assert!(parameter < self.parameters.len(), "the estimator has no parameter {parameter}");
        self.values.chunks(self.parameters.len()).map(|values| values[parameter]).collect()
    }

    /// The sampling distribution of [`estimates`](Self::estimates).
    pub fn distribution(&self, parameter: usize) -> Result<SamplingDistribution, Undefined> {
        SamplingDistribution::new(&self.estimates(parameter))
    }
}
