//! The `econmc` command.

mod diagnose;
mod draw;
mod exit;
mod options;
mod output;

use std::process::ExitCode;

use clap::{Parser, Subcommand};

use self::options::Common;

/// Monte Carlo and Bayesian econometrics
#[derive(Parser)]
#[command(version, after_help = "Example:\n  econmc draw gamma --shape 2.5 --scale 1 -n 5")]
struct Cli {
    #[command(subcommand)]
    command: Command,
    #[command(flatten)]
    common: Common,
}

#[derive(Subcommand)]
enum Command {
    /// Summarise and check Markov chains from Stan, JAGS, BUGS or any table
    Diagnose(Box<diagnose::Options>),
    /// Write random draws from a distribution, one a line
    Draw(draw::Options),
}

fn main() -> ExitCode {
    let Cli { command, common } = Cli::parse();
    exit::report(common.start_threads().and_then(|()| match command {
        Command::Diagnose(options) => diagnose::run(&options, &common),
        Command::Draw(options) => draw::run(&options, &common),
    }))
}
