//! Standard errors and tests, and maximum likelihood in a series with gaps.

use variates::linalg::{Matrix, dot};
use variates::math::{LN_2PI, exp, ln, logistic};

use super::lagged::Lagged;
use super::ml::{AT_THE_EDGE, grid};
use super::{Ar1Model, Ar1Parameters};
use crate::bayes::Frame;
use crate::gibbs::packed;
use crate::linear::ols;
use crate::regression::{Estimates, Scale, block_diagonal, sandwich};
use crate::triangle::{factorise, solve_upper};
use crate::{FitOptions, ModelError, OlsErrors, Prior, Test};

/// 1 − ρ and 1 + ρ at ρ = tanh u.
fn margins_at(u: f64) -> [f64; 2] {
    [2.0 * logistic(-2.0 * u), 2.0 * logistic(2.0 * u)]
}

fn atanh(rho: f64) -> f64 {
    0.5 * ln((1.0 + rho) / (1.0 - rho))
}

/// The likelihood as a function of u = atanh ρ alone, in the frame's units.
struct Profile {
    frame: Frame,
    lagged: Lagged,
}

struct Node {
    log_likelihood: f64,
    /// The coordinates of β, then ln σ².
    rest: Vec<f64>,
    factor: Vec<f64>,
}

impl Profile {
    fn new(model: &Ar1Model, y: &[f64]) -> Result<Self, ModelError> {
        let frame = Frame::fitted_by_ols(&model.x, y, &Prior::flat())?;
        Ok(Self { lagged: Lagged::new(model, &frame.residuals), frame })
    }

    fn at(&self, u: f64) -> Option<Node> {
        let (k, rows) = (self.frame.size(), self.frame.residuals.len() as f64);
        let mut factor = vec![0.0; packed(k + 1, 0)];
        let log_determinant = self.lagged.products(margins_at(u), 1.0, &mut factor);
        let log_variance = ln(factorise(&mut factor, k).filter(|&squares| squares > 0.0)? / rows);
        let mut rest = factor[packed(k, 0)..].to_vec();
        solve_upper(&factor, &mut rest[..k]);
        rest[k] = log_variance;
        let log_likelihood = -0.5
            * (log_determinant + rows * (LN_2PI + 1.0 + log_variance + 2.0 * self.frame.log_unit));
        Some(Node { log_likelihood, rest, factor })
    }

    fn height(&self, u: f64) -> f64 {
        self.at(u).map_or(f64::NEG_INFINITY, |node| node.log_likelihood)
    }

    /// Every peak on the grid is refined by golden sections, and the highest wins.
    fn highest_peak(&self) -> Result<f64, ModelError> {
        let nodes = grid().into_iter().map(atanh).map(|u| (u, self.height(u)));
        let nodes: Vec<(f64, f64)> = nodes.filter(|node| node.1.is_finite()).collect();
        let refine = |three: &[(f64, f64)]| {
            let (mut low, mut high) = (three[0].0, three[2].0);
            while high - low > 1e-9 {
                let inset = 0.382 * (high - low);
                if self.height(low + inset) < self.height(high - inset) {
                    low += inset
                } else {
                    high -= inset
                }
            }
            (low, self.height(low))
        };
        let peaks =
            nodes.windows(3).filter(|three| three[1].1 >= three[0].1.max(three[2].1)).map(refine);
        let best = peaks.max_by(|a, b| a.1.total_cmp(&b.1)).ok_or(AT_THE_EDGE)?;
        if best.1 < nodes[0].1.max(nodes[nodes.len() - 1].1) {
            Err(AT_THE_EDGE)
        } else {
            Ok(best.0)
        }
    }

    fn parameters(&self, u: f64, node: &Node) -> Ar1Parameters {
        let mut beta = node.rest[..self.frame.size()].to_vec();
        self.frame.to_beta(&mut beta);
        Ar1Parameters::new(
            beta,
            logistic(2.0 * u) - logistic(-2.0 * u),
            self.frame.variance(node.rest[self.frame.size()]),
        )
    }
}

impl Ar1Model {
    pub(super) fn ml_with_gaps(&self, y: &[f64]) -> Result<Ar1Parameters, ModelError> {
        let profile = Profile::new(self, y)?;
        let u = profile.highest_peak()?;
        Ok(profile.parameters(u, &profile.at(u).ok_or(AT_THE_EDGE)?))
    }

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
                name: "Durbin-Watson",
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
        let (estimate, profile) = (self.ml(y)?, Profile::new(self, y)?);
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
        estimates.log_likelihood = Some(peak.log_likelihood);
        estimates.tests.push(Test::chi_squared(
            "LR",
            2.0 * (peak.log_likelihood - profile.height(0.0)),
            1,
        ));
        Ok(estimates)
    }
}
