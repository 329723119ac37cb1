//! Matrices and the Cholesky factorisation, on a case whose factor is known in whole numbers.

use variates::ParameterError;
use variates::linalg::{Cholesky, Matrix, dot, norm};

fn lower() -> Matrix {
    Matrix::from([[2.0, 0.0, 0.0], [1.0, 4.0, 0.0], [-3.0, 5.0, 0.5]])
}

#[test]
fn factorises_solves_and_inverts() {
    let matrix = lower().times(&lower().transpose());
    assert_eq!(matrix, Matrix::from([[4.0, 2.0, -6.0], [2.0, 17.0, 17.0], [-6.0, 17.0, 34.25]]));
    let factor = Cholesky::new(&matrix).unwrap();
    assert_eq!(factor.lower(), &lower());
    assert!((factor.ln_determinant() - libm::log(16.0)).abs() < 1e-15);
    let mut x = matrix.times_vector(&[1.0, -2.0, 3.0]);
    factor.solve(&mut x);
    assert_eq!(x, [1.0, -2.0, 3.0]);
    factor.multiply_lower(&mut x);
    assert_eq!(x, [2.0, -7.0, -11.5]);
    assert_eq!(factor.inverse().times(&matrix), Matrix::identity(3));
}

#[test]
fn names_the_row_that_is_not_positive_definite() {
    for second in [[2.0, 4.0], [2.0, 3.0], [f64::NAN, 9.0], [0.0, f64::INFINITY]] {
        let error = Cholesky::new(&Matrix::from([[1.0, 2.0], second])).unwrap_err();
        assert_eq!(error, ParameterError::NotPositiveDefinite { row: 2 });
    }
    assert!(Cholesky::new(&Matrix::from_diagonal(&[1e-200, 1e200])).is_ok());
    assert!(Cholesky::new(&Matrix::zeros(2, 3)).is_err());
}

#[test]
fn sums_cover_every_length_and_scale() {
    for length in 0..12 {
        let x: Vec<f64> = (1..=length).map(f64::from).collect();
        assert_eq!(dot(&x, &x), f64::from(length * (length + 1) * (2 * length + 1) / 6));
    }
    for scale in [1e-300, 1.0, 1e300] {
        assert!((norm(&[3.0 * scale, -4.0 * scale]) / scale - 5.0).abs() < 1e-15);
    }
}
