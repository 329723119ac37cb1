//! The worked examples of the sources. Each file uses only the libraries' public API, and reads as a tutorial.

pub(super) mod bimodal;
pub(super) mod bivariate_normal;
pub(super) mod coalescent;
pub(super) mod evidence;
pub(super) mod field;
pub(super) mod importance;
pub(super) mod ising;
mod lattice;
pub(super) mod normal_gibbs;
pub(super) mod placenta;
pub(super) mod pumps;
pub(super) mod rats;
pub(super) mod resampling;
pub(super) mod robust;
pub(super) mod sampling_methods;
mod show;
pub(super) mod skew;
