//! Blocks of uniform, exponential and normal vectors.

use rng_core::LaneRng;
use rng_core::lanes::LaneState;
use rng_core::lanes::simd::{f64x8, prelude::*};

use super::in_flight::{Elementwise, apply};
use super::math::{LnModerate, sin_cos_right_angles};

/// Fills vectors with uniform numbers strictly inside (0, 1).
#[inline(always)]
pub fn uniforms<S: Simd>(simd: S, rng: &mut LaneRng, out: &mut [f64x8<S>]) {
    let mut state = rng.load(simd);
    for slot in out {
        *slot = state.uniforms();
    }
    rng.store(state);
}

/// Fills vectors with exponential draws of mean 1, by inversion. They lie between 1.1e-16 and 36.7.
pub fn standard_exponentials<S: Simd>(simd: S, rng: &mut LaneRng, out: &mut [f64x8<S>]) {
    simd.vectorize(
        #[inline(always)]
        || {
            let mut state = rng.load(simd);
            apply(&mut Exponentials { state: &mut state, mean: 1.0 }, out);
            rng.store(state);
        },
    );
}

/// Fills vectors with standard normal draws, by Box–Muller: it has no branch and no table, which suits lanes.
///
/// Both members of each pair are used, so an even length wastes nothing. No draw exceeds 8.57 in size; a true
/// normal does so once in 10¹⁷.
pub fn standard_normals<S: Simd>(simd: S, rng: &mut LaneRng, out: &mut [f64x8<S>]) {
    let half = out.len() / 2;
    let (first, rest) = out.split_at_mut(half);
    let (second, odd) = rest.split_at_mut(half);
    normal_pairs(simd, rng, first, second);
    if !odd.is_empty() {
        normal_pairs(simd, rng, odd, &mut [f64x8::splat(simd, 0.0)]);
    }
}

#[inline(never)]
fn normal_pairs<S: Simd>(
    simd: S,
    rng: &mut LaneRng,
    first: &mut [f64x8<S>],
    second: &mut [f64x8<S>],
) {
    simd.vectorize(
        #[inline(always)]
        || {
            let mut state = rng.load(simd);
            apply(&mut Exponentials { state: &mut state, mean: 2.0 }, first);
            apply(&mut Rotations { state: &mut state, partners: second }, first);
            rng.store(state);
        },
    );
}

/// Overwrites its input.
struct Exponentials<'a, S: Simd> {
    state: &'a mut LaneState<S>,
    mean: f64,
}

impl<S: Simd> Elementwise<S> for Exponentials<'_, S> {
    #[inline(always)]
    fn map<const N: usize>(&mut self, mut values: [f64x8<S>; N]) -> [f64x8<S>; N] {
        for value in &mut values {
            *value = self.state.uniforms();
        }
        values = LnModerate.map(values);
        for value in &mut values {
            *value *= -self.mean;
        }
        values
    }
}

/// Turns a squared radius into a uniform point on its circle. One coordinate replaces it, and the
/// other goes to the next of `partners`.
struct Rotations<'a, S: Simd> {
    state: &'a mut LaneState<S>,
    partners: &'a mut [f64x8<S>],
}

impl<S: Simd> Elementwise<S> for Rotations<'_, S> {
    #[inline(always)]
    fn map<const N: usize>(&mut self, mut values: [f64x8<S>; N]) -> [f64x8<S>; N] {
        let (mut words, mut angles) = ([values[0].to_bits(); N], values);
        for i in 0..N {
            values[i] = values[i].sqrt();
            words[i] = self.state.next_words();
            angles[i] = f64x8::from_bits((words[i] >> 12) | 1f64.to_bits()) - 1.5;
        }
        // The angle covers one quadrant, and two spare bits of its word pick which.
        let [sines, cosines] = sin_cos_right_angles(angles);
        let mut others = values;
        for i in 0..N {
            let radius = f64x8::from_bits(values[i].to_bits() ^ (words[i] << 63));
            let (across, along) = (radius * sines[i], radius * cosines[i]);
            let swap = (words[i] & 2).simd_eq(0);
            values[i] = swap.select(across, along);
            others[i] = swap.select(along, across);
        }
        let (now, later) = std::mem::take(&mut self.partners).split_at_mut(N);
        now.copy_from_slice(&others);
        self.partners = later;
        values
    }
}
