//! Standard errors and tests.

use variates::linalg::{Matrix, dot};
use variates::math::exp;

use super::Ar1Model;
use super::ml::AT_THE_EDGE;
use super::profile::{Profile, atanh, margins_at};
use crate::algebra::{block_diagonal, sandwich};
use crate::linear::ols;
use crate::regression::{Estimates, Scale};
use crate::triangle::solve_upper;
use crate::{FitOptions, MlErrors, ModelError, OlsErrors, Test, TestKind};

impl Ar1Model {
    pub(crate) fn ols_estimates(
        &self,
        y: &[f64],
        options: &FitOptions,
    ) -> Result<Estimates, ModelError> {
        let errors = options.ols_errors.unwrap_or(OlsErrors::NeweyWest(None));
        let (mut estimates, residuals) = ols(&self.x, y, errors, self.periods.as_deref())?;
        if let Some(e) = residuals {
            let changes: Vec<f64> = self.neighbours().map(|row| e[row] - e[row - 1]).collect();
            // Scaled up for the pairs that gaps take away, so that it is still about 2 under the null.
            let statistic =
                dot(&changes, &changes) / dot(&e, &e) * (e.len() - 1) as f64 / changes.len() as f64;
            estimates.tests.extend((!changes.is_empty()).then_some(Test {
                kind: TestKind::DurbinWatson,
                statistic,
                df: None,
                p_value: None,
            }));
        }
        Ok(estimates)
    }

    /// The inverse of the observed information is the covariance at a known ρ, plus that of the path that the other
    /// estimates take as ρ varies.
    pub(crate) fn ml_estimates(&self, y: &[f64]) -> Result<Estimates, ModelError> {
        let profile = Profile::new(self, y)?;
        let estimate = if self.periods.is_some() { profile.maximum()? } else { self.ml(y)? };
        let (k, u, step) = (self.x.size(), atanh(estimate.rho), 1e-3);
        let [Some(below), Some(peak), Some(above)] = [u - step, u, u + step].map(|u| profile.at(u))
        else {
            return Err(AT_THE_EDGE);
        };
        let curvature = (2.0 * peak.log_likelihood - below.log_likelihood - above.log_likelihood)
            / (step * step);
        if !(curvature > 1e-6) {
            return Err(ModelError::FLAT_MAXIMUM);
        }
        let mut path: Vec<f64> =
            above.rest.iter().zip(&below.rest).map(|(a, b)| (a - b) / (2.0 * step)).collect();
        path.insert(k, 1.0);
        let mut roots = Matrix::identity(k);
        (0..k).for_each(|j| solve_upper(&peak.factor, roots.row_mut(j)));
        let variance = exp(peak.rest[k]);
        let of_beta = roots.transpose().times(&roots).scaled(variance);
        let known = block_diagonal(&of_beta, &Matrix::from_diagonal(&[0.0, 2.0 / y.len() as f64]));
        let covariance =
            Matrix::symmetric_from_fn(k + 2, |i, j| known[(i, j)] + path[i] * path[j] / curvature);
        let map = block_diagonal(
            &profile.frame.to_coefficients,
            &Matrix::from_diagonal(&[margins_at(u).iter().product(), estimate.sigma2]),
        );
        let mut estimates = Estimates::new(
            estimate.to_vec(),
            sandwich(&map, &covariance),
            Scale::Normal,
            &[Scale::Correlation, Scale::Variance],
        );
        estimates.ml_errors = Some(MlErrors::Observed);
        estimates.log_likelihood = Some(peak.log_likelihood);
        estimates.tests.push(Test::chi_squared(
            TestKind::LikelihoodRatio,
            2.0 * (peak.log_likelihood - profile.height(0.0)),
            1,
        ));
        Ok(estimates)
    }
}
