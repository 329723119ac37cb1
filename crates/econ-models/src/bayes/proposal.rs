//! The t distribution that candidates come from, and how it is fitted.

use rng_core::Xoshiro;
use rng_core::lanes::LANES;
use variates::linalg::{Cholesky, Matrix, add_scaled, dot};
use variates::math::{ln, ln_gamma, ln_sum_exp};
use variates::{ChiSquared, Distribution, StandardNormal};

use super::Density;
use crate::ModelError;
use crate::algebra::sandwich;
use crate::triangle::packed;

const MOST_ITERATIONS: usize = 60;

/// The step of the differences, in standard deviations. So long a step fits the bulk and not just the peak.
const STEP: f64 = 0.5;

/// A point is centre + Lv, and v is a standard multivariate t.
#[derive(Clone)]
pub(super) struct Proposal {
    centre: Vec<f64>,
    root: Cholesky,
    df: f64,
    /// The mixing variables of a fresh v, and of one near the last.
    mixing: [ChiSquared; 2],
    log_constant: f64,
}

impl Proposal {
    fn new(centre: Vec<f64>, scale: &Matrix, df: f64) -> Result<Self, ModelError> {
        let (dimension, root) =
            (centre.len() as f64, Cholesky::new(scale).map_err(|_| ModelError::NoPosteriorMode)?);

        let volume = root.ln_determinant() + dimension * ln(df * std::f64::consts::PI);
        let log_constant = ln_gamma(0.5 * (df + dimension)) - ln_gamma(0.5 * df) - 0.5 * volume;
        Ok(Self {
            centre,
            root,
            df,
            mixing: [ChiSquared::new(df)?, ChiSquared::new(df + dimension)?],
            log_constant,
        })
    }

    /// With a centre and a scale matrix that are given in its own standardised coordinates.
    fn moved(&self, mut centre: Vec<f64>, scale: &Matrix) -> Result<Self, ModelError> {
        self.to_point(&mut centre);
        Self::new(centre, &sandwich(self.root.lower(), scale), self.df)
    }

    /// By damped Newton steps, in coordinates that each step makes closer to standard.
    pub fn at_mode(density: &impl Density) -> Result<Self, ModelError> {
        let (centre, variances): (Vec<f64>, Vec<f64>) =
            density.guess().iter().map(|&(centre, sd)| (centre, sd * sd)).unzip();
        let mut proposal =
            Self::new(centre, &Matrix::from_diagonal(&variances), density.degrees_of_freedom())?;
        let size = proposal.dimension();
        for _ in 0..MOST_ITERATIONS {
            let Some((height, gradient, curvature)) = proposal.derivatives(density) else {
                proposal = proposal.moved(vec![0.0; size], &Matrix::identity(size).scaled(0.1))?;
                continue;
            };
            // The least ridge also keeps the scale from growing more than tenfold in a step.
            let ridges = std::iter::successors(Some(0.01), |ridge| Some(4.0 * ridge)).take(500);
            let ridged = |ridge: f64| {
                Matrix::from_fn(size, size, |i, j| {
                    curvature[(i, j)] + if i == j { ridge } else { 0.0 }
                })
            };
            let root = ridges.into_iter().find_map(|ridge| {
                Cholesky::new(&ridged(0.5 * ridge)).and_then(|_| Cholesky::new(&ridged(ridge))).ok()
            });
            let (root, mut step) = (root.ok_or(ModelError::NoPosteriorMode)?, gradient.clone());
            root.solve(&mut step);
            let tries = [2.0, 1.0, 0.5, 0.2, 0.05, 1e-2, 1e-3, 1e-5]
                .map(|length| step.iter().map(|x| x * length).collect::<Vec<_>>());
            let heights = proposal.evaluate(density, tries.iter().cloned());
            let best = (0..LANES)
                .filter(|&at| heights[at] > height)
                .max_by(|&a, &b| heights[a].total_cmp(&heights[b]));
            let centre = best.map_or(vec![0.0; size], |best| tries[best].clone());
            proposal = proposal.moved(centre, &root.inverse())?;
            let is_standard = curvature.diagonal().iter().all(|bend| (0.4..2.5).contains(bend));
            if is_standard && best.is_none_or(|best| heights[best] - height < 0.05) {
                break;
            }
        }
        Ok(proposal)
    }

