//! The normal and log-normal distributions.

use rand::distr::Distribution;
use rng_core::lanes::simd::{f64x8, prelude::*};
use rng_core::{LaneRng, Rng};

use super::StandardNormal;
use crate::ParameterError;
use crate::density::outside;
use crate::fill::{FillBlock, fill_by_blocks};
use crate::lanes::{fma, standard_normals};
use crate::math::{LN_2PI, exp, ln};

/// The normal distribution. Single draws use the ziggurat, and fills Box–Muller.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Normal {
    mean: f64,
    sd: f64,
}

impl Normal {
    /// From the mean and the standard deviation, not the variance.
    #[inline]
    pub fn new(mean: f64, sd: f64) -> Result<Self, ParameterError> {
        Ok(Self {
            mean: ParameterError::location("mean", mean)?,
            sd: ParameterError::magnitude("sd", sd)?,
        })
    }

    /// The mean.
    pub fn mean(&self) -> f64 {
        self.mean
    }

    /// The standard deviation.
    pub fn sd(&self) -> f64 {
        self.sd
    }

    /// The log density.
    #[inline]
    pub fn log_density(&self, x: f64) -> f64 {
        StandardNormal.log_density((x - self.mean) / self.sd) - ln(self.sd)
    }
}

impl StandardNormal {
    /// The log density.
    #[inline]
    pub fn log_density(&self, x: f64) -> f64 {
        -0.5 * x * x - 0.5 * LN_2PI
    }
}

impl Distribution<f64> for Normal {
    #[inline]
    fn sample<R: Rng + ?Sized>(&self, rng: &mut R) -> f64 {
        self.mean + self.sd * StandardNormal.sample(rng)
    }
}

impl FillBlock for StandardNormal {
    #[inline(always)]
    fn fill_block<S: Simd>(&self, simd: S, rng: &mut LaneRng, block: &mut [f64x8<S>]) {
        standard_normals(simd, rng, block);
    }
}

impl FillBlock for Normal {
    #[inline(always)]
    fn fill_block<S: Simd>(&self, simd: S, rng: &mut LaneRng, block: &mut [f64x8<S>]) {
        standard_normals(simd, rng, block);
        for z in block {
            *z = fma(*z, self.sd, self.mean);
        }
    }
}

fill_by_blocks!(Normal, StandardNormal);

/// The distribution of eˣ for a normal x.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct LogNormal(Normal);

impl LogNormal {
    /// From the mean and the standard deviation of the logarithm.
    pub fn new(log_mean: f64, log_sd: f64) -> Result<Self, ParameterError> {
        let mean = ParameterError::location("log_mean", log_mean)?;
        Ok(Self(Normal { mean, sd: ParameterError::magnitude("log_sd", log_sd)? }))
    }

    /// The log density.
    pub fn log_density(&self, x: f64) -> f64 {
        if x > 0.0 { self.0.log_density(ln(x)) - ln(x) } else { outside(x) }
    }
}

impl Distribution<f64> for LogNormal {
    #[inline]
    fn sample<R: Rng + ?Sized>(&self, rng: &mut R) -> f64 {
        exp(self.0.sample(rng))
    }
}
