//! The normal ziggurat in lanes.

use std::hint::black_box;

use rng_core::LaneRng;
use rng_core::lanes::LANES;
use rng_core::lanes::simd::{f64x2, f64x8, prelude::*};

use super::layers::{LAYERS, NORMAL};
use super::{ODD_ABOVE_TWO, normal_from};

/// Vectors drawn before their stragglers are settled. It fixes the order in which the streams are consumed.
pub(crate) const RUN: usize = 16;

/// Fills vectors with standard normal draws, by the ziggurat. The tail is exact.
pub fn standard_normals<S: Simd>(simd: S, rng: &mut LaneRng, out: &mut [f64x8<S>]) {
    simd.vectorize(
        #[inline(always)]
        || normals_into(simd, rng, out, &Vectors),
    );
}

/// How standard normals are stored. Must be `#[inline(always)]`.
pub(crate) trait Store<S: Simd> {
    type Slot;

    fn vector(&self, slot: &mut Self::Slot, z: f64x8<S>);

    fn lane(&self, slot: &mut Self::Slot, lane: usize, z: f64);
}

struct Vectors;

impl<S: Simd> Store<S> for Vectors {
    type Slot = f64x8<S>;

    #[inline(always)]
    fn vector(&self, slot: &mut f64x8<S>, z: f64x8<S>) {
        *slot = z;
    }

    #[inline(always)]
    fn lane(&self, slot: &mut f64x8<S>, lane: usize, z: f64) {
        slot[lane] = z;
    }
}

#[inline(always)]
pub(crate) fn normals_into<S: Simd, T: Store<S>>(
    simd: S,
    rng: &mut LaneRng,
    out: &mut [T::Slot],
    store: &T,
) {
    let mut words = [f64x8::splat(simd, 0.0); RUN];
    let (runs, rest) = out.as_chunks_mut::<RUN>();
    for run in runs {
        fill_run(rng, &mut words, run, store);
    }
    if !rest.is_empty() {
        fill_run(rng, &mut words, rest, store);
    }
}

#[inline(always)]
fn fill_run<S: Simd, T: Store<S>>(
    rng: &mut LaneRng,
    words: &mut [f64x8<S>; RUN],
    run: &mut [T::Slot],
    store: &T,
) {
    let mut state = rng.load(words[0].simd);
    for word in &mut words[..run.len()] {
        *word = f64x8::from_bits(state.next_words());
    }
    rng.store(state);
    // Memory is the quickest way from a vector to eight table indices, so the compiler must not see past it.
    let words = black_box(&*words);
    let mut in_doubt = [0; RUN];
    for at in 0..run.len() {
        let (outer, inner) = edges(&words[at]);
        let z = (f64x8::from_bits((words[at].to_bits() >> 12) | ODD_ABOVE_TWO) - 3.0) * outer;
        in_doubt[at] = z.abs().simd_ge(inner).to_bitmask() as u8;
        store.vector(&mut run[at], z);
    }
    let mut in_doubt = u128::from_le_bytes(in_doubt);
    while in_doubt != 0 {
        let bit = in_doubt.trailing_zeros() as usize;
        in_doubt &= in_doubt - 1;
        let (at, lane) = (bit / LANES, bit % LANES);
        store.lane(&mut run[at], lane, settle(rng, lane, words[at][lane].to_bits()));
    }
}

/// The edges of each word's layer and of the layer above. They are neighbours in the table, so one load gets both.
#[inline(always)]
fn edges<S: Simd>(words: &f64x8<S>) -> (f64x8<S>, f64x8<S>) {
    #[inline(always)]
    fn pair<S: Simd>(words: &f64x8<S>, lane: usize) -> f64x2<S> {
        let layer = words.as_slice()[lane].to_bits() as usize % LAYERS;
        f64x2::from_slice(words.simd, &NORMAL.edge[layer..layer + 2])
    }
    #[inline(always)]
    fn half<S: Simd>(words: &f64x8<S>, first: usize) -> f64x8<S> {
        let low = pair(words, first).combine(pair(words, first + 1));
        low.combine(pair(words, first + 2).combine(pair(words, first + 3)))
    }
    half(words, 0).deinterleave(half(words, 4))
}

#[inline(never)]
fn settle(rng: &mut LaneRng, lane: usize, word: u64) -> f64 {
    rng.in_lane(lane, |rng| normal_from(word, rng))
}
