//! `econmc draw`.

mod generator;
mod law;

use econmc_report::{Cell, Table, full_precision};

use self::generator::GeneratorName;
use self::law::Law;
use crate::exit::{usage, write_results};
use crate::options::{Common, Format};

/// Markdown and LaTeX tables are built in memory, and are for reading.
const MOST_TABLE_ROWS: u64 = 100_000;

#[derive(clap::Args)]
#[command(
    subcommand_value_name = "DISTRIBUTION",
    subcommand_help_heading = "Distributions",
    disable_help_subcommand = true,
    after_help = "Examples:\n  econmc draw t --df 5 -n 1000 --seed 7\n  \
        econmc draw normal --algorithm box-muller --rng lecuyer88 --rng-seeds 1,1"
)]
pub struct Options {
    #[command(subcommand)]
    law: Law,
    /// The number of draws
    #[arg(short = 'n', long, global = true, value_name = "N", default_value_t = 10)]
    draws: u64,
    /// The generator
    #[arg(long, global = true, value_enum, default_value_t = GeneratorName::Xoshiro)]
    rng: GeneratorName,
    /// The generator's literal seeds, as in a published sequence, instead of --seed
    #[arg(long, global = true, value_name = "S1,S2,…", value_delimiter = ',')]
    rng_seeds: Vec<u64>,
    /// One of the book's algorithms; each distribution's help lists its own
    #[arg(long, global = true, value_name = "NAME")]
    algorithm: Option<String>,
}

pub fn run(options: &Options, common: &Common) -> anyhow::Result<()> {
    if common.seed.is_some() && !options.rng_seeds.is_empty() {
        return Err(usage("--rng-seeds cannot be used with --seed"));
    }
    let sampler = options.law.sampler(options.algorithm.as_deref()).map_err(usage)?;
    let mut rng = options.rng.start(common.seed(), &options.rng_seeds).map_err(usage)?;
    let mut draws = (0..options.draws).map(|_| sampler(&mut *rng));
    match common.format {
        Format::Text | Format::Csv => {
            write_results(|out| draws.try_for_each(|x| writeln!(out, "{}", full_precision(x))))
        }
        Format::Json => write_results(|out| {
            write!(out, "[")?;
            for (index, x) in draws.enumerate() {
                let number = if x.is_finite() { full_precision(x) } else { "null".to_owned() };
                write!(out, "{}\n  {number}", if index == 0 { "" } else { "," })?;
            }
            writeln!(out, "\n]")
        }),
        Format::Markdown | Format::Latex => {
            if options.draws > MOST_TABLE_ROWS {
                return Err(usage(format!(
                    "a table holds at most {MOST_TABLE_ROWS} draws; use --format csv"
                )));
            }
            let mut table = Table::new("", ["draw"]);
            draws.for_each(|x| table.push([Cell::shown_as(x, full_precision(x))]));
            write_results(|out| out.write_all(table.render(common.format.into()).as_bytes()))
        }
    }
}
