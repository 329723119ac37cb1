//! R-style formulas, and the regression data that they make of a table.

mod columns;
mod dates;
mod evaluate;
mod expr;
mod parse;
mod terms;
mod time;

use std::collections::HashMap;

use anyhow::{anyhow, bail};
use econ_models::Design;
use econmc_table::{DataTable, listed_lines};
use unicode_width::UnicodeWidthStr;

use self::evaluate::{Evaluator, checked_call};
use self::expr::{Expr, Kind, Mistake};
use self::terms::Terms;
use self::time::Timeline;

const MOST_COLUMNS: usize = 500;
const NO_REGRESSOR: &str = "the formula has no regressor, not even an intercept";

/// Rows times columns of one design: 1 GiB.
pub const MOST_CELLS: usize = 1 << 27;

#[derive(Clone)]
pub struct Formula {
    text: String,
    response: Option<Expr>,
    terms: Expr,
}

/// The complete rows of a table, in time order.
#[derive(Clone)]
pub struct Data {
    /// Empty if the formula has no response.
    pub y: Vec<f64>,
    pub mean: Design,
    pub variance: Option<Design>,
    pub periods: Vec<i64>,
    /// The line of the file that each row came from.
    pub lines: Vec<usize>,
    /// The lines that were left out for a missing value.
    pub dropped: Vec<usize>,
    pub notes: Vec<String>,
}

impl Formula {
    pub fn parse(text: &str) -> anyhow::Result<Self> {
        let (response, terms) = parse::parse(text).map_err(|mistake| point_at(text, &mistake))?;
        let formula = Self { text: text.to_owned(), response, terms };
        formula.located(formula.check())?;
        Ok(formula)
    }

    /// The same, where the `~` may be left out before a right-hand side that stands alone.
    pub fn parse_right_side(text: &str) -> anyhow::Result<Self> {
        if text.contains('~') { Self::parse(text) } else { Self::parse(&format!("~ {text}")) }
    }

    /// Finds the mistakes that no table could put right.
    fn check(&self) -> Result<(), Mistake> {
        let parts = self.terms.parts();
        for part in self.response.iter().flat_map(Expr::parts).chain(parts.iter().copied()) {
            if let Kind::Call(name, arguments) = &part.kind {
                checked_call(name, arguments, part)?;
            }
        }
        if !parts.iter().any(|part| matches!(part.kind, Kind::Dot)) {
            let terms = Terms::expand(&self.terms, &[])?;
            if terms.list.is_empty() && terms.intercept == Some(false) {
                return Err(self.terms.mistake(NO_REGRESSOR));
            }
        }
        Ok(())
    }

    pub fn has_response(&self) -> bool {
        self.response.is_some()
    }

    /// One spelling for all that differ only in their spaces.
    pub fn right_side(&self) -> String {
        format!("~ {}", self.terms.source())
    }

    pub fn apply(
        &self,
        table: &DataTable,
        variance: Option<&Self>,
        time: Option<&str>,
    ) -> anyhow::Result<Data> {
        let timeline = Timeline::new(table, time)?;
        let evaluator = Evaluator { table, timeline: &timeline };
        let is_other = |name: &&str| {
            Some(*name) != time && !self.response.as_ref().is_some_and(|y| y.mentions(name))
        };
        let others: Vec<&str> =
            table.columns.iter().map(|column| column.name.as_str()).filter(is_other).collect();
        let y = self.response.as_ref().map(|y| self.located(evaluator.numbers(y))).transpose()?;

        let (mut variables, mut equations) = (HashMap::new(), Vec::new());
        for formula in [self].into_iter().chain(variance) {
            let terms = formula.located(Terms::expand(&formula.terms, &others))?;
            for (label, expr) in terms.list.iter().flat_map(|term| &term.0) {
                if self.response.as_ref().is_some_and(|y| y.source() == *label) {
                    formula.located(Err(expr.mistake("the response cannot explain itself")))?;
                }
                if (variables.len() + 1).saturating_mul(timeline.rows.len()) > MOST_CELLS {
                    bail!("the formula's variables have more than {MOST_CELLS} cells");
                }
                if !variables.contains_key(label) {
                    variables.insert(label.clone(), formula.located(evaluator.variable(expr))?);
                }
            }
            equations.push((formula, terms));
        }
        let used = variables.values().map(|variable| &variable.values).chain(&y);
        let rows: Vec<usize> = (0..timeline.rows.len())
            .filter(|&row| used.clone().all(|values| !values[row].is_nan()))
            .collect();
        if rows.is_empty() {
            let named = variables.iter().map(|(label, variable)| (label.clone(), &variable.values));
            let named = named.chain(self.response.as_ref().map(Expr::label).zip(y.as_ref()));
            let empty = named
                .filter(|(_, values)| values.iter().all(|x| x.is_nan()))
                .map(|(label, _)| label)
                .min();
            bail!(
                "{}: no row is complete{}",
                table.name,
                empty.map_or(String::new(), |label| format!("; {label} is missing in all of them"))
            );
        }
        let mut designs = equations
            .iter()
            .map(|(formula, terms)| formula.located(columns::design(terms, &variables, &rows)));
        let (Some(mean), variance) = (
            designs.next().transpose()?.filter(|mean| !mean.names().is_empty()),
            designs.next().transpose()?,
        ) else {
            bail!(NO_REGRESSOR);
        };
        let mut is_used = vec![false; table.lines.len()];
        rows.iter().for_each(|&row| is_used[timeline.rows[row]] = true);
        Ok(Data {
            y: y.map_or(Vec::new(), |y| rows.iter().map(|&row| y[row]).collect()),
            mean,
            variance,
            periods: rows.iter().map(|&row| timeline.periods[row]).collect(),
            lines: rows.iter().map(|&row| table.lines[timeline.rows[row]]).collect(),
            dropped: table
                .lines
                .iter()
                .zip(is_used)
                .filter(|(_, is_used)| !is_used)
                .map(|(line, _)| *line)
                .collect(),
            notes: table.notes.iter().cloned().chain(timeline.note).collect(),
        })
    }

    fn located<T>(&self, outcome: Result<T, Mistake>) -> anyhow::Result<T> {
        outcome.map_err(|mistake| point_at(&self.text, &mistake))
    }
}

/// The message, then the formula around the mistake with carets under it.
fn point_at(text: &str, Mistake(message, span): &Mistake) -> anyhow::Error {
    let flat = |part: &str| part.replace(char::is_whitespace, " ");
    let start = text[..span.start].char_indices().rev().nth(69).map_or(0, |(at, _)| at);
    let (before, shown) = (
        flat(&text[start..span.start]),
        flat(&text[span.start..]).chars().take(70).collect::<String>(),
    );
    let carets = "^".repeat(text[span.clone()].width().clamp(1, 70));
    anyhow!("{message}\n  {before}{shown}\n  {}{carets}", " ".repeat(before.width()))
}

impl Data {
    /// How many times the periods skip.
    pub fn gaps(&self) -> usize {
        self.periods.windows(2).filter(|pair| pair[1] - pair[0] > 1).count()
    }

    /// How many rows were used, and which were not.
    pub fn rows_remark(&self) -> String {
        let (used, dropped) = (self.lines.len(), self.dropped.len());
        if dropped == 0 {
            return format!("{used} rows used.");
        }
        let plural = if dropped > 1 { "s" } else { "" };
        format!(
            "{used} rows used; {dropped} row{plural} dropped for missing values ({}).",
            listed_lines(&self.dropped)
        )
    }
}
