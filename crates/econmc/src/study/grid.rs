//! The `[grid]` of a study file.

use econmc_table::suggestion;

use super::file::Reader;
use super::plan::Study;
use crate::model::Model;

const MOST_CELLS: usize = 10_000;

/// The factors that are counts.
const WHOLE: [&str; 3] = ["n", "draws", "burn_in"];

impl Reader {
    /// In the order written.
    pub fn grid(&self, study: &Study) -> anyhow::Result<Vec<(String, Vec<f64>)>> {
        let numbered = |name: &'static str, count: usize| {
            (1..=count).map(move |number| format!("{name}{number}"))
        };
        let optional = [
            ("rho", study.model == Model::Ar1),
            ("sigma2", study.model != Model::Het),
            ("errors_df", self.has_errors_df()),
        ];
        let others = optional
            .iter()
            .filter(|(_, applies)| *applies)
            .map(|(name, _)| *name)
            .chain(WHOLE)
            .chain(["c", "df", "level"]);
        let known: Vec<String> = numbered("beta", study.truth.beta.len())
            .chain(numbered("gamma", study.truth.gamma.len()))
            .chain(others.map(String::from))
            .collect();
        let (mut factors, mut cells): (Vec<_>, usize) = (self.factors().iter().collect(), 1);
        factors.sort_by_key(|(name, _)| name.span().start);
        for (key, values) in &factors {
            let name = key.get_ref();
            let near = suggestion(name, known.iter().map(String::as_str));
            self.require(
                known.contains(name),
                key.span(),
                format!("the grid cannot vary {name}{near}; it can vary {}", known.join(", ")),
            )?;
            cells = cells.saturating_mul(values.len());
            self.require(cells > 0, key.span(), format!("{name} has no values"))?;
            self.require(
                cells <= MOST_CELLS,
                key.span(),
                format!("the grid has more than {MOST_CELLS} cells"),
            )?;
            for (at, value) in values.iter().enumerate() {
                self.require(
                    value.is_finite(),
                    key.span(),
                    format!("{name} takes finite numbers, not {value}"),
                )?;
                let is_count = value.fract() == 0.0 && *value >= 0.0;
                self.require(
                    is_count || !WHOLE.contains(&name.as_str()),
                    key.span(),
                    format!("{name} takes whole numbers, not {value}"),
                )?;
                self.require(
                    !values[..at].contains(value),
                    key.span(),
                    format!("{name} has the value {value} twice"),
                )?;
            }
        }
        Ok(factors
            .into_iter()
            .map(|(name, values)| (name.get_ref().clone(), values.clone()))
            .collect())
    }
}
