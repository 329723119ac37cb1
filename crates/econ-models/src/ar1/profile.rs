//! The concentrated likelihood of any series, gaps or none.
//!
//! It gives the curvature for standard errors, and the maximum where there are gaps. Without gaps the search of
//! [`ml`](super::ml) is much quicker, because it has the exact slope, in lanes.

use variates::math::{LN_2PI, ln, logistic};

use super::lagged::Lagged;
use super::ml::{AT_THE_EDGE, grid};
use super::{Ar1Model, Ar1Parameters};
use crate::bayes::Frame;
use crate::triangle::{factorise, packed, solve_upper};
use crate::{ModelError, Prior};

/// 1 − ρ and 1 + ρ at ρ = tanh u.
pub(super) fn margins_at(u: f64) -> [f64; 2] {
    [2.0 * logistic(-2.0 * u), 2.0 * logistic(2.0 * u)]
}

pub(super) fn atanh(rho: f64) -> f64 {
    0.5 * ln((1.0 + rho) / (1.0 - rho))
}

/// The likelihood as a function of u = atanh ρ alone, in the frame's units.
pub(super) struct Profile {
    pub frame: Frame,
    lagged: Lagged,
}

pub(super) struct Node {
    pub log_likelihood: f64,
    /// The coordinates of β, then ln σ².
    pub rest: Vec<f64>,
    pub factor: Vec<f64>,
}

impl Profile {
    pub fn new(model: &Ar1Model, y: &[f64]) -> Result<Self, ModelError> {
        let frame = Frame::around_ols(&model.x, y, &Prior::flat())?;
        Ok(Self { lagged: Lagged::new(model, &frame.residuals), frame })
    }

    pub fn at(&self, u: f64) -> Option<Node> {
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

    pub fn height(&self, u: f64) -> f64 {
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

    pub fn maximum(&self) -> Result<Ar1Parameters, ModelError> {
        let u = self.highest_peak()?;
        let node = self.at(u).ok_or(AT_THE_EDGE)?;
        let mut beta = node.rest[..self.frame.size()].to_vec();
        self.frame.to_beta(&mut beta);
        Ok(Ar1Parameters::new(
            beta,
            logistic(2.0 * u) - logistic(-2.0 * u),
            self.frame.variance(node.rest[self.frame.size()]),
        ))
    }
}
