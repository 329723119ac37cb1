//! The Bernoulli distribution.

use rand::distr::Distribution;
use rng_core::Rng;

use crate::ParameterError;
use crate::math::{ln, ln_1p};

/// `true` with a given probability, which is met to within 2⁻⁶³, and exactly at 0 and 1.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Bernoulli {
    p: f64,
    threshold: u64,
}

impl Bernoulli {
    /// `p` is the probability of `true`.
    #[inline]
    pub fn new(p: f64) -> Result<Self, ParameterError> {
        Ok(Self {
            p: ParameterError::probability("p", p)?,
            threshold: (p * (1u64 << 63) as f64) as u64,
        })
    }

    /// The log probability.
    pub fn log_density(&self, x: bool) -> f64 {
        if x { ln(self.p) } else { ln_1p(-self.p) }
    }
}

impl Distribution<bool> for Bernoulli {
    #[inline]
    fn sample<R: Rng + ?Sized>(&self, rng: &mut R) -> bool {
        rng.next_u64() >> 1 < self.threshold
    }
}
