//! Maximum likelihood by damped scoring.
//!
//! The book's iteration takes every scoring step in full, and fails to converge in about 3% of its own samples. Here
//! a step is halved until the likelihood rises. Scoring converges only linearly, so Newton steps finish the climb.

use variates::linalg::{Cholesky, Matrix, add_scaled, dot};

use super::point::Point;
use super::{HetModel, HetParameters};
use crate::ModelError;

const MOST_ITERATIONS: usize = 2000;
const MOST_HALVINGS: usize = 60;

/// Sizes of the score, which in these coordinates is about the distance to the maximum in standard errors.
const NEWTON_BELOW: f64 = 0.1;
const CONVERGED_BELOW: f64 = 1e-9;

const UNBOUNDED: ModelError = ModelError::NoMaximum(
    "the regressors can fit some rows exactly while the variance equation sends their variance to zero",
);

impl HetModel {
    /// The maximum likelihood estimate that is reached from the modified two-step estimate, or from OLS where that
    /// does not exist.
    pub fn ml(&self, y: &[f64]) -> Result<HetParameters, ModelError> {
        Ok(self.parameters_of(&self.ml_point(y)?))
    }

    pub(super) fn ml_point(&self, y: &[f64]) -> Result<Point, ModelError> {
        let ols = self.homoscedastic_point(y)?;
        let mut point = self.two_step_point(y, &ols).unwrap_or(ols);
        for _ in 0..MOST_ITERATIONS {
            // Twice the score is also the scoring step, because the information is I/2.
            let excess: Vec<f64> =
                point.standardised_squares().iter().map(|square| square - 1.0).collect();
            let scoring = self.z.coordinates_of(&excess);
            let size = dot(&scoring, &scoring).sqrt();
            if size < CONVERGED_BELOW {
                return Ok(point);
            }
            let mut step = scoring.clone();
            if size < NEWTON_BELOW
                && let Ok(curvature) = Cholesky::new(&self.profile_curvature(&point))
            {
                curvature.solve(&mut step);
            }
            point = self.climb(&point, &step, dot(&step, &scoring))?;
            // Beyond e⁻⁷⁰ the fitted standard deviation of a row is below the rounding of its residual.
            if point.log_variances.iter().any(|&h| h < -70.0) {
                return Err(UNBOUNDED);
            }
        }
        Err(ModelError::NotConverged { iterations: MOST_ITERATIONS })
    }

    /// Halves `step` until the deviance falls by a tenth of what its `slope` promises.
    fn climb(&self, from: &Point, step: &[f64], slope: f64) -> Result<Point, ModelError> {
        let before = from.deviance();
        let rounding = 1e-13 * (before.abs() + from.residuals.len() as f64);
        // The first try changes no log variance by more than 4.
        let reach = self.z.combine(step).iter().fold(0.0, |most: f64, h| most.max(h.abs()));
        let mut length = (4.0 / reach).min(1.0);
        for _ in 0..MOST_HALVINGS {
            let mut gamma = from.gamma.clone();
            add_scaled(&mut gamma, length, step);
            // So short a step loses the weights only when they are already on their way to infinity.
            let next = self.move_to(from, gamma).map_err(|_| UNBOUNDED)?;
            if next.deviance() <= before - 0.1 * length * slope + rounding {
                return Ok(next);
            }
            length /= 2.0;
        }
        Err(UNBOUNDED)
    }

    /// The Hessian of the deviance in γ, with β following at its generalised least squares value.
    fn profile_curvature(&self, point: &Point) -> Matrix {
        let direct = self.z.weighted_products(&point.standardised_squares(), &self.z);
        let weighted: Vec<f64> =
            point.weights.iter().zip(&point.residuals).map(|(w, e)| w * e).collect();
        let mut cross = self.z.weighted_products(&weighted, &self.x);
        for j in 0..self.z.size() {
            point.precision.solve_lower(cross.row_mut(j));
        }
        Matrix::symmetric_from_fn(self.z.size(), |i, j| {
            direct[(i, j)] - 2.0 * dot(cross.row(i), cross.row(j))
        })
    }
}
