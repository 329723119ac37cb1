//! Finds the chunks that a folder lacks, and computes them.

use std::collections::BTreeSet;
use std::ops::Range;
use std::str::FromStr;
use std::sync::Mutex;
use std::time::{Duration, Instant};

use anyhow::bail;
use econmc_report::with_thousands;
use rayon::prelude::*;

use super::chunk;
use super::folder::{Folder, Stored};
use crate::exit::tell;
use crate::performance::progress_bar;

pub const MOST_SHARDS: u32 = 100_000;

/// How often progress is written where there is no terminal, as in a batch job's log.
const LOG_EVERY: Duration = Duration::from_secs(10);

#[derive(Clone, Copy)]
pub struct Shard {
    index: u32,
    pub count: u32,
}

impl FromStr for Shard {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let shard = text.split_once('/').and_then(|(index, count)| {
            Some(Self { index: index.parse().ok()?, count: count.parse().ok()? })
        });
        let is_valid = |shard: &Self| shard.index < shard.count && shard.count <= MOST_SHARDS;
        shard
            .filter(is_valid)
            .ok_or(format!("write I/N, where I is from 0 to N - 1 and N is at most {MOST_SHARDS}"))
    }
}

struct Task {
    /// Its place among all the chunks. Shards take them in turn.
    number: u64,
    cell: usize,
    range: Range<u64>,
}

fn missing(folder: &Folder, shard: Option<Shard>) -> Vec<Task> {
    let cells = folder.plan.cells();
    let all = (0..cells.len())
        .flat_map(|cell| chunk::ranges(folder.plan.replications).map(move |range| (cell, range)));
    let all = all.zip(0..).map(|((cell, range), number)| Task { number, cell, range });
    let own = all.filter(|task| {
        shard.is_none_or(|shard| task.number % u64::from(shard.count) == u64::from(shard.index))
    });
    own.filter(|task| {
        let stored = folder.load(&cells[task.cell], &task.range);
        if matches!(stored, Stored::Damaged) {
            tell(format_args!(
                "warning: {} is damaged, and must be redone",
                folder.chunk_path(&cells[task.cell], &task.range).display()
            ));
        }
        !matches!(stored, Stored::Whole(_))
    })
    .collect()
}

pub fn missing_shards(folder: &Folder, count: u32) -> BTreeSet<u64> {
    missing(folder, None).iter().map(|task| task.number % u64::from(count)).collect()
}

/// `0-3,7`, as Slurm writes an array.
pub fn listed(shards: &BTreeSet<u64>) -> String {
    let shards: Vec<u64> = shards.iter().copied().collect();
    let run = |run: &[u64]| match run {
        [first, _, .., last] => format!("{first}-{last}"),
        _ => run.iter().map(u64::to_string).collect::<Vec<_>>().join(","),
    };
    shards.chunk_by(|a, b| a + 1 == *b).map(run).collect::<Vec<_>>().join(",")
}

pub fn require_complete(folder: &Folder) -> anyhow::Result<()> {
    let (shards, dir) = (missing_shards(folder, folder.shards.unwrap_or(1)), folder.dir.display());
    match (shards.first(), folder.shards) {
        (None, _) => Ok(()),
        (Some(first), Some(count)) => bail!(
            "missing or unfinished shards, of {count}: {}. Submit the study again, or run each as in: econmc study run {dir} --shard {first}/{count}",
            listed(&shards)
        ),
        (Some(_), None) => {
            bail!("the study is unfinished. Continue it with: econmc study run {dir}")
        }
    }
}

pub fn compute(folder: &Folder, shard: Option<Shard>) -> anyhow::Result<()> {
    let (tasks, cells) = (missing(folder, shard), folder.plan.cells());
    if !tasks.is_empty() {
        folder.require_own_numerics()?;
    }
    let total: u64 = tasks.iter().map(|task| task.range.end - task.range.start).sum();
    let all = folder.plan.replications * cells.len() as u64;
    tell(format_args!(
        "Replications to run: {} of the study's {}.",
        with_thousands(total),
        with_thousands(all)
    ));
    let (bar, logged) = (progress_bar(total), Mutex::new(Instant::now()));
    let advance = |done: u64| {
        bar.inc(done);
        if let Some(mut last) =
            logged.try_lock().ok().filter(|last| bar.is_hidden() && last.elapsed() > LOG_EVERY)
        {
            *last = Instant::now();
            tell(format_args!(
                "{} done, about {} left",
                with_thousands(bar.position()),
                indicatif::HumanDuration(bar.eta())
            ));
        }
    };
    for tasks in tasks.chunk_by(|a, b| a.cell == b.cell) {
        let cell = &cells[tasks[0].cell];
        let simulation = folder.plan.simulation(cell)?;
        let study = simulation.study()?;
        let perform = |task: &Task| {
            folder.store(cell, &task.range, &study.run_with_progress(task.range.clone(), advance)?)
        };
        tasks.par_iter().with_max_len(1).try_for_each(perform)?;
    }
    Ok(())
}
