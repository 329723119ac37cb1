//! The flags that mean the same in every command.

use clap::ValueEnum;

#[derive(clap::Args)]
#[command(next_help_heading = "Common options")]
pub struct Common {
    /// How to write the results; CSV and JSON keep full precision
    #[arg(long, global = true, value_enum, default_value_t = Format::Text)]
    pub format: Format,
    /// The seed of all random streams [default: 1]
    #[arg(long, global = true)]
    pub seed: Option<u64>,
    /// The number of threads, which never changes a result [default: all cores]
    #[arg(long, global = true, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    threads: Option<u16>,
}

impl Common {
    /// Fixed unless given, so that a command repeats exactly.
    pub fn seed(&self) -> u64 {
        self.seed.unwrap_or(1)
    }

    pub fn start_threads(&self) -> anyhow::Result<()> {
        let Some(threads) = self.threads else { return Ok(()) };
        Ok(rayon::ThreadPoolBuilder::new().num_threads(threads.into()).build_global()?)
    }
}

/// Parses a probability or a level.
pub fn share(text: &str) -> Result<f64, &'static str> {
    text.parse()
        .ok()
        .filter(|&share| 0.0 < share && share < 1.0)
        .ok_or("it must be a number strictly between 0 and 1")
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Format {
    Text,
    Csv,
    Json,
    Markdown,
    Latex,
}

impl Format {
    pub fn is_for_programs(self) -> bool {
        matches!(self, Self::Csv | Self::Json)
    }
}

impl From<Format> for econmc_report::Format {
    fn from(format: Format) -> Self {
        match format {
            Format::Text => Self::Text,
            Format::Csv => Self::Csv,
            Format::Json => Self::Json,
            Format::Markdown => Self::Markdown,
            Format::Latex => Self::Latex,
        }
    }
}
