//! The Cholesky factorisation.

use super::{Matrix, add_scaled, dot};
use crate::ParameterError;
use crate::math::ln;

/// A positive definite matrix A as LLᵀ, with L lower triangular.
///
/// The methods that take a vector work in place, and panic if it has the wrong length.
#[derive(Clone, Debug, PartialEq)]
pub struct Cholesky {
    lower: Matrix,
}

impl Cholesky {
    /// Factorises a symmetric matrix, reading only its lower triangle.
    ///
    /// A pivot that is lost in the rounding of its own diagonal entry is an error, so the test does not depend on
    /// the units of any row.
    pub fn new(matrix: &Matrix) -> Result<Self, ParameterError> {
        let size = matrix.rows();
        ParameterError::length("each row of a square matrix", size, matrix.columns())?;
        let mut lower = Matrix::zeros(size, size);
        for i in 0..size {
            for j in 0..i {
                lower[(i, j)] =
                    (matrix[(i, j)] - dot(&lower.row(i)[..j], lower.row(j))) / lower[(j, j)];
            }
            let pivot = matrix[(i, i)] - dot(&lower.row(i)[..i], lower.row(i));
            if !(pivot > (i + 4) as f64 * f64::EPSILON * matrix[(i, i)].abs()) {
                return Err(ParameterError::NotPositiveDefinite { row: i + 1 });
            }
            lower[(i, i)] = pivot.sqrt();
        }
        Ok(Self { lower })
    }

    /// The number of rows.
    #[inline]
    pub fn size(&self) -> usize {
        self.lower.rows()
    }

    /// L.
    pub fn lower(&self) -> &Matrix {
        &self.lower
    }

    /// ln det A.
    pub fn ln_determinant(&self) -> f64 {
        2.0 * (0..self.size()).map(|i| ln(self.lower[(i, i)])).sum::<f64>()
    }

    /// Replaces x by Lx.
    #[inline]
    pub fn multiply_lower(&self, x: &mut [f64]) {
        self.check_length(x);
        for i in (0..x.len()).rev() {
            x[i] = dot(&self.lower.row(i)[..=i], x);
        }
    }

    /// Replaces x by L⁻¹x.
    #[inline]
    pub fn solve_lower(&self, x: &mut [f64]) {
        self.check_length(x);
        for i in 0..x.len() {
            let row = self.lower.row(i);
            x[i] = (x[i] - dot(&row[..i], x)) / row[i];
        }
    }

    /// Replaces x by L⁻ᵀx.
    #[inline]
    pub fn solve_upper(&self, x: &mut [f64]) {
        self.check_length(x);
        for i in (0..x.len()).rev() {
            let row = self.lower.row(i);
            x[i] /= row[i];
            let solved = x[i];
            add_scaled(&mut x[..i], -solved, row);
        }
    }

    /// Replaces x by A⁻¹x.
    pub fn solve(&self, x: &mut [f64]) {
        self.solve_lower(x);
        self.solve_upper(x);
    }

    /// A⁻¹, exactly symmetric.
    pub fn inverse(&self) -> Matrix {
        let mut halves = Matrix::identity(self.size());
        for i in 0..self.size() {
            self.solve_lower(halves.row_mut(i));
        }
        Matrix::symmetric_from_fn(self.size(), |i, j| dot(halves.row(i), halves.row(j)))
    }

    #[inline]
    fn check_length(&self, x: &[f64]) {
        assert_eq!(x.len(), self.size(), "the vector must have one entry a row of the matrix");
    }
}
