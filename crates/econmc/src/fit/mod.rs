//! `econmc fit`.

mod draws;
mod report;
mod simulate;
mod tables;

use std::path::PathBuf;

use anyhow::{anyhow, bail};
use econ_models::{Fit, Method, ModelError};
use econmc_report::Table;
use econmc_table::{DataTable, ReadOptions};

use crate::exit::{tell, usage};
use crate::formula::{Data, Formula};
use crate::model::{Model, method_named, setting_at_fault};
use crate::options::Common;
use crate::output::{self, OutputFile};
use crate::settings::Settings;

#[derive(clap::Args)]
#[command(after_help = "Examples:
  econmc fit het us_airlines.csv --formula 'log(cost) ~ log(output) + log(price)' --variance '~ load'
  econmc fit ar1 lake_huron.csv --formula 'level ~ I(year - 1920)' --time year --simulate 1000")]
pub struct Options {
    /// The model
    #[arg(value_enum)]
    model: Model,
    /// A table with a header: CSV or other text, .xlsx or Stata .dta; - reads standard input
    data: PathBuf,
    /// The response and the regressors, as in R: 'log(y) ~ x + I(x^2) + factor(group)'
    #[arg(long, allow_hyphen_values = true)]
    formula: String,
    /// het: the terms of the log variance, as in '~ size'
    #[arg(long, value_name = "FORMULA", required_if_eq("model", "het"))]
    variance: Option<String>,
    /// The column of times: whole numbers, dates, months or quarters [default: one period a row]
    #[arg(long, value_name = "COLUMN")]
    time: Option<String>,
    /// ols, two-step, ml or bayes; several may be given [default: all that apply]
    #[arg(long, value_name = "METHOD,...", value_delimiter = ',', value_parser = method_named)]
    method: Vec<Method>,
    /// Print only the log-likelihoods, information criteria and tests
    #[arg(long, conflicts_with = "simulate")]
    fit_stats: bool,
    /// Take the fitted values as the truth, and measure each method on this many simulated samples
    #[arg(long, value_name = "G", value_parser = clap::value_parser!(u64).range(2..=1_000_000))]
    simulate: Option<u64>,
    /// Write the posterior draws as CSV, for `econmc diagnose`, R or ArviZ
    #[arg(long, value_name = "FILE")]
    draws_out: Option<PathBuf>,
    /// Write an HTML page with the tables, and residual, posterior and trace plots
    #[arg(long, value_name = "FILE")]
    report: Option<PathBuf>,
    #[command(flatten)]
    settings: Settings,
    #[command(flatten)]
    reading: ReadOptions,
}

impl Options {
    fn read(&self) -> anyhow::Result<Data> {
        let formula = Formula::parse(&self.formula).map_err(usage)?;
        let variance =
            self.variance.as_deref().map(Formula::parse_right_side).transpose().map_err(usage)?;
        if !formula.has_response() || variance.as_ref().is_some_and(Formula::has_response) {
            return Err(usage(
                "--formula needs a response before its ~, and --variance takes none",
            ));
        }
        let misfit = self.settings.misfit(self.model);
        if let Some((name, need)) = misfit.or((variance.is_some() && self.model != Model::Het)
            .then_some(("variance", "the het model")))
        {
            return Err(usage(format!("--{} needs {need}", name.replace('_', "-"))));
        }
        formula.apply(
            &DataTable::open(&self.data, &self.reading)?,
            variance.as_ref(),
            self.time.as_deref(),
        )
    }

    fn remarks(&self, data: &Data, fits: &[Fit]) -> Vec<String> {
        let mut rows = data.rows_remark();
        if let (Model::Ar1, gaps @ 1..) = (self.model, data.gaps()) {
            rows += &format!(
                " Gaps in the series: {gaps}. Rows across a gap are not treated as neighbours."
            );
        }
        if self.model == Model::Robust {
            rows += &format!(
                " The errors have {} degrees of freedom, and sigma2 is their scale squared.",
                self.settings.df()
            );
        }
        let methods = fits.iter().map(|fit| {
            format!("{}: {}.", fit.method.name(), self.settings.describe(self.model, fit))
        });
        vec![rows, methods.collect::<Vec<_>>().join(" ")]
    }
}

