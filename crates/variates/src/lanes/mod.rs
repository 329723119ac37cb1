//! Vector maths and draws, for writing samplers that run eight chains at once.
//!
//! Everything here is built from operations that IEEE 754 defines exactly, so each vector level gives the same
//! bits, and no lane depends on its neighbours. The functions take slices, because a polynomial is a chain of
//! dependent operations and the CPU is only busy with several of them in flight. Call them from a [`LaneTask`](rng_core::lanes::LaneTask).

mod draws;
mod in_flight;
mod math;

pub use crate::continuous::ziggurat::standard_normals;
pub(crate) use draws::student_ts;
pub use draws::{standard_exponentials, uniforms};
pub use math::{exp, exp2_moderate, fma, ln, ln_moderate};
