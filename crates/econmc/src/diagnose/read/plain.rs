//! Tables with one column a variable, and perhaps columns for the chain and the iteration.

use std::collections::HashMap;

use anyhow::bail;

use super::Chain;
use super::stan::SamplerRecord;
use econmc_table::{DataTable, Values, quoted};

const CHAIN: [&str; 2] = [".chain", "chain"];
const COUNTERS: [&str; 5] = [".iteration", "iteration", "iter", ".draw", "draw"];

pub(super) fn chains(mut table: DataTable, notes: &mut Vec<String>) -> anyhow::Result<Vec<Chain>> {
    let mut groups = rows_of_chains(&mut table)?;
    // Only a column that counts each chain's draws is bookkeeping. A variable that happens to be named `draw` stays.
    let mut is_ordered = false;
    for name in COUNTERS {
        let Some(position) =
            table.columns.iter().position(|column| column.name.eq_ignore_ascii_case(name))
        else {
            continue;
        };
        let Values::Numbers(counter) = &table.columns[position].values else { continue };
        if !counter.iter().all(|count| count.fract() == 0.0) {
            continue;
        }
        for (label, rows) in groups.iter_mut().filter(|_| !is_ordered) {
            rows.sort_by(|&a, &b| counter[a].total_cmp(&counter[b]));
            if let Some(pair) = rows.windows(2).find(|pair| counter[pair[0]] == counter[pair[1]]) {
                let (first, second) = (table.lines[pair[0]], table.lines[pair[1]]);
                bail!(
                    "{label}: lines {first} and {second} have the same {name}; mark the chains in a column named chain"
                );
            }
        }
        is_ordered = true;
        table.columns.remove(position);
    }

    let chain = |(label, rows): &(String, Vec<usize>)| {
        let last_line = rows.iter().max().map_or(0, |&row| table.lines[row]);
        Chain { label: label.clone(), last_line, variables: Vec::new(), sampler: None }
    };
    let mut chains: Vec<Chain> = groups.iter().map(chain).collect();
    for column in table.columns {
        if let Values::Text(_) = column.values {
            notes.push(format!(
                "{}: column {} holds text, and was left out",
                table.name,
                quoted(&column.name)
            ));
        }
        for (chain, (_, rows)) in chains.iter_mut().zip(&groups) {
            let draws = match &column.values {
                Values::Numbers(numbers) => Ok(rows.iter().map(|&row| numbers[row]).collect()),
                Values::Faulty(fault) => Err(format!("{}: {fault}", table.name)),
                Values::Text(_) => break,
            };
            chain.variables.push((column.name.clone(), draws));
        }
    }
    chains
        .iter_mut()
        .for_each(|chain| chain.sampler = SamplerRecord::take_from(&mut chain.variables));
    Ok(chains)
}

/// Each chain's label and rows, in the order of first appearance. The chain column is removed.
fn rows_of_chains(table: &mut DataTable) -> anyhow::Result<Vec<(String, Vec<usize>)>> {
    let named = |name: &&str| {
        table.columns.iter().position(|column| column.name.eq_ignore_ascii_case(name))
    };
    let Some(position) = CHAIN.iter().find_map(named) else {
        return Ok(vec![(table.name.clone(), (0..table.lines.len()).collect())]);
    };
    let labels: Vec<String> = match table.columns.remove(position).values {
        Values::Numbers(numbers) => {
            numbers.iter().map(|x| if x.is_nan() { String::new() } else { x.to_string() }).collect()
        }
        Values::Text(text) => text.cells().map(str::to_owned).collect(),
        Values::Faulty(fault) => bail!("{}: {fault}", table.name),
    };
    let (mut groups, mut places) = (Vec::new(), HashMap::new());
    for (row, label) in labels.iter().enumerate() {
        if label.is_empty() {
            bail!("{}: line {} has no chain", table.name, table.lines[row]);
        }
        let place = *places.entry(label).or_insert_with(|| {
            groups.push((format!("{} (chain {label})", table.name), Vec::new()));
            groups.len() - 1
        });
        groups[place].1.push(row);
    }
    Ok(groups)
}
