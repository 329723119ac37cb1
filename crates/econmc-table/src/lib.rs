//! Reads a table as people really save it. Every command that takes a data file comes through here.
//!
//! The steps are: decode the bytes, find the separator and the header, split the rows, and read the numbers. What a
//! file marks or makes plain is followed. What it leaves open is an error that names the line and the flag to use.
//!
//! It serves the `econmc` command, and is not one of the libraries whose API is kept stable.
//!
//! ```
//! use econmc_table::{DataTable, ReadOptions, Source};
//!
//! let source = Source { name: "prices".into(), text: "year;price\n2001;1,5\n".into(), notes: Vec::new() };
//! assert_eq!(DataTable::parse(&source, &ReadOptions::default())?.numbers("price")?, [1.5]);
//! # Ok::<(), anyhow::Error>(())
//! ```

#[cfg(feature = "binary")]
mod binary;
pub mod calendar;
mod columns;
mod decode;
mod layout;
mod numbers;
mod records;
mod rows;
#[cfg(test)]
mod tests;

use std::path::Path;

use anyhow::{Context, bail};
use clap::{Args, FromArgMatches};

pub use self::columns::{Column, Text, Values};
use self::numbers::Decimal;
use self::records::Separator;

/// How to read a file whose form cannot be told from its contents.
#[derive(Clone, Default, Args)]
#[command(next_help_heading = "Reading files (all found automatically unless given)")]
pub struct ReadOptions {
    /// The text encoding, such as windows-1250 or shift_jis
    #[arg(long, value_name = "NAME", value_parser = decode::encoding_named)]
    encoding: Option<&'static encoding_rs::Encoding>,
    /// What separates the columns: comma, semicolon, tab, space or any one character
    #[arg(long, value_name = "SEPARATOR")]
    separator: Option<Separator>,
    /// The decimal mark
    #[arg(long, value_enum, value_name = "MARK")]
    decimal: Option<Decimal>,
    /// The line that holds the column names, counted from 1
    #[arg(long, value_name = "LINE")]
    header_line: Option<std::num::NonZeroUsize>,
    /// The sheet of an .xlsx workbook, by name or number [default: the first]
    #[arg(long)]
    sheet: Option<String>,
}

impl ReadOptions {
    /// The names of the flags, with `_` for `-`.
    pub fn keys() -> Vec<String> {
        Self::parser().get_arguments().map(|flag| flag.get_id().to_string()).collect()
    }

    /// Sets the flag that `key` names.
    pub fn set(&mut self, key: &str, value: &str) -> anyhow::Result<()> {
        let flag = format!("--{}={value}", key.replace('_', "-"));
        let outcome = Self::parser()
            .try_get_matches_from([flag])
            .and_then(|found| self.update_from_arg_matches(&found));
        outcome.map_err(|_| {
            anyhow::anyhow!(
                "{key} cannot be {}; `econmc fit --help` gives its values",
                quoted(value)
            )
        })
    }

    fn parser() -> clap::Command {
        Self::augment_args(clap::Command::new("").no_binary_name(true).disable_help_flag(true))
    }
}

/// The text of a file, with every line ended by `\n` alone.
pub struct Source {
    /// What messages call it.
    pub name: String,
    /// The text.
    pub text: String,
    /// Assumptions that the user should hear of.
    pub notes: Vec<String>,
}

impl Source {
    /// Reads a file, or standard input for `-`.
    pub fn open(path: &Path, options: &ReadOptions) -> anyhow::Result<Self> {
        let (name, bytes) = read_bytes(path)?;
        #[cfg(feature = "binary")]
        if let Some(converted) = binary::to_csv(&bytes, options) {
            let (text, note) = converted.with_context(|| name.clone())?;
            return Ok(Self::with_note(name, text, note));
        }
        if options.sheet.is_some() {
            bail!("{name} is not an .xlsx workbook, so it has no sheets");
        }
        Self::decode(name, bytes, options)
    }

    fn decode(name: String, bytes: Vec<u8>, options: &ReadOptions) -> anyhow::Result<Self> {
        let (text, note) =
            decode::to_text(bytes, options.encoding).with_context(|| name.clone())?;
        Ok(Self::with_note(name, text, note))
    }

    fn with_note(name: String, text: String, note: Option<impl std::fmt::Display>) -> Self {
        Self { notes: note.map(|note| format!("{name}: {note}")).into_iter().collect(), name, text }
    }
}

fn read_bytes(path: &Path) -> anyhow::Result<(String, Vec<u8>)> {
    if path != Path::new("-") {
        let name = path.display().to_string();
        return Ok((
            name.clone(),
            std::fs::read(path).with_context(|| format!("cannot read {name}"))?,
        ));
    }
    let mut bytes = Vec::new();
    std::io::Read::read_to_end(&mut std::io::stdin(), &mut bytes)
        .context("cannot read standard input")?;
    Ok(("standard input".to_owned(), bytes))
}

