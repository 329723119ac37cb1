//! Log densities that keep their digits for large parameters (Loader 2000).
//!
//! Written directly, k ln λ − λ − ln k! subtracts terms of size k ln k to leave one of size ln k. The Poisson,
//! binomial, gamma, beta, F and Dirichlet densities are all products of this one.

use crate::math::{LN_2PI, ln, ln_1p, ln_gamma};

/// From here up, five terms of Stirling's series are exact to rounding.
const LARGE: f64 = 16.0;

/// ln Γ(x + 1) less Stirling's formula, for x ≥ [`LARGE`].
fn stirling_error(x: f64) -> f64 {
    let y = 1.0 / (x * x);
    (1.0 / 12.0 - y * (1.0 / 360.0 - y * (1.0 / 1260.0 - y * (1.0 / 1680.0 - y / 1188.0)))) / x
}

/// A positive number with its logarithm, which stays right when the number has overflowed or underflowed.
#[derive(Clone, Copy)]
pub(crate) struct Logged {
    pub value: f64,
    pub ln: f64,
}

impl Logged {
    pub fn new(value: f64) -> Self {
        Self { value, ln: ln(value) }
    }

    pub fn ratio(above: f64, below: f64) -> Self {
        let value = above / below;
        if value.is_normal() { Self::new(value) } else { Self { value, ln: ln(above) - ln(below) } }
    }

    /// 1 − p.
    pub fn complement(p: f64) -> Self {
        Self { value: 1.0 - p, ln: ln_1p(-p) }
    }

    fn times(self, other: Self) -> Self {
        Self { value: self.value * other.value, ln: self.ln + other.ln }
    }
}

/// ln(λᵏ e^−λ / Γ(k + 1)), for any real k ≥ 0.
pub(crate) fn ln_poisson(k: f64, mean: Logged) -> f64 {
    if k == 0.0 || mean.value == f64::INFINITY {
        return -mean.value;
    }
    if k < LARGE {
        return k * mean.ln - mean.value - ln_gamma(k + 1.0);
    }
    -deviance(k, mean) - stirling_error(k) - 0.5 * (LN_2PI + ln(k))
}

/// k ln(k/λ) + λ − k.
fn deviance(k: f64, mean: Logged) -> f64 {
    let gap = k - mean.value;
    let v = gap / (k + mean.value);
    if v.abs() < 0.1 {
        let series = (1..10).rev().fold(0.0, |sum, j| (sum + 1.0 / f64::from(2 * j + 1)) * (v * v));
        return v * (gap + 2.0 * k * series);
    }
    let ratio = k / mean.value;
    k * (if ratio.is_normal() && mean.value.is_normal() { ln(ratio) } else { ln(k) - mean.ln })
        - gap
}

/// ln(Γ(n + 1) Π pᵏ / Γ(k + 1)) for real counts k with sum n, and shares p with sum 1.
pub(crate) fn ln_multinomial(cells: impl Iterator<Item = (f64, Logged)> + Clone) -> f64 {
    let total = Logged::new(cells.clone().map(|cell| cell.0).sum());
    cells.map(|(k, share)| ln_poisson(k, total.times(share))).sum::<f64>()
        - ln_poisson(total.value, total)
}

/// The log density of the Dirichlet distribution with these shapes at these shares, plus Σ ln share.
pub(crate) fn ln_dirichlet_times_shares(cells: impl Iterator<Item = (f64, Logged)> + Clone) -> f64 {
    let shapes = cells.clone().map(|cell| cell.0);
    ln_multinomial(cells) + shapes.clone().map(ln).sum::<f64>() - ln(shapes.sum())
}

/// ln Γ(a + h) − ln Γ(a) − h ln a, which tends to 0 as a grows.
pub(crate) fn ln_gamma_ratio(a: f64, h: f64) -> f64 {
    if a < LARGE {
        return ln_gamma(a + h) - ln_gamma(a) - h * ln(a);
    }
    (a + h - 0.5) * ln_1p(h / a) - h + stirling_error(a + h) - stirling_error(a)
}

/// ln(1 + (above / below)²), even if the ratio overflows.
pub(crate) fn ln_1p_squared_ratio(above: f64, below: f64) -> f64 {
    let ratio = (above / below).abs();
    if ratio > 1e150 { 2.0 * Logged::ratio(above.abs(), below).ln } else { ln_1p(ratio * ratio) }
}
