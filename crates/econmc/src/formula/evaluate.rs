//! The values of one variable of a formula, in time order.

use std::collections::{BTreeMap, BTreeSet};

use econmc_table::{DataTable, Text, Values, quoted, suggestion};
use variates::math::{exp, ln, powf};

use super::expr::{Expr, Kind, Mistake};
use super::time::Timeline;

const FUNCTIONS: [&str; 8] = ["I", "log", "exp", "sqrt", "abs", "lag", "diff", "factor"];

/// NaN is missing. A factor's values are the positions of its levels.
pub struct Variable {
    pub values: Vec<f64>,
    pub levels: Option<Vec<String>>,
}

pub struct Evaluator<'a> {
    pub table: &'a DataTable,
    pub timeline: &'a Timeline,
}

impl Evaluator<'_> {
    pub fn variable(&self, expr: &Expr) -> Result<Variable, Mistake> {
        let values = match &expr.kind {
            Kind::Name(name) => return self.column(name, expr),
            Kind::Call(name, arguments) => return self.call(name, arguments, expr),
            Kind::Brackets(inner) => return self.variable(inner),
            Kind::Number(number) => vec![*number; self.timeline.rows.len()],
            Kind::Minus(inner) => self.numbers(inner)?.iter().map(|x| -x).collect(),
            Kind::Dot | Kind::Binary(":", ..) => {
                return Err(expr.mistake("this has no meaning in arithmetic"));
            }
            Kind::Binary(symbol, left, right) => {
                let apply = |a: f64, b: f64| match *symbol {
                    "+" => a + b,
                    "-" => a - b,
                    "*" => a * b,
                    "/" => a / b,
                    "^" => powf(a, b),
                    "==" => f64::from(a == b),
                    "!=" => f64::from(a != b),
                    _ => f64::from(if a == b {
                        symbol.ends_with('=')
                    } else {
                        (a < b) == symbol.starts_with('<')
                    }),
                };
                let pairs = self.numbers(left)?.into_iter().zip(self.numbers(right)?).enumerate();
                let each = pairs.map(|(row, (a, b))| {
                    self.checked(row, apply(a, b), a + b, expr, || format!("{a} {symbol} {b}"))
                });
                each.collect::<Result<_, _>>()?
            }
        };
        Ok(Variable { values, levels: None })
    }

    pub fn numbers(&self, expr: &Expr) -> Result<Vec<f64>, Mistake> {
        match self.variable(expr)? {
            Variable { values, levels: None } => Ok(values),
            Variable { levels: Some(levels), .. } => {
                let example = levels
                    .first()
                    .map_or(String::new(), |level| format!(" such as {}", quoted(level)));
                Err(expr.mistake(format!(
                    "{} holds categories{example}, and numbers are needed here",
                    expr.label()
                )))
            }
        }
    }

    /// A missing `input` stays missing. Anything else must give a finite `result`.
    fn checked(
        &self,
        row: usize,
        result: f64,
        input: f64,
        at: &Expr,
        sum: impl Fn() -> String,
    ) -> Result<f64, Mistake> {
        if input.is_nan() || result.is_finite() {
            return Ok(if input.is_nan() { input } else { result });
        }
        let line = self.table.lines[self.timeline.rows[row]];
        Err(at.mistake(format!(
            "{}, line {line}: {} is not a finite number",
            self.table.name,
            sum()
        )))
    }

    fn categories(&self, text: &Text) -> Variable {
        let cells: Vec<&str> = text.cells().collect();
        let levels: BTreeSet<&str> =
            cells.iter().copied().filter(|cell| !cell.is_empty()).collect();
        let codes: BTreeMap<&str, f64> =
            levels.iter().zip(0u32..).map(|(level, code)| (*level, f64::from(code))).collect();
        let code = |&row: &usize| codes.get(cells[row]).copied().unwrap_or(f64::NAN);
        Variable {
            values: self.timeline.rows.iter().map(code).collect(),
            levels: Some(levels.into_iter().map(String::from).collect()),
        }
    }

    fn column(&self, name: &str, at: &Expr) -> Result<Variable, Mistake> {
        let (rows, failed) =
            (self.timeline.rows.iter(), |error: anyhow::Error| at.mistake(error.to_string()));
        let column = self
            .table
            .column(name)
            .map_err(|error| at.mistake(format!("{error}{}", stata_hint(name))))?;
        if let Values::Text(text) = &column.values {
            return Ok(self.categories(text));
        }
        let numbers = self.table.numbers(name).map_err(failed)?;
        let each = rows
            .map(|&row| numbers[row])
            .enumerate()
            .map(|(row, x)| self.checked(row, x, x, at, || format!("{name} = {x}")));
        Ok(Variable { values: each.collect::<Result<_, _>>()?, levels: None })
    }

    fn call(&self, name: &str, arguments: &[Expr], at: &Expr) -> Result<Variable, Mistake> {
        let (argument, periods) = checked_call(name, arguments, at)?;
        let function = match name {
            "I" => return self.variable(argument),
            "factor" => {
                // Codes such as 1, 2 and 3a are no numbers, but serve as categories.
                if let Kind::Name(name) = &argument.kind
                    && let Ok(Values::Faulty(_, text)) =
                        self.table.column(name).map(|column| &column.values)
                {
                    return Ok(self.categories(text));
                }
                return Ok(factor(self.variable(argument)?));
            }
            "lag" => {
                return self.variable(argument).map(|now| Variable {
                    values: self.timeline.lagged(&now.values, periods),
                    ..now
                });
            }
            "log" => ln,
            "exp" => exp,
            "sqrt" => f64::sqrt,
            "abs" => f64::abs,
            _ => std::convert::identity,
        };
        let mut values = self.numbers(argument)?;
        if name == "diff" {
            values = self
                .timeline
                .lagged(&values, periods)
                .iter()
                .zip(&values)
                .map(|(before, now)| now - before)
                .collect();
        }
        let why = |x: f64| {
            if name == "log" {
                format!("log needs positive values, and log({x})")
            } else {
                format!("{name}({x})")
            }
        };
        let each = values
            .into_iter()
            .enumerate()
            .map(|(row, x)| self.checked(row, function(x), x, at, || why(x)));
        Ok(Variable { values: each.collect::<Result<_, _>>()?, levels: None })
    }
}

