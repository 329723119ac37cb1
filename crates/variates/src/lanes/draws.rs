//! Blocks of uniform, exponential and t vectors.

use std::f64::consts::LOG2_E;

use rng_core::LaneRng;
use rng_core::lanes::LaneState;
use rng_core::lanes::simd::{f64x8, prelude::*};

use super::in_flight::{Elementwise, apply};
use super::math::{LnModerate, exp2_less_one, fma, sin_right_angles};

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
            apply(&mut Exponentials(&mut state), out);
            rng.store(state);
        },
    );
}

/// Overwrites its input.
struct Exponentials<'a, S: Simd>(&'a mut LaneState<S>);

impl<S: Simd> Elementwise<S> for Exponentials<'_, S> {
    #[inline(always)]
    fn map<const N: usize>(&mut self, mut values: [f64x8<S>; N]) -> [f64x8<S>; N] {
        for value in &mut values {
            *value = self.0.uniforms();
        }
        values = LnModerate.map(values);
        for value in &mut values {
            *value = -*value;
        }
        values
    }
}

/// Fills vectors with Student's t, for `df` of 0.2 or more, by Bailey's (1994) form of Box–Muller: a coordinate of a
/// uniform point on the circle of squared radius df (e^(2E/df) − 1), for an exponential E. It never rejects.
#[inline(always)]
pub(crate) fn student_ts<S: Simd>(simd: S, rng: &mut LaneRng, df: f64, out: &mut [f64x8<S>]) {
    standard_exponentials(simd, rng, out);
    let mut state = rng.load(simd);
    apply(&mut PolarT { state: &mut state, df }, out);
    rng.store(state);
}

/// Takes exponential draws.
struct PolarT<'a, S: Simd> {
    state: &'a mut LaneState<S>,
    df: f64,
}

impl<S: Simd> Elementwise<S> for PolarT<'_, S> {
    #[inline(always)]
    fn map<const N: usize>(&mut self, mut values: [f64x8<S>; N]) -> [f64x8<S>; N] {
        let mut angles = values;
        for i in 0..N {
            values[i] *= 2.0 * LOG2_E / self.df;
            angles[i] = fma(self.state.uniforms(), 2.0, -1.0);
        }
        let (excesses, sines) = (exp2_less_one(values), sin_right_angles(angles));
        for i in 0..N {
            values[i] = (excesses[i] * self.df).sqrt() * sines[i];
        }
        values
    }
}