/// Named columns of equal length.
pub struct DataTable {
    /// What messages call it.
    pub name: String,
    /// The columns, without any row names.
    pub columns: Vec<Column>,
    /// The line of the file that each row came from.
    pub lines: Vec<usize>,
    /// If not, the columns are named `V1`, `V2` and so on.
    pub has_header: bool,
    /// Assumptions that the user should hear of.
    pub notes: Vec<String>,
}

impl DataTable {
    /// Reads a file, or standard input for `-`.
    pub fn open(path: &Path, options: &ReadOptions) -> anyhow::Result<Self> {
        Self::parse(&Source::open(path, options)?, options)
    }

    /// The column of this name, or an error that suggests the nearest.
    pub fn column(&self, name: &str) -> anyhow::Result<&Column> {
        let names = self.columns.iter().map(|column| column.name.as_str());
        let found = self.columns.iter().find(|column| column.name == name);
        found.with_context(|| {
            let mut hint = suggestion(name, names.clone());
            if hint.is_empty() {
                let some: Vec<String> = names.take(8).map(quoted).collect();
                let more = if self.columns.len() > some.len() { ", …" } else { "" };
                let flag = if self.has_header {
                    ""
                } else {
                    " (no header was found; --header-line names one)"
                };
                hint = format!("; it has {}{more}{flag}", some.join(", "));
            }
            format!("{} has no column {}{hint}", self.name, quoted(name))
        })
    }

    /// The numbers in the column of this name, with NaN where one is missing.
    pub fn numbers(&self, name: &str) -> anyhow::Result<&[f64]> {
        match &self.column(name)?.values {
            Values::Numbers(numbers) => Ok(numbers),
            Values::Faulty(fault, _) => bail!("{}: {fault}", self.name),
            Values::Text(_) => {
                bail!("{}: column {} holds text, not numbers", self.name, quoted(name))
            }
        }
    }

    /// Reads text that is already decoded.
    pub fn parse(source: &Source, options: &ReadOptions) -> anyhow::Result<Self> {
        let read = || {
            if let Some(line) =
                options.header_line.filter(|line| line.get() > source.text.lines().count())
            {
                bail!("there is no line {line} to take the column names from");
            }
            let layout = layout::Layout::detect(&source.text, options)?;
            let columns::Read { columns, lines, passed } =
                columns::read(&source.text, &layout, options.decimal)?;
            if lines.is_empty() {
                bail!("there are column names but no rows");
            }
            let mut notes = source.notes.clone();
            if !layout.has_header {
                notes.push(format!(
                    "{}: there is no header, so the columns are named V1, V2, …",
                    source.name
                ));
            }
            for (passed, what) in [
                (
                    passed.empty,
                    "rows of empty cells were passed over; write NA in any that stands for a missing period or draw",
                ),
                (passed.commented, "rows that start with # were passed over as comments"),
            ] {
                notes.extend(
                    (!passed.is_empty())
                        .then(|| format!("{}, {}: {what}", source.name, listed_lines(&passed))),
                );
            }
            Ok(Self {
                name: source.name.clone(),
                columns,
                lines,
                has_header: layout.has_header,
                notes,
            })
        };
        read().with_context(|| source.name.clone())
    }
}

/// ` (did you mean "x"?)` for the nearest of `known`, if any is near.
pub fn suggestion<'a>(wrong: &str, known: impl IntoIterator<Item = &'a str>) -> String {
    let distance =
        |name: &str| strsim::damerau_levenshtein(&wrong.to_lowercase(), &name.to_lowercase());
    let nearest = known
        .into_iter()
        .filter(|name| name.len() < 200 && wrong.len() < 200)
        .min_by_key(|name| distance(name));
    let near = nearest.filter(|name| distance(name) <= wrong.chars().count().div_ceil(3));
    near.map_or(String::new(), |name| format!(" (did you mean {name:?}?)"))
}

/// `line 3`, or `lines 3, 5, …`.
pub fn listed_lines(lines: &[usize]) -> String {
    let some: Vec<String> = lines.iter().take(8).map(usize::to_string).collect();
    let (plural, more) =
        (if lines.len() > 1 { "s" } else { "" }, if lines.len() > some.len() { ", …" } else { "" });
    format!("line{plural} {}{more}", some.join(", "))
}

/// A cell as messages quote it.
pub fn quoted(cell: &str) -> String {
    match cell.char_indices().nth(40) {
        Some((end, _)) => format!("{:?}…", &cell[..end]),
        None => format!("{cell:?}"),
    }
}
