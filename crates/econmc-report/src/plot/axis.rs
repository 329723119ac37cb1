//! Ranges and round tick values.

use crate::cell::{fixed, significant};

pub(super) struct Axis {
    low: f64,
    high: f64,
}

impl Axis {
    /// The given range if it is usable, and otherwise one that covers the finite `values` with a small margin.
    pub fn new(given: Option<(f64, f64)>, values: impl Iterator<Item = f64>) -> Self {
        if let Some((low, high)) =
            given.filter(|(low, high)| low < high && (high - low).is_normal())
        {
            return Self { low, high };
        }
        // Clamped, so that the width of the range cannot overflow.
        let finite =
            values.filter(|value| value.is_finite()).map(|value| value.clamp(-1e307, 1e307));
        let (low, high) = finite
            .fold((f64::MAX, f64::MIN), |(low, high), value| (low.min(value), high.max(value)));
        if low > high {
            return Self { low: 0.0, high: 1.0 };
        }
        let size = low.abs().max(high.abs());
        let margin = match high - low {
            width if width > 1e-13 * size && width > 1e-300 => 0.04 * width,
            _ if size > 1e-300 => 0.1 * size,
            _ => 1.0,
        };
        Self { low: if low == 0.0 && high > 0.0 { 0.0 } else { low - margin }, high: high + margin }
    }

    /// 0 at the low end and 1 at the high end. Far-off values are pulled in, to keep coordinates short.
    pub fn share(&self, value: f64) -> f64 {
        ((value - self.low) / (self.high - self.low)).clamp(-50.0, 50.0)
    }

    /// At most about `most` multiples of 1, 2 or 5 times a power of ten, with their labels.
    pub fn ticks(&self, most: f64) -> Vec<(f64, String)> {
        let rough = (self.high - self.low) / most;
        let power = libm::exp10(libm::log10(rough).floor());
        let step = power
            * [1.0, 2.0, 5.0].into_iter().find(|m| m * power >= rough * 0.999).unwrap_or(10.0);
        let exponent = |x: f64| (libm::log10(x) + 1e-9).floor();
        let size = self.low.abs().max(self.high.abs());
        let label = |value: f64| {
            let text = if (1e-3..1e7).contains(&size) {
                fixed(value, -exponent(step).min(0.0) as usize)
            } else {
                significant(value, (exponent(size) - exponent(step)) as usize + 1)
            };
            text.replace('-', "−")
        };
        let first = (self.low / step - 1e-9).ceil();
        let values = (0..=most as u32 + 1).map(|i| (first + f64::from(i)) * step);
        values
            .filter(|&value| value <= self.high + 1e-9 * step)
            .map(|value| (value, label(value)))
            .collect()
    }
}
