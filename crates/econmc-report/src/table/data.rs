//! The formats that programs read.

use super::Table;
use crate::cell::Value;
use crate::{Cell, escape, full_precision};

impl Table {
    pub(super) fn csv(&self) -> String {
        let field = |cell: &Cell| match cell.value {
            Value::Text => escape::spreadsheet(&cell.shown),
            Value::Empty => "NA".to_owned(),
            Value::Count(count) => count.to_string(),
            Value::Number(value) => full_precision(value),
        };
        let header: Vec<String> =
            self.columns.iter().map(|name| escape::spreadsheet(name)).collect();
        let mut writer = csv::Writer::from_writer(Vec::new());
        for record in std::iter::once(header)
            .chain(self.rows.iter().map(|row| row.iter().map(field).collect()))
        {
            writer.write_record(record).expect("rows of one length can be written to memory");
        }
        String::from_utf8_lossy(&writer.into_inner().expect("memory can be flushed")).into_owned()
    }

    pub(super) fn json(&self) -> String {
        let member = |(name, cell): (&String, &Cell)| {
            let value = match cell.value {
                Value::Text => serde_json::Value::from(cell.shown.as_str()),
                Value::Empty => serde_json::Value::Null,
                Value::Count(count) => count.into(),
                Value::Number(value) => value.into(),
            };
            format!("{}: {value}", serde_json::Value::from(name.as_str()))
        };
        let object = |row: &Vec<Cell>| {
            self.columns.iter().zip(row).map(member).collect::<Vec<_>>().join(", ")
        };
        let objects: Vec<String> =
            self.rows.iter().map(|row| format!("\n  {{{}}}", object(row))).collect();
        format!("[{}\n]\n", objects.join(","))
    }
}
