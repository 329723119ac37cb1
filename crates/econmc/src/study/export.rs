//! The numbers behind a summary: every estimate, and any one sample.

use econmc_report::{Cell, Table, full_precision};

use super::chunk::numbers;
use super::folder::Folder;
use super::plan::{Plan, label};
use super::run;
use crate::exit::{usage, write_results};
use crate::output::{csv_field, csv_header};

pub fn estimates(folder: &Folder) -> anyhow::Result<()> {
    run::require_complete(folder)?;
    let columns = [
        "estimator",
        "replication",
        "parameter",
        "truth",
        "estimate",
        "std_error",
        "lower",
        "upper",
        "failure",
    ];
    write_results(|out| {
        out.write_all(csv_header(folder.plan.factors().chain(columns)).as_bytes())
    })?;
    for cell in folder.plan.cells() {
        let simulation = folder.plan.simulation(&cell)?;
        let factors: String =
            cell.values().iter().map(|(_, value)| full_precision(*value) + ",").collect();
        for results in folder.gather(&cell, simulation.no_results()?)? {
            let named = results.parameter_names().iter().zip(&simulation.truth);
            let parameters: Vec<String> = named
                .map(|(name, &truth)| format!("{},{}", csv_field(name), full_precision(truth)))
                .collect();
            write_results(|out| {
                for (replication, outcome) in results.outcomes().enumerate() {
                    let found = outcome.map(|fitted| fitted.inferences().collect::<Vec<_>>());
                    for (at, parameter) in parameters.iter().enumerate() {
                        write!(out, "{factors}{},{replication},{parameter},", results.estimator())?;
                        match &found {
                            Ok(found) => writeln!(
                                out,
                                "{},NA",
                                numbers(found[at]).map(full_precision).join(",")
                            )?,
                            Err(reason) => writeln!(out, "NA,NA,NA,NA,{}", csv_field(reason))?,
                        }
                    }
                }
                Ok(())
            })?;
        }
    }
    Ok(())
}

/// The response as `y`, then the columns that the formulas made.
pub fn sample(plan: &Plan, wanted: &[String], replication: u64) -> anyhow::Result<Table> {
    let cells = plan.cells();
    let has = |cell: &econ_models::study::Cell, pair: &String| {
        pair.split_once('=').is_some_and(|(name, value)| {
            value.trim().parse().is_ok_and(|value| cell.get(name.trim()) == Some(value))
        })
    };
    let [cell] = cells
        .iter()
        .filter(|cell| wanted.iter().all(|pair| has(cell, pair)))
        .collect::<Vec<_>>()[..]
    else {
        let example = if plan.grid.is_empty() {
            "this study has no grid".to_owned()
        } else {
            format!("for example --cell {}", label(&cells[0]))
        };
        return Err(usage(format!("--cell must pick exactly one cell of the grid; {example}")));
    };
    if replication >= plan.replications {
        return Err(usage(format!(
            "the replications are numbered from 0 to {}",
            plan.replications - 1
        )));
    }
    let simulation = plan.simulation(cell)?;
    let (data, y) = (&simulation.data, simulation.study()?.sample(replication));
    let periods: Vec<f64> = data.periods.iter().map(|&period| period as f64).collect();
    let mut columns: Vec<(String, &[f64])> = Vec::new();
    for design in [&data.mean].into_iter().chain(&data.variance) {
        for (name, values) in
            design.names().iter().zip(design.columns()).skip(design.has_intercept().into())
        {
            if !columns.iter().any(|(known, _)| known == name) {
                columns.push((name.clone(), values));
            }
        }
    }
    let has_gaps = data.gaps() > 0;
    for (name, values) in has_gaps.then_some(("period", &periods)).into_iter().chain([("y", &y)]) {
        let is_taken = columns.iter().any(|(known, _)| known == name);
        columns.insert(
            0,
            (if is_taken { format!("simulated_{name}") } else { name.to_owned() }, values),
        );
    }
    let mut table = Table::new("", columns.iter().map(|(name, _)| name));
    (0..y.len())
        .for_each(|row| table.push(columns.iter().map(|(_, values)| Cell::number(values[row]))));
    Ok(table)
}
