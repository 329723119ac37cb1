//! Exact maximum likelihood.
//!
//! With β and σ² concentrated out, the likelihood is a function of ρ alone, and in short series it often has two
//! peaks. The sign of its slope is read on a grid, every peak is then found to full precision, and the highest wins.

use rng_core::VectorLevel;
use rng_core::lanes::simd::{f64x8, prelude::*};
use rng_core::lanes::{LANES, LaneTask};
use variates::math::ln;

use super::moments::{LaneMoments, Moments};
use super::{Ar1Model, Ar1Parameters};
use crate::ModelError;
use crate::gibbs::{Conditionals, memory_length};

/// Regular nodes on each side of zero.
const GRID_STEPS: i32 = 28;

/// The distances from ±1 at which the grid goes on, past its last regular node.
const EDGES: [f64; 4] = [3e-4, 1e-5, 1e-8, 1e-12];

pub(super) const AT_THE_EDGE: ModelError =
    ModelError::NoMaximum("it rises all the way to ρ = 1 or ρ = −1");

/// The maximum, for the scaled residual.
pub(crate) struct Peak {
    pub rho: f64,
    beta: Vec<f64>,
    sum_of_squares: f64,
}

impl Ar1Model {
    /// The global maximum of the exact likelihood. As in the book, σ² has divisor n.
    pub fn ml(&self, y: &[f64]) -> Result<Ar1Parameters, ModelError> {
        if self.periods.is_some() {
            return super::profile::Profile::new(self, y)?.maximum();
        }
        let reduced = self.reduce(y)?;
        let peak = self.highest_peak(&reduced.moments, VectorLevel::best())?;
        Ok(self.parameters_at(&reduced, &peak.beta, peak.rho, peak.sum_of_squares / y.len() as f64))
    }

    pub(super) fn highest_peak(
        &self,
        moments: &Moments,
        level: VectorLevel,
    ) -> Result<Peak, ModelError> {
        level.run(Search(self, moments))
    }
}

struct Search<'a>(&'a Ar1Model, &'a Moments);

impl LaneTask for Search<'_> {
    type Output = Result<Peak, ModelError>;

    #[inline(always)]
    fn run<S: Simd>(self, simd: S) -> Self::Output {
        let (k, rows) = (self.0.x.size(), self.0.x.rows() as f64);
        let memory = vec![f64x8::splat(simd, 0.0); memory_length(k)];
        Profile { simd, k, rows, moments: LaneMoments::new(simd, [self.1; LANES]), memory }
            .highest_peak()
    }
}

/// The concentrated likelihood, at eight values of ρ at a time.
struct Profile<S: Simd> {
    simd: S,
    k: usize,
    rows: f64,
    moments: LaneMoments<S>,
    memory: Vec<f64x8<S>>,
}

/// All NaN but `rho` where rounding has made the cross-products singular, which takes a ρ within a hair of ±1.
#[derive(Clone, Copy)]
struct Node {
    rho: f64,
    sum_of_squares: f64,
    /// The slope of the log-likelihood times 1 − ρ², which keeps it finite at the edges.
    slope: f64,
}

impl<S: Simd> Profile<S> {
    fn highest_peak(&mut self) -> Result<Peak, ModelError> {
        let rows = self.rows;
        let height = |at: &Node| ln((1.0 - at.rho) * (1.0 + at.rho)) - rows * ln(at.sum_of_squares);
        let grid = grid();
        let nodes = grid.as_chunks::<LANES>().0.iter().flat_map(|&rhos| self.at(rhos));
        let nodes: Vec<Node> = nodes.filter(|node| !node.slope.is_nan()).collect();
        let peaks = nodes.windows(2).filter(|pair| pair[0].slope > 0.0 && pair[1].slope <= 0.0);
        let peaks = peaks.map(|pair| self.peak_between(pair[0], pair[1]));
        let best = peaks.max_by(|a, b| height(a).total_cmp(&height(b))).ok_or(AT_THE_EDGE)?;
        let (first, last) = (&nodes[0], &nodes[nodes.len() - 1]);
        if (first.slope < 0.0 && height(first) > height(&best))
            || (last.slope > 0.0 && height(last) > height(&best))
        {
            return Err(AT_THE_EDGE);
        }
        self.at([best.rho; LANES]);
        let beta =
            Conditionals::new(self.k, &mut self.memory).beta.iter().map(|lanes| lanes[0]).collect();
        Ok(Peak { rho: best.rho, beta, sum_of_squares: best.sum_of_squares })
    }

    /// The root of the slope, by false position with the Illinois correction.
    fn peak_between(&mut self, mut far: Node, mut near: Node) -> Node {
        for _ in 0..100 {
            let step = near.slope * (far.rho - near.rho) / (near.slope - far.slope);
            let next = self.at([near.rho + step; LANES])[0];
            if step.abs() < 1e-15 || next.slope.is_nan() {
                break;
            }
            far = if (next.slope > 0.0) == (near.slope > 0.0) {
                Node { slope: far.slope / 2.0, ..far }
            } else {
                near
            };
            near = next;
        }
        near
    }

    fn at(&mut self, rhos: [f64; LANES]) -> [Node; LANES] {
        let (sums, slopes) = self.simd.vectorize(
            #[inline(always)]
            || {
                let rho = f64x8::simd_from(self.simd, rhos);
                let mut conditionals = Conditionals::new(self.k, &mut self.memory);
                let least = self.moments.factorise(rho, &mut conditionals);
                conditionals.solve();
                // β is optimal, so its own change with ρ does not enter the derivative.
                let relative_change = self.moments.derivative(rho, conditionals.beta) / least;
                (least, -rho - (1.0 - rho) * (1.0 + rho) * relative_change * (0.5 * self.rows))
            },
        );
        std::array::from_fn(|lane| Node {
            rho: rhos[lane],
            sum_of_squares: sums[lane],
            slope: slopes[lane],
        })
    }
}

/// 64 nodes that crowd towards ±1, where the likelihood turns fastest.
pub(super) fn grid() -> Vec<f64> {
    let inner =
        (-GRID_STEPS..GRID_STEPS).map(|i| (f64::from(i) + 0.5) / (f64::from(GRID_STEPS) + 0.5));
    let low = EDGES.into_iter().rev().map(|gap| gap - 1.0);
    low.chain(inner.map(|t| t * (1.5 - 0.5 * t * t))).chain(EDGES.map(|gap| 1.0 - gap)).collect()
}
