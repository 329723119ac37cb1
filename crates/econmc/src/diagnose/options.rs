//! The flags of `econmc diagnose`.

use std::num::NonZeroUsize;
use std::path::PathBuf;

use clap::ValueEnum;
use diagnostics::{Bandwidth, InitialSequence, LagKernel, LongRunVariance};

use super::statistics::Statistic;
use crate::options::share;
use econmc_table::ReadOptions;

#[derive(clap::Args)]
#[command(after_help = "Examples:\n  econmc diagnose output_*.csv --report chains.html\n  \
    econmc diagnose CODAindex.txt CODAchain*.txt --variables beta --stats geweke,hdi")]
pub struct Options {
    /// CmdStan CSV files, CODA index and chain files, or tables of draws; standard input if none or `-`
    #[arg(value_name = "FILE")]
    pub(super) files: Vec<PathBuf>,
    /// Only these variables; `theta` stands for all of `theta[…]`
    #[arg(long, value_name = "NAMES")]
    pub(super) variables: Vec<String>,
    /// Not these variables
    #[arg(long, value_name = "NAMES")]
    pub(super) exclude: Vec<String>,
    /// Discard this many draws from the start of each chain, after any warm-up rows of Stan's
    #[arg(long, value_name = "N", default_value_t = 0)]
    pub(super) burn_in: usize,
    /// Keep every Nth draw
    #[arg(long, value_name = "N", default_value = "1")]
    pub(super) thin: NonZeroUsize,
    /// For a sampler that is still running: drop an unfinished last line, and cut the chains to the shortest
    #[arg(long)]
    pub(super) truncate: bool,
    /// Exit with 1 if a check fails
    #[arg(long)]
    pub(super) strict: bool,
    /// Also write a page with trace, density, rank and autocorrelation plots
    #[arg(long, value_name = "FILE.html")]
    pub(super) report: Option<PathBuf>,
    /// The quantiles to show, as probabilities
    #[arg(long, value_name = "P,…", value_delimiter = ',', default_value = "0.05,0.95", value_parser = share)]
    pub(super) quantiles: Vec<f64>,
    /// Further statistics
    #[arg(long, value_name = "NAMES", value_delimiter = ',', value_enum)]
    pub(super) stats: Vec<Statistic>,
    /// One row for each chain of each variable
    #[arg(long)]
    pub(super) by_chain: bool,
    /// The level of intervals
    #[arg(long, default_value_t = 0.95, value_parser = share, help_heading = FURTHER)]
    pub(super) level: f64,
    /// The lags of correlations
    #[arg(long, value_name = "N,…", value_delimiter = ',', default_value = "1,5,10", help_heading = FURTHER)]
    pub(super) lags: Vec<usize>,
    /// Show each variable's correlation with this one, at lag 0 and --lags later
    #[arg(long, value_name = "NAME", help_heading = FURTHER)]
    pub(super) against: Option<String>,
    /// The estimator behind tau, long-run-variance, geweke and heidelberger-welch [default: initial-convex for the
    /// first two, and autoregressive for the tests]
    #[arg(long, value_enum, value_name = "METHOD", help_heading = FURTHER)]
    long_run: Option<Method>,
    /// The lags of a kernel, or the size of a batch [default: chosen from the draws]
    #[arg(long, value_name = "N", requires = "long_run", help_heading = FURTHER)]
    window: Option<usize>,
    /// The quantile, accuracy and confidence of raftery-lewis
    #[arg(long, value_name = "Q,R,S", value_delimiter = ',', default_value = "0.025,0.005,0.95", value_parser = share, help_heading = FURTHER)]
    pub(super) raftery_lewis: Vec<f64>,
    /// Estimate the log marginal likelihood from the variable named by --log-density
    #[arg(long, value_enum, value_name = "METHOD", requires = "log_density", help_heading = FURTHER)]
    pub(super) marginal_likelihood: Option<Evidence>,
    /// The variable that --marginal-likelihood works from, with all its constants
    #[arg(long, value_name = "NAME", requires = "marginal_likelihood", help_heading = FURTHER)]
    pub(super) log_density: Option<String>,
    #[command(flatten)]
    pub(super) reading: ReadOptions,
}

const FURTHER: &str = "Settings of the further statistics";

#[derive(Clone, Copy, ValueEnum)]
enum Method {
    Bartlett,
    Parzen,
    TukeyHanning,
    QuadraticSpectral,
    BatchMeans,
    OverlappingBatchMeans,
    Autoregressive,
    InitialPositive,
    InitialMonotone,
    InitialConvex,
    TruncatedMonotone,
    TruncatedConvex,
}

#[derive(Clone, Copy, ValueEnum)]
pub(super) enum Evidence {
    /// The draws are from the prior, and the variable is the log likelihood
    Prior,
    /// The draws are from a proposal, and the variable is the log weight
    Importance,
    /// The variable is log likelihood + log prior, and the others shown are all the parameters, each unbounded
    GelfandDey,
    /// The variable is the log likelihood. Unstable
    HarmonicMean,
}

impl Options {
    pub(super) fn check(&self) -> Result<(), &'static str> {
        fn repeats<T: PartialEq>(list: &[T]) -> bool {
            (1..list.len()).any(|at| list[..at].contains(&list[at]))
        }
        let has_window = matches!(
            self.long_run(),
            Some(
                LongRunVariance::Kernel(..)
                    | LongRunVariance::BatchMeans(_)
                    | LongRunVariance::OverlappingBatchMeans(_)
            )
        );
        let rules = [
            (repeats(&self.quantiles), "--quantiles has a value twice"),
            (repeats(&self.lags), "--lags has a value twice"),
            (self.raftery_lewis.len() != 3, "--raftery-lewis takes three numbers"),
            (
                self.window.is_some() && !has_window,
                "--window needs a kernel or batch means as --long-run",
            ),
        ];
        rules.into_iter().find(|rule| rule.0).map_or(Ok(()), |rule| Err(rule.1))
    }

    pub(super) fn long_run(&self) -> Option<LongRunVariance> {
        let kernel = |kernel| {
            LongRunVariance::Kernel(kernel, self.window.map_or(Bandwidth::Andrews, Bandwidth::Lags))
        };
        Some(match self.long_run? {
            Method::Bartlett => kernel(LagKernel::Bartlett),
            Method::Parzen => kernel(LagKernel::Parzen),
            Method::TukeyHanning => kernel(LagKernel::TukeyHanning),
            Method::QuadraticSpectral => kernel(LagKernel::QuadraticSpectral),
            Method::BatchMeans => LongRunVariance::BatchMeans(self.window),
            Method::OverlappingBatchMeans => LongRunVariance::OverlappingBatchMeans(self.window),
            Method::Autoregressive => LongRunVariance::Autoregressive,
            Method::InitialPositive => LongRunVariance::InitialSequence(InitialSequence::Positive),
            Method::InitialMonotone => LongRunVariance::InitialSequence(InitialSequence::Monotone),
            Method::InitialConvex => LongRunVariance::InitialSequence(InitialSequence::Convex),
            Method::TruncatedMonotone => {
                LongRunVariance::TruncatedSequence(InitialSequence::Monotone)
            }
            Method::TruncatedConvex => LongRunVariance::TruncatedSequence(InitialSequence::Convex),
        })
    }
}
