//! Section 12.2.2: β from its conditional, ρ by an independence step from U(−1, 1), and σ² from its conditional.

use econ_models::ar1::{Ar1Model, Ar1Parameters};
use econ_models::study::{Estimator, estimator_fn};
use econ_models::{Design, ModelError};
use mcmc_kernels::Chain;
use mcmc_kernels::kernel::{Block, Gibbs, Metropolis, Scan};
use mcmc_kernels::proposal::proposal_fn;
use rng_core::classic::Lecuyer88;
use rng_core::{SeedableRng, UniformSource};
use variates::classic::{ClassicGamma, GammaAlgorithm};
use variates::linalg::dot;
use variates::math::ln;

use super::{average, draw_beta, errors};

/// The innovations of the series `u`, over their standard deviation.
fn whiten(at: &Ar1Parameters, u: &[f64]) -> Vec<f64> {
    let (first, sd) = ((1.0 - at.rho * at.rho).sqrt() * u[0], at.sigma2.sqrt());
    let later = u.windows(2).map(|pair| pair[1] - at.rho * pair[0]);
    [first].into_iter().chain(later).map(|innovation| innovation / sd).collect()
}

/// The plain twin of [`Ar1Model::gibbs`]. `length` is the burn-in and the number of draws.
pub fn ar1_gibbs(
    design: Design,
    length: (usize, usize),
) -> Result<impl Estimator<Vec<f64>>, ModelError> {
    let model = Ar1Model::new(&design)?;
    let chi_squared =
        ClassicGamma::with_scale(GammaAlgorithm::Combined, 0.5 * design.rows() as f64, 2.0)?;
    let names = model.parameter_names().into_iter().chain(["acceptance".to_owned()]);
    Ok(estimator_fn(names, move |y: &Vec<f64>, rng| {
        let x = design.columns();
        let squares = |at: &Ar1Parameters| {
            let innovations = whiten(at, &errors(x, y, &at.beta));
            dot(&innovations, &innovations)
        };
        let beta = Gibbs::new(|at: &mut Ar1Parameters, rng: &mut Lecuyer88| {
            at.beta = draw_beta(x, y, |u| whiten(at, u), rng)?;
            Ok(())
        });
        let uniform = proposal_fn(|_: &f64, to: &mut f64, rng: &mut Lecuyer88| {
            *to = 2.0 * rng.uniform() - 1.0;
            0.0
        });
        let rho = Block::new(|at: &mut Ar1Parameters| &mut at.rho, Metropolis::new(uniform))
            .with_conditional(|at: &Ar1Parameters| 0.5 * (ln(1.0 - at.rho * at.rho) - squares(at)));
        let sigma2 = Gibbs::new(|at: &mut Ar1Parameters, rng: &mut Lecuyer88| {
            at.sigma2 *= squares(at) / chi_squared.draw(rng);
            Ok(())
        });
        let kernel = Scan::cyclic((beta, rho, sigma2));
        let chain =
            Chain::new(&mcmc_kernels::Flat, kernel, model.ml(y)?, Lecuyer88::from_rng(rng))?;
        average(chain, length, Ar1Parameters::to_vec)
    }))
}
