//! Gamma draws for shapes of 1 and more (Marsaglia and Tsang 2000), singly and in lanes.
//!
//! With d = shape − ⅓ and x = z / √(9d) for a normal z, the candidate d(1 + x)³ is accepted with probability eʰ,
//! where h = 3d(ln(1 + x) − x + x²/2 − x³/3) = −3d ∫₀ˣ t³/(1 + t) dt. Bounding the integral gives the squeeze
//! eʰ ≥ 1 − z⁴ / (108 d min(1, 1 + x)). Unlike the paper's it tightens as the shape grows, so that a logarithm is
//! hardly ever taken for a candidate that passes, and a whole vector usually passes at once.

use rand::distr::Distribution;
use rng_core::lanes::simd::{f64x8, prelude::*};
use rng_core::{LaneRng, Rng, open_unit};

use super::StandardNormal;
use crate::fill::BLOCK;
use crate::lanes::{fma, standard_normals};
use crate::math::{ln, ln_1p, square};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct MarsagliaTsang {
    d: f64,
    spread: f64,
    squeeze: f64,
}

impl MarsagliaTsang {
    #[inline]
    pub(crate) fn new(shape: f64) -> Self {
        debug_assert!(shape >= 1.0);
        let d = shape - 1.0 / 3.0;
        let spread = 1.0 / (3.0 * d.sqrt());
        Self { d, spread, squeeze: spread * spread * (1.0 / 12.0) }
    }

    #[inline(always)]
    pub(crate) fn sample<R: Rng + ?Sized>(&self, rng: &mut R) -> f64 {
        loop {
            let z = StandardNormal.sample(rng);
            let u = open_unit(rng.next_u64());
            let root = 1.0 + self.spread * z;
            let limit = if root < 1.0 { root } else { 1.0 };
            if self.squeeze * square(z * z) < u * limit || self.passes_exact_test(z, u) {
                return self.d * (root * root * root);
            }
        }
    }

    /// `u` is one minus the textbook uniform, which saves the squeeze a subtraction.
    #[cold]
    fn passes_exact_test(&self, z: f64, u: f64) -> bool {
        let x = self.spread * z;
        // Jensen's inequality gives h ≤ −g. That and e⁻ᵍ ≤ 1 − g + g²/2 settle most rejections without a logarithm.
        let g = self.squeeze * square(z * z) / (1.0 + 0.8 * x);
        if x <= -1.0 || u < g - 0.5 * g * g {
            return false;
        }
        ln(1.0 - u) < 3.0 * self.d * (ln_1p(x) - x * (1.0 - x * (0.5 - x / 3.0)))
    }

    /// Fills at most [`BLOCK`] vectors.
    #[inline(never)]
    pub(crate) fn fill_block<S: Simd>(&self, simd: S, rng: &mut LaneRng, block: &mut [f64x8<S>]) {
        standard_normals(simd, rng, block);
        simd.vectorize(
            #[inline(always)]
            || self.transform(simd, rng, block),
        );
    }

    #[inline(always)]
    fn transform<S: Simd>(&self, simd: S, rng: &mut LaneRng, block: &mut [f64x8<S>]) {
        let (zero, one) = (f64x8::splat(simd, 0.0), f64x8::splat(simd, 1.0));
        // Written at every step and kept only when a lane is in doubt, so that the loop has no branch.
        let mut doubtful = [(0, 0); BLOCK];
        let mut normals = [zero; BLOCK];
        let mut count = 0;
        let mut state = rng.load(simd);
        for (index, slot) in block.iter_mut().enumerate() {
            let (z, u) = (*slot, state.uniforms());
            let root = fma(z, self.spread, one);
            let z2 = z * z;
            let in_doubt = (z2 * z2 * self.squeeze).simd_ge(u * root.min(one));
            let lanes = in_doubt.to_bitmask();
            // A lane in doubt holds its uniform until it is settled.
            *slot = in_doubt.select(u, root * root * root * self.d);
            doubtful[count % BLOCK] = (index, lanes);
            normals[count % BLOCK] = z;
            count += usize::from(lanes != 0);
        }
        rng.store(state);
        for (&(index, mut lanes), z) in doubtful[..count].iter().zip(&normals) {
            while lanes != 0 {
                let lane = lanes.trailing_zeros() as usize;
                lanes &= lanes - 1;
                block[index][lane] = self.settle(rng, lane, z[lane], block[index][lane]);
            }
        }
    }

    #[inline(never)]
    fn settle(&self, rng: &mut LaneRng, lane: usize, z: f64, u: f64) -> f64 {
        let root = 1.0 + self.spread * z;
        if self.passes_exact_test(z, u) {
            self.d * (root * root * root)
        } else {
            rng.in_lane(lane, |rng| self.sample(rng))
        }
    }
}
