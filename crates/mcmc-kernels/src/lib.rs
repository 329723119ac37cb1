//! Markov chain Monte Carlo from small parts.

pub mod lanes;
