//! The models and the methods, by name.

use anyhow::{Context, bail};
use clap::ValueEnum;
use econ_models::{Method, ModelError, Regression};
use econmc_table::suggestion;
use serde::{Deserialize, Serialize};
use variates::ParameterError;

use crate::formula::Data;
use crate::settings::Settings;

const MOST_VARIANCE_TERMS: usize = 50;

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Model {
    /// Multiplicative heteroscedasticity: the log of the error variance is linear in --variance
    Het,
    /// AR(1) errors
    Ar1,
    /// Independent normal errors
    Linear,
    /// Student-t errors, which resist outliers
    Robust,
}

impl Model {
    pub fn title(self) -> &'static str {
        match self {
            Self::Het => "Regression with multiplicative heteroscedasticity",
            Self::Ar1 => "Regression with AR(1) errors",
            Self::Linear => "Linear regression",
            Self::Robust => "Regression with Student-t errors",
        }
    }

    pub fn build(self, data: &Data, settings: &Settings) -> anyhow::Result<Regression> {
        Ok(match self {
            Self::Het => {
                let variance =
                    data.variance.as_ref().context("the het model needs a variance formula")?;
                if variance.names().len() > MOST_VARIANCE_TERMS {
                    bail!("the variance formula makes more than {MOST_VARIANCE_TERMS} columns");
                }
                Regression::het(&data.mean, variance)?
            }
            Self::Ar1 => Regression::ar1_with_periods(&data.mean, &data.periods)?,
            Self::Linear => Regression::linear(&data.mean)?,
            Self::Robust => Regression::robust(&data.mean, settings.df())?,
        })
    }
}

/// The setting that an error is about, by its key in a study file.
pub fn setting_at_fault(error: &anyhow::Error) -> Option<&'static str> {
    match error.downcast_ref()? {
        ModelError::Parameter(
            ParameterError::OutOfRange { name, .. } | ParameterError::WrongLength { name, .. },
        ) => Some(name),
        ModelError::TooFewRows { .. } => Some("n"),
        ModelError::NoSuchMethod { .. } => Some("estimators"),
        _ => None,
    }
}

pub fn method_named(name: &str) -> Result<Method, String> {
    let names = || Method::ALL.iter().map(|method| method.name());
    let unknown = || {
        format!(
            "there is no method {name:?}{}; there are {}",
            suggestion(name, names()),
            names().collect::<Vec<_>>().join(", ")
        )
    };
    Method::ALL.iter().copied().find(|method| method.name() == name).ok_or_else(unknown)
}
