//! The classic tests on one chain. Their defaults, and their results, are those of R's `coda`.

mod geweke;
mod heidelberger_welch;
mod raftery_lewis;

pub use geweke::{Geweke, ZTest};
pub use heidelberger_welch::{HeidelbergerWelch, Stationarity};
pub use raftery_lewis::{RafteryLewis, RunLength};
