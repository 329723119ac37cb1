//! From terms to the columns of a design.

use std::collections::{BTreeSet, HashMap};

use econ_models::Design;

use super::evaluate::Variable;
use super::expr::Mistake;
use super::terms::{Term, Terms};
use super::{MOST_CELLS, MOST_COLUMNS};

/// The design on these rows. A factor loses its first level wherever the rest of its term is in the model too.
pub fn design(
    terms: &Terms,
    variables: &HashMap<String, Variable>,
    rows: &[usize],
) -> Result<Design, Mistake> {
    let mut has_constant = terms.intercept != Some(false);
    let mut design = if has_constant {
        Design::with_intercept(rows.len())
    } else {
        Design::without_intercept(rows.len())
    };
    let most = MOST_COLUMNS.min(MOST_CELLS / rows.len());
    for (position, term) in terms.list.iter().enumerate() {
        let mut columns = vec![(String::new(), vec![1.0; rows.len()])];
        for (label, expr) in &term.0 {
            let Variable { values, levels } = &variables[label];
            // A number is one column. A factor has one for each level that the rows use.
            let mut codes = vec![None];
            if levels.is_some() {
                let rest =
                    Term(term.0.iter().filter(|(other, _)| other != label).cloned().collect());
                let has_margin = if rest.0.is_empty() {
                    std::mem::replace(&mut has_constant, true)
                } else {
                    // A term's crossing with all the levels of a factor spans that term. A larger one may have lost a
                    // level to this very term.
                    let spans = |earlier: &Term| {
                        earlier.0.len() <= term.0.len()
                            && rest.0.iter().all(|(own, _)| earlier.has(own))
                            && earlier
                                .0
                                .iter()
                                .all(|(own, _)| rest.has(own) || variables[own].levels.is_some())
                    };
                    terms.list.iter().any(|other| other.is_same(&rest))
                        || terms.list[..position].iter().any(spans)
                };
                let used: BTreeSet<usize> = rows.iter().map(|&row| values[row] as usize).collect();
                if used.len() < 2 {
                    return Err(
                        expr.mistake(format!("{label} has only one level in the rows used"))
                    );
                }
                codes = used.into_iter().skip(has_margin.into()).map(Some).collect();
            }
            if design.names().len() + columns.len() * codes.len() > most {
                let count = if levels.is_some() {
                    format!(" has {} levels, which", codes.len() + 1)
                } else {
                    String::new()
                };
                return Err(expr.mistake(format!(
                    "{label}{count} makes more than {most} columns, the limit for {} rows",
                    rows.len()
                )));
            }
            let multiply = |code: Option<usize>, (name, earlier): &(String, Vec<f64>)| {
                let level = code.zip(levels.as_ref()).map_or("", |(code, levels)| &levels[code]);
                let value = |row: usize| {
                    code.map_or(values[row], |code| f64::from(values[row] == code as f64))
                };
                let product =
                    earlier.iter().zip(rows).map(|(earlier, &row)| earlier * value(row)).collect();
                (
                    format!(
                        "{name}{}{}{level}",
                        if name.is_empty() { "" } else { ":" },
                        expr.label()
                    ),
                    product,
                )
            };
            columns = codes
                .iter()
                .flat_map(|&code| columns.iter().map(move |column| multiply(code, column)))
                .collect();
        }
        design =
            columns.into_iter().fold(design, |design, (name, values)| design.column(name, values));
    }
    Ok(design)
}
