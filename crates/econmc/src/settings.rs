//! The settings of the estimators, which have the same names as flags of `fit` and as keys of a study file.

use clap::ValueEnum;
use econ_models::het::HetProposal;
use econ_models::{BookOptions, Fit, FitOptions, Method, Prior};
use serde::{Deserialize, Deserializer, Serialize};

use crate::model::Model;

/// Lange, Little and Taylor's (1989) choice.
const DEFAULT_DF: f64 = 4.0;

/// Declares a flag's values, and the library's value for each.
macro_rules! choices {
    ($name:ident for $target:ty { $($variant:ident => $value:expr),* $(,)? }) => {
        #[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum, serde::Serialize, serde::Deserialize)]
        #[serde(rename_all = "kebab-case")]
        pub enum $name { $($variant),* }

        impl From<$name> for $target {
            fn from(choice: $name) -> Self {
                match choice { $($name::$variant => $value),* }
            }
        }
    };
}
pub(crate) use choices;

choices!(OlsErrors for econ_models::OlsErrors {
    Classical => Self::Classical, Hc0 => Self::Hc0, Hc1 => Self::Hc1, Hc2 => Self::Hc2, Hc3 => Self::Hc3,
    NeweyWest => Self::NeweyWest(None),
});
choices!(MlErrors for econ_models::MlErrors { Expected => Self::Expected, Observed => Self::Observed, Robust => Self::Robust });
choices!(Sampler for econ_models::SamplerKind { Metropolis => Self::Metropolis, Importance => Self::Importance, Book => Self::Book(BookOptions::default()) });
choices!(Proposal for HetProposal { Ml => Self::Ml, TwoStep => Self::TwoStep });

#[derive(Clone, Default, PartialEq, clap::Args, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[command(next_help_heading = "Estimation")]
pub struct Settings {
    /// The coverage of the intervals [default: 0.95]
    #[arg(long, value_parser = crate::options::share)]
    pub level: Option<f64>,
    /// The standard errors of OLS [default: newey-west for ar1, otherwise classical]
    #[arg(long, value_enum, value_name = "KIND")]
    ols_errors: Option<OlsErrors>,
    /// Newey-West errors for OLS, with this many lags [default: 4(n/100)^(2/9)]
    #[arg(long, value_name = "N")]
    lags: Option<u16>,
    /// The standard errors of ML [default: expected for het, otherwise observed]
    #[arg(long, value_enum, value_name = "KIND")]
    ml_errors: Option<MlErrors>,
    /// ar1: make the two-step method Cochrane-Orcutt instead of Prais-Winsten
    #[arg(long)]
    cochrane_orcutt: bool,
    /// ar1: repeat the two steps until rho settles
    #[arg(long)]
    iterate: bool,
    /// robust: the degrees of freedom of the errors, from 0.5 to 1e6 [default: 4]
    #[arg(long)]
    pub df: Option<f64>,

    /// The sds of normal priors on the coefficients: one for all, or one each [default: flat]
    #[arg(long, value_name = "SD,...", value_delimiter = ',', help_heading = "Bayes")]
    #[serde(deserialize_with = "one_or_more")]
    prior_sd: Vec<f64>,
    /// Their means [default: 0]
    #[arg(
        long,
        value_name = "MEAN,...",
        value_delimiter = ',',
        allow_hyphen_values = true,
        help_heading = "Bayes"
    )]
    #[serde(deserialize_with = "one_or_more")]
    prior_mean: Vec<f64>,
    /// Make that prior conjugate: its sds are multiplied by sigma
    #[arg(long, help_heading = "Bayes")]
    conjugate: bool,
    /// An inverse gamma prior on sigma2 [default: flat in its log]
    #[arg(long, value_name = "SHAPE,SCALE", value_delimiter = ',', help_heading = "Bayes")]
    prior_sigma2: Vec<f64>,
    /// het: the sds of normal priors on gamma [default: flat]
    #[arg(long, value_name = "SD,...", value_delimiter = ',', help_heading = "Bayes")]
    #[serde(deserialize_with = "one_or_more")]
    prior_gamma_sd: Vec<f64>,
    /// Their means [default: 0]
    #[arg(
        long,
        value_name = "MEAN,...",
        value_delimiter = ',',
        allow_hyphen_values = true,
        help_heading = "Bayes"
    )]
    #[serde(deserialize_with = "one_or_more")]
    prior_gamma_mean: Vec<f64>,
    /// The sampler; the book's suits about 20 rows [default: metropolis]
    #[arg(long, value_enum, help_heading = "Bayes")]
    sampler: Option<Sampler>,
    /// The draws kept from each of the 8 chains [default: until they converge]
    #[arg(long, value_name = "N", help_heading = "Bayes")]
    pub draws: Option<usize>,
    /// The book's sampler: the sweeps that it discards [default: 5000]
    #[arg(long, value_name = "N", help_heading = "Bayes")]
    pub burn_in: Option<usize>,
    /// The book's het sampler: the centre of its proposal [default: ml]
    #[arg(long, value_enum, help_heading = "Bayes")]
    proposal: Option<Proposal>,
    /// The book's het sampler: the multiplier of its proposal's spread [default: 2]
    #[arg(long, help_heading = "Bayes")]
    pub c: Option<f64>,
}

