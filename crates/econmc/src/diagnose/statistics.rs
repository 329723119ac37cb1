//! The columns of the summary, and how each is computed.

use clap::ValueEnum;
use diagnostics::{
    Chains, Ess, Geweke, HeidelbergerWelch, LongRunVariance, RafteryLewis, Undefined,
};

use super::Options;

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub(super) enum Statistic {
    /// Every one below
    All,
    /// R-hat of half chains, without ranks
    RhatSplit,
    /// R-hat of whole chains
    RhatClassic,
    /// Gelman's ratio of variances, and the share of the variation that lies between chains
    ScaleReduction,
    /// The effective sample size of the mean, with and without splitting the chains
    EssMean,
    /// The effective sample size and standard error of the sd
    Sd,
    /// The effective sample size and standard error of the median and of each of --quantiles
    Quantiles,
    /// One effective sample size for all the variables together
    EssMultivariate,
    /// The equal-tailed interval
    Interval,
    /// The highest-density interval
    Hdi,
    /// The autocorrelations at --lags, averaged over chains
    Autocorrelation,
    /// The integrated autocorrelation time, averaged over chains
    Tau,
    /// The long-run variance, averaged over chains
    LongRunVariance,
    /// Geweke's z for the draws and for their squares, from the worst chain
    Geweke,
    /// The stationarity test's p-value, burn-in and half-width, each from the worst chain
    HeidelbergerWelch,
    /// The burn-in, run length and dependence factor for a quantile, each from the worst chain
    RafteryLewis,
}

/// What one row is computed from: a variable, and the one named by `--against`.
pub(super) struct Subject<'a> {
    pub chains: &'a Chains<'a>,
    pub against: &'a [Vec<f64>],
}

#[derive(Clone, Copy)]
pub(super) enum Style {
    Significant,
    Decimals(usize),
}

type Compute<'a> = Box<dyn Fn(&Subject) -> Result<Vec<f64>, Undefined> + Sync + 'a>;

type OfChain = Box<dyn Fn(&[f64]) -> Result<f64, Undefined> + Sync>;

/// Columns that come from one computation.
pub(super) struct Columns<'a> {
    pub names: Vec<(String, Style)>,
    pub compute: Compute<'a>,
}

const PLAIN: Style = Style::Significant;
const COUNT: Style = Style::Decimals(0);
const RATIO: Style = Style::Decimals(3);

fn several<'a, const N: usize>(
    names: [(&str, Style); N],
    compute: impl Fn(&Chains) -> Result<[f64; N], Undefined> + Sync + 'a,
) -> Columns<'a> {
    let names = names.map(|(name, style)| (name.to_owned(), style)).into();
    Columns { names, compute: Box::new(move |subject| compute(subject.chains).map(Vec::from)) }
}

fn one<'a>(
    name: &str,
    style: Style,
    compute: impl Fn(&Chains) -> Result<f64, Undefined> + Sync + 'a,
) -> Columns<'a> {
    several([(name, style)], move |chains| Ok([compute(chains)?]))
}

fn ess<'a>(
    name: &str,
    compute: impl Fn(&Chains) -> Result<Ess, Undefined> + Sync + 'a,
) -> Columns<'a> {
    one(name, COUNT, move |chains| Ok(compute(chains)?.value))
}

fn average(
    values: impl ExactSizeIterator<Item = Result<f64, Undefined>>,
) -> Result<f64, Undefined> {
    let count = values.len() as f64;
    Ok(values.sum::<Result<f64, _>>()? / count)
}

/// Each statistic from the chain in which its `badness` is greatest.
fn worst<const N: usize>(
    chains: &Chains,
    badness: [fn(f64) -> f64; N],
    of_chain: impl Fn(&[f64]) -> Result<[f64; N], Undefined>,
) -> Result<[f64; N], Undefined> {
    let all: Vec<[f64; N]> =
        chains.chains().iter().map(|chain| of_chain(chain)).collect::<Result<_, _>>()?;
    let worse = |i: usize, a: f64, b: f64| if badness[i](b) > badness[i](a) { b } else { a };
    Ok(all.iter().fold(all[0], |worst, next| std::array::from_fn(|i| worse(i, worst[i], next[i]))))
}

/// `0.025` as `q2.5`.
fn quantile_name(p: f64) -> String {
    format!("q{}", (p * 1e12).round() / 1e10)
}

/// The columns before the three that the verdict also needs.
pub(super) fn leading(options: &Options) -> Vec<Columns<'_>> {
    let fixed = [
        one("mean", PLAIN, |chains| Ok(chains.mean())),
        one("median", PLAIN, |chains| Ok(chains.median())),
        one("sd", PLAIN, |chains| chains.sd()),
        one("mad", PLAIN, |chains| chains.mad()),
    ];
    let quantiles = options
        .quantiles
        .iter()
        .map(|&p| one(&quantile_name(p), PLAIN, move |chains| chains.quantile(p)));
    fixed.into_iter().chain(quantiles).collect()
}

