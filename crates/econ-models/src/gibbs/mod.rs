//! What the book's two lane samplers share.
//!
//! Both draw β from a normal conditional, and update the error model by an *independence* Metropolis–Hastings step.
//! A candidate therefore does not depend on the chain. So the random inputs and candidates of [`BLOCK`] sweeps are
//! prepared together, in loops with no dependent chain to wait on, and the CPU factorises the next candidate while
//! it waits on the accept step of the last.

mod batch;
mod conditional;
mod settings;

pub(crate) use batch::{LaneSampler, Recorder, Recording, run_in_lanes};
pub(crate) use conditional::{Conditionals, kept_length, memory_length, packed, with_conditionals};
use rng_core::lanes::simd::f64x8;
pub use settings::{GibbsOutput, GibbsSettings};

/// Sweeps prepared together. It fixes the order in which a stream is consumed, and so is part of every result.
pub(crate) const BLOCK: usize = 8;

/// One number for each lane in each sweep of a block.
pub(crate) type Block<S> = [f64x8<S>; BLOCK];
