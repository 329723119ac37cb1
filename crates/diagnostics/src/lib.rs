//! Slices of draws in, statistics out.

mod density;
mod estimate;
mod quantile;
mod sampling;
mod undefined;

pub use density::kernel_density;
pub use estimate::Estimate;
pub use sampling::SamplingDistribution;
pub use undefined::Undefined;
