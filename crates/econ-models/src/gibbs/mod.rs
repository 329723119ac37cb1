//! What the book's two lane samplers share.
//!
//! Both draw β from a normal conditional, and update the error model by an *independence* Metropolis–Hastings step.
//! A candidate therefore does not depend on the chain. So the random inputs and candidates of a block of sweeps are
//! prepared together, in loops with no dependent chain to wait on, and the CPU factorises the next candidate while
//! it waits on the accept step of the last.

mod batch;
mod conditional;
mod estimator;
mod settings;

pub(crate) use batch::{LaneSampler, Recorder, Recording, run_in_lanes};
pub(crate) use conditional::{Conditionals, kept_length, memory_length, with_conditionals};
pub(crate) use estimator::{gibbs_outcomes, gibbs_parameters};
pub use settings::{GibbsOutput, GibbsSettings};
