//! Batch means of a centred series.

use crate::centred::{mean, variance};

pub(super) fn separate(x: &[f64], size: usize) -> f64 {
    size as f64 * variance(&x.chunks_exact(size).map(mean).collect::<Vec<_>>())
}

pub(super) fn overlapping(x: &[f64], size: usize) -> f64 {
    let mut sum: f64 = x[..size].iter().sum();
    let mut squares = sum * sum;
    for (leaving, entering) in x.iter().zip(&x[size..]) {
        sum += entering - leaving;
        squares += sum * sum;
    }
    squares / (size as f64 * (x.len() - size + 1) as f64)
}
