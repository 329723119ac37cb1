//! `econmc example`: the files that the manual's commands run on.

use std::path::PathBuf;

use anyhow::{Context, ensure};

use crate::exit::tell;
use crate::output::create_new;

const FILES: [(&str, &str); 6] = [
    ("us_airlines.csv", include_str!("../data/us_airlines.csv")),
    ("lake_huron.csv", include_str!("../data/lake_huron.csv")),
    ("grunfeld_ge.csv", include_str!("../data/grunfeld_ge.csv")),
    ("design.csv", include_str!("../data/design.csv")),
    ("study.toml", include_str!("../data/study.toml")),
    ("SOURCES.md", include_str!("../data/SOURCES.md")),
];

#[derive(clap::Args)]
#[command(after_help = "Example:\n  econmc example && econmc study run study.toml --out results")]
pub struct Options {
    /// The folder to write them in
    #[arg(default_value = ".")]
    dir: PathBuf,
}

pub fn run(Options { dir }: &Options) -> anyhow::Result<()> {
    let files = FILES.map(|(name, text)| (dir.join(name), text));
    for (path, text) in files.iter().filter(|(path, _)| path.exists()) {
        let is_same = std::fs::read(path).is_ok_and(|found| found == text.as_bytes());
        ensure!(is_same, "{} exists and would be overwritten; give another folder", path.display());
    }
    std::fs::create_dir_all(dir)
        .with_context(|| format!("cannot make the folder {}", dir.display()))?;
    for (path, text) in files.iter().filter(|(path, _)| !path.exists()) {
        create_new(path, text).with_context(|| format!("cannot write {}", path.display()))?;
    }
    tell(format_args!("Wrote {} in {}", FILES.map(|(name, _)| name).join(", "), dir.display()));
    Ok(())
}
