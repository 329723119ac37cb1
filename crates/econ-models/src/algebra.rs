//! Building covariance matrices.

use variates::linalg::{Matrix, dot};

/// ABAᵀ, for a symmetric B.
pub(crate) fn sandwich(bread: &Matrix, meat: &Matrix) -> Matrix {
    let half = bread.times(meat);
    Matrix::symmetric_from_fn(bread.rows(), |i, j| dot(half.row(i), bread.row(j)))
}

pub(crate) fn block_diagonal(first: &Matrix, second: &Matrix) -> Matrix {
    let (k, size) = (first.rows(), first.rows() + second.rows());
    Matrix::from_fn(size, size, |i, j| match (i < k, j < k) {
        (true, true) => first[(i, j)],
        (false, false) => second[(i - k, j - k)],
        _ => 0.0,
    })
}
