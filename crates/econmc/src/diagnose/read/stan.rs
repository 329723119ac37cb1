//! CmdStan's CSV: one chain a file, with its settings in comments.

use anyhow::bail;

use super::Chain;
use econmc_table::{DataTable, Values};

const SAMPLER_COLUMNS: [&str; 8] = [
    "accept_stat__",
    "stepsize__",
    "treedepth__",
    "n_leapfrog__",
    "divergent__",
    "n_divergent__",
    "energy__",
    "int_time__",
];

/// What Stan's sampler says of its own transitions.
pub struct SamplerRecord {
    pub divergent: Option<Vec<f64>>,
    pub tree_depth: Option<Vec<f64>>,
    pub max_depth: Option<f64>,
    pub energy: Option<Vec<f64>>,
}

impl SamplerRecord {
    /// Removes the sampler's own columns. The log density `lp__` stays a variable.
    pub(super) fn take_from(
        variables: &mut Vec<(String, Result<Vec<f64>, String>)>,
    ) -> Option<Self> {
        let own: Vec<_> = variables
            .extract_if(.., |(name, _)| SAMPLER_COLUMNS.contains(&name.as_str()))
            .collect();
        let column = |name: &str| own.iter().find(|column| column.0 == name)?.1.clone().ok();
        (!own.is_empty()).then(|| Self {
            divergent: column("divergent__").or_else(|| column("n_divergent__")),
            tree_depth: column("treedepth__"),
            max_depth: None,
            energy: column("energy__"),
        })
    }
}

pub(super) fn is_stan(text: &str) -> bool {
    let header =
        text.lines().find(|line| !line.starts_with('#') && !line.trim().is_empty()).unwrap_or("");
    setting(text, "stan_version_major").is_some()
        || (header.starts_with("lp__,accept_stat__") && !header.contains("chain"))
}

/// The value in a comment such as `#     thin = 1 (Default)`.
fn setting<'a>(text: &'a str, name: &str) -> Option<&'a str> {
    let comments = text.lines().filter_map(|line| line.strip_prefix('#'));
    comments
        .filter_map(|comment| comment.split_once('='))
        .find(|(key, _)| key.trim() == name)?
        .1
        .split_whitespace()
        .next()
}

pub(super) fn chain(
    text: &str,
    table: DataTable,
    notes: &mut Vec<String>,
) -> anyhow::Result<Chain> {
    if let Some(method) = setting(text, "method")
        .filter(|method| !matches!(*method, "sample" | "generate_quantities"))
    {
        bail!("{}: this is the output of Stan's method {method:?}, not a Markov chain", table.name);
    }
    let warm_up = warm_up_rows(text, &table.lines);
    if warm_up >= table.lines.len() {
        bail!(
            "{}: all {} rows are warm-up; the sampler has made no draws yet",
            table.name,
            table.lines.len()
        );
    }
    if warm_up > 0 {
        notes.push(format!("{}: {warm_up} warm-up rows were left out", table.name));
    }
    let variable = |column: econmc_table::Column| {
        let draws = match column.values {
            Values::Numbers(mut numbers) => {
                numbers.drain(..warm_up);
                Ok(numbers)
            }
            Values::Faulty(fault, _) => Err(format!("{}: {fault}", table.name)),
            Values::Text(_) => Err(format!("{}: column {:?} holds text", table.name, column.name)),
        };
        (with_brackets(&column.name), draws)
    };
    let mut variables = table.columns.into_iter().map(variable).collect();
    let max_depth = setting(text, "max_depth").and_then(|depth| depth.parse().ok());
    let sampler = SamplerRecord::take_from(&mut variables)
        .map(|record| SamplerRecord { max_depth, ..record });
    Ok(Chain {
        label: table.name,
        name: None,
        last_line: table.lines[table.lines.len() - 1],
        variables,
        sampler,
    })
}

/// The rows above the comment that ends adaptation. Without one, the settings say how many were saved.
fn warm_up_rows(text: &str, lines: &[usize]) -> usize {
    if let Some(index) = text.lines().position(|line| line.starts_with("# Adaptation terminated")) {
        return lines.partition_point(|&line| line <= index);
    }
    let count = |name: &str| setting(text, name).and_then(|value| value.parse::<usize>().ok());
    let is_saved = matches!(setting(text, "save_warmup"), Some("1" | "true"))
        && setting(text, "algorithm") != Some("fixed_param");
    let warm_up = count("num_warmup").or_else(|| count("warmup")).filter(|_| is_saved);
    warm_up.unwrap_or(0).div_ceil(count("thin").unwrap_or(1).max(1))
}

/// `theta.1.2` as `theta[1,2]`. A part that is not an index, as in `z.1.real`, stays after the brackets.
fn with_brackets(name: &str) -> String {
    let parts: Vec<&str> = name.split('.').collect();
    let indices = parts[1..].iter().take_while(|part| part.parse::<u64>().is_ok()).count();
    if indices == 0 {
        return name.to_owned();
    }
    let rest: String = parts[1 + indices..].iter().map(|part| format!(".{part}")).collect();
    format!("{}[{}]{rest}", parts[0], parts[1..=indices].join(","))
}