/// The library counts the rows that it was given, and users the lines of their file.
fn with_line(error: ModelError, data: &Data) -> anyhow::Error {
    match error.row().and_then(|row| Some((row, data.lines.get(row - 1)?))) {
        Some((row, line)) => anyhow!("{error} (row {row} is line {line} of the file)"),
        None => error.into(),
    }
}

pub fn run(options: &Options, common: &Common) -> anyhow::Result<()> {
    let prepare = |path: &Option<PathBuf>| {
        path.as_deref()
            .map(|path| OutputFile::prepare(path, std::slice::from_ref(&options.data)))
            .transpose()
    };
    let (report_file, draws_file) = (prepare(&options.report)?, prepare(&options.draws_out)?);
    if report_file.as_ref().zip(draws_file.as_ref()).is_some_and(|(a, b)| a.clashes_with(b)) {
        return Err(usage("--report and --draws-out name the same file"));
    }
    let data = options.read()?;
    data.notes.iter().for_each(|note| tell(format_args!("note: {note}")));
    let model = options.model.build(&data, &options.settings).map_err(|error| {
        if setting_at_fault(&error) == Some("df") {
            return usage(error);
        }
        tell(data.rows_remark());
        error
    })?;
    let settings = options.settings.fit_options(common.seed());
    let mut methods =
        if options.method.is_empty() { model.methods().to_vec() } else { options.method.clone() };
    let mut seen = std::collections::HashSet::new();
    methods.retain(|method| seen.insert(*method));
    for &method in &methods {
        match model.check(method, &settings) {
            // That is the data's fault, and the other methods may still serve.
            Ok(()) | Err(ModelError::TooFewRows { .. }) => {}
            Err(error) => return Err(usage(format!("{}: {error}", method.name()))),
        }
    }
    if draws_file.is_some() {
        if !methods.contains(&Method::Bayes) {
            return Err(usage("--draws-out needs the method bayes"));
        }
        draws::check_names(&model.parameter_names())?;
    }
    options.settings.unused(&methods).for_each(tell);
    options.simulate.map(|samples| simulate::check_size(samples, &model, &methods)).transpose()?;

    let (mut fits, mut failures, mut warnings) = (Vec::new(), Vec::new(), Vec::new());
    for &method in &methods {
        match model.fit(&data.y, method, &settings) {
            Ok(fit) => {
                warnings.extend(
                    fit.warnings
                        .iter()
                        .map(|warning| format!("warning: {}: {warning}", method.name())),
                );
                fits.push(fit);
            }
            Err(error) => failures.push(format!("{}: {}", method.name(), with_line(error, &data))),
        }
    }
    if fits.is_empty() {
        bail!("{}", failures.join("\n"));
    }
    if let Some((file, fit)) = draws_file.zip(fits.iter().find(|fit| fit.method == Method::Bayes)) {
        file.write_with(|out| draws::write(fit, out))?;
    }

    let mut remarks = options.remarks(&data, &fits);
    let title = format!("{}: {}", options.model.title(), options.formula.trim());
    let mut for_people: Vec<Table> = vec![
        tables::coefficients(&title, &fits, options.settings.level()),
        tables::statistics(&fits),
    ];
    let mut for_programs = if options.fit_stats {
        tables::statistic_data(&fits)
    } else {
        tables::coefficient_data(&fits)
    };
    if let Some(samples) = options.simulate {
        let fitted: Vec<Method> = fits.iter().map(|fit| fit.method).collect();
        let simulation =
            simulate::run(&model, &data.y, &fitted, &settings, common.seed(), samples)?;
        for_programs = simulation.data;
        for_people.push(simulation.table);
        warnings.extend(simulation.failures.iter().map(|failure| format!("warning: {failure}")));
    }
    let shown = if common.format.is_for_programs() {
        std::slice::from_ref(&for_programs)
    } else {
        &for_people[options.fit_stats.into()..]
    };
    output::print(common.format, shown, &remarks)?;
    warnings.iter().for_each(tell);
    if let Some(file) = report_file {
        remarks.extend(
            warnings
                .into_iter()
                .chain(failures.iter().map(|failure| format!("No estimate from {failure}"))),
        );
        file.write(
            &report::page(options.model.title(), for_people, &remarks, &data, &fits).to_html(),
        )?;
    }
    if failures.is_empty() { Ok(()) } else { bail!("{}", failures.join("\n")) }
}
