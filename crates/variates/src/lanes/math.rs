//! `exp`, `ln` and the sine, in lanes. The polynomials are minimax or Chebyshev fits.

use std::f64::consts::{FRAC_1_SQRT_2, LOG2_E};

use rng_core::lanes::simd::{f64x8, prelude::*};

use super::in_flight::{Elementwise, apply};

/// Adding this rounds a number below 2⁵¹ to an integer, and leaves that integer in the low bits.
const ROUNDER: f64 = (3u64 << 51) as f64;
const TWO_52: f64 = (1u64 << 52) as f64;
const FRACTION: u64 = (1 << 52) - 1;

/// ln 2 in two parts. The first has 32 bits, so that its product with an exponent is exact.
const LN_2_HIGH: f64 = 0.693_147_180_369_123_8;
const LN_2_LOW: f64 = 1.908_214_929_270_587_7e-10;

/// eʳ on |r| ≤ ½ ln 2.
const EXP: [f64; 12] = [
    1.0,
    1.0,
    0.500000000000001,
    0.1666666666666642,
    0.04166666666653524,
    0.008333333333491896,
    0.0013888888942475734,
    0.00019841269509886234,
    2.4801494159153645e-05,
    2.755758472277647e-06,
    2.7629907322138903e-07,
    2.5000313542851378e-08,
];

/// 2ʳ on |r| ≤ ½.
const EXP2: [f64; 12] = [
    1.0,
    std::f64::consts::LN_2,
    0.24022650695910128,
    0.05550410866482017,
    0.009618129107595354,
    0.0013333558146763297,
    0.00015403530455742373,
    1.5252733498921443e-05,
    1.3215435897073282e-06,
    1.0178198517159206e-07,
    7.073686641022837e-09,
    4.4347894843491413e-10,
];

/// (2 atanh(s) − 2s) / s³ as a polynomial in s², on |s| ≤ 3 − 2√2.
const ATANH: [f64; 7] = [
    0.6666666666666734,
    0.3999999999941477,
    0.28571428742389937,
    0.2222219857119328,
    0.18183564503712324,
    0.15314044390810969,
    0.1479602561361937,
];

/// sin(πx/2) / x as a polynomial in x², on |x| ≤ 1.
const SIN: [f64; 9] = [
    std::f64::consts::FRAC_PI_2,
    -0.6459640975062462,
    0.07969262624616565,
    -0.004681754135304255,
    0.0001604411847130916,
    -3.5988430204672576e-06,
    5.6921364280986254e-08,
    -6.684416831856085e-10,
    5.87297574479995e-12,
];

/// `a * b + c` with one rounding, on every level.
#[inline(always)]
pub fn fma<S: Simd>(
    a: f64x8<S>,
    b: impl SimdInto<f64x8<S>, S>,
    c: impl SimdInto<f64x8<S>, S>,
) -> f64x8<S> {
    // The emulation takes hundreds of instructions: inlined at every use, it would dominate the build.
    #[inline(never)]
    fn emulated<S: Simd>(a: f64x8<S>, b: f64x8<S>, c: f64x8<S>) -> f64x8<S> {
        a.mul_add_precise(b, c)
    }
    let (b, c) = (b.simd_into(a.simd), c.simd_into(a.simd));
    if a.simd.level().is_fallback() { emulated(a, b, c) } else { a.mul_add_precise(b, c) }
}

/// Horner's rule, a step for every vector at a time.
#[inline(always)]
fn polynomial<S: Simd, const N: usize>(x: [f64x8<S>; N], coefficients: &[f64]) -> [f64x8<S>; N] {
    let degree = coefficients.len() - 1;
    let mut sums = [f64x8::splat(x[0].simd, coefficients[degree]); N];
    for power in (0..degree).rev() {
        for i in 0..N {
            sums[i] = fma(sums[i], x[i], coefficients[power]);
        }
    }
    sums
}

/// Multiplies by 2ᵏ, for `rounded` = k + [`ROUNDER`]. The result must be a normal number.
#[inline(always)]
fn shift_exponent<S: Simd>(x: f64x8<S>, rounded: f64x8<S>) -> f64x8<S> {
    f64x8::from_bits(x.to_bits() + (rounded.to_bits() << 52))
}

