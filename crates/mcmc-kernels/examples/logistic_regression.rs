//! A Bayesian logistic regression: tuned chains from the log density alone, beside the Laplace approximation.
//!
//! `cargo run --release -p mcmc-kernels --example logistic_regression`

use mcmc_kernels::{ChainError, Sampler, find_mode};
use variates::math::ln_1p_exp;

/// Made-up doses, with the successes among ten trials at each.
const DATA: [(f64, f64); 5] = [(-2.0, 1.0), (-1.0, 2.0), (0.0, 6.0), (1.0, 7.0), (2.0, 10.0)];

fn log_posterior(beta: &[f64]) -> f64 {
    let log_likelihood = |(dose, successes): (f64, f64)| {
        let log_odds = beta[0] + beta[1] * dose;
        successes * log_odds - 10.0 * ln_1p_exp(log_odds)
    };
    DATA.into_iter().map(log_likelihood).sum::<f64>()
        - (beta[0] * beta[0] + beta[1] * beta[1]) / 50.0
}

fn main() -> Result<(), ChainError> {
    let draws = Sampler::new(1).draws(50_000).run_tuned(log_posterior, &[0.0, 0.0])?;
    let mode = find_mode(log_posterior, &[0.0, 0.0])?;
    for (position, name) in ["intercept", "slope"].into_iter().enumerate() {
        println!("{name:<10} mean {:.3}, mode {:.3}", draws.mean(position), mode.point()[position]);
    }
    let tally = &draws.tallies()[0];
    println!(
        "{}: accepted {:.0}%",
        tally.name,
        100.0 * tally.sampling.acceptance_rate().unwrap_or(0.0)
    );
    Ok(())
}
