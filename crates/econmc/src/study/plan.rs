//! A study with nothing left to look up, and the simulation of each of its cells.

use anyhow::{Context, bail, ensure};
use econ_models::ar1::Ar1Start;
use econ_models::study::{Cell, Grid, Replications};
use econ_models::{FitOptions, Method, Regression, Shocks, Simulator};
use rng_core::StreamKey;
use serde::{Deserialize, Serialize};

use super::regressors::Regressors;
use crate::formula::Data;
use crate::model::{Model, method_named};
use crate::performance::MOST_ESTIMATES;
use crate::settings::{Settings, choices};

/// The degrees of freedom of t and skewed errors, unless they are given.
const ERRORS_DF: f64 = 5.0;

choices!(Start for Ar1Start { Stationary => Self::Stationary, FirstZero => Self::FirstZero, PresampleZero => Self::PresampleZero });

#[derive(Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Errors {
    Normal,
    T,
    Skewed,
}

/// All that the numbers of a cell depend on, but for the cell itself. Results of two different ones never mix.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub struct Study {
    pub model: Model,
    pub formula: String,
    pub variance: Option<String>,
    pub design: Regressors,
    pub n: Option<usize>,
    pub estimators: Vec<String>,
    pub seed: u64,
    pub truth: Truth,
    pub errors: Option<Errors>,
    pub errors_df: Option<f64>,
    pub start: Start,
    pub options: Settings,
}

#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub struct Truth {
    pub beta: Vec<f64>,
    pub gamma: Vec<f64>,
    pub rho: Option<f64>,
    pub sigma2: Option<f64>,
}

/// A study, and how much of it to run.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub struct Plan {
    pub study: Study,
    pub grid: Vec<(String, Vec<f64>)>,
    pub replications: u64,
}

/// One cell, ready to run.
pub struct Simulation {
    pub data: Data,
    pub truth: Vec<f64>,
    model: Regression,
    simulator: Simulator,
    methods: Vec<Method>,
    options: FitOptions,
    key: StreamKey,
}

/// As `--cell` takes it.
pub fn label(cell: &Cell) -> String {
    cell.values()
        .iter()
        .map(|(name, value)| format!("{name}={value}"))
        .collect::<Vec<_>>()
        .join(",")
}

impl Plan {
    pub fn cells(&self) -> Vec<Cell> {
        self.grid
            .iter()
            .fold(Grid::new(), |grid, (name, values)| grid.factor(name, values.clone()))
            .cells()
            .collect()
    }

    pub fn factors(&self) -> impl Iterator<Item = &str> {
        self.grid.iter().map(|(name, _)| name.as_str())
    }

    /// The regressors at the cell's sample size.
    pub fn data(&self, cell: &Cell) -> anyhow::Result<Data> {
        self.study.design.data(&self.study, cell.get("n").map(|n| n as usize).or(self.study.n))
    }

    pub fn simulation(&self, cell: &Cell) -> anyhow::Result<Simulation> {
        let study = &self.study;
        let (count, mut settings) =
            (|name| cell.get(name).map(|value| value as usize), study.options.clone());
        (settings.draws, settings.burn_in) =
            (count("draws").or(settings.draws), count("burn_in").or(settings.burn_in));
        (settings.c, settings.df) = (cell.get("c").or(settings.c), cell.get("df").or(settings.df));
        settings.level = cell.get("level").or(settings.level);
        if let Some((name, need)) = settings.misfit(study.model) {
            bail!("{name} needs {need}");
        }
        let data = self.data(cell)?;
        let model = study.model.build(&data, &settings)?;

        let varied = |name: &str, values: &[f64]| -> Vec<f64> {
            values
                .iter()
                .zip(1..)
                .map(|(&value, number)| cell.get(&format!("{name}{number}")).unwrap_or(value))
                .collect()
        };
        let mut truth =
            [varied("beta", &study.truth.beta), varied("gamma", &study.truth.gamma)].concat();
        truth.extend(
            [cell.get("rho").or(study.truth.rho), cell.get("sigma2").or(study.truth.sigma2)]
                .into_iter()
                .flatten(),
        );
        let df = cell.get("errors_df").or(study.errors_df).unwrap_or(ERRORS_DF);
        let shocks = match study.errors {
            None => Shocks::Assumed,
            Some(Errors::Normal) => Shocks::Normal,
            Some(Errors::T) => Shocks::StudentT(df),
            Some(Errors::Skewed) => Shocks::Skewed(df),
        };
        let simulator = model.simulator_with(&truth, shocks, study.start.into())?;

        let methods =
            study.estimators.iter().map(|name| method_named(name).map_err(anyhow::Error::msg));
        let (methods, options) =
            (methods.collect::<anyhow::Result<Vec<_>>>()?, settings.fit_options(study.seed));
        for &method in &methods {
            model
                .check(method, &options)
                .with_context(|| format!("the estimator {}", method.name()))?;
        }
        let most = MOST_ESTIMATES / (truth.len() * methods.len()).max(1) as u64;
        ensure!(
            self.replications <= most,
            "replications can be at most {most} with this many parameters"
        );
        Ok(Simulation {
            data,
            truth,
            model,
            simulator,
            methods,
            options,
            key: cell.key(StreamKey::new(study.seed).name("study")),
        })
    }
}

impl Simulation {
    pub fn study(&self) -> anyhow::Result<econ_models::study::Study<'_, Vec<f64>>> {
        let study = econ_models::study::Study::new(self.key, |rng| self.simulator.draw(rng));
        self.methods.iter().try_fold(study, |study, &method| {
            Ok(study.estimator(method.name(), self.model.estimator(method, &self.options)?))
        })
    }

    /// Each estimator's results before any replication.
    pub fn no_results(&self) -> anyhow::Result<Vec<Replications>> {
        Ok(self.study()?.run(0..0)?)
    }
}