pub(super) fn trailing(options: &Options) -> Vec<Columns<'_>> {
    let mut columns = vec![one("mcse_mean", PLAIN, |chains| chains.mcse_mean())];
    for statistic in
        Statistic::value_variants().iter().filter(|statistic| statistic.is_chosen(options))
    {
        columns.extend(statistic.columns(options));
    }
    for &lag in [0]
        .iter()
        .chain(options.lags.iter().filter(|&&lag| lag > 0))
        .filter(|_| options.against.is_some())
    {
        let compute = move |subject: &Subject| {
            let pairs = subject.chains.chains().iter().zip(subject.against);
            Ok(vec![average(
                pairs.map(|(x, y)| Ok(diagnostics::cross_correlation(x, y, lag)?[lag])),
            )?])
        };
        columns.push(Columns {
            names: vec![(format!("ccf{lag}"), RATIO)],
            compute: Box::new(compute),
        });
    }
    columns
}

impl Statistic {
    pub fn is_chosen(self, options: &Options) -> bool {
        options.stats.contains(&self) || options.stats.contains(&Self::All)
    }

    fn columns(self, options: &Options) -> Vec<Columns<'_>> {
        let for_tests = options.long_run().unwrap_or(LongRunVariance::Autoregressive);
        let long_run = options.long_run().unwrap_or_default();
        let averaged = |name: &str, style, of_chain: OfChain| {
            one(name, style, move |chains| {
                average(chains.chains().iter().map(|chain| of_chain(chain)))
            })
        };
        match self {
            Self::All | Self::EssMultivariate => vec![],
            Self::RhatSplit => vec![one("rhat_split", RATIO, |chains| chains.rhat_split())],
            Self::RhatClassic => vec![one("rhat_classic", RATIO, |chains| chains.rhat_classic())],
            Self::ScaleReduction => {
                vec![several([("scale_reduction", RATIO), ("r_squared", PLAIN)], |chains| {
                    chains.scale_reduction().map(|found| [found.variance_ratio, found.r_squared])
                })]
            }
            Self::EssMean => vec![
                ess("ess_mean", |chains| chains.ess_mean()),
                ess("ess_unsplit", |chains| chains.ess_unsplit()),
            ],
            Self::Sd => vec![
                ess("ess_sd", |chains| chains.ess_sd()),
                one("mcse_sd", PLAIN, |chains| chains.mcse_sd()),
            ],
            Self::Quantiles => {
                let named = std::iter::once((0.5, "median".to_owned()))
                    .chain(options.quantiles.iter().map(|&p| (p, quantile_name(p))));
                let pair = |(p, name): (f64, String)| {
                    [
                        ess(&format!("ess_{name}"), move |chains| chains.ess_quantile(p)),
                        one(&format!("mcse_{name}"), PLAIN, move |chains| chains.mcse_quantile(p)),
                    ]
                };
                named.flat_map(pair).collect()
            }
            Self::Interval => vec![several([("lower", PLAIN), ("upper", PLAIN)], |chains| {
                chains
                    .equal_tailed_interval(options.level)
                    .map(|interval| [interval.lower, interval.upper])
            })],
            Self::Hdi => vec![several([("hdi_lower", PLAIN), ("hdi_upper", PLAIN)], |chains| {
                chains
                    .highest_density_interval(options.level)
                    .map(|interval| [interval.lower, interval.upper])
            })],
            Self::Autocorrelation => {
                let at = |&lag: &usize| {
                    averaged(
                        &format!("acf{lag}"),
                        RATIO,
                        Box::new(move |x| Ok(diagnostics::autocorrelation(x, lag)?[lag])),
                    )
                };
                options.lags.iter().map(at).collect()
            }
            Self::Tau => {
                vec![averaged("tau", PLAIN, Box::new(move |x| long_run.autocorrelation_time(x)))]
            }
            Self::LongRunVariance => {
                vec![averaged("long_run_variance", PLAIN, Box::new(move |x| long_run.estimate(x)))]
            }
            Self::Geweke => {
                [("geweke_z", (|x| *x) as fn(&f64) -> f64), ("geweke_z_square", |x| x * x)]
                    .map(|(name, function)| {
                        let test = Geweke::default().with_variance(for_tests);
                        several([(name, Style::Decimals(2))], move |chains| {
                            worst(chains, [f64::abs], |x| Ok([test.test_function(x, function)?.z]))
                        })
                    })
                    .into()
            }
            Self::HeidelbergerWelch => vec![several(
                [("hw_p_value", RATIO), ("hw_burn_in", COUNT), ("hw_half_width", PLAIN)],
                move |chains| {
                    let test = HeidelbergerWelch::default().with_variance(for_tests);
                    worst(chains, [|p| -p, f64::abs, f64::abs], |x| {
                        test.test(x)
                            .map(|found| [found.p_value, found.burn_in as f64, found.half_width])
                    })
                },
            )],
            Self::RafteryLewis => vec![several(
                [("rl_burn_in", COUNT), ("rl_total", COUNT), ("rl_dependence", PLAIN)],
                |chains| {
                    let test = RafteryLewis::new(
                        options.raftery_lewis[0],
                        options.raftery_lewis[1],
                        options.raftery_lewis[2],
                    );
                    worst(chains, [f64::abs; 3], |x| {
                        test.run_length(x).map(|run| {
                            [run.burn_in as f64, run.total as f64, run.dependence_factor]
                        })
                    })
                },
            )],
        }
    }
}
