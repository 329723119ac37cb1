//! Uniform random bits that are the same on every machine.
//!
//! A draw is a function of its key. Name each stream by what it is for, and results no longer depend on the number
//! of threads or on the order of the work:
//!
//! ```
//! use rng_core::{StreamKey, UniformSource};
//!
//! let study = StreamKey::new(2024);
//! let mut rng = study.index(17).name("data").rng(); // replication 17, without running the 16 before it
//! let u = rng.uniform();
//! assert!(0.0 < u && u < 1.0);
//! assert_eq!(u, study.index(17).name("data").rng().uniform());
//! ```

mod key;
pub mod lanes;
mod uniform;
mod xoshiro;

pub use key::StreamKey;
pub use lanes::{LaneRng, VectorLevel};
pub use rand_core::{self, Rng, SeedableRng};
pub use uniform::{UniformSource, open_unit};
pub use xoshiro::Xoshiro;
