//! What a constructor says about a parameter that it cannot use.

/// A parameter that defines no distribution.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum ParameterError {
    /// A number outside its range.
    #[error("{name} must be {requirement}, but is {value:?}")]
    OutOfRange {
        /// The parameter.
        name: &'static str,
        /// The range, in words.
        requirement: &'static str,
        /// The value given.
        value: f64,
    },
    /// A vector or matrix of the wrong size.
    #[error("{name} must have {expected} entries, but has {found}")]
    WrongLength {
        /// The parameter.
        name: &'static str,
        /// The size that the other parameters imply.
        expected: usize,
        /// The size given.
        found: usize,
    },
    /// A matrix with a direction of zero or negative variance.
    #[error(
        "the matrix is not positive definite: row {row} depends on the rows before it, or has a negative variance"
    )]
    NotPositiveDefinite {
        /// The first row that shows it, counted from 1.
        row: usize,
    },
}

impl ParameterError {
    /// Gives `value` back if `holds`, and otherwise the error that says what `name` must be.
    pub fn check(
        name: &'static str,
        value: f64,
        holds: bool,
        requirement: &'static str,
    ) -> Result<f64, Self> {
        if holds { Ok(value) } else { Err(Self::OutOfRange { name, requirement, value }) }
    }

    /// Gives `value` back if it is positive and finite.
    pub fn positive(name: &'static str, value: f64) -> Result<f64, Self> {
        Self::check(name, value, value > 0.0 && value.is_finite(), "positive and finite")
    }

    /// Gives `value` back if it is finite.
    pub fn finite(name: &'static str, value: f64) -> Result<f64, Self> {
        Self::check(name, value, value.is_finite(), "finite")
    }

    /// Passes if `found` is the `expected` length.
    pub fn length(name: &'static str, expected: usize, found: usize) -> Result<(), Self> {
        if expected == found { Ok(()) } else { Err(Self::WrongLength { name, expected, found }) }
    }
}
