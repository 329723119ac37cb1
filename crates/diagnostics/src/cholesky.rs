//! The little linear algebra that the multivariate statistics need.

use crate::Undefined;
use crate::centred::dot;

/// The lower triangular root of a covariance matrix, row by row.
pub(crate) struct Cholesky(Vec<Vec<f64>>);

impl Cholesky {
    /// Of the cross-products of centred `columns`, over `divisor`.
    pub fn of_covariance(columns: &[impl AsRef<[f64]>], divisor: f64) -> Result<Self, Undefined> {
        let mut rows: Vec<Vec<f64>> = Vec::new();
        for column in columns.iter().map(AsRef::as_ref) {
            let mut row: Vec<f64> = columns[..rows.len()]
                .iter()
                .map(|other| dot(column, other.as_ref()) / divisor)
                .collect();
            solve_lower(&rows, &mut row);
            let variance = dot(column, column) / divisor;
            let pivot = variance - dot(&row, &row);
            // Loose enough to catch a dependence among draws that were stored with six digits.
            if !(pivot > 1e-10 * variance) {
                return Err(Undefined::Singular);
            }
            row.push(pivot.sqrt());
            rows.push(row);
        }
        Ok(Self(rows))
    }

    pub fn ln_determinant(&self) -> f64 {
        self.0.iter().map(|row| 2.0 * libm::log(row[row.len() - 1])).sum()
    }

    /// xᵀΣ⁻¹x.
    pub fn squared_distance(&self, mut x: Vec<f64>) -> f64 {
        solve_lower(&self.0, &mut x);
        dot(&x, &x)
    }
}

fn solve_lower(rows: &[Vec<f64>], x: &mut [f64]) {
    for (i, row) in rows.iter().enumerate() {
        x[i] = (x[i] - dot(&row[..i], x)) / row[i];
    }
}
