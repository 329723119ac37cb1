//! `econmc study`.

mod chunk;
mod export;
mod file;
mod folder;
mod grid;
mod plan;
mod regressors;
mod run;
mod slurm;
mod summary;
mod template;

use std::path::{Path, PathBuf};

use anyhow::{Context, ensure};
use clap::builder::PossibleValuesParser;

use self::folder::Folder;
use self::plan::Plan;
use self::run::Shard;
use crate::exit::{tell, usage};
use crate::model::Model;
use crate::options::{Common, Format};
use crate::output;
use crate::performance::STATISTICS;

#[derive(clap::Subcommand)]
pub enum Command {
    /// Write a commented study file to start from
    #[command(after_help = "Example:\n  econmc study init study.toml --model het")]
    Init {
        /// The file to write, which must not exist
        #[arg(default_value = "study.toml")]
        file: PathBuf,
        /// The model to study
        #[arg(long, value_enum, default_value_t = Model::Ar1)]
        model: Model,
    },
    /// Run a study, or continue one that was stopped
    #[command(after_help = "Example:\n  econmc study run study.toml --out results")]
    Run {
        #[command(flatten)]
        place: Place,
        /// Run only part I of N, counted from 0; `study merge` then joins the parts
        #[arg(long, value_name = "I/N")]
        shard: Option<Shard>,
        #[command(flatten)]
        shown: Shown,
    },
    /// Summarise a folder of results, or name the shards that it lacks
    #[command(
        after_help = "Example:\n  econmc study merge results --format latex --stats bias,rmse"
    )]
    Merge {
        /// The folder of results
        dir: PathBuf,
        #[command(flatten)]
        shown: Shown,
    },
    /// Run the missing shards as a Slurm job array, and merge them in a job that follows it
    #[command(
        after_help = "Example:\n  econmc study submit study.toml --out results --shards 50 -- --time=1:00:00 --cpus-per-task=8"
    )]
    Submit(slurm::Options),
    /// Print every replication's estimates as a long CSV
    #[command(after_help = "Example:\n  econmc study export results > estimates.csv")]
    Export {
        /// The folder of results
        dir: PathBuf,
    },
    /// Print the sample of one replication, as CSV unless --format says otherwise
    #[command(
        after_help = "Example:\n  econmc study replay results --cell rho=0.9,n=20 --replication 17 > sample.csv"
    )]
    Replay {
        /// A study file, or a folder of results
        study: PathBuf,
        /// The replication, counted from 0
        #[arg(long, value_name = "NUMBER")]
        replication: u64,
        /// The cell of the grid, if it has several
        #[arg(long, value_name = "NAME=VALUE,...", value_delimiter = ',')]
        cell: Vec<String>,
    },
}

#[derive(clap::Args)]
pub struct Place {
    /// A study file, or a folder of results to continue
    study: PathBuf,
    /// The folder of results, which a study file needs
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
}

#[derive(clap::Args)]
pub struct Shown {
    /// The columns of the text, Markdown and LaTeX tables; CSV and JSON have them all
    #[arg(long, value_name = "NAME,...", value_delimiter = ',', value_parser = PossibleValuesParser::new(STATISTICS))]
    #[arg(default_values = summary::USUAL)]
    stats: Vec<String>,
}

/// From a study file, whose seed `--seed` overrides, or from a folder of results.
fn load(study: &Path, common: &Common) -> anyhow::Result<Plan> {
    if study.is_dir() { Ok(open(study, common)?.plan) } else { file::read(study, common.seed) }
}

fn open(dir: &Path, common: &Common) -> anyhow::Result<Folder> {
    let folder = Folder::open(dir)?;
    let seed = folder.plan.study.seed;
    if common.seed.is_some_and(|given| given != seed) {
        return Err(usage(format!("{} was made with the seed {seed}", dir.display())));
    }
    Ok(folder)
}

impl Place {
    fn dir(&self) -> anyhow::Result<&Path> {
        ensure!(
            self.study.exists() || self.out.is_some(),
            "{} does not exist",
            self.study.display()
        );
        self.out
            .as_deref()
            .or(self.study.is_dir().then_some(&self.study))
            .ok_or_else(|| usage("give the folder of results with --out DIR"))
    }
}

pub fn run(command: &Command, common: &Common) -> anyhow::Result<()> {
    match command {
        Command::Init { file, model } => {
            output::create_new(file, &template::text(*model))
                .with_context(|| format!("cannot write {}", file.display()))?;
            tell(format_args!(
                "Wrote {0}. Edit it, then: econmc study run {0} --out results",
                file.display()
            ));
            Ok(())
        }
        Command::Run { place, shard, shown } => {
            let folder = Folder::adopt(
                place.dir()?,
                load(&place.study, common)?,
                shard.map(|shard| shard.count),
            )?;
            run::compute(&folder, *shard)?;
            if shard.is_some() {
                tell(format_args!(
                    "When every shard is done: econmc study merge {}",
                    folder.dir.display()
                ));
                Ok(())
            } else {
                summary::publish(&folder, &shown.stats, common.format)
            }
        }
        Command::Merge { dir, shown } => {
            let folder = open(dir, common)?;
            run::require_complete(&folder)?;
            summary::publish(&folder, &shown.stats, common.format)
        }
        Command::Submit(options) => slurm::submit(options, load(&options.place.study, common)?),
        Command::Export { dir } => {
            if !matches!(common.format, Format::Text | Format::Csv) {
                return Err(usage("export writes CSV only"));
            }
            export::estimates(&open(dir, common)?)
        }
        Command::Replay { study, replication, cell } => {
            let plan = if study.is_dir() {
                let folder = open(study, common)?;
                folder.require_own_numerics()?;
                folder.plan
            } else {
                file::read(study, common.seed)?
            };
            let format = if common.format == Format::Text { Format::Csv } else { common.format };
            output::print(format, &[export::sample(&plan, cell, *replication)?], &[])
        }
    }
}