/// Replaces each x by eˣ, to within one unit in the last place, subnormal results included.
///
/// It overflows to infinity and underflows to zero where the true value does, and NaN stays NaN.
#[inline(always)]
pub fn exp<S: Simd>(values: &mut [f64x8<S>]) {
    apply(&mut Exp, values);
}

struct Exp;

impl<S: Simd> Elementwise<S> for Exp {
    #[inline(always)]
    fn map<const N: usize>(&mut self, x: [f64x8<S>; N]) -> [f64x8<S>; N] {
        let (mut k, mut reduced) = (x, x);
        for i in 0..N {
            let clamped = x[i].max(-750.0).min(750.0);
            k[i] = fma(clamped, LOG2_E, ROUNDER) - ROUNDER;
            reduced[i] = fma(k[i], -LN_2_LOW, fma(k[i], -LN_2_HIGH, clamped));
        }
        let mut results = polynomial(reduced, &EXP);
        let one = f64x8::splat(x[0].simd, 1.0);
        for i in 0..N {
            // 2ᵏ may not be a normal number, but each half of it is; the last product then rounds once.
            let first_half = fma(k[i], 0.5, ROUNDER);
            let second_half = k[i] - (first_half - ROUNDER) + ROUNDER;
            let result = shift_exponent(results[i], first_half) * shift_exponent(one, second_half);
            results[i] = x[i].is_nan().select(x[i], result);
        }
        results
    }
}

/// Replaces each x by 2ˣ, to within one unit in the last place if |x| ≤ 1000. Other lanes get an arbitrary value.
///
/// It takes about half the operations of [`exp`], for loops that have checked their range.
#[inline(always)]
pub fn exp2_moderate<S: Simd>(values: &mut [f64x8<S>]) {
    apply(&mut Exp2Moderate, values);
}

struct Exp2Moderate;

impl<S: Simd> Elementwise<S> for Exp2Moderate {
    #[inline(always)]
    fn map<const N: usize>(&mut self, x: [f64x8<S>; N]) -> [f64x8<S>; N] {
        let [rounded, reduced] = split_integer(x);
        let mut results = polynomial(reduced, &EXP2);
        for i in 0..N {
            results[i] = shift_exponent(results[i], rounded[i]);
        }
        results
    }
}

/// 2ˣ − 1 for |x| ≤ 1000, with no cancellation near zero.
#[inline(always)]
pub(super) fn exp2_less_one<S: Simd, const N: usize>(x: [f64x8<S>; N]) -> [f64x8<S>; N] {
    let [rounded, reduced] = split_integer(x);
    let mut results = polynomial(reduced, &EXP2[1..]);
    for i in 0..N {
        let power = shift_exponent(f64x8::splat(x[i].simd, 1.0), rounded[i]);
        results[i] = fma(results[i] * reduced[i], power, power - 1.0);
    }
    results
}

/// The nearest integers plus [`ROUNDER`], and what is left.
#[inline(always)]
fn split_integer<S: Simd, const N: usize>(x: [f64x8<S>; N]) -> [[f64x8<S>; N]; 2] {
    let (mut rounded, mut reduced) = (x, x);
    for i in 0..N {
        rounded[i] = x[i] + ROUNDER;
        reduced[i] = x[i] - (rounded[i] - ROUNDER);
    }
    [rounded, reduced]
}

/// Replaces each x by its natural logarithm, to within one unit in the last place, subnormal arguments included.
///
/// Zero gives −∞, infinity stays infinity, and negative numbers and NaN give NaN.
#[inline(always)]
pub fn ln<S: Simd>(values: &mut [f64x8<S>]) {
    apply(&mut Ln, values);
}

struct Ln;

impl<S: Simd> Elementwise<S> for Ln {
    #[inline(always)]
    fn map<const N: usize>(&mut self, x: [f64x8<S>; N]) -> [f64x8<S>; N] {
        let (mut exponents, mut excesses) = (x, x);
        for i in 0..N {
            let tiny = x[i].simd_lt(f64::MIN_POSITIVE);
            let (exponent, excess) = split_exponent(tiny.select(x[i] * TWO_52, x[i]));
            (exponents[i], excesses[i]) = (tiny.select(exponent - 52.0, exponent), excess);
        }
        let mut results = ln_of_parts(exponents, excesses);
        let (minus_infinity, nan) =
            (f64x8::splat(x[0].simd, f64::NEG_INFINITY), f64x8::splat(x[0].simd, f64::NAN));
        for i in 0..N {
            let positive = x[i].simd_lt(f64::INFINITY).select(results[i], x[i]);
            results[i] =
                x[i].simd_gt(0.0).select(positive, x[i].simd_eq(0.0).select(minus_infinity, nan));
        }
        results
    }
}

