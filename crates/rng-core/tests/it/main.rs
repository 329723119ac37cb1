//! The tests of `rng-core`.

mod classic;
mod saved_states;
mod streams;
