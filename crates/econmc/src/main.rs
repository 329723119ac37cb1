//! The `econmc` command.

mod draw;
mod exit;
mod options;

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
    /// Write random draws from a distribution, one a line
    Draw(draw::Options),
}

fn main() -> ExitCode {
    let Cli { command, common } = Cli::parse();
    exit::report(match command {
        Command::Draw(options) => draw::run(&options, &common),
    })
}
