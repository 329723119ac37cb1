//! What the experiments share: the seed, the studies already run, and the verdicts so far.

use std::rc::Rc;

use anyhow::ensure;
use econ_models::study::Replications;
use econmc_report::{Document, Table};
use indicatif::{ProgressBar, ProgressStyle};
use rng_core::StreamKey;

use super::book::Run;
use super::book::published::{self, Comparison, Published};
use super::checks::{self, Check};
use super::experiments::Experiment;

/// What one experiment shows.
pub(super) struct Section {
    pub page: Document,
    /// Its numbers at full precision, one a row.
    pub data: Option<Table>,
}

pub(super) struct Context {
    pub seed: u64,
    pub full: bool,
    /// The experiment being run.
    pub id: &'static str,
    pub title: &'static str,
    pub comparisons: Vec<Comparison>,
    pub checks: Vec<Check>,
    published: Vec<Published>,
    finished: Vec<(Run, Rc<Replications>)>,
}

impl Context {
    pub fn new(seed: u64, full: bool) -> anyhow::Result<Self> {
        let published = published::load()?;
        Ok(Self {
            seed,
            full,
            id: "",
            title: "",
            comparisons: Vec::new(),
            checks: Vec::new(),
            published,
            finished: Vec::new(),
        })
    }

    pub fn perform(&mut self, experiment: &Experiment) -> anyhow::Result<Section> {
        (self.id, self.title) = (experiment.id, experiment.title);
        let before = self.comparisons.len();
        let section = (experiment.run)(self)?;
        let expected = self.published.iter().filter(|figure| figure.table == self.id).count();
        ensure!(
            self.comparisons.len() - before == expected,
            "{} left a published figure out",
            self.id
        );
        Ok(section)
    }

    /// The root of this experiment's random streams.
    pub fn key(&self) -> StreamKey {
        StreamKey::new(self.seed).name(self.id)
    }

    /// Counts these checks towards the verdict, and returns their table.
    pub fn check(&mut self, title: &str, mut checks: Vec<Check>) -> Table {
        checks.iter_mut().for_each(|check| check.experiment = self.id);
        let table = checks::table(title, &checks);
        self.checks.extend(checks);
        table
    }

    /// A page headed with the experiment's title.
    pub fn page(&self) -> Document {
        Document::new(self.title)
    }

    /// The results of a study, which is run only once however many tables and figures show it.
    pub fn results(&mut self, run: Run) -> anyhow::Result<Rc<Replications>> {
        if let Some((_, results)) = self.finished.iter().find(|(finished, _)| *finished == run) {
            return Ok(Rc::clone(results));
        }
        let results = Rc::new(self.run_each(&[run], |results| results)?.remove(0));
        self.finished.push((run, Rc::clone(&results)));
        Ok(results)
    }

    /// Runs many studies under one progress bar, and keeps only what `reduce` makes of each.
    pub fn run_each<T>(
        &self,
        runs: &[Run],
        reduce: impl Fn(Replications) -> T,
    ) -> anyhow::Result<Vec<T>> {
        let style = ProgressStyle::with_template(
            "{bar:40} {human_pos}/{human_len} replications, {eta} left",
        )?;
        let bar = ProgressBar::new(runs.iter().map(|run| run.replications).sum()).with_style(style);
        let perform =
            |run: &Run| Ok(reduce(run.perform(StreamKey::new(self.seed), |done| bar.inc(done))?));
        let reduced = runs.iter().map(perform).collect();
        bar.finish_and_clear();
        reduced
    }

    /// Compares our `value` with the book's, if the book's survives.
    pub fn compare(
        &mut self,
        run: &Run,
        parameter: &str,
        statistic: &str,
        value: f64,
    ) -> Option<Comparison> {
        let is_this = |figure: &&Published| {
            figure.table == self.id && figure.describes(run, parameter, statistic)
        };
        let comparison = self.published.iter().find(is_this)?.compare(value);
        self.comparisons.push(comparison.clone());
        Some(comparison)
    }
}
