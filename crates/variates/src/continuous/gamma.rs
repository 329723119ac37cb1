//! The gamma distribution.

use rand::distr::Distribution;
use rng_core::lanes::simd::{Simd, f64x8};
use rng_core::{LaneRng, Rng};

use super::marsaglia_tsang::MarsagliaTsang;
use crate::ParameterError;

/// The gamma distribution, for shapes of 1 and more.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Gamma {
    method: MarsagliaTsang,
    scale: f64,
}

impl Gamma {
    /// The gamma distribution with mean `shape * scale`.
    pub fn with_scale(shape: f64, scale: f64) -> Result<Self, ParameterError> {
        ParameterError::check(
            "shape",
            shape,
            shape >= 1.0 && shape.is_finite(),
            "finite and at least 1",
        )?;
        Ok(Self {
            method: MarsagliaTsang::new(shape),
            scale: ParameterError::positive("scale", scale)?,
        })
    }

    /// Fills vectors with draws, each lane from its own stream.
    #[inline(always)]
    pub fn fill_lanes<S: Simd>(&self, simd: S, rng: &mut LaneRng, out: &mut [f64x8<S>]) {
        self.method.fill_lanes(simd, rng, out);
        for draws in out {
            *draws *= self.scale;
        }
    }
}

impl Distribution<f64> for Gamma {
    #[inline]
    fn sample<R: Rng + ?Sized>(&self, rng: &mut R) -> f64 {
        self.method.sample(rng) * self.scale
    }
}