/// A study file may give a list of one as a bare number, as the flag does.
fn one_or_more<'de, D: Deserializer<'de>>(from: D) -> Result<Vec<f64>, D::Error> {
    #[derive(Deserialize)]
    #[serde(untagged, expecting = "expected a number, or a list of numbers")]
    enum Given {
        One(f64),
        More(Vec<f64>),
    }
    Given::deserialize(from).map(|given| match given {
        Given::One(number) => vec![number],
        Given::More(numbers) => numbers,
    })
}

impl Settings {
    pub fn level(&self) -> f64 {
        self.level.unwrap_or(FitOptions::DEFAULT_LEVEL)
    }

    pub fn df(&self) -> f64 {
        self.df.unwrap_or(DEFAULT_DF)
    }

    /// The first setting that would be ignored, and what it needs.
    pub fn misfit(&self, model: Model) -> Option<(&'static str, &'static str)> {
        let is_book = self.sampler == Some(Sampler::Book);
        let (is_ar1, is_het_book) = (model == Model::Ar1, is_book && model == Model::Het);
        let is_newey_west = self.ols_errors.is_none_or(|errors| errors == OlsErrors::NeweyWest);
        let rules = [
            (self.lags.is_some() && !is_newey_west, "lags", "Newey-West errors"),
            (
                self.ml_errors.is_some() && model == Model::Linear,
                "ml_errors",
                "a model that has ML",
            ),
            (self.cochrane_orcutt && !is_ar1, "cochrane_orcutt", "the ar1 model"),
            (self.iterate && !is_ar1, "iterate", "the ar1 model"),
            (self.df.is_some() && model != Model::Robust, "df", "the robust model"),
            (
                self.prior_sd.is_empty() && !self.prior_mean.is_empty(),
                "prior_mean",
                "the prior's sds too",
            ),
            (self.prior_sd.is_empty() && self.conjugate, "conjugate", "the prior's sds"),
            (
                self.prior_gamma_sd.is_empty() && !self.prior_gamma_mean.is_empty(),
                "prior_gamma_mean",
                "the prior's sds too",
            ),
            (
                !matches!(self.prior_sigma2.len(), 0 | 2),
                "prior_sigma2",
                "two numbers, a shape and a scale",
            ),
            (
                self.burn_in.is_some() && !is_book,
                "burn_in",
                "the book's sampler; the default one warms itself up",
            ),
            (
                self.proposal.is_some() && !is_het_book,
                "proposal",
                "the book's sampler for the het model",
            ),
            (self.c.is_some() && !is_het_book, "c", "the book's sampler for the het model"),
        ];
        let lists = [
            (&self.prior_sd, "prior_sd"),
            (&self.prior_mean, "prior_mean"),
            (&self.prior_sigma2, "prior_sigma2"),
            (&self.prior_gamma_sd, "prior_gamma_sd"),
            (&self.prior_gamma_mean, "prior_gamma_mean"),
            (&Vec::from_iter(self.c), "c"),
        ];
        let finite =
            lists.map(|(list, name)| (!list.iter().all(|x| x.is_finite()), name, "finite numbers"));
        rules.into_iter().chain(finite).find(|rule| rule.0).map(|(_, name, need)| (name, need))
    }

