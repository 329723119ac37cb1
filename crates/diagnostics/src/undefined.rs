//! Why a statistic has no value.

/// The reason that a statistic is undefined. No function here returns NaN in its place.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Undefined {
    /// There are too few draws.
    #[error("too few draws: {found}, and at least {needed} are needed")]
    TooFewDraws {
        /// The least that would do.
        needed: usize,
        /// How many there are.
        found: usize,
    },
    /// A draw is NaN or infinite.
    #[error("some draws are NaN or infinite")]
    NonFinite,
    /// All the draws are the same number.
    #[error("all draws are equal")]
    Constant,
    /// An argument other than the draws is out of its range.
    #[error("{0}")]
    BadArgument(&'static str),
}

/// Passes if there are at least `needed` draws and all are finite.
pub(crate) fn require_finite(draws: &[f64], needed: usize) -> Result<(), Undefined> {
    if draws.len() < needed {
        return Err(Undefined::TooFewDraws { needed, found: draws.len() });
    }
    if draws.iter().all(|x| x.is_finite()) { Ok(()) } else { Err(Undefined::NonFinite) }
}

pub(crate) fn require_probability(p: f64) -> Result<(), Undefined> {
    if (0.0..=1.0).contains(&p) {
        Ok(())
    } else {
        Err(Undefined::BadArgument("a probability must lie in [0, 1]"))
    }
}
