//! One sheet of an .xlsx workbook.

use std::io::Cursor;

use anyhow::{Context, bail, ensure};
use calamine::{DataRef, Reader, SheetVisible, Xlsx};

use super::{Decimal, number_cell, text_cell};
use crate::{quoted, suggestion};

/// Rows times columns of the area in use.
const MOST_CELLS: usize = 200_000_000;

pub(super) fn to_csv(
    bytes: &[u8],
    wanted: Option<&str>,
    mark: Option<Decimal>,
) -> anyhow::Result<(String, Option<String>)> {
    let mut workbook = Xlsx::new(Cursor::new(bytes))
        .context("it is a zip archive, but not a readable .xlsx workbook")?;
    let (names, sheets) = (workbook.sheet_names(), workbook.sheets_metadata());
    let listed = names.iter().map(|name| quoted(name)).collect::<Vec<_>>().join(", ");
    let sheet = match wanted {
        None => {
            &sheets
                .iter()
                .find(|sheet| sheet.visible == SheetVisible::Visible)
                .context("it has no visible sheet")?
                .name
        }
        Some(wanted) => {
            let numbered =
                wanted.parse::<usize>().ok().and_then(|number| names.get(number.checked_sub(1)?));
            let near = || suggestion(wanted, names.iter().map(String::as_str));
            names.iter().find(|name| *name == wanted).or(numbered).with_context(|| {
                format!("it has no sheet {}{}; its sheets are {listed}", quoted(wanted), near())
            })?
        }
    }
    .clone();
    let note = (wanted.is_none() && names.len() > 1).then(|| {
        format!("reading the sheet {} of {listed}; --sheet picks another", quoted(&sheet))
    });

    let (mut reader, mut cells) = (workbook.worksheet_cells_reader(&sheet)?, Vec::new());
    while let Some(cell) = reader.next_cell()? {
        let (row, column) = cell.get_position();
        cells.extend(
            written(cell.get_value(), mark).map(|text| (row as usize, column as usize, text)),
        );
    }
    cells.sort_by_key(|&(row, column, _)| (row, column));
    let columns = cells.iter().map(|cell| cell.1);
    let (Some(first), Some(last), Some(&(bottom, ..))) =
        (columns.clone().min(), columns.max(), cells.last())
    else {
        bail!("the sheet {} is empty; the sheets are {listed}", quoted(&sheet));
    };
    ensure!(
        (bottom + 1).saturating_mul(last - first + 1) <= MOST_CELLS,
        "the sheet spans more than {MOST_CELLS} cells"
    );
    let (mut text, mut line) = (String::new(), 0);
    for row in cells.chunk_by(|a, b| a.0 == b.0) {
        let mut fields = vec![""; last - first + 1];
        row.iter().for_each(|(_, column, cell)| fields[column - first] = cell);
        text += &"\"\"\n".repeat(row[0].0 - line);
        text += &(fields.join(",") + "\n");
        line = row[0].0 + 1;
    }
    Ok((text, note))
}

fn written(value: &DataRef<'_>, mark: Option<Decimal>) -> Option<String> {
    Some(match value {
        DataRef::Empty => return None,
        DataRef::Int(number) => number.to_string(),
        DataRef::Float(number) => number_cell(*number, mark),
        DataRef::Bool(truth) => if *truth { "TRUE" } else { "FALSE" }.to_owned(),
        DataRef::SharedString(text) => text_cell(text),
        DataRef::String(text) | DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => {
            text_cell(text)
        }
        DataRef::Error(error) => error.to_string(),
        DataRef::DateTime(time) if time.is_duration() => number_cell(time.as_f64(), mark),
        DataRef::DateTime(time) => match time.to_ymd_hms_milli() {
            (year, month, day, 0, 0, 0, _) => format!("{year}-{month:02}-{day:02}"),
            (year, month, day, hour, minute, second, _) => {
                format!("{year}-{month:02}-{day:02} {hour:02}:{minute:02}:{second:02}")
            }
        },
    })
}
