//! Samples from the model.

use rng_core::Rng;
use variates::{Distribution, StandardNormal};

use super::{Ar1Model, Ar1Parameters};
use crate::ModelError;

/// How a simulated series of errors begins.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Ar1Start {
    /// u₁ has the stationary variance σ²/(1 − ρ²), as the likelihood assumes.
    #[default]
    Stationary,
    /// u₁ = 0. The book does not say so, but only this start gives its tables.
    FirstZero,
    /// u₀ = 0, so that u₁ is the first innovation.
    PresampleZero,
}

/// Draws responses from the model at fixed parameters.
#[derive(Clone, Debug)]
pub struct Ar1Simulator {
    means: Vec<f64>,
    /// For each row, the coefficient of the error before it and the innovation's standard deviation.
    transitions: Vec<(f64, f64)>,
}

impl Ar1Model {
    /// A source of responses for which `truth` is true.
    pub fn simulator(
        &self,
        truth: &Ar1Parameters,
        start: Ar1Start,
    ) -> Result<Ar1Simulator, ModelError> {
        truth.check()?;
        let (rho, sd) = (truth.rho, truth.sigma2.sqrt());
        let mut transitions: Vec<_> = self
            .transitions(rho)
            .map(|(carried, relative)| (carried, sd * relative.sqrt()))
            .collect();
        transitions[0].1 = match start {
            Ar1Start::Stationary => sd / ((1.0 - rho) * (1.0 + rho)).sqrt(),
            Ar1Start::FirstZero => 0.0,
            Ar1Start::PresampleZero => sd,
        };
        Ok(Ar1Simulator { means: self.x.fitted("beta", &truth.beta)?, transitions })
    }
}

impl Ar1Simulator {
    /// One response, with normal innovations.
    pub fn sample<R: Rng + ?Sized>(&self, rng: &mut R) -> Vec<f64> {
        self.sample_with(|| StandardNormal.sample(rng))
    }

    /// One response, with innovations scaled from `shock`, which should have mean 0 and variance 1.
    /// Every start takes one shock a row.
    pub fn sample_with(&self, mut shock: impl FnMut() -> f64) -> Vec<f64> {
        let mut error = 0.0;
        let next = |((carried, sd), mean): (&(f64, f64), &f64)| {
            error = carried * error + sd * shock();
            mean + error
        };
        self.transitions.iter().zip(&self.means).map(next).collect()
    }
}
