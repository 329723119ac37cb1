//! Maximum likelihood by reweighted least squares, finished by Newton steps.
//!
//! The likelihood can have several peaks. The climb starts near least absolute deviations, and in samples that are
//! not huge from OLS as well.

use variates::linalg::{Cholesky, Matrix, add_scaled, dot, norm};
use variates::math::{exp, ln, ln_1p, square};

use super::RobustModel;
use crate::algebra::{block_diagonal, sandwich};
use crate::basis::Basis;
use crate::regression::{Estimates, Scale};
use crate::{Design, FitOptions, MlErrors, ModelError};

const MOST_ITERATIONS: usize = 5000;
const MOST_ROWS_FOR_TWO_STARTS: usize = 20_000;

const UNBOUNDED: ModelError = ModelError::NoMaximum(
    "so many rows can be fitted exactly that the scale of the errors goes to zero",
);

#[derive(Clone)]
pub(super) struct Point {
    pub coordinates: Vec<f64>,
    pub residuals: Vec<f64>,
    pub scale: f64,
}

impl Point {
    fn each(&self, f: impl Fn(f64) -> f64) -> Vec<f64> {
        self.residuals.iter().map(|e| f(e / self.scale)).collect()
    }

    fn typical_residual(&self) -> f64 {
        let mut sizes: Vec<f64> = self.residuals.iter().map(|e| e.abs()).collect();
        // Above the median, so that rows which are fitted exactly seldom decide it.
        let rank = 3 * sizes.len() / 4;
        *sizes.select_nth_unstable_by(rank, f64::total_cmp).1
    }
}

impl RobustModel {
    pub(super) fn ml_point(&self, y: &[f64]) -> Result<Point, ModelError> {
        let fit = self.x.regress_with_errors(y)?;
        let scale = norm(&fit.residuals) / (y.len() as f64).sqrt();
        let ols = Point { coordinates: fit.coordinates, residuals: fit.residuals, scale };
        let (constant, least) = (Basis::new(&Design::with_intercept(y.len()))?, 1e-14 * scale);
        let mut central = ols.clone();
        for _ in 0..8 {
            central.scale = central.typical_residual().max(least);
            central = self.reweighted(&central, &central.each(|z| 1.0 / z.abs().max(0.01)))?;
        }
        let best = self.climb(central, &constant, least)?;
        let other = (y.len() <= MOST_ROWS_FOR_TWO_STARTS)
            .then(|| self.climb(ols, &constant, least).ok())
            .flatten();
        Ok(other.filter(|other| self.height(other) > self.height(&best) + 1e-6).unwrap_or(best))
    }

    fn height(&self, at: &Point) -> f64 {
        self.log_likelihood(
            2.0 * ln(at.scale),
            at.residuals.iter().map(|e| ln_1p(square(e / at.scale) / self.df)).sum(),
        )
    }

    fn weight(&self, z: f64) -> f64 {
        (self.df + 1.0) / (self.df + z * z)
    }

    /// `step` is in units of the scale.
    fn moved(&self, from: &Point, step: &[f64], scale: f64) -> Point {
        let mut to = Point { scale, ..from.clone() };
        add_scaled(&mut to.coordinates, from.scale, step);
        add_scaled(&mut to.residuals, -from.scale, &self.x.combine(step));
        to
    }

    fn reweighted(&self, from: &Point, weights: &[f64]) -> Result<Point, ModelError> {
        let weighted: Vec<f64> =
            weights.iter().zip(&from.residuals).map(|(w, e)| w * e / from.scale).collect();
        let mut step = self.x.coordinates_of(&weighted);
        Cholesky::new(&self.x.weighted_products(weights, &self.x))
            .map_err(|_| UNBOUNDED)?
            .solve(&mut step);
        Ok(self.moved(from, &step, from.scale))
    }

    /// Each row's score for the mean in units of the scale, and for ln σ².
    fn scores(&self, at: &Point) -> [Vec<f64>; 2] {
        [at.each(|z| self.weight(z) * z), at.each(|z| 0.5 * (self.weight(z) * z * z - 1.0))]
    }

    /// Minus the Hessian, for β in units of the scale and √n ln σ².
    fn information(&self, at: &Point, constant: &Basis) -> Result<Cholesky, ModelError> {
        let bend = |z: f64| square(self.weight(z)) / (self.df + 1.0);
        let df = self.df;
        let weights = [
            at.each(|z| bend(z) * (df - z * z)),
            at.each(|z| bend(z) * df * z),
            at.each(|z| 0.5 * bend(z) * df * z * z),
        ];
        Cholesky::new(&self.x.joint_products(constant, weights.each_ref().map(Vec::as_slice)))
            .map_err(|_| ModelError::FLAT_MAXIMUM)
    }

    fn climb(
        &self,
        mut point: Point,
        constant: &Basis,
        least_scale: f64,
    ) -> Result<Point, ModelError> {
        let (k, root_rows) = (self.x.size(), (self.x.rows() as f64).sqrt());
        for _ in 0..MOST_ITERATIONS {
            let [of_mean, of_variance] = self.scores(&point);
            let mut step =
                [self.x.coordinates_of(&of_mean), constant.coordinates_of(&of_variance)].concat();
            if norm(&step) < 1e-8 {
                return Ok(point);
            }
            let newton = self.information(&point, constant).ok().map(|information| {
                information.solve(&mut step);
                self.moved(&point, &step[..k], point.scale * exp(0.5 * step[k] / root_rows))
            });
            let before = self.height(&point);
            point = match newton.filter(|next| {
                self.height(next) >= before - 1e-13 * before.abs().max(root_rows * root_rows)
            }) {
                Some(next) => next,
                None => {
                    let weights = point.each(|z| self.weight(z));
                    let next = self.reweighted(&point, &weights)?;
                    let growth = dot(&weights, &next.each(square)) / weights.iter().sum::<f64>();
                    Point { scale: next.scale * growth.sqrt(), ..next }
                }
            };
            if !(point.scale > least_scale) {
                return Err(UNBOUNDED);
            }
        }
        Err(ModelError::NotConverged { iterations: MOST_ITERATIONS })
    }

    pub fn ml_estimates(&self, y: &[f64], options: &FitOptions) -> Result<Estimates, ModelError> {
        let (point, constant, df) =
            (self.ml_point(y)?, Basis::new(&Design::with_intercept(y.len()))?, self.df);
        let observed = self.information(&point, &constant)?.inverse();
        let errors = options.ml_errors.unwrap_or(MlErrors::Observed);
        let covariance = match errors {
            MlErrors::Observed => observed,
            MlErrors::Expected => {
                let of_beta = Matrix::identity(self.x.size()).scaled((df + 3.0) / (df + 1.0));
                block_diagonal(&of_beta, &Matrix::from_diagonal(&[2.0 * (df + 3.0) / df]))
            }
            MlErrors::Robust => {
                let [of_mean, of_variance] = self.scores(&point);
                sandwich(&observed, &self.x.score_products(&constant, &of_mean, &of_variance))
            }
        };
        let variance = square(point.scale);
        let map = block_diagonal(
            &self.x.inverse_r().scaled(point.scale),
            &constant.inverse_r().scaled(variance),
        );
        let values = [self.x.coefficients(&point.coordinates), vec![variance]].concat();
        let mut estimates =
            Estimates::new(values, sandwich(&map, &covariance), Scale::Normal, &[Scale::Variance]);
        estimates.ml_errors = Some(errors);
        estimates.log_likelihood = Some(self.height(&point));
        Ok(estimates)
    }
}
