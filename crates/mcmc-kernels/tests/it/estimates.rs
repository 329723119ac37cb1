//! Averages and marginal likelihoods. Over repeated runs, each error in standard errors must have mean 0 and size 1.

use mcmc_kernels::averages::{log_mean_exp, weighted_mean};
use mcmc_kernels::evidence::{chib, chib_jeliazkov, metropolis_ordinate};
use mcmc_kernels::kernel::Metropolis;
use mcmc_kernels::proposal::RandomWalk;
use mcmc_kernels::{Chain, ChainError};
use variates::math::{LN_2PI, ln};
use variates::prelude::*;
use variates::{Estimate, Normal};

use crate::z_score;

/// A normal with unit variances and correlation 0.6, whose integral is 0.8 × 2π × e⁻⁹⁰⁰.
fn target(x: &[f64; 2]) -> f64 {
    -900.0 - (x[0] * x[0] - 1.2 * x[0] * x[1] + x[1] * x[1]) / 1.28
}

fn errors(seed: u64) -> Result<[f64; 5], ChainError> {
    let (mut walk, point, rng) = (RandomWalk::normal(1.3)?, [0.2, -0.1], &mut Xoshiro::new(seed));
    let draws_by = |walk: RandomWalk, name: &str| {
        let mut draws = Vec::new();
        let mut chain = Chain::new(
            &target,
            Metropolis::new(walk),
            point,
            StreamKey::new(seed).name(name).rng(),
        )?;
        chain.burn_in(100).and_then(|()| chain.for_each(20_000, |&x| draws.push(x))).map(|()| draws)
    };
    let (free, pinned) =
        (draws_by(walk.clone(), "free")?, draws_by(walk.clone().on(1..2), "pinned")?);
    let each = |f: &dyn Fn(&[f64; 2]) -> f64| free.iter().map(f).collect::<Vec<f64>>();
    let second =
        Estimate { value: Normal::new(0.6 * point[0], 0.8)?.log_density(point[1]), std_error: 0.0 };
    let by_gibbs =
        log_mean_exp(&each(&|x| Normal::new(0.6 * x[1], 0.8).unwrap().log_density(point[0])))?;
    let by_metropolis = metropolis_ordinate(
        &target,
        &mut walk.clone().on(0..1),
        &free,
        |x| x[0] = point[0],
        &pinned,
        rng,
    )?;
    let (tilt, integral) = (each(&|x| 0.5 * x[0]), -900.0 + LN_2PI + ln(0.8));
    Ok([
        (weighted_mean(&each(&|x| x[1]), &tilt)?, 0.3),
        (log_mean_exp(&tilt)?, 0.125),
        (chib(target(&point), &[by_gibbs, second])?, integral),
        (chib(target(&point), &[by_metropolis, second])?, integral),
        (chib_jeliazkov(&target, &mut walk, &free, &point, rng)?, integral),
    ]
    .map(|(estimate, exact)| (estimate.value - exact) / estimate.std_error))
}

#[test]
fn each_estimate_is_right_with_an_honest_standard_error() {
    let runs: Vec<[f64; 5]> = (0..200).map(|seed| errors(seed).unwrap()).collect();
    for i in 0..5 {
        // With 32 batches the errors are t with 31 degrees of freedom.
        assert!(
            z_score(runs.iter().map(|z| z[i]), 0.0).abs() < 4.0
                && z_score(runs.iter().map(|z| z[i] * z[i]), 31.0 / 29.0).abs() < 4.0,
            "estimate {i}"
        );
    }
    assert!(
        log_mean_exp(&[0.0; 31]).is_err()
            && log_mean_exp(&[f64::NAN; 40]).is_err()
            && log_mean_exp(&[f64::NEG_INFINITY; 40]).is_err()
    );
}
