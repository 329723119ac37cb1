//! Distributions on the real line.

mod beta;
mod by_inversion;
mod exponential;
mod fisher_f;
mod gamma;
mod marsaglia_tsang;
mod normal;
mod student_t;
mod truncated_normal;
mod uniform;
pub(crate) mod unit_gamma;
pub(crate) mod ziggurat;

pub use beta::Beta;
pub use by_inversion::{Cauchy, Logistic};
pub use exponential::Exponential;
pub use fisher_f::FisherF;
pub use gamma::{ChiSquared, Gamma, InverseGamma};
pub use normal::{LogNormal, Normal};
pub use student_t::StudentT;
pub use truncated_normal::TruncatedNormal;
pub use uniform::Uniform;
pub use ziggurat::{StandardExponential, StandardNormal};

crate::density::log_density_of!(f64:
    Beta, Cauchy, ChiSquared, Exponential, FisherF, Gamma, InverseGamma, LogNormal, Logistic, Normal,
    StandardExponential, StandardNormal, StudentT, TruncatedNormal, Uniform
);
