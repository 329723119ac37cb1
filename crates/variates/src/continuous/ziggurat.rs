//! Single normal and exponential draws by the ziggurat (Marsaglia and Tsang 2000).
//!
//! The density is covered by 256 layers of equal area. One word picks a layer and a point along it, and about 99% of
//! points lie under the layer above, so they need no density.

use rand::distr::Distribution;
use rng_core::{Rng, open_unit};

use crate::math::{exp, ln};

const LAYERS: usize = 256;

/// Layer `i` reaches out to `edge[i]`, between the heights `height[i]` and `height[i + 1]`. Layer 0 also stands for
/// the tail beyond `edge[1]`, so its edge is that of a rectangle of the same area.
struct Ziggurat {
    edge: [f64; LAYERS + 1],
    height: [f64; LAYERS + 1],
}

#[derive(Clone, Copy)]
enum Curve {
    Normal,
    Exponential,
}

// The tail's start and the layers' area are the roots that make the top layer end at height 1.
static NORMAL: Ziggurat =
    Ziggurat::new(Curve::Normal, 3.654_152_885_361_009, 0.004_928_673_233_974_655);
static EXPONENTIAL: Ziggurat =
    Ziggurat::new(Curve::Exponential, 7.697_117_470_131_05, 0.003_949_659_822_581_557);

impl Ziggurat {
    const fn new(curve: Curve, tail_start: f64, area: f64) -> Self {
        let (mut edge, mut height) = ([0.0; LAYERS + 1], [1.0; LAYERS + 1]);
        edge[1] = tail_start;
        height[0] = 0.0;
        height[1] = match curve {
            Curve::Normal => 1.0 / const_exp(0.5 * tail_start * tail_start),
            Curve::Exponential => 1.0 / const_exp(tail_start),
        };
        edge[0] = area / height[1];
        let mut layer = 2;
        while layer < LAYERS {
            height[layer] = height[layer - 1] + area / edge[layer - 1];
            edge[layer] = match curve {
                Curve::Normal => const_sqrt(-2.0 * const_ln(height[layer])),
                Curve::Exponential => -const_ln(height[layer]),
            };
            layer += 1;
        }
        Self { edge, height }
    }

    #[inline]
    fn height_in(&self, layer: usize, word: u64) -> f64 {
        self.height[layer] + open_unit(word) * (self.height[layer + 1] - self.height[layer])
    }
}

/// The normal distribution with mean 0 and variance 1, by the ziggurat. The tail is exact.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct StandardNormal;

impl Distribution<f64> for StandardNormal {
    #[inline(always)]
    fn sample<R: Rng + ?Sized>(&self, rng: &mut R) -> f64 {
        loop {
            let word = rng.next_u64();
            let layer = word as usize % LAYERS;
            // Odd numerators keep the draw symmetric, and never zero.
            let across = ((word as i64 >> 11) | 1) as f64 * f64::EPSILON;
            let x = across * NORMAL.edge[layer];
            if x.abs() < NORMAL.edge[layer + 1] {
                return x;
            }
            if layer == 0 {
                return normal_tail(rng).copysign(x);
            }
            if NORMAL.height_in(layer, rng.next_u64()) < exp(-0.5 * x * x) {
                return x;
            }
        }
    }
}

/// Marsaglia's (1964) rejection from an exponential.
#[inline(always)]
fn normal_tail<R: Rng + ?Sized>(rng: &mut R) -> f64 {
    let start = NORMAL.edge[1];
    loop {
        let excess = -ln(open_unit(rng.next_u64())) / start;
        if excess * excess < -2.0 * ln(open_unit(rng.next_u64())) {
            return start + excess;
        }
    }
}

/// The exponential distribution with mean 1, by the ziggurat. A draw is never zero, and the tail is exact.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct StandardExponential;

impl Distribution<f64> for StandardExponential {
    #[inline(always)]
    fn sample<R: Rng + ?Sized>(&self, rng: &mut R) -> f64 {
        loop {
            let word = rng.next_u64();
            let layer = word as usize % LAYERS;
            let x = open_unit(word) * EXPONENTIAL.edge[layer];
            if x < EXPONENTIAL.edge[layer + 1] {
                return x;
            }
            let word = rng.next_u64();
            if layer == 0 {
                return EXPONENTIAL.edge[1] - ln(open_unit(word));
            }
            if EXPONENTIAL.height_in(layer, word) < exp(-x) {
                return x;
            }
        }
    }
}

// `libm` cannot run at compile time. These three serve only the arguments that the tables need.

const fn const_exp(x: f64) -> f64 {
    let (mut sum, mut order) = (1.0, 60.0);
    while order > 0.0 {
        sum = 1.0 + sum * x / order;
        order -= 1.0;
    }
    sum
}

const fn const_ln(mut x: f64) -> f64 {
    let mut doublings = 0.0;
    while x < 0.7 {
        x *= 2.0;
        doublings += 1.0;
    }
    let s = (x - 1.0) / (x + 1.0);
    let (mut sum, mut power) = (0.0, 31.0);
    while power > 0.0 {
        sum = 1.0 / power + s * s * sum;
        power -= 2.0;
    }
    2.0 * s * sum - doublings * std::f64::consts::LN_2
}

const fn const_sqrt(x: f64) -> f64 {
    let (mut root, mut steps) = (1.0, 12);
    while steps > 0 {
        root = 0.5 * (root + x / root);
        steps -= 1;
    }
    root
}

#[cfg(test)]
mod tests {
    use super::*;

    fn check(table: &Ziggurat, density: fn(f64) -> f64, tail_area: f64) {
        let area = table.edge[1] * density(table.edge[1]) + tail_area;
        for layer in 0..LAYERS {
            let covered = table.edge[layer] * (table.height[layer + 1] - table.height[layer]);
            assert!((covered / area - 1.0).abs() < 1e-11, "layer {layer}");
            assert!(
                (table.height[layer + 1] / density(table.edge[layer + 1]) - 1.0).abs() < 1e-14,
                "layer {layer}"
            );
        }
    }

    #[test]
    fn layers_have_equal_areas_and_touch_the_density() {
        let normal_tail =
            std::f64::consts::FRAC_PI_2.sqrt() * libm::erfc(NORMAL.edge[1] / 2f64.sqrt());
        check(&NORMAL, |x| exp(-0.5 * x * x), normal_tail);
        check(&EXPONENTIAL, |x| exp(-x), exp(-EXPONENTIAL.edge[1]));
    }
}