    /// The density at any number of standardised points.
    pub fn evaluate(
        &self,
        density: &impl Density,
        standardised: impl Iterator<Item = Vec<f64>>,
    ) -> Vec<f64> {
        let (size, mut factors) = (self.dimension(), vec![0.0; LANES * density.factor_length()]);
        let (mut standardised, mut heights) = (standardised.peekable(), Vec::new());
        while standardised.peek().is_some() {
            let mut points: Vec<f64> = standardised.by_ref().take(LANES).flatten().collect();
            let count = points.len() / size;
            points.resize(LANES * size, 0.0);
            points.chunks_mut(size).for_each(|point| self.to_point(point));
            heights.extend(&density.evaluate(&points, &mut factors)[..count]);
        }
        heights
    }

    /// The density at the centre, its gradient and minus its Hessian, if it is finite all around.
    fn derivatives(&self, density: &impl Density) -> Option<(f64, Vec<f64>, Matrix)> {
        let size = self.dimension();
        let pairs = (0..size).flat_map(|i| (0..=i).map(move |j| (i, j)));
        let offset = |(i, j), step: f64| {
            (0..size).map(|at| if at == i || at == j { step } else { 0.0 }).collect()
        };
        let offsets = pairs.flat_map(|pair| [offset(pair, STEP), offset(pair, -STEP)]);
        let heights = self.evaluate(density, offsets.chain([vec![0.0; size]]));
        let height = heights[heights.len() - 1];
        let at = |i, j| 2 * packed(i, j);
        let bend =
            |i, j| (2.0 * height - heights[at(i, j)] - heights[at(i, j) + 1]) / (STEP * STEP);
        let curvature = Matrix::symmetric_from_fn(size, |i, j| {
            if i == j { bend(i, i) } else { 0.5 * (bend(i, j) - bend(i, i) - bend(j, j)) }
        });
        let gradient =
            (0..size).map(|i| (heights[at(i, i)] - heights[at(i, i) + 1]) / (2.0 * STEP)).collect();
        heights.iter().all(|height| height.is_finite()).then_some((height, gradient, curvature))
    }

    /// Moved to the mean and covariance of standardised draws, and shrunk towards itself as if by `prior_count` more.
    pub fn refitted(&self, draws: &[f64], prior_count: f64) -> Result<Self, ModelError> {
        let size = self.dimension();
        let (count, mut mean) = ((draws.len() / size) as f64 + prior_count, vec![0.0; size]);
        let mut squares = Matrix::identity(size).scaled(prior_count);
        for draw in draws.chunks(size) {
            add_scaled(&mut mean, 1.0 / count, draw);
            (0..size).for_each(|i| add_scaled(&mut squares.row_mut(i)[..=i], draw[i], draw));
        }
        // The t is left a little wider than the draws.
        let covariance = Matrix::symmetric_from_fn(size, |i, j| {
            (squares[(i, j)] / count - mean[i] * mean[j]) * (1.0 - 1.0 / self.df)
        });
        self.moved(mean, &covariance)
    }

    /// The log of the integral of a density of one coordinate. The trapezoid rule converges so fast on a smooth
    /// density that this is exact but for rounding.
    pub fn integrate_line(&self, density: &impl Density) -> f64 {
        let heights = self.evaluate(density, (-800..800).map(|node| vec![0.1 * f64::from(node)]));
        ln_sum_exp(heights.into_iter().filter(|height| !height.is_nan()))
            + ln(0.1 * self.root.lower()[(0, 0)])
    }

    pub fn dimension(&self) -> usize {
        self.centre.len()
    }

    pub fn to_point(&self, standardised: &mut [f64]) {
        self.root.multiply_lower(standardised);
        add_scaled(standardised, 1.0, &self.centre);
    }

    pub fn standardise(&self, point: &mut [f64]) {
        add_scaled(point, -1.0, &self.centre);
        self.root.solve_lower(point);
    }

    pub fn log_density(&self, standardised: &[f64]) -> f64 {
        self.log_constant
            - 0.5
                * (self.df + self.dimension() as f64)
                * ln(1.0 + dot(standardised, standardised) / self.df)
    }

    pub fn draw(&self, rng: &mut Xoshiro, to: &mut [f64]) {
        let spread = (self.df / self.mixing[0].sample(rng)).sqrt();
        to.fill_with(|| spread * StandardNormal.sample(rng));
    }

    /// An autoregressive step of size 0 to 1. It is reversible under the t, so it is accepted by the same weights as
    /// a fresh draw, and unlike a random walk it does not slow down in many dimensions that are nearly normal.
    pub fn draw_near(&self, from: &[f64], size: f64, rng: &mut Xoshiro, to: &mut [f64]) {
        let spread = size * ((self.df + dot(from, from)) / self.mixing[1].sample(rng)).sqrt();
        to.fill_with(|| spread * StandardNormal.sample(rng));
        add_scaled(to, (1.0 - size * size).sqrt(), from);
    }
}
