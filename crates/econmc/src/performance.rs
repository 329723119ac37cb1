//! The statistics of a simulation, as columns of a table. `fit --simulate` and `study` share them.

use diagnostics::Estimate;
use econ_models::study::{Performance, Replications};
use econmc_report::{Cell, Table, significant};

/// Replications times parameters that one cell of a simulation may hold: 2 GiB with their intervals.
pub const MOST_ESTIMATES: u64 = 1 << 26;

pub const STATISTICS: [&str; 18] = [
    "mean",
    "bias",
    "empirical_se",
    "model_se",
    "rmse",
    "coverage",
    "rejection",
    "skewness",
    "kurtosis",
    "q5",
    "q10",
    "q25",
    "q50",
    "q75",
    "q90",
    "q95",
    "iqr",
    "failure_rate",
];

/// One estimator's record for one parameter.
pub struct Row {
    /// The values of the grid's factors.
    pub cell: Vec<f64>,
    pub estimator: String,
    pub parameter: String,
    pub truth: f64,
    replications: u64,
    failures: usize,
    /// In the order of [`STATISTICS`].
    statistics: Vec<Option<Estimate>>,
}

impl Row {
    pub fn all(cell: &[f64], results: &Replications, truth: &[f64]) -> Vec<Self> {
        let row = |(at, (parameter, &truth)): (usize, (&String, &f64))| {
            let p: Performance = results.performance(at, truth);
            let moments = [
                p.mean,
                p.bias,
                p.empirical_se,
                p.model_se,
                p.rmse,
                p.coverage,
                p.rejection,
                p.skewness,
                p.kurtosis,
            ];
            Self {
                cell: cell.to_vec(),
                estimator: results.estimator().to_owned(),
                parameter: parameter.clone(),
                truth,
                replications: results.range().end,
                failures: results.failures().len(),
                statistics: [
                    &moments[..],
                    &[0.05, 0.1, 0.25, 0.5, 0.75, 0.9, 0.95].map(|share| p.quantile(share)),
                    &[p.iqr, p.failure_rate],
                ]
                .concat(),
            }
        };
        results.parameter_names().iter().zip(truth).enumerate().map(row).collect()
    }

    pub fn statistic(&self, name: &str) -> Option<Estimate> {
        self.statistics[STATISTICS.iter().position(|known| *known == name)?]
    }

    fn labels(&self) -> impl Iterator<Item = Cell> {
        let names =
            [Cell::text(&self.estimator), Cell::text(&self.parameter), Cell::number(self.truth)];
        self.cell.iter().map(|&value| Cell::shown_as(value, value.to_string())).chain(names)
    }
}

/// For programs: every statistic and its Monte Carlo standard error in columns of their own. `labels` are the
/// factors, and then the heading of the estimators.
pub fn data(labels: &[&str], rows: &[Row]) -> Table {
    let fixed = labels
        .iter()
        .chain(&["parameter", "truth", "replications", "failures"])
        .map(|name| (*name).to_owned());
    let mut table = Table::new(
        "",
        fixed
            .chain(STATISTICS.iter().flat_map(|name| [(*name).to_owned(), format!("{name}_mcse")])),
    );
    for row in rows {
        let pair = |found: &Option<Estimate>| {
            found.map_or([f64::NAN; 2], |found| [found.value, found.std_error]).map(Cell::number)
        };
        let counts = [Cell::count(row.replications), Cell::count(row.failures as u64)];
        table.push(row.labels().chain(counts).chain(row.statistics.iter().flat_map(pair)));
    }
    table
}

/// For people: the statistics `shown`, each to the precision that its Monte Carlo standard error allows.
pub fn typeset(title: &str, labels: &[&str], rows: &[Row], shown: &[&str]) -> Table {
    let mut table = Table::new(
        title,
        labels.iter().chain(&["parameter", "truth"]).chain(shown).chain(&["failures"]).copied(),
    );
    let cell = |found: Estimate| match (0..8)
        .find(|&decimals| found.std_error * f64::from(10u32.pow(decimals)) >= 3.0)
    {
        Some(decimals) if found.value.abs() < 1e9 => {
            Cell::with_error(found.value, found.std_error, decimals as usize)
        }
        _ => Cell::shown_as(
            found.value,
            format!("{} ({})", significant(found.value, 4), significant(found.std_error, 2)),
        ),
    };
    for row in rows {
        let statistics =
            shown.iter().map(|name| row.statistic(name).map_or(Cell::undefined(), cell));
        table.push(row.labels().chain(statistics).chain([Cell::count(row.failures as u64)]));
    }
    table.note("Monte Carlo standard errors are in brackets. Failed replications are left out of the statistics.");
    table
}

/// How many replications failed, and the first of them.
pub fn failure_remark(results: &Replications) -> Option<String> {
    let ((first, reason), count) = (results.failures().first()?, results.failures().len());
    Some(format!(
        "{} failed in {count} of {} replications, first in number {first}: {reason}",
        results.estimator(),
        results.range().end
    ))
}

/// A bar with the time left, drawn only on a terminal.
pub fn progress_bar(replications: u64) -> indicatif::ProgressBar {
    let style = indicatif::ProgressStyle::with_template(
        "{bar:40} {human_pos}/{human_len} replications, {eta} left",
    );
    let bar =
        indicatif::ProgressBar::new(replications).with_finish(indicatif::ProgressFinish::AndClear);
    style.into_iter().fold(bar, indicatif::ProgressBar::with_style)
}
