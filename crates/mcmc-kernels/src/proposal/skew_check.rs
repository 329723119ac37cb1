//! Tests a user's skew move. A wrong one gives a chain that looks healthy and has the wrong distribution.

use std::ops::Range;

use variates::linalg::{Cholesky, Matrix, dot, norm};

use super::{Proposal, Skew, SkewMap, check_range};
use crate::{ChainError, Flat, Vector};

const TRIALS: usize = 50;

impl<P, H> Skew<P, H> {
    /// Tries 50 moves from `state`. In each, only the `followers` may follow, moving the keys back must restore them,
    /// and the log Jacobian must match finite differences.
    pub fn check<X: Vector, R: ?Sized>(
        &mut self,
        state: &X,
        followers: Range<usize>,
        rng: &mut R,
    ) -> Result<(), ChainError>
    where
        P: Proposal<X, R>,
        H: SkewMap<X>,
    {
        check_range(&followers, state.coordinates().len())?;
        let wrong = |problem: String| Err(ChainError::BadSkew(problem));
        let (mut keys, mut tested) = (state.clone(), 0);
        for _ in 0..TRIALS {
            self.keys.propose(&Flat, state, &mut keys, rng)?;
            if keys.coordinates()[followers.clone()] != state.coordinates()[followers.clone()] {
                return wrong("the proposal for the keys moves a follower".into());
            }
            let (moved, claimed) = self.apply(state, &keys, &followers)?;
            if !claimed.is_finite() {
                continue;
            }
            let differs = |i: &usize| {
                !followers.contains(i) && moved.coordinates()[*i] != keys.coordinates()[*i]
            };
            if let Some(i) = (0..state.coordinates().len()).find(differs) {
                return wrong(format!("it changes coordinate {i}, which is not a follower"));
            }
            let back = self.apply(&moved, state, &followers)?.0;
            let size = norm(state.coordinates()) + norm(moved.coordinates());
            if let Some(i) = followers
                .clone()
                .find(|&i| !((back.coordinates()[i] - state.coordinates()[i]).abs() <= 1e-8 * size))
            {
                let (was, now) = (state.coordinates()[i], back.coordinates()[i]);
                return wrong(format!(
                    "it is not reversible: moving there and back takes coordinate {i} from {was} to {now}"
                ));
            }
            let measured = self.log_jacobian_by_differences(state, &keys, &followers)?;
            if !((claimed - measured).abs() <= 1e-4 * followers.len() as f64) {
                return wrong(format!(
                    "its log Jacobian is given as {claimed}, but finite differences give {measured}"
                ));
            }
            tested += 1;
        }
        if tested == 0 { wrong("its log Jacobian was never finite".into()) } else { Ok(()) }
    }

    /// The move from `from` to the keys of `keys`.
    fn apply<X: Vector>(
        &mut self,
        from: &X,
        keys: &X,
        followers: &Range<usize>,
    ) -> Result<(X, f64), ChainError>
    where
        H: SkewMap<X>,
    {
        let mut to = keys.clone();
        to.coordinates_mut()[followers.clone()]
            .copy_from_slice(&from.coordinates()[followers.clone()]);
        let log_jacobian = self.map.follow(from, &mut to)?;
        Ok((to, log_jacobian))
    }

    fn log_jacobian_by_differences<X: Vector>(
        &mut self,
        state: &X,
        keys: &X,
        followers: &Range<usize>,
    ) -> Result<f64, ChainError>
    where
        H: SkewMap<X>,
    {
        let mut columns = Vec::new();
        for j in followers.clone() {
            let step = 1e-5
                * if state.coordinates()[j] == 0.0 { 1.0 } else { state.coordinates()[j].abs() };
            let mut nudged = |by: f64| {
                let mut from = state.clone();
                from.coordinates_mut()[j] += by;
                self.apply(&from, keys, followers).map(|moved| moved.0)
            };
            let (up, down) = (nudged(step)?, nudged(-step)?);
            columns.push(
                followers
                    .clone()
                    .map(|i| (up.coordinates()[i] - down.coordinates()[i]) / (2.0 * step))
                    .collect::<Vec<_>>(),
            );
        }
        let gram = Matrix::symmetric_from_fn(columns.len(), |i, j| dot(&columns[i], &columns[j]));
        Ok(Cholesky::new(&gram).map_or(f64::NEG_INFINITY, |root| 0.5 * root.ln_determinant()))
    }
}
