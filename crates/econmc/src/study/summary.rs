//! The summaries of a finished study: tables, and a report with plots across the grid.

use anyhow::Context;
use econmc_report::{Document, Plot, Series, with_thousands};

use super::folder::Folder;
use super::plan::{Plan, label};
use crate::exit::tell;
use crate::options::Format;
use crate::output;
use crate::performance::{self, Row, STATISTICS};

pub const USUAL: [&str; 3] = ["bias", "rmse", "coverage"];
const MOST_PANELS: usize = 50;
const MOST_WARNINGS: usize = 10;

pub fn publish(folder: &Folder, shown: &[String], format: Format) -> anyhow::Result<()> {
    let (plan, mut rows, mut failures) = (&folder.plan, Vec::new(), Vec::new());
    for cell in plan.cells() {
        let simulation = plan.simulation(&cell)?;
        let values: Vec<f64> = cell.values().iter().map(|(_, value)| *value).collect();
        let place =
            if values.is_empty() { String::new() } else { format!("at {}, ", label(&cell)) };
        for results in folder.gather(&cell, simulation.no_results()?)? {
            rows.extend(Row::all(&values, &results, &simulation.truth));
            failures.extend(
                performance::failure_remark(&results).map(|remark| format!("{place}{remark}")),
            );
        }
    }
    let labels: Vec<&str> = plan.factors().chain(["estimator"]).collect();
    let title =
        format!("{}: {} replications", plan.study.model.title(), with_thousands(plan.replications));
    let (data, usual) =
        (performance::data(&labels, &rows), performance::typeset(&title, &labels, &rows, &USUAL));
    let report = report(plan, &title, &labels, &rows, &failures).to_html();
    // The table is printed even if the folder cannot be written to.
    let written = folder.write_summaries([
        data.render(Format::Json.into()),
        usual.render(Format::Latex.into()),
        report,
        data.render(Format::Csv.into()),
    ]);

    let shown: Vec<&str> = shown.iter().map(String::as_str).collect();
    let table = if format.is_for_programs() {
        data
    } else {
        performance::typeset(&title, &labels, &rows, &shown)
    };
    output::print(format, &[table], &[])?;
    failures
        .iter()
        .take(MOST_WARNINGS)
        .for_each(|failure| tell(format_args!("warning: {failure}")));
    let more = if failures.len() > MOST_WARNINGS { ", which lists the other failures" } else { "" };
    if written.context("the summary files were not refreshed")? {
        tell(format_args!(
            "Wrote {} and report.html{more}.",
            folder.dir.join("summary.csv").display()
        ));
    }
    Ok(())
}

fn report(
    plan: &Plan,
    title: &str,
    labels: &[&str],
    rows: &[Row],
    failures: &[String],
) -> Document {
    let (mut page, study) = (Document::new(title), &plan.study);
    let variance = study
        .variance
        .as_ref()
        .map_or(String::new(), |variance| format!(", and the log variance {variance}"));
    page.paragraph(format!(
        "The regressors are {}{variance}. The seed is {}.",
        study.formula, study.seed
    ));
    page.heading("Accuracy");
    page.table(performance::typeset(
        "The estimates",
        labels,
        rows,
        &["bias", "empirical_se", "rmse"],
    ));
    page.table(performance::typeset(
        "Their standard errors and intervals",
        labels,
        rows,
        &["model_se", "coverage", "rejection"],
    ));
    failures.iter().for_each(|failure| page.paragraph(format!("Failures: {failure}")));
    // The factor with the most values runs along the axis.
    if let Some(axis) = (0..plan.grid.len())
        .rev()
        .max_by_key(|&at| plan.grid[at].1.len())
        .filter(|&at| plan.grid[at].1.len() > 1)
    {
        plots(&mut page, plan, axis, rows);
    }
    page.heading("The distributions of the estimates");
    page.table(performance::typeset(
        "Moments",
        labels,
        rows,
        &["mean", "skewness", "kurtosis", "iqr"],
    ));
    page.table(performance::typeset("Percent points", labels, rows, &STATISTICS[9..16]));
    page
}

/// For each parameter and each setting of the other factors, one line an estimator.
fn plots(page: &mut Document, plan: &Plan, axis: usize, rows: &[Row]) {
    let others = |row: &Row| -> String {
        plan.factors()
            .zip(&row.cell)
            .enumerate()
            .filter(|(at, _)| *at != axis)
            .map(|(_, (name, value))| format!(", {name} = {value}"))
            .collect()
    };
    let mut panels: Vec<(String, Vec<&Row>)> = Vec::new();
    for row in rows {
        let name = format!("{}{}", row.parameter, others(row));
        match panels.iter().position(|(found, _)| *found == name) {
            Some(at) => panels[at].1.push(row),
            None if panels.len() < MOST_PANELS => panels.push((name, vec![row])),
            None => {}
        }
    }
    if panels.len() == MOST_PANELS {
        page.paragraph(format!("Only the first {MOST_PANELS} sets of plots are drawn."));
    }
    let varied = plan.factors().position(|name| name == "level");
    let level = |row: &Row| varied.map_or(plan.study.options.level(), |at| row.cell[at]);
    for (name, mut rows) in panels {
        rows.sort_by(|a, b| a.cell[axis].total_cmp(&b.cell[axis]));
        page.heading(&name);
        for (statistic, title) in [
            ("bias", "Bias"),
            ("rmse", "RMSE"),
            ("coverage", "Coverage"),
            ("rejection", "Rejection of zero"),
        ] {
            let ideal = |row: &Row| match statistic {
                "coverage" => level(row),
                "rejection" => 1.0 - level(row),
                _ => 0.0,
            };
            let guide = Series::guide("", rows.iter().map(|row| (row.cell[axis], ideal(row))));
            let mut plot = Plot::new(title, &plan.grid[axis].0, title).with(guide).half_width();
            for (colour, estimator) in plan.study.estimators.iter().enumerate() {
                let own = rows.iter().filter(|row| row.estimator == *estimator);
                let points: Vec<_> = own
                    .filter_map(|row| Some((row.cell[axis], row.statistic(statistic)?.value)))
                    .collect();
                if !points.is_empty() {
                    plot = plot.with(Series::line(estimator, points).colour(colour));
                }
            }
            page.plot(statistic, plot);
        }
    }
}
