//! The linear model with independent normal errors.

mod ols;

pub(crate) use ols::ols;
use rng_core::Xoshiro;
use rng_core::lanes::LANES;
use variates::linalg::dot;
use variates::math::exp;

use crate::basis::Basis;
use crate::bayes::{Density, Frame};
use crate::triangle::packed;
use crate::{Design, ModelError, Prior};

#[derive(Clone, Debug)]
pub(crate) struct LinearModel {
    pub x: Basis,
}

impl LinearModel {
    pub fn new(design: &Design) -> Result<Self, ModelError> {
        design.require_rows(design.names().len() + 1)?;
        Ok(Self { x: Basis::new(design)? })
    }

    pub fn point_estimate(&self, y: &[f64]) -> Result<Vec<f64>, ModelError> {
        let fit = self.x.regress_with_errors(y)?;
        let variance = dot(&fit.residuals, &fit.residuals) / (self.x.rows() - self.x.size()) as f64;
        Ok([self.x.coefficients(&fit.coordinates), vec![variance]].concat())
    }

    pub fn density(&self, y: &[f64], prior: &Prior) -> Result<LinearDensity, ModelError> {
        Ok(LinearDensity(Frame::around_ols(&self.x, y, prior)?))
    }
}

/// The posterior of ln σ², with β integrated out.
pub(crate) struct LinearDensity(Frame);

impl Density for LinearDensity {
    fn frame(&self) -> &Frame {
        &self.0
    }

    fn guess(&self) -> Vec<(f64, f64)> {
        vec![self.0.log_variance_guess()]
    }

    fn evaluate(&self, points: &[f64], factors: &mut [f64]) -> [f64; LANES] {
        let (k, rows) = (self.0.size(), self.0.residuals.len() as f64);
        std::array::from_fn(|lane| {
            let (log_variance, products) = (points[lane], self.0.factor_of(factors, lane));
            products.fill(0.0);
            (0..=k).for_each(|j| products[packed(j, j)] = exp(-log_variance));
            products[packed(k, k)] *= rows;
            self.0.integrate(products, log_variance) - 0.5 * rows * log_variance
                + self.0.log_variance_prior(log_variance)
        })
    }

    fn complete(&self, point: &[f64], factor: &[f64], rng: &mut Xoshiro, draw: &mut [f64]) {
        self.0.draw_beta(factor, rng, draw)[0] = self.0.variance(point[0]);
    }
}