    /// A warning for each method that has settings but is not among `methods`.
    pub fn unused(&self, methods: &[Method]) -> impl Iterator<Item = String> {
        let for_bayes =
            self.prior() != Prior::flat() || self.sampler.is_some() || self.draws.is_some();
        let given = [
            (Method::Ols, self.ols_errors.is_some() || self.lags.is_some()),
            (Method::TwoStep, self.cochrane_orcutt || self.iterate),
            (Method::Ml, self.ml_errors.is_some()),
            (Method::Bayes, for_bayes),
        ];
        let unused =
            given.into_iter().filter(|(method, is_given)| *is_given && !methods.contains(method));
        unused.map(|(method, _)| {
            format!("warning: the settings of {} have no effect, as it is not run", method.name())
        })
    }

    pub fn fit_options(&self, seed: u64) -> FitOptions {
        fn with<T, V>(options: T, value: Option<V>, set: impl Fn(T, V) -> T) -> T {
            value.into_iter().fold(options, set)
        }
        let mut book = with(BookOptions::default(), self.burn_in, BookOptions::burn_in);
        book = with(book, self.proposal.map(Into::into), BookOptions::proposal);
        book = with(book, self.c, BookOptions::c);
        let sampler = self.sampler.map(|sampler| match sampler {
            Sampler::Book => econ_models::SamplerKind::Book(book),
            other => other.into(),
        });
        let lagged = self.lags.map(|lags| econ_models::OlsErrors::NeweyWest(Some(lags.into())));
        let mut options = FitOptions::default().level(self.level()).seed(seed).prior(self.prior());
        options = with(options, lagged.or(self.ols_errors.map(Into::into)), FitOptions::ols_errors);
        options = with(options, self.ml_errors.map(Into::into), FitOptions::ml_errors);
        options = with(options, sampler, FitOptions::sampler);
        with(options, self.draws, FitOptions::draws)
            .cochrane_orcutt(self.cochrane_orcutt)
            .iterate(self.iterate)
    }

    fn prior(&self) -> Prior {
        let or_zero = |means: &[f64]| if means.is_empty() { vec![0.0] } else { means.to_vec() };
        let mut prior = match (self.prior_sd.is_empty(), self.conjugate) {
            (true, _) => Prior::flat(),
            (false, false) => Prior::flat().on_beta(&or_zero(&self.prior_mean), &self.prior_sd),
            (false, true) => {
                Prior::flat().conjugate_on_beta(&or_zero(&self.prior_mean), &self.prior_sd)
            }
        };
        if let [shape, scale] = self.prior_sigma2[..] {
            prior = prior.on_sigma2(shape, scale);
        }
        if self.prior_gamma_sd.is_empty() {
            prior
        } else {
            prior.on_gamma(&or_zero(&self.prior_gamma_mean), &self.prior_gamma_sd)
        }
    }

    /// What a fit's method was, with these settings.
    pub fn describe(&self, model: Model, fit: &Fit) -> String {
        fn named<C: ValueEnum + Copy + Into<T>, T: PartialEq>(used: Option<T>) -> String {
            let choice = C::value_variants().iter().find(|&&choice| Some(choice.into()) == used);
            choice
                .and_then(C::to_possible_value)
                .map_or(String::new(), |value| value.get_name().to_owned())
        }
        match fit.method {
            Method::Ols => match fit.ols_errors {
                Some(econ_models::OlsErrors::NeweyWest(Some(lags))) => {
                    format!("newey-west standard errors, to lag {lags}")
                }
                used => format!("{} standard errors", named::<OlsErrors, _>(used)),
            },
            Method::TwoStep if model == Model::Het => {
                "Harvey's, with the constant of gamma corrected".to_owned()
            }
            Method::TwoStep => {
                let name = if self.cochrane_orcutt { "Cochrane-Orcutt" } else { "Prais-Winsten" };
                format!("{}{name}", if self.iterate { "iterated " } else { "" })
            }
            Method::Ml => format!(
                "standard errors from the {} covariance",
                named::<MlErrors, _>(fit.ml_errors)
            ),
            _ => format!(
                "posterior mean and sd under {}",
                if self.prior() == Prior::flat() { "flat priors" } else { "the given priors" }
            ),
        }
    }
}
