//! `--report`: the tables, with residual, posterior and trace plots.

use diagnostics::tails::normal_quantile;
use econ_models::{Fit, Method};
use econmc_report::{Document, Plot, Series, Table};
use variates::linalg::{add_scaled, norm};

use crate::diagnose::plots;
use crate::formula::Data;

const MOST_POINTS: usize = 2000;
const MOST_PARAMETERS: usize = 24;

pub(super) fn page(
    title: &str,
    tables: Vec<Table>,
    remarks: &[String],
    data: &Data,
    fits: &[Fit],
) -> Document {
    let mut page = Document::new(title);
    tables.into_iter().for_each(|table| page.table(table));
    remarks.iter().for_each(|remark| page.paragraph(remark));
    if let Some(fit) = fits.iter().find(|fit| fit.method == Method::Ml).or(fits.last()) {
        residuals(&mut page, data, fit);
    }
    for (fit, posterior) in fits.iter().filter_map(|fit| Some((fit, fit.posterior.as_ref()?))) {
        let skipped = fit.coefficients.len().saturating_sub(MOST_PARAMETERS);
        if skipped > 0 {
            page.paragraph(format!(
                "The last {MOST_PARAMETERS} parameters are plotted; --draws-out has them all."
            ));
        }
        for (at, found) in fit.coefficients.iter().enumerate().skip(skipped) {
            page.heading(format!("Posterior of {}", found.name));
            for plot in [plots::density, plots::trace] {
                page.plot(&found.name, plot(&found.name, &posterior.variable(at)));
            }
        }
    }
    page
}

fn residuals(page: &mut Document, data: &Data, fit: &Fit) {
    let mut residuals = data.y.clone();
    data.mean
        .columns()
        .iter()
        .zip(&fit.coefficients)
        .for_each(|(column, found)| add_scaled(&mut residuals, -found.estimate, column));
    let (count, mut sorted) = (residuals.len(), residuals.clone());
    sorted.sort_by(f64::total_cmp);
    let stride = count.div_ceil(MOST_POINTS);
    let scatter = |title: &str, x: &str, point: &dyn Fn(usize) -> (f64, f64)| {
        Plot::new(title, x, "Residual")
            .with(Series::points("", (0..count).step_by(stride).map(point)))
            .half_width()
    };
    let (zero, sd) = (Series::horizontal("", 0.0), norm(&residuals) / (count as f64).sqrt());
    let score = |row: usize| normal_quantile((row as f64 + 0.5) / count as f64);
    let before = |row: usize| {
        if row > 0 && data.periods[row] - data.periods[row - 1] == 1 {
            residuals[row - 1]
        } else {
            f64::NAN
        }
    };

    page.heading(format!("Residuals of {}", fit.method.name()));
    if stride > 1 {
        page.paragraph(format!("One row in {stride} is plotted."));
    }
    page.plot(
        "fitted",
        scatter("Against the fitted values", "Fitted", &|row| {
            (data.y[row] - residuals[row], residuals[row])
        })
        .with(zero.clone()),
    );
    page.plot(
        "order",
        scatter("In order", "Period", &|row| (data.periods[row] as f64, residuals[row])).with(zero),
    );
    page.plot(
        "lagged",
        scatter("Against the one before", "Previous residual", &|row| {
            (before(row), residuals[row])
        }),
    );
    let line = Series::guide("", [0, count - 1].map(|row| (score(row), sd * score(row))));
    page.plot(
        "normal",
        scatter("Against normal quantiles", "Normal quantile", &|row| (score(row), sorted[row]))
            .with(line),
    );
}
