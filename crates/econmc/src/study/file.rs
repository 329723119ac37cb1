//! The study file. Every mistake in it is found, with its line, before any work starts.

use std::collections::BTreeMap;
use std::fmt::Display;
use std::ops::Range;
use std::path::Path;

use anyhow::{Context, anyhow};
use econ_models::FitOptions;
use econmc_table::{DataTable, ReadOptions, Source, suggestion};
use serde::Deserialize;
use toml::Spanned;

use super::plan::{BadKey, Errors, Plan, Start, Study, Truth, label};
use super::regressors::{self, Regressors};
use crate::exit::tell;
use crate::formula::Formula;
use crate::model::{Model, method_named, setting_at_fault};
use crate::settings::Settings;

const VERSION: u32 = 1;
const WHOLE_NUMBER: &str = "expected a whole number, with no point or exponent";

type Named<T> = BTreeMap<Spanned<String>, T>;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct File {
    version: Option<Spanned<u32>>,
    model: Spanned<Model>,
    design: Option<Spanned<String>>,
    reading: Option<Spanned<Named<toml::Value>>>,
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

pub(super) struct Reader {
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
        let plain = [
            ("field", "key"),
            ("expected f64", "expected a number"),
            ("expected u64", WHOLE_NUMBER),
            ("expected u32", WHOLE_NUMBER),
            ("expected u16", WHOLE_NUMBER),
            ("expected usize", WHOLE_NUMBER),
        ];
        let message = plain
            .iter()
            .fold(error.message().to_owned(), |text, (from, to)| text.replace(from, to));
        located(&source, &error.span().unwrap_or(0..0), message + &near.unwrap_or_default())
    })?;
    Reader { source, file }.plan(path, seed)
}

impl Reader {
    pub fn require(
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
        let mut options = value(file.options.as_ref()).unwrap_or_default();
        options.level.take_if(|level| *level == FitOptions::DEFAULT_LEVEL);
        let study = Study {
            model: *file.model.get_ref(),
            formula: formula.right_side(),
            variance: variance.as_ref().map(Formula::right_side),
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
            options,
        };
        let plan =
            Plan { grid: self.grid(&study)?, study, replications: *file.replications.get_ref() };
        for (number, cell) in plan.cells().iter().enumerate() {
            let simulation = plan.simulation(cell).map_err(|error| {
                let place = if cell.values().is_empty() {
                    String::new()
                } else {
                    format!(" (in the cell {})", label(cell))
                };
                located(&self.source, &self.blame(&error), format!("{error:#}{place}"))
            })?;
            if number == 0 {
                plan.settings(cell).unused(&simulation.methods).for_each(tell);
            }
        }
        Ok(plan)
    }

    /// The line that sets the key which an error is about, or else the formula.
    fn blame(&self, error: &anyhow::Error) -> Range<usize> {
        let key = error.downcast_ref().map(|&BadKey(key, _)| key).or(setting_at_fault(error));
        let sets_key = |line: &&str| {
            key.is_some() && line.split_once('=').map(|(found, _)| found.trim()) == key
        };
        let text = &self.source.text;
        let found =
            text.lines().rfind(sets_key).map(|line| line.as_ptr().addr() - text.as_ptr().addr());
        found.map_or(self.file.formula.span(), |start| start..start)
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
        self.only_if(
            file.reading.as_ref(),
            file.design.is_some(),
            "[reading] needs a design to read",
        )?;
        // A value that the grid overrides is stored all the same.
        let lists = [Some(&truth.beta), truth.gamma.as_ref()]
            .into_iter()
            .flatten()
            .map(|key| (key.span(), key.get_ref().clone()));
        let singles = [&truth.rho, &truth.sigma2, &file.errors_df]
            .into_iter()
            .flatten()
            .map(|key| (key.span(), vec![*key.get_ref()]));
        let options = file.options.iter().map(|key| {
            (
                key.span(),
                [key.get_ref().level, key.get_ref().df, key.get_ref().c]
                    .into_iter()
                    .flatten()
                    .collect(),
            )
        });
        for (span, values) in lists.chain(singles).chain(options) {
            self.require(values.iter().all(|x| x.is_finite()), span, "the numbers must be finite")?;
        }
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

    pub fn factors(&self) -> &Named<Vec<f64>> {
        &self.file.grid
    }

    pub fn has_errors_df(&self) -> bool {
        matches!(self.file.errors, Some(Errors::T | Errors::Skewed))
    }

    fn formula(&self, text: &Spanned<String>) -> anyhow::Result<Formula> {
        let formula = Formula::parse_right_side(text.get_ref())
            .map_err(|error| located(&self.source, &text.span(), error))?;
        self.require(
            !formula.has_response(),
            text.span(),
            format!("the response is simulated, so write \"{}\"", formula.right_side()),
        )?;
        Ok(formula)
    }

    fn reading(&self) -> anyhow::Result<ReadOptions> {
        let (mut options, known) = (ReadOptions::default(), ReadOptions::keys());
        for (key, value) in self.file.reading.iter().flat_map(Spanned::get_ref) {
            let (name, names) = (key.get_ref(), known.iter().map(String::as_str));
            let unknown = format!(
                "unknown key `{name}`{}; there are {}",
                suggestion(name, names),
                known.join(", ")
            );
            self.require(known.contains(name), key.span(), unknown)?;
            let text = value
                .as_str()
                .map(String::from)
                .or(value.as_integer().map(|number| number.to_string()));
            options
                .set(name, &text.unwrap_or_default())
                .map_err(|error| located(&self.source, &key.span(), error))?;
        }
        Ok(options)
    }

    fn design(
        &self,
        path: &Path,
        formula: &Formula,
        variance: Option<&Formula>,
    ) -> anyhow::Result<Regressors> {
        let Some(name) = &self.file.design else {
            let laws = self.file.regressors.iter().flatten().map(|(name, law)| {
                let law = regressors::canonical(law)
                    .map_err(|error| located(&self.source, &name.span(), error))?;
                Ok((name.get_ref().clone(), law))
            });
            return laws.collect::<anyhow::Result<_>>().map(Regressors::Drawn);
        };
        self.require(
            self.file.regressors.is_none(),
            name.span(),
            "give design or [regressors], not both",
        )?;
        let of_design = |span: &Range<usize>, error: anyhow::Error| {
            let message = format!("{error:#}");
            let hint = if message.contains(" --") {
                "\nHere such a flag is a key under [reading]."
            } else {
                ""
            };
            located(&self.source, span, message + hint)
        };
        let beside = path.parent().context("the study file has no folder")?.join(name.get_ref());
        let table = DataTable::open(&beside, &self.reading()?)
            .map_err(|error| of_design(&name.span(), error))?;
        let data = formula
            .apply(&table, variance, None)
            .map_err(|error| of_design(&self.file.formula.span(), error))?;
        let dropped =
            (!data.dropped.is_empty()).then(|| format!("{}: {}", table.name, data.rows_remark()));
        data.notes.iter().chain(&dropped).for_each(|note| tell(format_args!("note: {note}")));
        Ok(Regressors::given(&data))
    }
}
