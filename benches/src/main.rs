//! `cargo xtask bench`: times each case beside its peers, on one thread.

mod draws;
mod measure;
mod script;
mod studies;
mod summary;

use std::path::PathBuf;

use anyhow::Context as _;
use clap::Parser;
use econmc_report::{Cell, Format, Table};
use rng_core::VectorLevel;

use self::measure::{Case, Timing};

const OUT: &str = "target/bench";

/// Times each case beside its peers, on one thread.
#[derive(Parser)]
#[command(
    bin_name = "cargo xtask bench",
    after_help = "Example:\n  cargo xtask bench --only het-study --level avx2"
)]
struct Options {
    /// Run only the cases whose names start with this; repeat it for several
    #[arg(long, value_name = "CASE", value_delimiter = ',')]
    only: Vec<String>,
    /// The vector level: avx512, avx2, neon or fallback [default: the fastest]
    #[arg(long, value_parser = |name: &str| VectorLevel::from_name(name).ok_or("this CPU has no such level"))]
    level: Option<VectorLevel>,
    /// The source of the plain scalar C program that is the studies' peer
    #[arg(long, value_name = "FILE.c")]
    baseline: Option<PathBuf>,
    /// Timed turns of each contender
    #[arg(long, default_value_t = 7, value_parser = clap::value_parser!(u32).range(1..1000))]
    rounds: u32,
}

impl Options {
    fn level(&self) -> VectorLevel {
        self.level.unwrap_or_default()
    }
}

type Build = fn(&Options) -> anyhow::Result<Case>;

const CASES: &[(&str, Build)] = &[
    ("het-study", studies::het),
    ("ar1-study", studies::ar1),
    ("fill-normal", draws::fill_normal),
    ("fill-gamma-0.5", |options| draws::fill_gamma(options, 0.5)),
    ("fill-gamma-2.5", |options| draws::fill_gamma(options, 2.5)),
    ("fill-beta", draws::fill_beta),
    ("fill-t", draws::fill_t),
    ("single-normal", draws::single_normal),
    ("single-gamma", draws::single_gamma),
    ("summary", summary::case),
];

fn main() -> anyhow::Result<()> {
    let options = Options::parse();
    rayon::ThreadPoolBuilder::new().num_threads(1).build_global()?;
    std::fs::create_dir_all(OUT).with_context(|| format!("cannot create {OUT}"))?;
    let title = format!("{}, {}, one thread", cpu_name(), options.level());
    let mut table = Table::new(title, ["case", "unit", "ours", "peer", "peer's time", "ratio"]);
    let mut ratios = Table::new("", ["case", "peer", "ratio"]);
    let is_chosen = |name: &str| {
        options.only.is_empty() || options.only.iter().any(|only| name.starts_with(only))
    };
    anyhow::ensure!(
        CASES.iter().any(|case| is_chosen(case.0)),
        "no case starts with {:?}",
        options.only
    );
    for (name, build) in CASES.iter().filter(|case| is_chosen(case.0)) {
        eprintln!("{name}");
        let case = build(&options)?;
        let unit = case.unit;
        let (ours, peers) = case.measure(options.rounds)?;
        for (peer, timing) in peers {
            let ratio = timing.as_ref().ok().map(|timing| timing.median / ours.median);
            let theirs = timing
                .as_ref()
                .map_or_else(|why| Cell::text(format!("skipped: {why}")), Timing::cell);
            let shown = ratio.map_or(Cell::empty(), |ratio| Cell::fixed(ratio, 2));
            table.push([
                Cell::text(*name),
                Cell::text(unit),
                ours.cell(),
                Cell::text(peer),
                theirs,
                shown,
            ]);
            if let Some(ratio) = ratio {
                ratios.push([Cell::text(*name), Cell::text(peer), Cell::number(ratio)]);
            }
        }
    }
    table.note(format!(
        "Medians of {} turns, ± half their interquartile range. Ratio: theirs over ours.",
        options.rounds
    ));
    print!("{}", table.render(Format::Text));
    std::fs::write(format!("{OUT}/ratios.csv"), ratios.render(Format::Csv))
        .context("cannot write ratios.csv")
}

fn cpu_name() -> String {
    let info = std::fs::read_to_string("/proc/cpuinfo").unwrap_or_default();
    let field = |name: &str| {
        Some(info.lines().find(|line| line.starts_with(name))?.split_once(':')?.1.trim())
    };
    match (field("model name"), field("cpu family"), field("model\t")) {
        (Some(name), Some(family), Some(model)) => {
            format!("{name} (family {family}, model {model})")
        }
        _ => std::env::consts::ARCH.to_owned(),
    }
}
