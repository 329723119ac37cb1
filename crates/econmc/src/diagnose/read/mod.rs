//! From files of any of the three kinds to named chains.

mod coda;
mod plain;
mod stan;

use std::collections::HashMap;
use std::path::PathBuf;

use anyhow::bail;
use rayon::prelude::*;

pub use self::stan::SamplerRecord;
use econmc_table::{DataTable, ReadOptions, Source, quoted};

/// One chain, as a file holds it.
pub struct Chain {
    /// What messages call it.
    pub label: String,
    /// What the column of chains calls it, if there is one.
    pub name: Option<String>,
    /// The line of its last draw, for a message about its length.
    last_line: usize,
    /// Each variable's draws, or why they cannot be read.
    variables: Vec<(String, Result<Vec<f64>, String>)>,
    pub sampler: Option<SamplerRecord>,
}

pub struct Variable {
    pub name: String,
    pub chains: Vec<Vec<f64>>,
}

pub struct Input {
    pub chains: Vec<Chain>,
    pub notes: Vec<String>,
}

enum File {
    Chains(Vec<Chain>, Vec<String>),
    CodaIndex(coda::Index),
    /// A CODA chain file, if there is an index.
    Headless(DataTable),
}

/// With `truncate`, a last line that a running sampler has not finished is dropped.
pub fn read(paths: &[PathBuf], options: &ReadOptions, truncate: bool) -> anyhow::Result<Input> {
    let read_file = |path: &PathBuf| {
        let mut source = Source::open(path, options)?;
        if let Some(index) = coda::Index::parse(&source) {
            return Ok(File::CodaIndex(index));
        }
        let is_stan = stan::is_stan(&source.text);
        if truncate || is_stan {
            drop_unfinished_line(&mut source, truncate)?;
        }
        let table = DataTable::parse(&source, options)?;
        let mut notes = table.notes.clone();
        Ok(match (is_stan, table.has_header) {
            (true, _) => File::Chains(vec![stan::chain(&source.text, table, &mut notes)?], notes),
            (false, true) => File::Chains(plain::chains(table, &mut notes)?, notes),
            (false, false) => File::Headless(table),
        })
    };
    let files: Vec<anyhow::Result<File>> = paths.par_iter().map(read_file).collect();
    let (mut input, mut indices, mut headless) =
        (Input { chains: Vec::new(), notes: Vec::new() }, Vec::new(), Vec::new());
    for file in files {
        match file? {
            File::Chains(chains, notes) => {
                input.chains.extend(chains);
                input.notes.extend(notes);
            }
            File::CodaIndex(index) => indices.push(index),
            File::Headless(table) => headless.push(table),
        }
    }
    if !indices.is_empty() {
        input.chains.extend(coda::chains(&indices, headless)?);
        return Ok(input);
    }
    for table in headless {
        coda::refuse_without_index(&table)?;
        input.notes.extend(table.notes.clone());
        input.chains.extend(plain::chains(table, &mut input.notes)?);
    }
    Ok(input)
}

/// Stan ends every line, so one without an end may have lost digits even if it has all its cells.
fn drop_unfinished_line(source: &mut Source, allowed: bool) -> anyhow::Result<()> {
    let start = source.text.rfind('\n').map_or(0, |end| end + 1);
    let last = source.text[start..].trim();
    if last.is_empty() || last.starts_with('#') {
        return Ok(());
    }
    let place = format!("{}: line {}", source.name, source.text.matches('\n').count() + 1);
    if !allowed {
        bail!(
            "{place} is cut short, as if the sampler were still running; --truncate uses the draws before it"
        );
    }
    source.notes.push(format!("{place} has no line end, and was left out"));
    source.text.truncate(start);
    Ok(())
}

impl Input {
    /// The variables of the first chain, after checking that every chain has the same.
    pub fn names(&self) -> anyhow::Result<Vec<String>> {
        let names = |chain: &Chain| {
            chain.variables.iter().map(|variable| variable.0.clone()).collect::<Vec<_>>()
        };
        let first = &self.chains[0];
        for (has, lacks) in
            self.chains[1..].iter().flat_map(|other| [(first, other), (other, first)])
        {
            let present: std::collections::HashSet<String> = names(lacks).into_iter().collect();
            if let Some(name) = names(has).iter().find(|name| !present.contains(*name)) {
                bail!(
                    "the chains have different variables: {} is in {} but not in {}",
                    quoted(name),
                    has.label,
                    lacks.label
                );
            }
        }
        Ok(names(first))
    }

    /// Moves the draws of these variables out. With `truncate`, chains are cut to the length of the shortest.
    pub fn take(&mut self, names: &[String], truncate: bool) -> anyhow::Result<Vec<Variable>> {
        let mut by_name: Vec<HashMap<_, _>> =
            self.chains.iter_mut().map(|chain| chain.variables.drain(..).collect()).collect();
        let (mut variables, mut cut_to) = (Vec::new(), None);
        for name in names {
            let draws = by_name.iter_mut().filter_map(|chain| chain.remove(name));
            let mut chains: Vec<Vec<f64>> =
                draws.collect::<Result<_, _>>().map_err(anyhow::Error::msg)?;
            let by_length = || chains.iter().map(Vec::len).zip(&self.chains);
            let ends = by_length()
                .min_by_key(|chain| chain.0)
                .zip(by_length().max_by_key(|chain| chain.0));
            if let Some(((fewest, short), (most, long))) =
                ends.filter(|(short, long)| short.0 < long.0)
            {
                if !truncate {
                    bail!(
                        "the chains have different lengths: {} ends at line {} with {fewest} draws of {}, and {} has \
                         {most}; --truncate cuts all to the shortest",
                        short.label,
                        short.last_line,
                        quoted(name),
                        long.label,
                    );
                }
                cut_to = Some(fewest);
                chains.iter_mut().for_each(|chain| chain.truncate(fewest));
            }
            variables.push(Variable { name: name.clone(), chains });
        }
        self.notes.extend(
            cut_to.map(|length| format!("the chains were cut to their first {length} draws")),
        );
        Ok(variables)
    }
}