/// [`ln`] for positive normal numbers, without the checks. Other lanes get an arbitrary value.
#[inline(always)]
pub fn ln_moderate<S: Simd>(values: &mut [f64x8<S>]) {
    apply(&mut LnModerate, values);
}

pub(super) struct LnModerate;

impl<S: Simd> Elementwise<S> for LnModerate {
    #[inline(always)]
    fn map<const N: usize>(&mut self, x: [f64x8<S>; N]) -> [f64x8<S>; N] {
        let (mut exponents, mut excesses) = (x, x);
        for i in 0..N {
            (exponents[i], excesses[i]) = split_exponent(x[i]);
        }
        ln_of_parts(exponents, excesses)
    }
}

/// (e, f) with x = 2ᵉ(1 + f) and 1 + f in [√½, √2).
#[inline(always)]
fn split_exponent<S: Simd>(x: f64x8<S>) -> (f64x8<S>, f64x8<S>) {
    let lowest = FRAC_1_SQRT_2.to_bits();
    let shifted = x.to_bits() + (1f64.to_bits() - lowest);
    // AVX2 cannot convert 64-bit integers, so the exponent is planted in the fraction of 2⁵².
    let exponent = f64x8::from_bits((shifted >> 52) | TWO_52.to_bits()) - (TWO_52 + 1023.0);
    (exponent, f64x8::from_bits((shifted & FRACTION) + lowest) - 1.0)
}

/// With s = f / (2 + f), ln(1 + f) = 2 atanh s, and 2s = f − sf keeps the leading term exact.
#[inline(always)]
fn ln_of_parts<S: Simd, const N: usize>(
    exponents: [f64x8<S>; N],
    f: [f64x8<S>; N],
) -> [f64x8<S>; N] {
    let (mut s, mut s2) = (f, f);
    for i in 0..N {
        s[i] = f[i] / (f[i] + 2.0);
        s2[i] = s[i] * s[i];
    }
    let mut results = polynomial(s2, &ATANH);
    for i in 0..N {
        let correction = fma(s[i], fma(s2[i], results[i], -f[i]), exponents[i] * LN_2_LOW);
        results[i] = fma(exponents[i], LN_2_HIGH, f[i] + correction);
    }
    results
}

/// The sines of `x` right angles, for |x| ≤ 1.
#[inline(always)]
pub(super) fn sin_right_angles<S: Simd, const N: usize>(x: [f64x8<S>; N]) -> [f64x8<S>; N] {
    let mut squares = x;
    for i in 0..N {
        squares[i] = x[i] * x[i];
    }
    let mut sines = polynomial(squares, &SIN);
    for i in 0..N {
        sines[i] *= x[i];
    }
    sines
}

#[cfg(test)]
mod tests {
    use rng_core::lanes::simd::Fallback;

    use super::*;

    #[test]
    fn the_sine_and_exp2_less_one_match_libm() {
        let lanes = |x: f64| [f64x8::splat(Fallback::new(), x)];
        let close = |found: f64, expected: f64| (found / expected - 1.0).abs() < 4.0 * f64::EPSILON;
        for x in (1..=4000).map(|step| f64::from(step) / 4000.0).chain([1e-9, 1e-200]) {
            let sine = libm::sin(std::f64::consts::FRAC_PI_2 * x);
            assert!(close(sin_right_angles(lanes(-x))[0][0], -sine), "{x}");
            assert!(close(exp2_less_one(lanes(x))[0][0], libm::expm1(x / LOG2_E)), "{x}");
            let large = 1.0 + 600.0 * x;
            assert!(close(exp2_less_one(lanes(large))[0][0], libm::exp2(large) - 1.0), "{large}");
        }
    }
}
