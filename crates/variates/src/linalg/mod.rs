//! Dense matrices whose arithmetic is the same on every machine.
//!
//! General linear algebra crates pick fused multiply-adds and block sizes by CPU, which changes the last bits of a
//! product and so, sooner or later, every draw that follows. Here each sum has one fixed order.

mod cholesky;
mod matrix;

pub use cholesky::Cholesky;
pub use matrix::Matrix;

/// The inner product, over the shorter of the two lengths.
#[inline]
pub fn dot(a: &[f64], b: &[f64]) -> f64 {
    let length = a.len().min(b.len());
    let ((a_blocks, a_rest), (b_blocks, b_rest)) =
        (a[..length].as_chunks::<4>(), b[..length].as_chunks::<4>());
    // Four running sums hide the latency of addition, in an order that no CPU changes.
    let mut sums = [0.0; 4];
    for (a, b) in a_blocks.iter().zip(b_blocks) {
        for i in 0..4 {
            sums[i] += a[i] * b[i];
        }
    }
    let blocks = (sums[0] + sums[2]) + (sums[1] + sums[3]);
    a_rest.iter().zip(b_rest).fold(blocks, |sum, (a, b)| sum + a * b)
}

/// Adds `factor * x` to `target`, over the shorter of the two lengths.
#[inline]
pub fn add_scaled(target: &mut [f64], factor: f64, x: &[f64]) {
    for (target, x) in target.iter_mut().zip(x) {
        *target += factor * x;
    }
}

/// The Euclidean length, safe from overflow and underflow of the squares.
pub fn norm(x: &[f64]) -> f64 {
    let squares = dot(x, x);
    if (1e-280..1e280).contains(&squares) || squares.is_nan() {
        return squares.sqrt();
    }
    let largest = x.iter().fold(0.0, |largest: f64, x| largest.max(x.abs()));
    if largest == 0.0 || largest.is_infinite() {
        return largest;
    }
    largest * x.iter().map(|x| (x / largest) * (x / largest)).sum::<f64>().sqrt()
}
