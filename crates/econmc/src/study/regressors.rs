//! The regressors of a study: from a file, or drawn once and then held fixed.

use std::collections::BTreeMap;
use std::num::ParseFloatError;

use anyhow::{Context, bail, ensure};
use econ_models::Design;
use econmc_table::{Column, DataTable, Values};
use rng_core::{StreamKey, Xoshiro};
use serde::{Deserialize, Serialize};
use variates::{
    Bernoulli, ChiSquared, Distribution, Exponential, LogNormal, Normal, StudentT, Uniform,
};

use super::plan::{BadKey, Study};
use crate::formula::{Data, Formula, MOST_CELLS};

const LAWS: &str = "normal(mean, sd), uniform(lower, upper), log-normal(log_mean, log_sd), exponential(rate), t(df), chi-squared(df), bernoulli(p) and trend";

#[derive(Clone, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Regressors {
    /// What the formulas made of a file, so that the results do not need the file.
    Given { mean: Columns, variance: Option<Columns>, periods: Vec<i64> },
    /// Each column's distribution.
    Drawn(BTreeMap<String, String>),
}

#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub struct Columns {
    intercept: bool,
    others: Vec<(String, Vec<f64>)>,
}

impl Columns {
    fn new(design: &Design) -> Self {
        let all = design.names().iter().cloned().zip(design.columns().iter().cloned());
        Self {
            intercept: design.has_intercept(),
            others: all.skip(design.has_intercept().into()).collect(),
        }
    }

    fn first(&self, rows: usize) -> Design {
        let design = if self.intercept {
            Design::with_intercept(rows)
        } else {
            Design::without_intercept(rows)
        };
        self.others.iter().fold(design, |design, (name, values)| {
            design.column(name, values.get(..rows).unwrap_or(values))
        })
    }
}

fn split(law: &str) -> (&str, Result<Vec<f64>, ParseFloatError>) {
    let (name, arguments) =
        law.trim().strip_suffix(')').and_then(|call| call.split_once('(')).unwrap_or((law, ""));
    (name.trim(), arguments.split_terminator(',').map(|argument| argument.trim().parse()).collect())
}

/// The one spelling of a distribution, if it can be drawn from.
pub fn canonical(law: &str) -> anyhow::Result<String> {
    draw(law, 1, Xoshiro::new(1))?;
    let (name, arguments) = split(law);
    Ok(format!(
        "{name}({})",
        arguments?.iter().map(|x| format!("{x:?}")).collect::<Vec<_>>().join(",")
    ))
}

/// The first `rows` values of a column, which do not depend on how many are asked for.
fn draw(law: &str, rows: usize, rng: Xoshiro) -> anyhow::Result<Vec<f64>> {
    fn take(law: impl Distribution<f64>, rows: usize, rng: Xoshiro) -> Vec<f64> {
        law.sample_iter(rng).take(rows).collect()
    }
    let (name, arguments) = split(law);
    Ok(match (name, arguments.as_deref()) {
        ("trend", Ok([])) => (1..=rows).map(|row| row as f64).collect(),
        ("normal", Ok(&[mean, sd])) => take(Normal::new(mean, sd)?, rows, rng),
        ("uniform", Ok(&[lower, upper])) => take(Uniform::new(lower, upper)?, rows, rng),
        ("log-normal", Ok(&[mean, sd])) => take(LogNormal::new(mean, sd)?, rows, rng),
        ("exponential", Ok(&[rate])) => take(Exponential::with_rate(rate)?, rows, rng),
        ("t", Ok(&[df])) => take(StudentT::new(df)?, rows, rng),
        ("chi-squared", Ok(&[df])) => take(ChiSquared::new(df)?, rows, rng),
        ("bernoulli", Ok(&[p])) => take(Bernoulli::new(p)?.map(f64::from), rows, rng),
        _ => bail!("{law:?} is none of {LAWS}"),
    })
}

impl Regressors {
    pub fn given(data: &Data) -> Self {
        Self::Given {
            mean: Columns::new(&data.mean),
            variance: data.variance.as_ref().map(Columns::new),
            periods: data.periods.clone(),
        }
    }

    /// The first `n` rows, or all that a file has.
    pub fn data(&self, study: &Study, n: Option<usize>) -> anyhow::Result<Data> {
        let laws = match self {
            Self::Drawn(laws) => laws,
            Self::Given { mean, variance, periods } => {
                let n = n.unwrap_or(periods.len());
                ensure!(
                    n <= periods.len(),
                    BadKey(
                        "n",
                        format!("is {n}, but the design has only {} complete rows", periods.len())
                    )
                );
                let (mean, variance) =
                    (mean.first(n), variance.as_ref().map(|variance| variance.first(n)));
                let (y, lines, dropped, notes) = Default::default();
                return Ok(Data {
                    mean,
                    variance,
                    periods: periods[..n].to_vec(),
                    y,
                    lines,
                    dropped,
                    notes,
                });
            }
        };
        let n = n.context("drawn regressors need n, the sample size")?;
        let most = MOST_CELLS / 8 / laws.len().max(1);
        ensure!((1..=most).contains(&n), BadKey("n", format!("must be from 1 to {most}")));
        let (formula, variance) = (
            Formula::parse(&study.formula)?,
            study.variance.as_deref().map(Formula::parse).transpose()?,
        );
        let with_rows = |rows: usize| {
            let column = |(name, law): (&String, &String)| {
                let rng = StreamKey::new(study.seed).name("regressors").name(name).rng();
                Ok(Column { name: name.clone(), values: Values::Numbers(draw(law, rows, rng)?) })
            };
            let columns = laws.iter().map(column).collect::<anyhow::Result<_>>()?;
            let table = DataTable {
                name: "[regressors]".into(),
                columns,
                lines: (1..=rows).collect(),
                has_header: true,
                notes: Vec::new(),
            };
            formula.apply(&table, variance.as_ref(), None)
        };
        // Lags use up the first rows.
        let data = with_rows(n)?;
        if data.dropped.is_empty() { Ok(data) } else { with_rows(n + data.dropped.len()) }
    }
}
