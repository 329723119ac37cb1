//! A Stata .dta file. Labelled values stay the numbers that they are in Stata, and dates become text.

use std::collections::HashMap;

use anyhow::{Context, ensure};
use dta::stata::dta::dta_reader::DtaReader;
use dta::stata::dta::value::Value;

use super::{Decimal, number_cell, text_cell};
use crate::calendar::{date_of, day_number};

pub(super) fn to_csv(bytes: &[u8], mark: Option<Decimal>) -> anyhow::Result<String> {
    read(bytes, mark).context("it is not a readable Stata file")
}

fn read(bytes: &[u8], mark: Option<Decimal>) -> anyhow::Result<String> {
    let open = || -> anyhow::Result<_> {
        let schema = DtaReader::new().from_reader(bytes).read_header()?;
        let (variables, rows) = (
            schema.header().variable_count() as usize,
            schema.header().observation_count() as usize,
        );
        ensure!(
            variables > 0 && variables.saturating_mul(rows.max(1)) <= bytes.len(),
            "it has been cut short, or has no variables"
        );
        let mut characteristics = schema.read_schema()?;
        characteristics.skip_to_end()?;
        Ok(characteristics.into_record_reader()?)
    };
    // Long strings are stored after the rows that refer to them.
    let (mut records, mut long_strings) = (open()?, HashMap::new());
    records.skip_to_end()?;
    let mut strings = records.into_long_string_reader()?;
    let encoding = strings.encoding();
    while let Some(string) = strings.read_long_string()? {
        long_strings.insert(
            (string.variable(), string.observation()),
            text_cell(&string.data_str(encoding).unwrap_or_default()),
        );
    }

    let mut records = open()?;
    let schema = records.schema().clone();
    let mut text = schema
        .variables()
        .iter()
        .map(|variable| text_cell(variable.name()))
        .collect::<Vec<_>>()
        .join(",")
        + "\n";
    while let Some(record) = records.read_record()? {
        let cells = record.values().iter().zip(schema.variables()).map(|(value, variable)| {
            let number = match value {
                Value::Byte(number) => number.present().map(f64::from),
                Value::Int(number) => number.present().map(f64::from),
                Value::Long(number) => number.present().map(f64::from),
                Value::Float(number) => number.present().map(f64::from),
                Value::Double(number) => number.present(),
                Value::String(text) => return text_cell(text),
                Value::LongStringRef(key) => {
                    return long_strings
                        .get(&(key.variable(), key.observation()))
                        .cloned()
                        .unwrap_or_else(|| "NA".to_owned());
                }
            };
            number.map_or("NA".to_owned(), |number| written(number, variable.format(), mark))
        });
        text += &(cells.collect::<Vec<_>>().join(",") + "\n");
    }
    Ok(text)
}

/// Stata counts time from the start of 1960.
fn written(number: f64, format: &str, mark: Option<Decimal>) -> String {
    let count = number.clamp(-1e15, 1e15) as i64;
    let day = |days: i64| {
        let (year, month, day) = date_of(day_number(1960, 1, 1) + days);
        format!("{year}-{month:02}-{day:02}")
    };
    match format.trim_start_matches(['%', '-']).as_bytes() {
        [b't', b'd', ..] | [b'd', ..] => day(count),
        [b't', b'c', ..] if count % 86_400_000 == 0 => day(count / 86_400_000),
        [b't', b'm', ..] => format!("{}m{}", 1960 + count.div_euclid(12), count.rem_euclid(12) + 1),
        [b't', b'q', ..] => format!("{}q{}", 1960 + count.div_euclid(4), count.rem_euclid(4) + 1),
        _ => number_cell(number, mark),
    }
}
