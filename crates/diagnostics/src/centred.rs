//! Sums, and draws brought to mean 0 and size 1 so that no product of them overflows or cancels.

use crate::Undefined;
use crate::undefined::{in_range, require_finite};

/// Eight running sums in a fixed order: fast on any CPU, and the same on all.
#[inline]
pub(crate) fn sum_of_pairs(a: &[f64], b: &[f64], term: impl Fn(f64, f64) -> f64) -> f64 {
    let length = a.len().min(b.len());
    let ((a_blocks, a_rest), (b_blocks, b_rest)) =
        (a[..length].as_chunks::<8>(), b[..length].as_chunks::<8>());
    let mut sums = [0.0; 8];
    for (a, b) in a_blocks.iter().zip(b_blocks) {
        for i in 0..8 {
            sums[i] += term(a[i], b[i]);
        }
    }
    sums.into_iter().chain(a_rest.iter().zip(b_rest).map(|(&a, &b)| term(a, b))).sum()
}

/// Over the shorter of the two lengths.
pub(crate) fn dot(a: &[f64], b: &[f64]) -> f64 {
    sum_of_pairs(a, b, |a, b| a * b)
}

pub(crate) fn mean(x: &[f64]) -> f64 {
    sum_of_pairs(x, x, |x, _| x) / x.len() as f64
}

/// Subtracts the mean, and returns it. A constant series becomes exactly zero.
pub(crate) fn remove_mean(x: &mut [f64]) -> f64 {
    let first = x[0];
    let mean = first + sum_of_pairs(x, x, |x, _| x - first) / x.len() as f64;
    x.iter_mut().for_each(|x| *x -= mean);
    mean
}

/// With divisor n − 1.
pub(crate) fn variance(x: &[f64]) -> f64 {
    let mean = mean(x);
    sum_of_pairs(x, x, |x, _| (x - mean) * (x - mean)) / (x.len() - 1) as f64
}

/// Draws as `mean + unit * value`, where the values have mean 0 and are at most 4 in size.
#[derive(Clone, Debug)]
pub(crate) struct Centred {
    pub values: Vec<f64>,
    pub mean: f64,
    /// A power of two, or 0 for constant draws.
    pub unit: f64,
}

impl Centred {
    /// For at least `needed` finite draws that are not all equal.
    pub fn varying(draws: &[f64], needed: usize) -> Result<Self, Undefined> {
        require_finite(draws, needed.max(2))?;
        let centred = Self::new(draws.to_vec())?;
        if centred.unit == 0.0 { Err(Undefined::Constant) } else { Ok(centred) }
    }

    /// For at least one finite draw.
    pub fn new(mut values: Vec<f64>) -> Result<Self, Undefined> {
        let origin = values[0];
        // Positive floats order like their bits, and only the largest exponent is wanted.
        let high_bits =
            values.iter().map(|x| ((x - origin).abs().to_bits() >> 32) as i32).max().unwrap_or(0);
        let unit = in_range(f64::from_bits(((high_bits >> 20).max(1) as u64) << 52))?;
        if values.iter().all(|&x| x == origin) {
            values.fill(0.0);
            return Ok(Self { values, mean: origin, unit: 0.0 });
        }
        let inverse = 1.0 / unit;
        values.iter_mut().for_each(|x| *x = (*x - origin) * inverse);
        Ok(Self { mean: origin + unit * remove_mean(&mut values), values, unit })
    }

    /// Maps a variance of the values back to the draws' units.
    pub fn variance_in_units(&self, variance: f64) -> Result<f64, Undefined> {
        let scaled = variance * self.unit * self.unit;
        if scaled == 0.0 && variance != 0.0 { Err(Undefined::OutOfRange) } else { in_range(scaled) }
    }
}
