//! Sample quantiles.

/// The quantile that interpolates between order statistics: R's type 7, and the default of NumPy.
pub(crate) fn quantile_of_sorted(sorted: &[f64], p: f64) -> f64 {
    let position = p * (sorted.len() - 1) as f64;
    let (low, high) = (sorted[position as usize], sorted[position.ceil() as usize]);
    let share = position.fract();
    if low == high { low } else { (1.0 - share) * low + share * high }
}
