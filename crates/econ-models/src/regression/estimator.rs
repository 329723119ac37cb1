//! The methods in the form that a study runs.

use rng_core::StreamKey;

use super::{FitOptions, Method, Model, Regression, SamplerKind};
use crate::bayes::{Posterior, Purpose};
use crate::study::{Estimator, Fitted, Inference, Outcome};
use crate::{GibbsOutput, GibbsSettings, ModelError, Prior};

/// The book's N.
const BOOK_DRAWS: usize = 10_000;

type BookSampler<'a> =
    Box<dyn Fn(&[(&[f64], StreamKey)]) -> Vec<Result<GibbsOutput, ModelError>> + Sync + 'a>;

struct MethodEstimator<'a> {
    model: &'a Regression,
    method: Method,
    options: FitOptions,
    book: Option<BookSampler<'a>>,
}

impl Regression {
    /// `method` as an estimator for a [`Study`](crate::study::Study), with standard errors and intervals.
    ///
    /// Bayes takes 250 draws from each of eight chains unless `options` says otherwise, and is not tested for
    /// convergence, but fails a replication whose chains are stuck. The book's samplers take one chain of 10,000.
    pub fn estimator(
        &self,
        method: Method,
        options: &FitOptions,
    ) -> Result<impl Estimator<Vec<f64>> + use<'_>, ModelError> {
        self.check(method, options)?;
        let book = if method == Method::Bayes { self.book_sampler(options)? } else { None };
        Ok(MethodEstimator { model: self, method, options: options.clone(), book })
    }

    /// The book's sampler, if the options ask for it.
    pub(super) fn book_sampler(
        &self,
        options: &FitOptions,
    ) -> Result<Option<BookSampler<'_>>, ModelError> {
        let SamplerKind::Book(book) = options.sampler else { return Ok(None) };
        if options.prior != Prior::flat() {
            return Err(ModelError::Unsupported("the book's samplers take flat priors only"));
        }
        let settings =
            GibbsSettings::new(book.burn_in, options.draws.unwrap_or(BOOK_DRAWS)).keep_draws();
        match &self.0 {
            Model::Het(model) => {
                let gibbs = model.gibbs(book.proposal, book.c, settings)?;
                Ok(Some(Box::new(move |chains| gibbs.run(chains))))
            }
            Model::Ar1(model) => {
                let gibbs = model.gibbs(settings)?;
                Ok(Some(Box::new(move |chains| gibbs.run(chains))))
            }
            _ => Err(ModelError::Unsupported(
                "the book has samplers for the het and ar1 models only",
            )),
        }
    }
}

impl MethodEstimator<'_> {
    fn estimate_one(&self, y: &[f64], key: StreamKey) -> Result<Fitted, ModelError> {
        let Self { model, method, options, .. } = self;
        if *method == Method::Bayes {
            return model
                .posterior(y, options, key, Purpose::Replication)?
                .into_fitted(options.level);
        }
        let fit = model.classical(y, *method, options)?.into_fit(
            *method,
            self.parameter_names(),
            y.len(),
            options.level,
        )?;
        Ok(Fitted::with_intervals(
            fit.coefficients
                .iter()
                .map(|c| Inference::new(c.estimate, c.std_error, c.lower..=c.upper)),
        ))
    }
}

impl Estimator<Vec<f64>> for MethodEstimator<'_> {
    fn parameter_names(&self) -> Vec<String> {
        match self.method {
            Method::Ols => self.model.basis().names().to_vec(),
            _ => self.model.parameter_names(),
        }
    }

    fn estimate(&self, batch: &[(&Vec<f64>, StreamKey)]) -> Vec<Outcome> {
        let Some(book) = &self.book else {
            return batch.iter().map(|&(y, key)| Ok(self.estimate_one(y, key)?)).collect();
        };
        let outputs = book(&batch.iter().map(|&(y, key)| (y.as_slice(), key)).collect::<Vec<_>>());
        let fitted = |output: Result<GibbsOutput, ModelError>| {
            Ok(Posterior::from_gibbs(&[output?]).into_fitted(self.options.level)?)
        };
        outputs.into_iter().map(fitted).collect()
    }
}
