//! The weighted cross-products of a block of candidates for γ: nearly all the work of a sweep.

use std::f64::consts::LOG2_E;
use std::ops::Range;

use rng_core::lanes::LANES;
use rng_core::lanes::simd::{f64x8, prelude::*};
use variates::lanes::{exp2_moderate, fma};

use super::HetModel;
use super::point::Point;
use crate::gibbs::{BLOCK, Block, packed};

/// Rows weighted at a time. Their weights take 16 KiB, and so stay in the first-level cache.
const CHUNK: usize = 32;

/// A candidate that could put a weight beyond 2 to this power is rejected. Its density is zero in double precision.
const WIDEST_EXPONENT: f64 = 900.0;

/// Eight responses, each measured from a centre of its own.
pub(super) struct WeightedProducts<'a, S: Simd> {
    model: &'a HetModel,
    residuals: Vec<f64x8<S>>,
    /// log₂ of each row's weight at the centre.
    exponents: Vec<f64x8<S>>,
    widest_exponent: f64x8<S>,
    /// The largest size of an entry in each column of the variance basis.
    widest_terms: Vec<f64>,
    slopes: Vec<Block<S>>,
    weights: Vec<Block<S>>,
}

impl<'a, S: Simd> WeightedProducts<'a, S> {
    #[inline(always)]
    pub fn new(simd: S, model: &'a HetModel, centres: [&Point; LANES]) -> Self {
        let widest =
            |values: &[f64]| values.iter().fold(0.0, |most: f64, value| most.max(value.abs()));
        let rows = 0..model.x.rows();
        let zeros = [f64x8::splat(simd, 0.0); BLOCK];
        Self {
            model,
            residuals: rows
                .clone()
                .map(|t| centres.map(|centre| centre.residuals[t]).simd_into(simd))
                .collect(),
            exponents: rows
                .map(|t| centres.map(|centre| -LOG2_E * centre.log_variances[t]).simd_into(simd))
                .collect(),
            widest_exponent: centres
                .map(|centre| LOG2_E * widest(&centre.log_variances))
                .simd_into(simd),
            widest_terms: (0..model.z.size()).map(|j| widest(model.z.column(j))).collect(),
            slopes: vec![zeros; model.z.size()],
            weights: vec![zeros; CHUNK],
        }
    }

    /// Writes the [`packed`] cross-products at γ = centre + `scale` × `offsets`, or NaN where the weights are too wide.
    pub fn compute(&mut self, offsets: &[Block<S>], scale: f64, products: &mut [Block<S>]) {
        self.widest_exponent.simd.vectorize(
            #[inline(always)]
            || self.compute_inline(offsets, scale, products),
        );
    }

    #[inline(always)]
    fn compute_inline(&mut self, offsets: &[Block<S>], scale: f64, products: &mut [Block<S>]) {
        let simd = self.widest_exponent.simd;
        let mut widest = [self.widest_exponent; BLOCK];
        for ((slope, offset), &term) in self.slopes.iter_mut().zip(offsets).zip(&self.widest_terms)
        {
            for c in 0..BLOCK {
                slope[c] = offset[c] * (-LOG2_E * scale);
                widest[c] = fma(slope[c].abs(), term, widest[c]);
            }
        }
        let rows = self.residuals.len();
        for start in (0..rows).step_by(CHUNK) {
            let chunk = start..rows.min(start + CHUNK);
            self.weigh(chunk.clone());
            self.accumulate(chunk, products);
        }
        let k = self.model.x.size();
        for (product, widest) in products[packed(k, k)].iter_mut().zip(widest) {
            *product =
                widest.simd_lt(WIDEST_EXPONENT).select(*product, f64x8::splat(simd, f64::NAN));
        }
    }

    #[inline(always)]
    fn weigh(&mut self, rows: Range<usize>) {
        let (z, slopes) = (&self.model.z, &self.slopes[..]);
        for (weight, t) in self.weights.iter_mut().zip(rows) {
            let mut exponents = [self.exponents[t]; BLOCK];
            for j in 0..slopes.len() {
                let term = z.column(j)[t];
                for c in 0..BLOCK {
                    exponents[c] = fma(slopes[j][c], term, exponents[c]);
                }
            }
            exp2_moderate(&mut exponents);
            *weight = exponents;
        }
    }

    #[inline(always)]
    fn accumulate(&self, rows: Range<usize>, products: &mut [Block<S>]) {
        let (x, k, fresh) = (&self.model.x, self.model.x.size(), rows.start == 0);
        let (weights, y) = (&self.weights[..rows.len()], &self.residuals[rows.clone()]);
        for i in 0..k {
            let left = &x.column(i)[rows.clone()];
            for j in 0..=i {
                add_products(
                    &mut products[packed(i, j)],
                    fresh,
                    weights,
                    left,
                    &x.column(j)[rows.clone()],
                );
            }
            add_products(&mut products[packed(k, i)], fresh, weights, left, y);
        }
        add_products(&mut products[packed(k, k)], fresh, weights, y, y);
    }
}

/// Adds Σₜ wₜaₜbₜ to each candidate's sum. A column is `f64` if the lanes share it, and a vector if not.
#[inline(always)]
fn add_products<S: Simd, A, B>(
    sums: &mut Block<S>,
    fresh: bool,
    weights: &[Block<S>],
    a: &[A],
    b: &[B],
) where
    A: SimdInto<f64x8<S>, S> + Copy,
    B: SimdInto<f64x8<S>, S> + Copy,
{
    let simd = sums[0].simd;
    // The running sums of eight candidates fit only in the widest registers.
    let group = if S::f64s::LEN == LANES { BLOCK } else { BLOCK / 2 };
    for first in (0..BLOCK).step_by(group) {
        let mut running = [f64x8::splat(simd, 0.0); BLOCK];
        if !fresh {
            running[..group].copy_from_slice(&sums[first..first + group]);
        }
        for ((weight, &a), &b) in weights.iter().zip(a).zip(b) {
            let product = A::simd_into(a, simd) * B::simd_into(b, simd);
            for c in 0..group {
                running[c] = fma(weight[first + c], product, running[c]);
            }
        }
        sums[first..first + group].copy_from_slice(&running[..group]);
    }
}
