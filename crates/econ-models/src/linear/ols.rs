//! Ordinary least squares, with each kind of standard error.

use variates::linalg::{Matrix, dot, norm};
use variates::math::{LN_2PI, ln, powf, square};

use crate::algebra::sandwich;
use crate::basis::{Basis, Projection, is_perfect_fit};
use crate::regression::{Estimates, Scale};
use crate::{ModelError, OlsErrors, Warning};

/// The estimates, and the residuals in units of s unless the fit is perfect. `periods` is for Newey–West.
pub(crate) fn ols(
    x: &Basis,
    y: &[f64],
    errors: OlsErrors,
    periods: Option<&[i64]>,
) -> Result<(Estimates, Option<Vec<f64>>), ModelError> {
    let Projection { coordinates, mut residuals } = x.regress(y)?;
    let (rows, df) = (x.rows() as f64, (x.rows() - x.size()) as f64);
    let errors = match errors {
        OlsErrors::NeweyWest(None) => OlsErrors::NeweyWest(Some(usual_lags(rows))),
        given => given,
    };
    let (length, is_perfect) = (norm(&residuals), is_perfect_fit(&residuals, y));
    let sd = length / df.sqrt();
    residuals.iter_mut().for_each(|residual| *residual /= sd);
    let meat =
        if is_perfect { Matrix::identity(x.size()) } else { meat(x, &residuals, errors, periods)? };
    let covariance = sandwich(&x.inverse_r().scaled(sd), &meat);

    let centre = if x.has_intercept() { y.iter().sum::<f64>() / rows } else { 0.0 };
    let total = norm(&y.iter().map(|y| y - centre).collect::<Vec<_>>());
    let mut estimates =
        Estimates::new(x.coefficients(&coordinates), covariance, Scale::StudentT(df), &[]);
    estimates.ols_errors = Some(errors);
    estimates.of_ols = Some((1.0 - square(length / total), sd));
    if is_perfect {
        estimates.warnings.push(Warning::PerfectFit);
    } else {
        estimates.log_likelihood = Some(-0.5 * rows * (LN_2PI + 1.0 + 2.0 * ln(length) - ln(rows)));
    }
    Ok((estimates, (!is_perfect).then_some(residuals)))
}

fn usual_lags(rows: f64) -> usize {
    (4.0 * powf(rows / 100.0, 2.0 / 9.0) + 1e-9) as usize
}

/// The covariance of Qᵀe.
fn meat(
    x: &Basis,
    residuals: &[f64],
    errors: OlsErrors,
    periods: Option<&[i64]>,
) -> Result<Matrix, ModelError> {
    let mut squares: Vec<f64> = residuals.iter().map(|e| e * e).collect();
    let rows = x.rows() as f64;
    match errors {
        OlsErrors::Classical => return Ok(Matrix::identity(x.size())),
        OlsErrors::NeweyWest(lags) => {
            return Ok(newey_west(x, residuals, lags.unwrap_or(usual_lags(rows)), periods));
        }
        OlsErrors::Hc0 => {}
        OlsErrors::Hc1 => {
            squares.iter_mut().for_each(|square| *square *= rows / (rows - x.size() as f64))
        }
        OlsErrors::Hc2 | OlsErrors::Hc3 => {
            for (row, (entry, leverage)) in squares.iter_mut().zip(x.leverages()).enumerate() {
                if leverage > 1.0 - 1e-10 {
                    return Err(ModelError::FullLeverage { row: row + 1 });
                }
                *entry /=
                    if errors == OlsErrors::Hc2 { 1.0 - leverage } else { square(1.0 - leverage) };
            }
        }
    }
    Ok(x.weighted_products(&squares, x))
}

/// Bartlett weights by the distance in periods, so that rows across a gap are not neighbours.
fn newey_west(x: &Basis, residuals: &[f64], lags: usize, periods: Option<&[i64]>) -> Matrix {
    let period = |row: usize| periods.map_or(row as i64, |periods| periods[row]);
    let mut half = Matrix::zeros(x.size(), x.size());
    for i in 0..x.size() {
        let scores: Vec<f64> = x.column(i).iter().zip(residuals).map(|(x, e)| x * e).collect();
        // Each row's residual times half its own score and the weighted scores of the rows before it.
        let smooth = |row: usize| {
            let earlier =
                (0..row).rev().map(|other| (period(row).abs_diff(period(other)), scores[other]));
            let near = earlier.take_while(|&(distance, _)| distance <= lags as u64);
            let sum: f64 = near
                .map(|(distance, score)| (1.0 - distance as f64 / (lags as f64 + 1.0)) * score)
                .sum();
            residuals[row] * (0.5 * scores[row] + sum)
        };
        let smoothed: Vec<f64> = (0..x.rows()).map(smooth).collect();
        (0..x.size()).for_each(|j| half[(i, j)] = dot(&smoothed, x.column(j)));
    }
    Matrix::symmetric_from_fn(x.size(), |i, j| half[(i, j)] + half[(j, i)])
}
