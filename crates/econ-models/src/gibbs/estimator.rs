//! The book's samplers as estimators of a study.

use rng_core::StreamKey;

use super::GibbsOutput;
use crate::ModelError;
use crate::study::Outcome;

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
