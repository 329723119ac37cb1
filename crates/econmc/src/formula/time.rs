//! The order of the rows, and the period of each.

use anyhow::{anyhow, bail};
use econmc_table::{DataTable, Values, quoted};

use super::dates;

pub struct Timeline {
    /// The rows of the table that have a time, earliest first.
    pub rows: Vec<usize>,
    pub periods: Vec<i64>,
    pub note: Option<String>,
}

impl Timeline {
    /// By the column `time`, or else with one period a row.
    pub fn new(table: &DataTable, time: Option<&str>) -> anyhow::Result<Self> {
        let all = 0..table.lines.len();
        let Some(name) = time else {
            return Ok(Self {
                rows: all.clone().collect(),
                periods: all.map(|row| row as i64).collect(),
                note: None,
            });
        };
        let (rows, cells, counted): (Vec<usize>, Vec<String>, _) = match &table.column(name)?.values
        {
            Values::Text(text) => {
                let (rows, cells): (_, Vec<&str>) =
                    text.cells().enumerate().filter(|(_, cell)| !cell.is_empty()).unzip();
                (
                    rows,
                    cells.iter().map(|&cell| cell.to_owned()).collect(),
                    dates::from_text(&cells),
                )
            }
            _ => {
                let present =
                    table.numbers(name)?.iter().copied().enumerate().filter(|(_, x)| !x.is_nan());
                let (rows, numbers): (_, Vec<f64>) = present.unzip();
                (rows, numbers.iter().map(f64::to_string).collect(), dates::from_numbers(&numbers))
            }
        };
        let line = |at: usize| table.lines[rows[at]];
        let (counts, unit) = counted.map_err(|(problem, at)| {
            anyhow!(
                "{}, line {}, column {}: {} {problem}",
                table.name,
                line(at),
                quoted(name),
                quoted(&cells[at])
            )
        })?;
        let mut order: Vec<usize> = (0..rows.len()).collect();
        order.sort_by_key(|&at| counts[at]);
        if let Some(&[a, b]) = order.windows(2).find(|pair| counts[pair[0]] == counts[pair[1]]) {
            bail!(
                "{}: lines {} and {} have a duplicate time, {}; a series has one row a period",
                table.name,
                line(a),
                line(b),
                quoted(&cells[a])
            );
        }
        let step = order
            .windows(2)
            .map(|pair| counts[pair[1]] - counts[pair[0]])
            .fold(0, greatest_common_divisor)
            .max(1);
        let note = (step > 1 || unit != "unit").then(|| {
            format!("a period of {name} is {step} {unit}{}", if step > 1 { "s" } else { "" })
        });
        let periods = order.iter().map(|&at| (counts[at] - counts[order[0]]) / step).collect();
        Ok(Self { rows: order.iter().map(|&at| rows[at]).collect(), periods, note })
    }

    /// The values this many periods earlier, which are missing across a gap.
    pub fn lagged(&self, values: &[f64], periods: i64) -> Vec<f64> {
        let earlier = |period: &i64| {
            self.periods.binary_search(&(period - periods)).map_or(f64::NAN, |row| values[row])
        };
        self.periods.iter().map(earlier).collect()
    }
}

fn greatest_common_divisor(a: i64, b: i64) -> i64 {
    if b == 0 { a } else { greatest_common_divisor(b, a % b) }
}
