//! The distributions that `econmc draw` names, and their parameters.

use anyhow::bail;
use rng_core::Rng;
use variates::classic::{ClassicGamma, NormalAlgorithm};
use variates::math::ln;
use variates::*;

use super::generator::Generator;

const GAMMA_ALGORITHMS: &str =
    "sum-of-exponentials, ahrens-dieter, cheng, ratio-of-uniforms, cheng-feast, combined";

fn help(example: &str, algorithms: &str) -> String {
    let algorithms =
        if algorithms.is_empty() { String::new() } else { format!("Algorithms: {algorithms}\n\n") };
    format!("{algorithms}Example:\n  econmc draw {example} -n 5")
}

#[derive(clap::Subcommand)]
pub enum Law {
    /// Uniform on an interval, from the generator's own uniform
    #[command(after_help = help("uniform --lower -1 --upper 1", ""))]
    Uniform {
        /// The lower end
        #[arg(long, allow_hyphen_values = true, default_value = "0")]
        lower: f64,
        /// The upper end
        #[arg(long, allow_hyphen_values = true, default_value = "1")]
        upper: f64,
    },
    /// Normal
    #[command(after_help = help("normal --mean 10 --sd 2", "box-muller, half-normal-rejection, ratio-of-uniforms"))]
    Normal {
        /// The mean
        #[arg(long, allow_hyphen_values = true, default_value = "0")]
        mean: f64,
        /// The standard deviation
        #[arg(long, allow_hyphen_values = true, default_value = "1")]
        sd: f64,
    },
    /// Exponential
    #[command(after_help = help("exponential --rate 0.5", "inversion"))]
    Exponential {
        #[command(flatten)]
        spread: Spread,
    },
    /// Gamma, with mean shape × scale
    #[command(after_help = help("gamma --shape 2.5 --scale 1", GAMMA_ALGORITHMS))]
    Gamma {
        /// The shape
        #[arg(long, allow_hyphen_values = true)]
        shape: f64,
        #[command(flatten)]
        spread: Spread,
    },
    /// Inverse gamma, with mean scale / (shape - 1)
    #[command(after_help = help("inverse-gamma --shape 3 --scale 2", ""))]
    InverseGamma {
        /// The shape
        #[arg(long, allow_hyphen_values = true)]
        shape: f64,
        /// The scale
        #[arg(long, allow_hyphen_values = true, default_value = "1")]
        scale: f64,
    },
    /// Beta, with mean a / (a + b)
    #[command(after_help = help("beta --a 2 --b 5", ""))]
    Beta {
        /// The first shape
        #[arg(long, allow_hyphen_values = true)]
        a: f64,
        /// The second shape
        #[arg(long, allow_hyphen_values = true)]
        b: f64,
    },
    /// Chi-squared
    #[command(after_help = help("chi-squared --df 4", GAMMA_ALGORITHMS))]
    ChiSquared {
        /// The degrees of freedom
        #[arg(long, allow_hyphen_values = true)]
        df: f64,
    },
    /// Student's t
    #[command(after_help = help("t --df 5", ""))]
    T {
        /// The degrees of freedom
        #[arg(long, allow_hyphen_values = true)]
        df: f64,
        /// The centre
        #[arg(long, allow_hyphen_values = true, default_value = "0")]
        location: f64,
        /// The scale
        #[arg(long, allow_hyphen_values = true, default_value = "1")]
        scale: f64,
    },
    /// Fisher's F
    #[command(after_help = help("f --df1 3 --df2 20", ""))]
    F {
        /// The degrees of freedom of the numerator
        #[arg(long, allow_hyphen_values = true)]
        df1: f64,
        /// The degrees of freedom of the denominator
        #[arg(long, allow_hyphen_values = true)]
        df2: f64,
    },
    /// Cauchy
    #[command(after_help = help("cauchy --scale 2.5", ""))]
    Cauchy {
        /// The median
        #[arg(long, allow_hyphen_values = true, default_value = "0")]
        location: f64,
        /// Half the interquartile range
        #[arg(long, allow_hyphen_values = true, default_value = "1")]
        scale: f64,
    },
    /// Log-normal
    #[command(after_help = help("log-normal --log-sd 0.5", ""))]
    LogNormal {
        /// The mean of the logarithm
        #[arg(long, allow_hyphen_values = true, default_value = "0")]
        log_mean: f64,
        /// The standard deviation of the logarithm
        #[arg(long, allow_hyphen_values = true, default_value = "1")]
        log_sd: f64,
    },
    /// Logistic
    #[command(after_help = help("logistic --scale 2", ""))]
    Logistic {
        /// The mean
        #[arg(long, allow_hyphen_values = true, default_value = "0")]
        location: f64,
        /// The scale
        #[arg(long, allow_hyphen_values = true, default_value = "1")]
        scale: f64,
    },
    /// Normal, restricted to an interval
    #[command(after_help = help("truncated-normal --lower 10 --upper 11", ""))]
    TruncatedNormal {
        /// The mean before truncation
        #[arg(long, allow_hyphen_values = true, default_value = "0")]
        mean: f64,
        /// The standard deviation before truncation
        #[arg(long, allow_hyphen_values = true, default_value = "1")]
        sd: f64,
        /// The lower bound
        #[arg(long, allow_hyphen_values = true, default_value = "-inf")]
        lower: f64,
        /// The upper bound
        #[arg(long, allow_hyphen_values = true, default_value = "inf")]
        upper: f64,
    },
    /// 1 with probability p, and otherwise 0
    #[command(after_help = help("bernoulli --p 0.3", ""))]
    Bernoulli {
        /// The probability of 1
        #[arg(long, allow_hyphen_values = true)]
        p: f64,
    },
    /// Binomial
    #[command(after_help = help("binomial --trials 20 --p 0.3", ""))]
    Binomial {
        /// The number of trials
        #[arg(long)]
        trials: u64,
        /// The probability of success
        #[arg(long, allow_hyphen_values = true)]
        p: f64,
    },
    /// Poisson
    #[command(after_help = help("poisson --mean 4", ""))]
    Poisson {
        /// The mean
        #[arg(long, allow_hyphen_values = true)]
        mean: f64,
    },
    /// A category, counted from 1, in proportion to its weight
    #[command(after_help = help("categorical --weights 1,2,7", "inversion (the default), alias"))]
    Categorical {
        /// The weights, which need not sum to 1
        #[arg(long, required = true, value_delimiter = ',', allow_hyphen_values = true)]
        weights: Vec<f64>,
    },
}

