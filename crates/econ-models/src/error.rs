//! Why a model cannot be built or estimated.

use variates::ParameterError;

/// The named cause of a failure. Rows are counted from 1.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum ModelError {
    /// A setting or a true value is out of its range.
    #[error(transparent)]
    Parameter(#[from] ParameterError),
    /// A column has more or fewer rows than the design.
    #[error("{column} has {found} rows, but the design has {expected}")]
    WrongRowCount {
        /// The column.
        column: String,
        /// The rows of the design.
        expected: usize,
        /// The rows of the column.
        found: usize,
    },
    /// A value is NaN or infinite.
    #[error("{column} is not a finite number in row {row}")]
    NonFinite {
        /// The column.
        column: String,
        /// The first such row.
        row: usize,
    },
    /// A column adds nothing to those before it.
    #[error("{column} is collinear: it is zero or a linear combination of the columns before it")]
    Collinear {
        /// The column.
        column: String,
    },
    /// The variance equation lacks its constant.
    #[error("the variance equation needs an intercept, which is the log of the error variance")]
    NoVarianceIntercept,
    /// There are fewer rows than the model can be estimated from.
    #[error("too few rows: {found}, and the model needs at least {needed}")]
    TooFewRows {
        /// The least that would do.
        needed: usize,
        /// How many there are.
        found: usize,
    },
    /// The regressors explain the response exactly.
    #[error("the regressors fit the response perfectly, so there is no error term to model")]
    PerfectFit,
    /// The two-step estimator would take the logarithm of zero.
    #[error(
        "the OLS residual of row {row} is zero, so log e² is undefined; a dummy for one row does this"
    )]
    ZeroResidual {
        /// The first such row.
        row: usize,
    },
    /// The likelihood rises without bound, or towards the edge of the parameter space.
    #[error("the likelihood has no maximum: {0}")]
    NoMaximum(&'static str),
    /// The optimiser reached its limit.
    #[error("the estimate did not converge in {iterations} iterations")]
    NotConverged {
        /// The limit.
        iterations: usize,
    },
    /// The weights of the rows are too unequal for double precision.
    #[error("the fitted variances differ too much between rows to be computed with")]
    ExtremeVariances,
    /// The variance of the errors is beyond the range of double precision.
    #[error("the error variance overflows or underflows: measure the response in other units")]
    ExtremeScale,
}
