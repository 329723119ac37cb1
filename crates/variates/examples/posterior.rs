//! One posterior mean three ways: by quadrature, by importance sampling, and from a bulk fill of exact draws.
//!
//! `cargo run --release -p variates --example posterior`

use variates::general::ImportanceSample;
use variates::integrate::{Grid, Rule};
use variates::math::ln;
use variates::prelude::*;
use variates::{Gamma, LogNormal, SamplingError};

fn main() -> Result<(), SamplingError> {
    // 17 events in 4 years, with a flat prior on the yearly rate. The posterior is Gamma(18, rate 4), with mean 4.5.
    let log_posterior = |rate: f64| 17.0 * ln(rate) - 4.0 * rate;

    let grid = Grid::evenly_spaced(0.0, 20.0, 401, Rule::Trapezoid)?;
    println!("quadrature           {:.4}", grid.posterior(log_posterior)?.mean(|rate| rate)?);

    let proposal = LogNormal::new(ln(4.5), 0.5)?;
    let sample = ImportanceSample::new(
        |&rate| log_posterior(rate),
        &proposal,
        100_000,
        &mut Xoshiro::new(1),
    )?;
    let mean = sample.mean(|&rate| rate)?;
    println!("importance sampling  {:.4} ± {:.4}", mean.value, mean.std_error);
    if let Some(warning) = sample.warning() {
        println!("warning: {warning}");
    }

    let mut draws = vec![0.0; 10_000_000];
    Gamma::with_rate(18.0, 4.0)?.fill(&mut LaneRng::new(1), &mut draws);
    println!("ten million draws    {:.4}", draws.iter().sum::<f64>() / draws.len() as f64);
    Ok(())
}
