//! The `econmc` command.

mod diagnose;
mod draw;
mod example;
mod exit;
mod fit;
mod formula;
mod model;
mod options;
mod output;
mod performance;
mod settings;
mod study;

use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};

use self::options::Common;

/// Monte Carlo and Bayesian econometrics
#[derive(Parser)]
#[command(
    version,
    after_help = "Example:\n  econmc example\n  econmc fit ar1 lake_huron.csv --formula 'level ~ year' --time year"
)]
struct Cli {
    #[command(subcommand)]
    command: Command,
    #[command(flatten)]
    common: Common,
}

#[derive(Subcommand)]
enum Command {
    /// Fit a regression model to a table, by classical and Bayesian methods side by side
    Fit(Box<fit::Options>),
    /// Run a simulation study, on one machine or a cluster
    #[command(
        subcommand,
        after_help = "Example:\n  econmc study init && econmc study run study.toml --out results"
    )]
    Study(study::Command),
    /// Summarise and check Markov chains from Stan, JAGS, BUGS or any table
    Diagnose(Box<diagnose::Options>),
    /// Write random draws from a distribution, one a line
    Draw(draw::Options),
    /// Write sample data and a study file, to try the other commands on
    Example(example::Options),
    /// Print a script that makes a shell complete econmc's commands
    #[command(after_help = "Example:\n  source <(econmc completions bash)")]
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
}

fn main() -> ExitCode {
    let Cli { command, common } = Cli::parse();
    exit::report(common.start_threads().and_then(|()| match command {
        Command::Diagnose(options) => diagnose::run(&options, &common),
        Command::Draw(options) => draw::run(&options, &common),
        Command::Fit(options) => fit::run(&options, &common),
        Command::Study(command) => study::run(&command, &common),
        Command::Example(options) => example::run(&options),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Cli::command(), "econmc", &mut script);
            exit::write_results(|out| out.write_all(&script))
        }
    }))
}
