//! `--simulate`: the book's Monte Carlo study, on the user's own regressors.

use anyhow::Context;
use econ_models::study::Study;
use econ_models::{FitOptions, Method, Regression};
use econmc_report::{Table, with_thousands};
use rng_core::StreamKey;

use crate::exit::usage;
use crate::performance::{self, MOST_ESTIMATES, Row};

pub(super) struct Simulation {
    pub table: Table,
    pub data: Table,
    pub failures: Vec<String>,
}

pub(super) fn check_size(
    samples: u64,
    model: &Regression,
    methods: &[Method],
) -> anyhow::Result<()> {
    let most = MOST_ESTIMATES / (model.parameter_names().len() * methods.len()) as u64;
    if samples > most {
        Err(usage(format!("--simulate can be at most {most} with this many parameters")))
    } else {
        Ok(())
    }
}

pub(super) fn run(
    model: &Regression,
    y: &[f64],
    methods: &[Method],
    options: &FitOptions,
    seed: u64,
    samples: u64,
) -> anyhow::Result<Simulation> {
    let truth =
        model.point_estimate(y).context("--simulate has no fitted values to take as the truth")?;
    let simulator = model.simulator(&truth)?;
    let mut study = Study::new(StreamKey::new(seed).name("simulate"), |rng| simulator.sample(rng));
    for &method in methods {
        study = study.estimator(method.name(), model.estimator(method, options)?);
    }
    let bar = performance::progress_bar(samples);
    let results = study.run_with_progress(0..samples, |done| bar.inc(done))?;
    let rows: Vec<Row> =
        results.iter().flat_map(|results| Row::all(&[], results, &truth)).collect();
    let title = format!(
        "{} samples simulated from the fitted model, on the same regressors",
        with_thousands(samples)
    );
    Ok(Simulation {
        table: performance::typeset(&title, &["method"], &rows, &["bias", "rmse", "coverage"]),
        data: performance::data(&["method"], &rows),
        failures: results.iter().filter_map(performance::failure_remark).collect(),
    })
}
