//! Checks four autocorrelated chains, one of which has not forgotten its start.
//!
//! `cargo run -p diagnostics --example check_chains`

use diagnostics::{Chains, Geweke, LongRunVariance, Undefined};
use variates::StandardNormal;
use variates::prelude::*;

fn chain(seed: u64, start: f64) -> Vec<f64> {
    let mut rng = Xoshiro::new(seed);
    std::iter::successors(Some(start), |x| Some(0.95 * x + StandardNormal.sample(&mut rng)))
        .take(20_000)
        .collect()
}

fn main() -> Result<(), Undefined> {
    let draws = [chain(1, 0.0), chain(2, 0.0), chain(3, 0.0), chain(4, 1e4)];
    for burn_in in [0, 500] {
        let chains = Chains::new(draws.iter().map(|chain| &chain[burn_in..]))?;
        let last = chains.chains()[3];
        println!("burn-in {burn_in}");
        println!("  mean {:.3} ± {:.3}", chains.mean(), chains.mcse_mean()?);
        println!("  R-hat {:.4}, bulk ESS {:.0}", chains.rhat()?, chains.ess_bulk()?.value);
        let time = LongRunVariance::default().autocorrelation_time(last)?;
        println!(
            "  last chain: Geweke's z {:.2}, τ {time:.1} (truly 39)",
            Geweke::default().test(last)?.z
        );
    }
    Ok(())
}
