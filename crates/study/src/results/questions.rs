//! The parts of an outcome that answer a question other than which sensors are best.

use serde::{Deserialize, Serialize};

/// How a design meets the target for one forecast. Every value is in the forecast's own unit.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[non_exhaustive]
pub struct TargetResult {
    /// The standard deviation that was asked for.
    pub target_std: f64,
    /// The forecast's greatest standard deviation with the installed sensors alone.
    pub installed_std: f64,
    /// The forecast's greatest standard deviation with the design, over the noise, the scenarios and any failures.
    pub worst_std: f64,
    /// The standard error that the samples leave in `worst_std`, or `None` with a single sample.
    pub standard_error: Option<f64>,
}

/// How uncertain one of the model's parameters is. Each value is taken where the forecasts' values of the same name are.
///
/// A Jacobian's parameters are in the units of its columns. Those of a named prior are in their own, about their likeliest
/// values.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[non_exhaustive]
pub struct ParameterStd {
    /// The parameter's name.
    pub name: String,
    /// The parameter's standard deviation with no sensor.
    pub prior_std: f64,
    /// The parameter's standard deviation with the installed sensors alone.
    pub installed_std: f64,
    /// The parameter's standard deviation with the design.
    pub posterior_std: f64,
}
