//! Standard errors and tests.

use variates::linalg::{Cholesky, Matrix, dot};
use variates::math::{LN_2PI, ln};

use super::HetModel;
use super::point::Point;
use super::two_step::LOG_SQUARE_VARIANCE;
use crate::algebra::{block_diagonal, sandwich};
use crate::linear::ols;
use crate::regression::{Estimates, Scale};
use crate::{FitOptions, MlErrors, ModelError, OlsErrors, Test, TestKind};

impl HetModel {
    pub(crate) fn ols_estimates(
        &self,
        y: &[f64],
        options: &FitOptions,
    ) -> Result<Estimates, ModelError> {
        let (mut estimates, residuals) =
            ols(&self.x, y, options.ols_errors.unwrap_or(OlsErrors::Classical), None)?;
        if let (Some(residuals), df @ 1..) = (residuals, self.z.size() - 1) {
            let rows = y.len() as f64;
            let variance = dot(&residuals, &residuals) / rows;
            let excess: Vec<f64> = residuals.iter().map(|e| e * e / variance - 1.0).collect();
            let explained = self.z.coordinates_of(&excess);
            let (explained, total) = (dot(&explained, &explained), dot(&excess, &excess));
            estimates.tests.push(Test::chi_squared(TestKind::BreuschPagan, 0.5 * explained, df));
            // Residuals all of one size leave its R² as 0/0.
            estimates.tests.extend(
                (total > 1e-20)
                    .then(|| Test::chi_squared(TestKind::Koenker, rows * explained / total, df)),
            );
        }
        Ok(estimates)
    }

    /// β has the standard errors of weighted least squares, whose scale is estimated afresh.
    pub(crate) fn two_step_estimates(&self, y: &[f64]) -> Result<Estimates, ModelError> {
        let point = self.two_step_point(y, &self.homoscedastic_point(y)?)?;
        let df = (self.x.rows() - self.x.size()) as f64;
        let of_beta =
            point.precision.inverse().scaled(point.standardised_squares().iter().sum::<f64>() / df);
        let covariance =
            block_diagonal(&of_beta, &Matrix::identity(self.z.size()).scaled(LOG_SQUARE_VARIANCE));
        Ok(self.estimates_at(&point, &covariance, Scale::StudentT(df)))
    }

    pub(crate) fn ml_estimates(
        &self,
        y: &[f64],
        options: &FitOptions,
    ) -> Result<Estimates, ModelError> {
        let (point, k, rows) = (self.ml_point(y)?, self.x.size(), y.len() as f64);
        let errors = options.ml_errors.unwrap_or(MlErrors::Expected);
        let covariance = self.ml_covariance(&point, errors)?;
        let mut estimates = self.estimates_at(&point, &covariance, Scale::Normal);
        estimates.ml_errors = Some(errors);
        estimates.log_likelihood =
            Some(-0.5 * (point.deviance() + rows * (LN_2PI + 2.0 * ln(point.unit))));
        if let df @ 1.. = self.z.size() - 1 {
            // In these units the deviance of OLS is n.
            estimates.tests.push(Test::chi_squared(
                TestKind::LikelihoodRatio,
                rows - point.deviance(),
                df,
            ));
            if let Ok(root) =
                Cholesky::new(&Matrix::from_fn(df, df, |i, j| covariance[(k + 1 + i, k + 1 + j)]))
            {
                let mut slopes = point.gamma[1..].to_vec();
                root.solve_lower(&mut slopes);
                estimates.tests.push(Test::chi_squared(TestKind::Wald, dot(&slopes, &slopes), df));
            }
        }
        Ok(estimates)
    }

    fn ml_covariance(&self, point: &Point, errors: MlErrors) -> Result<Matrix, ModelError> {
        if errors == MlErrors::Expected {
            return Ok(block_diagonal(
                &point.precision.inverse(),
                &Matrix::identity(self.z.size()).scaled(2.0),
            ));
        }
        let of_mean: Vec<f64> =
            point.weights.iter().zip(&point.residuals).map(|(w, e)| w * e).collect();
        let halves: Vec<f64> =
            point.standardised_squares().iter().map(|square| 0.5 * square).collect();
        let information = self.x.joint_products(&self.z, [&point.weights, &of_mean, &halves]);
        let observed = Cholesky::new(&information).map_err(|_| ModelError::FLAT_MAXIMUM)?.inverse();
        if errors == MlErrors::Observed {
            return Ok(observed);
        }
        let of_variance: Vec<f64> = halves.iter().map(|half| half - 0.5).collect();
        Ok(sandwich(&observed, &self.x.score_products(&self.z, &of_mean, &of_variance)))
    }

    fn estimates_at(&self, point: &Point, covariance: &Matrix, of_beta: Scale) -> Estimates {
        let map = block_diagonal(&self.x.inverse_r().scaled(point.unit), &self.z.inverse_r());
        let values = self.parameters_of(point).to_vec();
        Estimates::new(
            values,
            sandwich(&map, covariance),
            of_beta,
            &vec![Scale::Normal; self.z.size()],
        )
    }
}
