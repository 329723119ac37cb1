//! Elementary and special functions with the same bits on every platform.
//!
//! The methods of `f64` call the host's maths library, whose last bit differs between systems. One different bit in
//! a log density can flip an accept step, after which two runs share nothing. Write densities with these instead.

/// ln 2π.
pub const LN_2PI: f64 = 1.837_877_066_409_345_6;

/// eˣ.
#[inline]
pub fn exp(x: f64) -> f64 {
    libm::exp(x)
}

/// eˣ − 1, accurate near 0.
#[inline]
pub fn exp_m1(x: f64) -> f64 {
    libm::expm1(x)
}

/// The natural logarithm.
#[inline]
pub fn ln(x: f64) -> f64 {
    libm::log(x)
}

/// ln(1 + x), accurate near 0.
#[inline]
pub fn ln_1p(x: f64) -> f64 {
    libm::log1p(x)
}

/// `base` to the power `exponent`.
#[inline]
pub fn powf(base: f64, exponent: f64) -> f64 {
    libm::pow(base, exponent)
}

/// x².
#[inline]
pub fn square(x: f64) -> f64 {
    x * x
}

/// ln |Γ(x)|.
#[inline]
pub fn ln_gamma(x: f64) -> f64 {
    libm::lgamma(x)
}
