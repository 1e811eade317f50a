//! The result of fitting a model to measured data.

use serde::{Serialize, Serializer};

use super::fields::Fields;

/// The parameters that best explain measured data (the MAP point), and the Laplace posterior around them.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct Inversion {
    /// The version of the result's format, which is [`VERSION`](super::VERSION).
    pub version: u32,
    /// Whether the solve for the MAP point met its tolerance.
    pub converged: bool,
    /// The prior's term of the objective at the MAP point `m`: `½ ‖m − m_pr‖²` in the norm of `C⁻¹`, where `m_pr` and
    /// `C` are the prior's mean and covariance.
    pub prior_term: f64,
    /// The data's term of the objective at the MAP point `m`: `½ ‖F(m) − y‖²` in the norm of `Γ⁻¹`, where `F` is the
    /// model, `y` the data and `Γ` the noise covariance.
    pub misfit_term: f64,
    /// The name of each reading that was measured, with the model's value for it at the MAP point.
    #[serde(serialize_with = "as_object")]
    pub fitted: Vec<(String, f64)>,
    /// The name of each reading that was not measured, with the model's value for it at the MAP point.
    #[serde(serialize_with = "as_object")]
    pub predicted: Vec<(String, f64)>,
    /// The name of each forecast, with its value and its uncertainty.
    #[serde(serialize_with = "as_object")]
    pub forecasts: Vec<(String, FittedForecast)>,
    /// The name of each unknown beside a built-in model's field, with its value and its uncertainty. The name of a natural
    /// logarithm has `log_` in it.
    #[serde(serialize_with = "as_object")]
    pub unknowns: Vec<(String, FittedForecast)>,
    /// The posterior's Kullback-Leibler divergence from the prior, in nats.
    pub information_gain: f64,
    /// The number of Newton steps taken to find the MAP point.
    pub newton_steps: usize,
    /// The number of conjugate-gradient steps within all of those Newton steps.
    pub cg_steps: usize,
    /// The cautions to read before relying on this result.
    pub warnings: Vec<String>,
    /// The problem's random seed, on which an inversion does not depend.
    pub seed: u64,
    /// The problem's keys, with every default filled in.
    pub problem: serde_json::Value,
    /// The measured values, in the order of `fitted`. They are not serialised.
    #[serde(skip)]
    pub measured: Vec<f64>,
    /// Whether the problem gives ranges for the noise, in which case the inversion took the middle of each. This is not
    /// serialised.
    #[serde(skip)]
    pub noise_is_uncertain: bool,
    /// The MAP point and its uncertainty, or `None` if the options turned the fields off. They are not serialised.
    #[serde(skip)]
    pub fields: Option<Fields>,
}

/// One forecast, given measured data. Every value is in the forecast's own unit.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct FittedForecast {
    /// The forecast's value at the MAP point.
    pub value: f64,
    /// The forecast's standard deviation without the data, with the model linearised at the MAP point.
    pub prior_std: f64,
    /// The forecast's standard deviation with the data, with the model linearised at the MAP point.
    pub posterior_std: f64,
}

/// Serialises named entries as one object, in their own order.
fn as_object<S: Serializer>(entries: &[(String, impl Serialize)], serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_map(entries.iter().map(|(name, value)| (name, value)))
}
