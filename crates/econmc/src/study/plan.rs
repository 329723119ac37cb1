//! A study with nothing left to look up, and the simulation of each of its cells.

use std::fmt;

use anyhow::{Context, bail, ensure};
use econ_models::ar1::Ar1Start;
use econ_models::study::{Cell, Grid, Replications};
use econ_models::{Design, FitOptions, Method, Regression, SimulatedErrors, Simulator};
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

/// A key of the study file, and the rest of a sentence on what is wrong with it.
#[derive(Debug)]
pub struct BadKey(pub &'static str, pub String);

impl fmt::Display for BadKey {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} {}", self.0, self.1)
    }
}

impl std::error::Error for BadKey {}

/// One cell, ready to run.
pub struct Simulation {
    pub data: Data,
    pub truth: Vec<f64>,
    model: Regression,
    simulator: Simulator,
    pub methods: Vec<Method>,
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

    /// Cells that differ only in the estimators' settings share their streams, and so are compared on the same samples.
    fn key(&self, cell: &Cell) -> StreamKey {
        let shapes_samples = |name: &str| match name {
            "df" => self.study.errors.is_none(),
            _ => !["draws", "burn_in", "c", "level"].contains(&name),
        };
        let shaping = cell.values().iter().filter(|(name, _)| shapes_samples(name));
        let grid = shaping.fold(Grid::new(), |grid, (name, value)| grid.factor(name, [*value]));
        grid.cells()
            .fold(StreamKey::new(self.study.seed).name("study"), |root, only| only.key(root))
    }

    pub fn settings(&self, cell: &Cell) -> Settings {
        let (count, mut settings) =
            (|name| cell.get(name).map(|value| value as usize), self.study.options.clone());
        (settings.draws, settings.burn_in) =
            (count("draws").or(settings.draws), count("burn_in").or(settings.burn_in));
        (settings.c, settings.df) = (cell.get("c").or(settings.c), cell.get("df").or(settings.df));
        settings.level = cell.get("level").or(settings.level);
        settings
    }

    pub fn simulation(&self, cell: &Cell) -> anyhow::Result<Simulation> {
        let (study, settings) = (&self.study, self.settings(cell));
        if let Some((name, need)) = settings.misfit(study.model) {
            bail!(BadKey(name, format!("needs {need}")));
        }
        let data = study.design.data(study, cell.get("n").map(|n| n as usize).or(study.n))?;
        for (key, values, design) in [
            ("beta", &study.truth.beta, Some(&data.mean)),
            ("gamma", &study.truth.gamma, data.variance.as_ref()),
        ] {
            let names = design.map_or(&[][..], Design::names);
            let problem = || {
                format!(
                    "has {} values, but needs {}: for {}",
                    values.len(),
                    names.len(),
                    names.join(", ")
                )
            };
            ensure!(values.len() == names.len(), BadKey(key, problem()));
        }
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
            None => SimulatedErrors::Assumed,
            Some(Errors::Normal) => SimulatedErrors::Normal,
            Some(Errors::T) => SimulatedErrors::StudentT(df),
            Some(Errors::Skewed) => SimulatedErrors::Skewed(df),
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
            BadKey("replications", format!("can be at most {most} with this many parameters"))
        );
        Ok(Simulation { data, truth, model, simulator, methods, options, key: self.key(cell) })
    }
}

impl Simulation {
    pub fn study(&self) -> anyhow::Result<econ_models::study::Study<'_, Vec<f64>>> {
        let study = econ_models::study::Study::new(self.key, |rng| self.simulator.sample(rng));
        self.methods.iter().try_fold(study, |study, &method| {
            Ok(study.estimator(method.name(), self.model.estimator(method, &self.options)?))
        })
    }

    /// Each estimator's results before any replication.
    pub fn no_results(&self) -> anyhow::Result<Vec<Replications>> {
        Ok(self.study()?.run(0..0)?)
    }
}
