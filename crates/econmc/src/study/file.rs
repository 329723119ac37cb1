//! The study file. Every mistake in it is found, with its line, before any work starts.

use std::collections::BTreeMap;
use std::fmt::Display;
use std::ops::Range;
use std::path::Path;

use anyhow::{Context, anyhow};
use econmc_table::{DataTable, ReadOptions, Source, suggestion};
use rng_core::Xoshiro;
use serde::Deserialize;
use toml::Spanned;

use super::plan::{Errors, Plan, Start, Study, Truth, label};
use super::regressors::{self, Regressors};
use crate::exit::tell;
use crate::formula::Formula;
use crate::model::{Model, method_named};
use crate::settings::Settings;

const VERSION: u32 = 1;
const MOST_CELLS: usize = 10_000;

/// The factors that are counts.
const WHOLE: [&str; 3] = ["n", "draws", "burn_in"];

type Named<T> = BTreeMap<Spanned<String>, T>;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct File {
    version: Option<Spanned<u32>>,
    model: Spanned<Model>,
    design: Option<Spanned<String>>,
    regressors: Option<Named<String>>,
    n: Option<Spanned<usize>>,
    formula: Spanned<String>,
    variance: Option<Spanned<String>>,
    estimators: Spanned<Vec<Spanned<String>>>,
    replications: Spanned<u64>,
    seed: Option<u64>,
    errors: Option<Errors>,
    errors_df: Option<Spanned<f64>>,
    start: Option<Spanned<Start>>,
    truth: Spanned<TrueValues>,
    #[serde(default)]
    grid: Named<Vec<f64>>,
    options: Option<Spanned<Settings>>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct TrueValues {
    beta: Spanned<Vec<f64>>,
    gamma: Option<Spanned<Vec<f64>>>,
    rho: Option<Spanned<f64>>,
    sigma2: Option<Spanned<f64>>,
}

fn value<T: Clone>(key: Option<&Spanned<T>>) -> Option<T> {
    key.map(|key| key.get_ref().clone())
}

struct Reader {
    source: Source,
    file: File,
}

fn located(source: &Source, span: &Range<usize>, message: impl Display) -> anyhow::Error {
    let line = 1 + source.text.bytes().take(span.start).filter(|&byte| byte == b'\n').count();
    anyhow!("{}, line {line}: {message:#}", source.name)
}

pub fn read(path: &Path, seed: Option<u64>) -> anyhow::Result<Plan> {
    let source = Source::open(path, &ReadOptions::default())?;
    let file = toml::from_str(&source.text).map_err(|error| {
        // The message quotes the wrong key, and then the right ones.
        let mut quoted = error.message().split('`').skip(1).step_by(2);
        let near = quoted
            .next()
            .filter(|_| error.message().starts_with("unknown"))
            .map(|wrong| suggestion(wrong, quoted));
        located(
            &source,
            &error.span().unwrap_or(0..0),
            format!("{}{}", error.message().replace("field", "key"), near.unwrap_or_default()),
        )
    })?;
    Reader { source, file }.plan(path, seed)
}

impl Reader {
    fn require(
        &self,
        holds: bool,
        span: Range<usize>,
        message: impl Display,
    ) -> anyhow::Result<()> {
        if holds { Ok(()) } else { Err(located(&self.source, &span, message)) }
    }

    /// Passes if the key is absent or `applies`.
    fn only_if<T>(
        &self,
        key: Option<&Spanned<T>>,
        applies: bool,
        message: &str,
    ) -> anyhow::Result<()> {
        key.map_or(Ok(()), |key| self.require(applies, key.span(), message))
    }

    fn plan(&self, path: &Path, seed: Option<u64>) -> anyhow::Result<Plan> {
        let (file, truth) = (&self.file, self.file.truth.get_ref());
        self.check_keys()?;
        let (formula, variance) = (
            self.formula(&file.formula)?,
            file.variance.as_ref().map(|text| self.formula(text)).transpose()?,
        );
        let study = Study {
            model: *file.model.get_ref(),
            formula: file.formula.get_ref().clone(),
            variance: value(file.variance.as_ref()),
            design: self.design(path, &formula, variance.as_ref())?,
            n: value(file.n.as_ref()),
            estimators: file
                .estimators
                .get_ref()
                .iter()
                .map(|name| name.get_ref().clone())
                .collect(),
            seed: seed.or(file.seed).unwrap_or(1),
            truth: Truth {
                beta: truth.beta.get_ref().clone(),
                gamma: value(truth.gamma.as_ref()).unwrap_or_default(),
                rho: value(truth.rho.as_ref()),
                sigma2: value(truth.sigma2.as_ref()),
            },
            errors: file.errors,
            errors_df: value(file.errors_df.as_ref()),
            start: value(file.start.as_ref()).unwrap_or(Start::Stationary),
            options: value(file.options.as_ref()).unwrap_or_default(),
        };
        let plan =
            Plan { grid: self.grid(&study)?, study, replications: *file.replications.get_ref() };
        for cell in plan.cells() {
            let place = if cell.values().is_empty() {
                String::new()
            } else {
                format!(" (in the cell {})", label(&cell))
            };
            let blamed = |error: anyhow::Error| {
                located(&self.source, &self.blame(&error), format!("{error:#}{place}"))
            };
            let data = plan.data(&cell).map_err(blamed)?;
            for (name, values, design) in [
                ("beta", Some(&truth.beta), Some(&data.mean)),
                ("gamma", truth.gamma.as_ref(), data.variance.as_ref()),
            ] {
                let Some((values, names)) = values.zip(design.map(|design| design.names())) else {
                    continue;
                };
                let found = values.get_ref().len();
                let message = format!(
                    "{name} has {found} values, but needs {}: for {}",
                    names.len(),
                    names.join(", ")
                );
                self.require(found == names.len(), values.span(), message)?;
            }
            plan.simulation(&cell).map_err(blamed)?;
        }
        Ok(plan)
    }

    /// The key that an error of the model starts by naming, or else the formula.
    fn blame(&self, error: &anyhow::Error) -> Range<usize> {
        let message = error.root_cause().to_string();
        let subject = [
            ("too few rows", "n"),
            ("the errors' degrees", "errors_df"),
            ("the number of draws", "draws"),
            ("the level", "level"),
        ];
        let word = subject
            .iter()
            .find(|(start, _)| message.starts_with(start))
            .map(|(_, key)| *key)
            .or(message.split(' ').next());
        let is_key = |line: &&str| line.split_once('=').map(|(key, _)| key.trim()) == word;
        let text = &self.source.text;
        let found =
            text.lines().rfind(is_key).map(|line| line.as_ptr().addr() - text.as_ptr().addr());
        let otherwise = if error.to_string().starts_with("the estimator") {
            self.file.estimators.span()
        } else {
            self.file.formula.span()
        };
        found.map_or(otherwise, |start| start..start)
    }

    fn check_keys(&self) -> anyhow::Result<()> {
        let (file, truth, model) =
            (&self.file, self.file.truth.get_ref(), *self.file.model.get_ref());
        let (is_het, is_ar1, varies) =
            (model == Model::Het, model == Model::Ar1, |name: &str| file.grid.contains_key(name));
        self.only_if(
            file.version.as_ref(),
            value(file.version.as_ref()) == Some(VERSION),
            "this econmc reads study files of version 1 only",
        )?;
        self.require(
            !is_het || file.variance.is_some(),
            file.model.span(),
            "the het model needs a variance formula",
        )?;
        self.only_if(file.variance.as_ref(), is_het, "only the het model has a variance formula")?;
        self.only_if(truth.gamma.as_ref(), is_het, "only the het model has gamma")?;
        self.only_if(truth.rho.as_ref(), is_ar1, "only the ar1 model has rho")?;
        self.only_if(file.start.as_ref(), is_ar1, "only the ar1 model has a start")?;
        self.only_if(truth.sigma2.as_ref(), !is_het, "the het model has gamma instead of sigma2")?;
        self.only_if(
            file.errors_df.as_ref(),
            self.has_errors_df(),
            "errors_df needs errors = \"t\" or \"skewed\"",
        )?;
        for (name, needed, given) in [
            ("gamma", is_het, truth.gamma.is_some()),
            ("rho", is_ar1, truth.rho.is_some()),
            ("sigma2", !is_het, truth.sigma2.is_some()),
        ] {
            self.require(
                !needed || given || varies(name),
                file.truth.span(),
                format!("{name} needs a true value, under [truth] or [grid]"),
            )?;
        }
        self.require(
            *file.replications.get_ref() >= 2,
            file.replications.span(),
            "replications must be at least 2",
        )?;
        let names = file.estimators.get_ref();
        self.require(!names.is_empty(), file.estimators.span(), "estimators is empty")?;
        for (at, name) in names.iter().enumerate() {
            method_named(name.get_ref())
                .map_err(|error| located(&self.source, &name.span(), error))?;
            self.require(
                !names[..at].contains(name),
                name.span(),
                format!("the estimator {} is listed twice", name.get_ref()),
            )?;
        }
        Ok(())
    }

    fn has_errors_df(&self) -> bool {
        matches!(self.file.errors, Some(Errors::T | Errors::Skewed))
    }

    fn formula(&self, text: &Spanned<String>) -> anyhow::Result<Formula> {
        let formula = Formula::parse(text.get_ref())
            .map_err(|error| located(&self.source, &text.span(), error))?;
        self.require(
            !formula.has_response(),
            text.span(),
            format!("the response is simulated, so write \"~ {}\"", formula.right_side()),
        )?;
        Ok(formula)
    }

    fn design(
        &self,
        path: &Path,
        formula: &Formula,
        variance: Option<&Formula>,
    ) -> anyhow::Result<Regressors> {
        let Some(name) = &self.file.design else {
            let laws = self.file.regressors.iter().flatten().map(|(name, law)| {
                regressors::draw(law, 1, Xoshiro::new(1))
                    .map_err(|error| located(&self.source, &name.span(), error))?;
                Ok((name.get_ref().clone(), law.split_whitespace().collect()))
            });
            return laws.collect::<anyhow::Result<_>>().map(Regressors::Drawn);
        };
        self.require(
            self.file.regressors.is_none(),
            name.span(),
            "give design or [regressors], not both",
        )?;
        let beside = path.parent().context("the study file has no folder")?.join(name.get_ref());
        let table = DataTable::open(&beside, &ReadOptions::default())
            .map_err(|error| located(&self.source, &name.span(), error))?;
        let data = formula
            .apply(&table, variance, None)
            .map_err(|error| located(&self.source, &self.file.formula.span(), error))?;
        let dropped =
            (!data.dropped.is_empty()).then(|| format!("{}: {}", table.name, data.rows_remark()));
        data.notes.iter().chain(&dropped).for_each(|note| tell(format_args!("note: {note}")));
        Ok(Regressors::given(&data))
    }

    /// In the order written.
    fn grid(&self, study: &Study) -> anyhow::Result<Vec<(String, Vec<f64>)>> {
        let numbered = |name: &'static str, count: usize| {
            (1..=count).map(move |number| format!("{name}{number}"))
        };
        let optional = [
            ("rho", study.model == Model::Ar1),
            ("sigma2", study.model != Model::Het),
            ("errors_df", self.has_errors_df()),
        ];
        let others = optional
            .iter()
            .filter(|(_, applies)| *applies)
            .map(|(name, _)| *name)
            .chain(WHOLE)
            .chain(["c", "df", "level"]);
        let known: Vec<String> = numbered("beta", study.truth.beta.len())
            .chain(numbered("gamma", study.truth.gamma.len()))
            .chain(others.map(String::from))
            .collect();
        let (mut factors, mut cells): (Vec<_>, usize) = (self.file.grid.iter().collect(), 1);
        factors.sort_by_key(|(name, _)| name.span().start);
        for (key, values) in &factors {
            let name = key.get_ref();
            let near = suggestion(name, known.iter().map(String::as_str));
            self.require(
                known.contains(name),
                key.span(),
                format!("the grid cannot vary {name}{near}; it can vary {}", known.join(", ")),
            )?;
            cells = cells.saturating_mul(values.len());
            self.require(cells > 0, key.span(), format!("{name} has no values"))?;
            self.require(
                cells <= MOST_CELLS,
                key.span(),
                format!("the grid has more than {MOST_CELLS} cells"),
            )?;
            for (at, value) in values.iter().enumerate() {
                let is_count = value.fract() == 0.0 && *value >= 0.0;
                self.require(
                    is_count || !WHOLE.contains(&name.as_str()),
                    key.span(),
                    format!("{name} takes whole numbers, not {value}"),
                )?;
                self.require(
                    !values[..at].contains(value),
                    key.span(),
                    format!("{name} has the value {value} twice"),
                )?;
            }
        }
        Ok(factors
            .into_iter()
            .map(|(name, values)| (name.get_ref().clone(), values.clone()))
            .collect())
    }
}
