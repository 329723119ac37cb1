//! `--draws-out`: one column a parameter, after `.chain`, as R's `posterior` names it.

use std::io::{self, Write};

use econ_models::Fit;
use econmc_report::full_precision;

use crate::output::csv_header;

const COUNTERS: [&str; 2] = [".chain", ".iteration"];

pub(super) fn check_names(parameters: &[String]) -> anyhow::Result<()> {
    match parameters.iter().find(|name| COUNTERS.contains(&name.as_str())) {
        Some(name) => {
            anyhow::bail!("--draws-out has a column {name} of its own; rename that regressor")
        }
        None => Ok(()),
    }
}

pub(super) fn write(fit: &Fit, out: &mut dyn Write) -> io::Result<()> {
    let Some(posterior) = &fit.posterior else { return Ok(()) };
    let names = fit.coefficients.iter().map(|found| found.name.as_str());
    out.write_all(csv_header(COUNTERS.into_iter().chain(names)).as_bytes())?;
    let variables: Vec<_> = (0..fit.coefficients.len()).map(|at| posterior.variable(at)).collect();
    for chain in 0..variables[0].len() {
        for draw in 0..posterior.draws_per_chain() {
            write!(out, "{},{}", chain + 1, draw + 1)?;
            variables.iter().try_for_each(|variable| {
                write!(out, ",{}", full_precision(variable[chain][draw]))
            })?;
            writeln!(out)?;
        }
    }
    Ok(())
}