/// A known function's argument, and its periods.
pub fn checked_call<'a>(
    name: &str,
    arguments: &'a [Expr],
    at: &Expr,
) -> Result<(&'a Expr, i64), Mistake> {
    if !FUNCTIONS.contains(&name) {
        let near = if name == "ln" {
            " (did you mean \"log\"?)".to_owned()
        } else {
            suggestion(name, FUNCTIONS)
        };
        return Err(at.mistake(format!(
            "there is no function {name}{near}; there are {}",
            FUNCTIONS.join(", ")
        )));
    }
    Ok(match (name, arguments) {
        (_, [argument]) => (argument, 1),
        ("lag" | "diff", [argument, count]) => match count.kind {
            Kind::Number(periods @ 1.0..=1e9) if periods.fract() == 0.0 => {
                (argument, periods as i64)
            }
            _ => {
                return Err(count.mistake("the number of periods must be a whole number from 1"));
            }
        },
        _ => return Err(at.mistake(format!("{name} has too many arguments"))),
    })
}

/// What a name that is Stata's syntax is here.
fn stata_hint(name: &str) -> String {
    let function = match name.split_once('.') {
        Some(("i", rest)) => format!("factor({rest})"),
        Some(("L" | "l", rest)) => format!("lag({rest})"),
        Some(("D" | "d", rest)) => format!("diff({rest})"),
        Some(("c", rest)) => rest.to_owned(),
        _ => return String::new(),
    };
    format!(". For Stata's {name}, write {function}")
}

fn factor(variable: Variable) -> Variable {
    if variable.levels.is_some() {
        return variable;
    }
    let mut levels: Vec<f64> =
        variable.values.iter().filter(|x| !x.is_nan()).map(|x| x + 0.0).collect();
    levels.sort_by(f64::total_cmp);
    levels.dedup();
    let code =
        |x: &f64| if x.is_nan() { *x } else { levels.partition_point(|level| level < x) as f64 };
    Variable {
        values: variable.values.iter().map(code).collect(),
        levels: Some(levels.iter().map(f64::to_string).collect()),
    }
}
