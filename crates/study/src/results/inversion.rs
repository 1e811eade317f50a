use serde::{Serialize, Serializer};

use super::fields::Fields;

/// The MAP point for measured data, and its Laplace posterior.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct Inversion {
    /// Of this format.
    pub version: u32,
    /// Whether the MAP point met its tolerance.
    pub converged: bool,
    /// `½ ‖m − m_pr‖²` in the norm of `C⁻¹`.
    pub prior_term: f64,
    /// `½ ‖F(m) − y‖²` in the norm of `Γ⁻¹`.
    pub misfit_term: f64,
    /// The model at the MAP point, for each reading that was measured.
    #[serde(serialize_with = "as_object")]
    pub fitted: Vec<(String, f64)>,
    /// The same for the others.
    #[serde(serialize_with = "as_object")]
    pub predicted: Vec<(String, f64)>,
    /// Each forecast.
    #[serde(serialize_with = "as_object")]
    pub forecasts: Vec<(String, FittedForecast)>,
    /// The posterior's Kullback-Leibler divergence from the prior, in nats.
    pub information_gain: f64,
    /// Of the MAP solve.
    pub newton_steps: usize,
    /// Of the MAP solve.
    pub cg_steps: usize,
    /// What to know before relying on this.
    pub warnings: Vec<String>,
    /// The problem's, on which an inversion does not depend.
    pub seed: u64,
    /// The problem's keys with every default filled in.
    pub problem: serde_json::Value,
    /// The data, in the order of `fitted`. Not serialised.
    #[serde(skip)]
    pub measured: Vec<f64>,
    /// If so, it was taken at the middle of its ranges. Not serialised.
    #[serde(skip)]
    pub noise_is_uncertain: bool,
    /// The MAP point and its uncertainty, unless they were turned off. Not serialised.
    #[serde(skip)]
    pub fields: Option<Fields>,
}

/// A forecast, given measured data.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct FittedForecast {
    /// At the MAP point.
    pub value: f64,
    /// Its standard deviation without the data.
    pub prior_std: f64,
    /// And with them.
    pub posterior_std: f64,
}

fn as_object<S: Serializer>(entries: &[(String, impl Serialize)], serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_map(entries.iter().map(|(name, value)| (name, value)))
}
