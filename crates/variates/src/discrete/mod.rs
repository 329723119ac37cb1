//! Distributions on whole numbers.

mod alias;
mod bernoulli;
mod binomial;
mod categorical;
mod counting;
mod poisson;

pub use alias::AliasTable;
pub use bernoulli::Bernoulli;
pub use binomial::Binomial;
pub use categorical::Categorical;
pub(crate) use categorical::probabilities;
pub use poisson::Poisson;

use crate::density::log_density_of;

log_density_of!(bool: Bernoulli);
log_density_of!(u64: Binomial, Poisson);
log_density_of!(usize: AliasTable, Categorical);