#[derive(Clone, Copy, clap::Args)]
#[group(multiple = false)]
pub struct Spread {
    /// The scale [default: 1]
    #[arg(long, allow_hyphen_values = true)]
    scale: Option<f64>,
    /// One over the scale
    #[arg(long, allow_hyphen_values = true)]
    rate: Option<f64>,
}

impl Spread {
    fn gamma(self, shape: f64) -> Result<Gamma, ParameterError> {
        self.rate.map_or_else(
            || Gamma::with_scale(shape, self.scale.unwrap_or(1.0)),
            |rate| Gamma::with_rate(shape, rate),
        )
    }
}

/// Counts are at most about 1e15, so `f64` holds them exactly.
type Sampler = Box<dyn Fn(&mut dyn Generator) -> f64>;

fn from_words(law: impl Distribution<f64> + 'static) -> Sampler {
    Box::new(move |rng| law.sample(rng as &mut dyn Rng))
}

fn gamma(law: Gamma, algorithm: Option<&str>) -> Result<Sampler, ParameterError> {
    let Some(algorithm) = algorithm else { return Ok(from_words(law)) };
    let law = ClassicGamma::with_scale(algorithm.parse()?, law.shape(), law.scale())?;
    Ok(Box::new(move |rng| law.draw(rng)))
}

impl Law {
    pub fn sampler(&self, algorithm: Option<&str>) -> anyhow::Result<Sampler> {
        Ok(match (self, algorithm) {
            (&Self::Uniform { lower, upper }, None) => {
                let law = Uniform::new(lower, upper)?;
                Box::new(move |rng| law.quantile(rng.uniform()))
            }
            (&Self::Normal { mean, sd }, None) => from_words(Normal::new(mean, sd)?),
            (&Self::Normal { mean, sd }, Some(algorithm)) => {
                let (law, algorithm) =
                    (Normal::new(mean, sd)?, algorithm.parse::<NormalAlgorithm>()?);
                Box::new(move |rng| law.mean() + law.sd() * algorithm.draw(rng))
            }
            (Self::Exponential { spread }, None) => from_words(spread.gamma(1.0)?),
            (Self::Exponential { spread }, Some("inversion")) => {
                let scale = spread.gamma(1.0)?.scale();
                Box::new(move |rng| -scale * ln(rng.uniform()))
            }
            (&Self::Gamma { shape, spread }, _) => gamma(spread.gamma(shape)?, algorithm)?,
            (&Self::ChiSquared { df }, _) => {
                // So that an error names df, and not the shape.
                ChiSquared::new(df)?;
                gamma(Gamma::with_scale(0.5 * df, 2.0)?, algorithm)?
            }
            (&Self::InverseGamma { shape, scale }, None) => {
                from_words(InverseGamma::with_scale(shape, scale)?)
            }
            (&Self::Beta { a, b }, None) => from_words(Beta::new(a, b)?),
            (&Self::T { df, location, scale }, None) => {
                from_words(StudentT::with_location_scale(df, location, scale)?)
            }
            (&Self::F { df1, df2 }, None) => from_words(FisherF::new(df1, df2)?),
            (&Self::Cauchy { location, scale }, None) => from_words(Cauchy::new(location, scale)?),
            (&Self::LogNormal { log_mean, log_sd }, None) => {
                from_words(LogNormal::new(log_mean, log_sd)?)
            }
            (&Self::Logistic { location, scale }, None) => {
                from_words(Logistic::new(location, scale)?)
            }
            (&Self::TruncatedNormal { mean, sd, lower, upper }, None) => {
                from_words(TruncatedNormal::new(mean, sd, lower, upper)?)
            }
            (&Self::Bernoulli { p }, None) => from_words(Bernoulli::new(p)?.map(f64::from)),
            (&Self::Binomial { trials, p }, None) => {
                from_words(Binomial::new(trials, p)?.map(|count| count as f64))
            }
            (&Self::Poisson { mean }, None) => {
                from_words(Poisson::new(mean)?.map(|count| count as f64))
            }
            (Self::Categorical { weights }, None | Some("inversion")) => {
                let law = Categorical::new(weights)?;
                Box::new(move |rng| (law.quantile(rng.uniform()) + 1) as f64)
            }
            (Self::Categorical { weights }, Some("alias")) => {
                from_words(AliasTable::new(weights)?.map(|index| (index + 1) as f64))
            }
            (_, Some(name)) => bail!(
                "this distribution has no algorithm {name:?}; its --help lists those that it has"
            ),
        })
    }
}
