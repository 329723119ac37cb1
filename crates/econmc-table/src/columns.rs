//! Reads the rows into columns of numbers or of text.
//!
//! A first pass keeps the columns that are plain numbers, which in a large file is all of them. Only the others are
//! read again as text, and then looked at whole.

use std::collections::HashMap;

use anyhow::bail;

use super::layout::Layout;
use super::numbers::{Decimal, could_be_number, evidence, is_ambiguous, is_missing};
use super::quoted;
use super::records::{Cells, Records, Separator};

/// A named column.
pub struct Column {
    /// Its name in the header.
    pub name: String,
    /// Its cells.
    pub values: Values,
}

/// The cells of a column.
pub enum Values {
    /// NaN where a value is missing.
    Numbers(Vec<f64>),
    /// Words, or dates.
    Text(Text),
    /// Numbers with a fault among them, which matters only if the column is used.
    Faulty(String),
}

/// Cells of text in one allocation. A missing one is empty.
#[derive(Default)]
pub struct Text {
    joined: String,
    ends: Vec<usize>,
}

impl Text {
    pub(crate) fn push(&mut self, cell: &str) {
        self.joined += if is_missing(cell) { "" } else { cell };
        self.ends.push(self.joined.len());
    }

    /// The cells, in order.
    pub fn cells(&self) -> impl Iterator<Item = &str> + Clone {
        std::iter::once(&0)
            .chain(&self.ends)
            .zip(&self.ends)
            .map(|(&start, &end)| &self.joined[start..end])
    }
}

/// The columns, and the line of each row.
pub(super) fn read(
    text: &str,
    layout: &Layout,
    given: Option<Decimal>,
) -> anyhow::Result<(Vec<Column>, Vec<usize>)> {
    // Semicolons suggest a locale in which `1.234` may be a thousand, so there a point proves nothing by itself.
    let doubts_points =
        given.map_or(layout.separator == Separator::Character(b';'), |mark| mark == Decimal::Comma);
    let (mut plain, mut lines) = (vec![Some(Vec::new()); layout.names.len()], Vec::new());
    each_row(text, layout, |line, cells| {
        lines.push(line);
        for (column, cell) in plain.iter_mut().zip(cells) {
            let Some(numbers) = column else { continue };
            match cell.parse::<f64>() {
                Ok(number) if !(doubts_points && cell.contains('.')) => numbers.push(number),
                _ if is_missing(cell) => numbers.push(f64::NAN),
                _ => *column = None,
            }
        }
    })?;
    let mut texts: Vec<Option<Text>> =
        plain.iter().map(|column| column.is_none().then(Text::default)).collect();
    if texts.iter().any(Option::is_some) {
        let keep = |_, cells: &Cells| {
            texts
                .iter_mut()
                .zip(cells)
                .for_each(|(text, cell)| text.iter_mut().for_each(|text| text.push(cell)))
        };
        each_row(text, layout, keep)?;
    }
    let has_plain_fraction =
        plain.iter().flatten().flatten().any(|number| number.is_finite() && number.fract() != 0.0);
    let proven = texts
        .iter()
        .flatten()
        .filter(|text| is_mostly_numbers(text))
        .find_map(|text| text.cells().find_map(evidence));
    let usual = proven.or(has_plain_fraction.then_some(Decimal::Point));
    let mut columns = Vec::new();
    for (position, ((name, numbers), text)) in layout.names.iter().zip(plain).zip(texts).enumerate()
    {
        let name = if name.is_empty() && position > 0 {
            format!("column {}", position + 1)
        } else {
            name.clone()
        };
        let values = match (numbers, text) {
            (Some(numbers), _)
                if layout.names[position].is_empty() && numbers.iter().all(|x| x.is_nan()) =>
            {
                continue;
            }
            (Some(numbers), _) => Values::Numbers(numbers),
            (None, text) => interpret(&name, text.unwrap_or_default(), &lines, given, usual),
        };
        // The row names of R and the index of pandas.
        if !(position == 0 && matches!(name.as_str(), "" | "Unnamed: 0")) {
            columns.push(Column { name, values });
        }
    }
    let mut seen = HashMap::new();
    if let Some(twice) = columns.iter().find(|column| seen.insert(&column.name, ()).is_some()) {
        bail!("two columns are named {}", quoted(&twice.name));
    }
    Ok((columns, lines))
}

fn each_row<'a>(
    text: &'a str,
    layout: &Layout,
    mut visit: impl FnMut(usize, &Cells<'a>),
) -> anyhow::Result<()> {
    let (mut records, mut cells) =
        (Records::new(text, layout.separator, layout.first_line), Vec::new());
    let (width, mut last) = (layout.names.len(), None);
    let named = layout.names.iter().rposition(|name| !name.is_empty()).map_or(0, |last| last + 1);
    while let Some(line) = records.next_into(&mut cells)? {
        if cells.len() < named || cells.iter().skip(width).any(|cell| !cell.is_empty()) {
            let is_last =
                cells.len() < named && matches!(records.next_into(&mut Vec::new()), Ok(None));
            let cause =
                if is_last { "; as it is the last, the file may have been cut short" } else { "" };
            bail!("line {line} has {} cells, but there are {named} columns{cause}", cells.len());
        }
        cells.resize(width, "".into());
        visit(line, &cells);
        last = cells.iter().find(|cell| !cell.is_empty()).map(|label| (line, label.clone()));
    }
    let is_summary = |label: &str| {
        ["total", "totals", "grand total", "sum", "average"]
            .iter()
            .any(|word| label.eq_ignore_ascii_case(word))
    };
    match last {
        Some((line, label)) if is_summary(&label) => {
            bail!("line {line} is a {} row, not data; delete it", quoted(&label))
        }
        _ => Ok(()),
    }
}

fn is_mostly_numbers(text: &Text) -> bool {
    let present = text.cells().filter(|cell| !cell.is_empty());
    2 * present.clone().filter(|cell| could_be_number(cell)).count() >= present.count()
}

fn interpret(
    name: &str,
    text: Text,
    lines: &[usize],
    given: Option<Decimal>,
    usual: Option<Decimal>,
) -> Values {
    if !is_mostly_numbers(&text) {
        return Values::Text(text);
    }
    let fault = |row: usize, cell: &str, problem: &str| {
        Values::Faulty(format!(
            "line {}, column {}: {} {problem}",
            lines[row],
            quoted(name),
            quoted(cell)
        ))
    };
    let mark = given.or_else(|| text.cells().find_map(evidence)).or(usual);
    if mark.is_none()
        && let Some((row, cell)) = text.cells().enumerate().find(|(_, cell)| is_ambiguous(cell))
    {
        return fault(
            row,
            cell,
            "could be a decimal or a thousand; give --decimal point or --decimal comma",
        );
    }
    let mut numbers = Vec::with_capacity(lines.len());
    for (row, cell) in text.cells().enumerate() {
        numbers.push(match mark.unwrap_or(Decimal::Point).read(cell) {
            Some(number) => number,
            None if cell.is_empty() => f64::NAN,
            None if could_be_number(cell) => {
                return fault(row, cell, "does not have the decimal mark of the other numbers");
            }
            None => return fault(row, cell, "is not a number"),
        });
    }
    Values::Numbers(numbers)
}
