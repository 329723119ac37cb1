//! Regression models, their classical and Bayesian estimators, and a runner for simulation studies.
//!
//! - [`het`]: Harvey's multiplicative heteroscedasticity.
//! - [`ar1`]: regression with AR(1) errors.
//! - [`study`]: any data generator and any estimators, on all cores, with the same bits every time.
//!
//! ```
//! use econ_models::Design;
//! use econ_models::ar1::{Ar1Model, Ar1Parameters, Ar1Start};
//! use rng_core::Xoshiro;
//!
//! let trend: Vec<f64> = (0..500).map(f64::from).collect();
//! let model = Ar1Model::new(&Design::with_intercept(500).column("trend", trend))?;
//! let truth = Ar1Parameters::new(vec![10.0, 0.1], 0.6, 1.0);
//! let y = model.simulator(&truth, Ar1Start::Stationary)?.draw(&mut Xoshiro::new(1));
//! assert!((model.ml(&y)?.rho - 0.6).abs() < 0.15);
//! # Ok::<(), econ_models::ModelError>(())
//! ```

pub mod ar1;
mod basis;
mod design;
mod error;
mod gibbs;
pub mod het;
pub mod study;

pub use design::Design;
pub use error::ModelError;
pub use gibbs::{GibbsOutput, GibbsSettings};
