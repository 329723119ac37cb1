//! `econmc diagnose`.

mod options;
pub mod plots;
mod read;
mod statistics;
mod summary;
mod verdict;

use anyhow::bail;
use econmc_report::Document;

pub use self::options::Options;
use self::read::Variable;
use self::summary::Summary;
use self::verdict::Verdict;
use crate::exit::{tell, usage};
use crate::options::Common;
use crate::output::{self, OutputFile};
use econmc_table::{quoted, suggestion};

/// Each variable's plots take about 30 kB, however long the chains.
const MOST_PLOTTED: usize = 24;

pub fn run(options: &Options, common: &Common) -> anyhow::Result<()> {
    options.check().map_err(usage)?;
    if options.files.is_empty() && std::io::IsTerminal::is_terminal(&std::io::stdin()) {
        return Err(usage("give the files of draws, or pipe a table in"));
    }
    let files = if options.files.is_empty() { vec!["-".into()] } else { options.files.clone() };
    let report =
        options.report.as_deref().map(|path| OutputFile::prepare(path, &files)).transpose()?;
    let mut input = read::read(&files, &options.reading, options.truncate)?;
    let known = input.names()?;
    let shown = chosen(&known, options)?;
    let mut names = shown.clone();
    for name in options.against.iter().chain(&options.log_density) {
        require_match(name, &known, |known| known == name)?;
        if !names.contains(name) {
            names.push(name.clone());
        }
    }
    let mut variables = input.take(&names, options.truncate)?;
    for chain in variables.iter_mut().flat_map(|variable| &mut variable.chains) {
        if chain.len() <= options.burn_in {
            bail!("--burn-in {} leaves none of the {} draws", options.burn_in, chain.len());
        }
        *chain = std::mem::take(chain)
            .into_iter()
            .skip(options.burn_in)
            .step_by(options.thin.get())
            .collect();
    }

    let summary = Summary::new(&variables, shown.len(), &input.chains, options);
    let verdict =
        Verdict::new(&variables[..shown.len()], &summary.health, &input.chains, options.burn_in);
    input.notes.iter().for_each(|note| tell(format_args!("note: {note}")));
    output::print(
        common.format,
        std::slice::from_ref(&summary.table),
        &[&summary.notes[..], &verdict.lines].concat(),
    )?;
    if let Some(report) = report {
        report.write(&page(&variables, &summary, &verdict, &input.chains).to_html())?;
    }
    if options.strict && verdict.failed {
        bail!("the chains failed a check");
    }
    Ok(())
}

/// A pattern is a whole name, or the name before the brackets of all its elements.
fn chosen(known: &[String], options: &Options) -> anyhow::Result<Vec<String>> {
    let matches = |name: &str, pattern: &str| {
        name.strip_prefix(pattern).is_some_and(|rest| rest.is_empty() || rest.starts_with('['))
    };
    let [wanted, unwanted] = [&options.variables, &options.exclude]
        .map(|lists| lists.iter().flat_map(|list| split_names(list)).collect::<Vec<_>>());
    for pattern in wanted.iter().chain(&unwanted) {
        require_match(pattern, known, |name| matches(name, pattern))?;
    }
    let any = |patterns: &[&str], name: &str| patterns.iter().any(|pattern| matches(name, pattern));
    let names: Vec<String> = known
        .iter()
        .filter(|name| (wanted.is_empty() || any(&wanted, name)) && !any(&unwanted, name))
        .cloned()
        .collect();
    if names.is_empty() {
        bail!("there is no variable with numbers to summarise");
    }
    Ok(names)
}

fn require_match(
    pattern: &str,
    known: &[String],
    matches: impl Fn(&str) -> bool,
) -> anyhow::Result<()> {
    if known.iter().any(|name| matches(name)) {
        return Ok(());
    }
    let stems = known.iter().flat_map(|name| [name.split('[').next().unwrap_or(name), name]);
    bail!("there is no variable {}{}", quoted(pattern), suggestion(pattern, stems))
}

/// Splits at commas, but not those in `theta[1,2]`.
fn split_names(list: &str) -> Vec<&str> {
    let mut depth = 0;
    let is_break = |c: char| {
        depth += i32::from("[(".contains(c)) - i32::from("])".contains(c));
        c == ',' && depth == 0
    };
    list.split(is_break).map(str::trim).collect()
}

fn page(
    variables: &[Variable],
    summary: &Summary,
    verdict: &Verdict,
    chains: &[read::Chain],
) -> Document {
    let mut page = Document::new("Chain diagnostics");
    let labels: Vec<String> = chains
        .iter()
        .zip(1..)
        .map(|(chain, number)| format!("{number}: {}", chain.label))
        .collect();
    verdict.lines.iter().for_each(|line| page.paragraph(line));
    page.paragraph(format!("The chains are {}.", verdict::some_of(&labels, plots::MOST_CHAINS)));
    page.table(summary.table.clone());
    summary.notes.iter().for_each(|note| page.paragraph(note));
    let mut order: Vec<usize> = (0..summary.health.len()).collect();
    if order.len() > MOST_PLOTTED {
        order.sort_by(|&a, &b| summary.health[b].concern().total_cmp(&summary.health[a].concern()));
        order.truncate(MOST_PLOTTED);
        page.paragraph(format!("The {MOST_PLOTTED} variables with the highest R-hat are plotted; --variables picks others."));
    }
    page.paragraph(
        "In healthy chains the traces overlap without trends, the densities coincide, each chain's ranks are spread \
         evenly along the dashed line, and the autocorrelation dies out quickly.",
    );
    for variable in order.into_iter().map(|at| &variables[at]) {
        page.heading(&variable.name);
        let chains: Vec<&[f64]> = variable.chains.iter().map(Vec::as_slice).collect();
        for plot in [plots::trace, plots::density, plots::ranks, plots::autocorrelations] {
            page.plot(&variable.name, plot(&variable.name, &chains));
        }
    }
    page
}
