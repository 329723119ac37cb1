//! A random walk that needs no settings.

use rng_core::Rng;
use variates::linalg::Matrix;

use super::{Coordinate, Counts, Kernel, Metropolis, Phase, Scan, Tally, componentwise};
use crate::adapt::{AdaptCovariance, AdaptScale};
use crate::proposal::RandomWalk;
use crate::{ChainError, Point, Target, Vector};

/// The share of the burn-in spent one coordinate at a time.
const SCOUTING: f64 = 0.15;

/// A normal random walk that learns its own covariance during burn-in.
///
/// It first moves one coordinate at a time, which finds the bulk of the target and each coordinate's scale however
/// far apart those are. It then moves all together, under [`AdaptCovariance`]. That takes a burn-in of about
/// 100 d² steps for d correlated coordinates.
#[derive(Clone, Debug, Default)]
pub struct Tuned {
    scouts: Option<Scan<Vec<Scout>>>,
    walker: Option<Metropolis<RandomWalk, AdaptCovariance>>,
}

impl Tuned {
    /// It takes its dimension from the state.
    pub fn new() -> Self {
        Self::default()
    }

    /// The walk as tuned so far, once all coordinates move together.
    pub fn proposal(&self) -> Option<&RandomWalk> {
        self.walker.as_ref().map(Metropolis::proposal)
    }
}

impl<X: Vector, R: Rng + ?Sized> Kernel<X, R> for Tuned {
    #[inline]
    fn step<T: Target<X> + ?Sized>(
        &mut self,
        target: &T,
        point: &mut Point<X>,
        phase: Phase,
        rng: &mut R,
    ) -> Result<Counts, ChainError> {
        let dimension = point.state.coordinates().len();
        let scouts = match &mut self.scouts {
            Some(scouts) => scouts,
            none => none.insert(componentwise(
                dimension,
                Metropolis::new(RandomWalk::normal(1.0)?)
                    .adapt(AdaptScale::new(0.44)?)
                    .named("burn-in"),
            )),
        };
        let phase = match phase {
            Phase::BurnIn { done, total } => match (SCOUTING * total as f64) as usize {
                scouting if done < scouting => return scouts.step(target, point, phase, rng),
                scouting => Phase::BurnIn { done: done - scouting, total: total - scouting },
            },
            Phase::Sampling => phase,
        };
        let walker = match &mut self.walker {
            Some(walker) => walker,
            none => {
                let steps = scouts.parts().iter().map(|scout| scout.kernel().proposal().scale());
                let variances: Vec<f64> =
                    steps.map(|step| step * step / dimension as f64).collect();
                let walk =
                    RandomWalk::normal(1.0)?.with_covariance(&Matrix::from_diagonal(&variances))?;
                none.insert(
                    Metropolis::new(walk).adapt(AdaptCovariance::new()).named("random walk"),
                )
            }
        };
        walker.step(target, point, phase, rng)
    }

    fn tallies(&self, tallies: &mut Vec<Tally>) {
        let mut tally = Tally::new("random walk");
        let mut parts = Vec::new();
        self.scouts.iter().for_each(|scouts| Kernel::<X, R>::tallies(scouts, &mut parts));
        self.walker.iter().for_each(|walker| Kernel::<X, R>::tallies(walker, &mut parts));
        parts.iter().for_each(|part| tally.add(part));
        tallies.push(tally);
    }
}

type Scout = Coordinate<Metropolis<RandomWalk, AdaptScale>>;
