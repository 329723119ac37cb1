//! The gamma distribution of scale 1, from which the beta, t, F, Dirichlet and Wishart are all built.
//!
//! Below shape 1, a draw is G e^(−E/shape), for G of shape + 1 and an exponential E. For a tiny shape that underflows,
//! and a ratio of two such draws would be 0/0, so everything built on one works with its logarithm.

use rand::distr::Distribution;
use rng_core::lanes::simd::{f64x8, prelude::*};
use rng_core::{LaneRng, Rng};

use super::StandardExponential;
use super::marsaglia_tsang::MarsagliaTsang;
use crate::fill::BLOCK;
use crate::lanes::{self, fma, standard_exponentials};
use crate::math::{exp, ln};

/// E is below 45, so from this shape up a draw is above 1e-250.
const TINY: f64 = 0.1;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct UnitGamma {
    pub shape: f64,
    method: MarsagliaTsang,
}

impl UnitGamma {
    #[inline]
    pub fn new(shape: f64) -> Self {
        Self { shape, method: MarsagliaTsang::new(if shape < 1.0 { shape + 1.0 } else { shape }) }
    }

    /// Whether a draw can underflow, so that only its logarithm will do.
    #[inline]
    pub fn is_tiny(&self) -> bool {
        self.shape < TINY
    }

    #[inline(always)]
    pub fn sample<R: Rng + ?Sized>(&self, rng: &mut R) -> f64 {
        if self.shape == 1.0 {
            return StandardExponential.sample(rng);
        }
        let draw = self.method.sample(rng);
        if self.shape > 1.0 {
            draw
        } else {
            draw * exp(-StandardExponential.sample(rng) / self.shape)
        }
    }

    pub fn sample_log<R: Rng + ?Sized>(&self, rng: &mut R) -> f64 {
        let draw = ln(self.method.sample(rng));
        if self.shape >= 1.0 { draw } else { draw - StandardExponential.sample(rng) / self.shape }
    }

    /// For a shape that is not tiny.
    pub fn fill_block<S: Simd>(&self, simd: S, rng: &mut LaneRng, block: &mut [f64x8<S>]) {
        if self.shape == 1.0 {
            return standard_exponentials(simd, rng, block);
        }
        self.method.fill_block(simd, rng, block);
        if self.shape < 1.0 {
            simd.vectorize(
                #[inline(always)]
                || {
                    let factors = &mut [f64x8::splat(simd, 0.0); BLOCK][..block.len()];
                    standard_exponentials(simd, rng, factors);
                    for factor in factors.iter_mut() {
                        *factor *= -std::f64::consts::LOG2_E / self.shape;
                    }
                    lanes::exp2_moderate(factors);
                    for (draw, &factor) in block.iter_mut().zip(&*factors) {
                        *draw *= factor;
                    }
                },
            );
        }
    }

    pub fn fill_log_block<S: Simd>(&self, simd: S, rng: &mut LaneRng, block: &mut [f64x8<S>]) {
        self.method.fill_block(simd, rng, block);
        simd.vectorize(
            #[inline(always)]
            || {
                lanes::ln_moderate(block);
                if self.shape < 1.0 {
                    let exponentials = &mut [f64x8::splat(simd, 0.0); BLOCK][..block.len()];
                    standard_exponentials(simd, rng, exponentials);
                    for (draw, &exponential) in block.iter_mut().zip(&*exponentials) {
                        *draw = fma(exponential, -1.0 / self.shape, *draw);
                    }
                }
            },
        );
    }
}

/// [`lanes::exp`], compiled once for the paths that only tiny shapes take.
#[inline(never)]
pub(super) fn exp_block<S: Simd>(simd: S, block: &mut [f64x8<S>]) {
    simd.vectorize(
        #[inline(always)]
        || lanes::exp(block),
    );
}
