//! Works through a slice several vectors at a time.

use rng_core::lanes::LANES;
use rng_core::lanes::simd::{f64x8, prelude::*};

/// A function of one vector, written for `N` at once so that their operations interleave. `N` must not change the
/// results, because it differs between levels.
pub(crate) trait Elementwise<S: Simd> {
    fn map<const N: usize>(&mut self, x: [f64x8<S>; N]) -> [f64x8<S>; N];
}

/// Applies `function` in order, to as many vectors at a time as the level has registers for.
#[inline(always)]
pub(crate) fn apply<S: Simd>(function: &mut impl Elementwise<S>, values: &mut [f64x8<S>]) {
    let rest = if const { S::f64s::LEN == LANES } {
        apply_in_groups::<S, 4>(function, values)
    } else if const { S::f64s::LEN == LANES / 2 } {
        apply_in_groups::<S, 2>(function, values)
    } else {
        values
    };
    apply_in_groups::<S, 1>(function, rest);
}

/// Returns the vectors left over.
#[inline(always)]
fn apply_in_groups<'a, S: Simd, const N: usize>(
    function: &mut impl Elementwise<S>,
    values: &'a mut [f64x8<S>],
) -> &'a mut [f64x8<S>] {
    let (groups, rest) = values.as_chunks_mut::<N>();
    for group in groups {
        *group = function.map(*group);
    }
    rest
}
