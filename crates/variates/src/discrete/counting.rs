//! The two methods that the binomial and the Poisson share.

use rng_core::{Rng, open_unit};

use crate::math::ln;

/// From this mean up, transformed rejection is valid, and faster than a search.
pub(super) const SEARCH_BELOW: f64 = 10.0;

/// Inversion by counting up from zero, given P(0) and `ratio(k)` = P(k + 1) / P(k).
#[inline]
pub(super) fn search<R: Rng + ?Sized>(
    rng: &mut R,
    at_zero: f64,
    ratio: impl Fn(f64) -> f64,
) -> u64 {
    loop {
        let (mut u, mut probability, mut k) = (open_unit(rng.next_u64()), at_zero, 0.0);
        // The rounded probabilities can sum to less than u. They then run out, and the search starts again.
        while probability > 0.0 {
            if u <= probability {
                return k as u64;
            }
            u -= probability;
            probability *= ratio(k);
            k += 1.0;
        }
    }
}

/// Hörmann's (1993) transformed rejection with squeeze. The fields are the constants of his two papers.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct TransformedRejection {
    pub a: f64,
    pub b: f64,
    /// The mean, and the shift that is added to it.
    pub centre: (f64, f64),
    /// v below this is accepted at once, away from the tails.
    pub squeeze: f64,
}

impl TransformedRejection {
    /// `log_ratio(k)` is the log probability less the log of the hat's constant.
    #[inline]
    pub fn sample<R: Rng + ?Sized>(&self, rng: &mut R, log_ratio: impl Fn(u64) -> f64) -> u64 {
        // The whole part is added last, so that a large mean does not coarsen the rounding down.
        let (whole, fraction) = (self.centre.0.floor(), self.centre.0.fract() + self.centre.1);
        loop {
            let (u, v) = (open_unit(rng.next_u64()) - 0.5, open_unit(rng.next_u64()));
            let edge = 0.5 - u.abs();
            let k = whole + ((2.0 * self.a / edge + self.b) * u + fraction).floor();
            let squeezed = edge >= 0.07 && v <= self.squeeze;
            if k >= 0.0
                && (squeezed || ln(v / (self.a / (edge * edge) + self.b)) <= log_ratio(k as u64))
            {
                return k as u64;
            }
        }
    }
}
