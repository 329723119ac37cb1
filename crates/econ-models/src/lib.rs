//! Regression models, their classical and Bayesian estimators, and a runner for simulation studies.
//!
//! - [`Regression`]: four models, each by least squares, maximum likelihood or Bayes, with intervals and tests.
//! - [`het`] and [`ar1`]: the two models of Tanizaki's book, with its point estimators and its Gibbs samplers.
//! - [`study`]: any data generator and any estimators, on all cores, with the same bits every time.
//!
//! ```
//! use econ_models::rng_core::Xoshiro;
//! use econ_models::{Design, FitOptions, Method, Regression};
//!
//! let trend: Vec<f64> = (0..500).map(f64::from).collect();
//! let model = Regression::ar1(&Design::with_intercept(500).column("trend", trend))?;
//! let simulator = model.simulator(&[10.0, 0.1, 0.6, 1.0])?;
//! let fit = model.fit(&simulator.sample(&mut Xoshiro::new(1)), Method::Bayes, &FitOptions::default())?;
//! let rho = &fit.coefficients[2];
//! assert!((rho.estimate - 0.6).abs() < 4.0 * rho.std_error && fit.warnings.is_empty());
//! # Ok::<(), econ_models::ModelError>(())
//! ```

mod algebra;
pub mod ar1;
mod basis;
mod bayes;
mod design;
mod error;
mod gibbs;
pub mod het;
mod linear;
mod regression;
mod robust;
pub mod study;
mod triangle;

pub use bayes::{Posterior, Prior};
pub use design::Design;
pub use error::ModelError;
pub use gibbs::{GibbsOutput, GibbsSettings};
pub use regression::{
    BookOptions, Coefficient, Fit, FitOptions, Method, MlErrors, OlsErrors, Regression,
    SamplerKind, SimulatedErrors, Simulator, Test, TestKind, Warning,
};
pub use {diagnostics, rng_core, variates};
