//! The book's two samplers as the book ran them: one chain at a time, in the original regressors, on L'Ecuyer's
//! (1988) uniforms and Box–Muller normals. They are composed from the generic kernels, and check the lane samplers.

mod ar1;
mod het;

pub use ar1::ar1_gibbs;
use econ_models::study::Outcome;
pub use het::het_gibbs;
use mcmc_kernels::{Chain, Kernel, Target};
use rng_core::classic::Lecuyer88;
use variates::ParameterError;
use variates::classic::NormalAlgorithm;
use variates::linalg::{Cholesky, Matrix, add_scaled, dot};

fn normal(rng: &mut Lecuyer88) -> f64 {
    NormalAlgorithm::BoxMuller.draw(rng)
}

/// y − Xβ.
fn errors(columns: &[Vec<f64>], y: &[f64], beta: &[f64]) -> Vec<f64> {
    let mut errors = y.to_vec();
    columns.iter().zip(beta).for_each(|(column, beta)| add_scaled(&mut errors, -beta, column));
    errors
}

/// A draw of β under a flat prior, where `whiten` turns the errors into independent standard normals.
fn draw_beta(
    columns: &[Vec<f64>],
    y: &[f64],
    whiten: impl Fn(&[f64]) -> Vec<f64>,
    rng: &mut Lecuyer88,
) -> Result<Vec<f64>, ParameterError> {
    let (x, y) = (columns.iter().map(|column| whiten(column)).collect::<Vec<_>>(), whiten(y));
    let root = Cholesky::new(&Matrix::symmetric_from_fn(x.len(), |i, j| dot(&x[i], &x[j])))?;
    let mut beta: Vec<f64> = x.iter().map(|column| dot(column, &y)).collect();
    root.solve_lower(&mut beta);
    beta.iter_mut().for_each(|value| *value += normal(rng));
    root.solve_upper(&mut beta);
    Ok(beta)
}

/// The posterior means, and then the acceptance rate over the whole run.
fn average<X: Clone, T: Target<X>, K: Kernel<X, Lecuyer88>>(
    mut chain: Chain<'_, X, T, K, Lecuyer88>,
    (burn_in, draws): (usize, usize),
    parameters: impl Fn(&X) -> Vec<f64>,
) -> Outcome {
    let mut means = vec![0.0; parameters(chain.state()).len()];
    chain.burn_in(burn_in)?;
    chain
        .for_each(draws, |state| add_scaled(&mut means, 1.0 / draws as f64, &parameters(state)))?;
    let tally = chain.tallies().remove(0);
    means
        .push((tally.burn_in.accepted + tally.sampling.accepted) as f64 / (burn_in + draws) as f64);
    Ok(means.into())
}
