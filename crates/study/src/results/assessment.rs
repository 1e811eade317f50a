use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

/// The design in one scenario.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[non_exhaustive]
pub struct ScenarioResult {
    /// Of the scenario.
    pub name: String,
    /// The design's worst case in this scenario alone, never as a fraction.
    pub utility: f64,
    /// With `relative`, the worst case of this scenario's own best design.
    pub best_utility: Option<f64>,
    /// With `relative`, the ratio of the two, both without the offset.
    pub efficiency: Option<f64>,
}

/// A forecast's standard deviation.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Forecast {
    /// With no sensor.
    pub prior_std: f64,
    /// With the installed sensors alone, at their own worst case.
    #[serde(default)]
    pub installed_std: Option<f64>,
    /// With the design.
    pub posterior_std: f64,
    /// For an ensemble of runs, the error on runs that had no part in the choice or the fit.
    #[serde(default)]
    pub held_out_std: Option<f64>,
}

/// The design's worst case on samples that the search never saw. For an ensemble of runs, those are each run in turn,
/// held out from both the choice and the fit.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[non_exhaustive]
pub struct FreshSamples {
    /// How many.
    pub samples: usize,
    /// The worst case.
    pub utility: f64,
    /// Of the mean over those samples.
    pub standard_error: Option<f64>,
}

/// How other designs do.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Comparison {
    /// The design that is best at mid-range noise.
    pub nominal_design: Vec<String>,
    /// Its own worst case.
    pub nominal_worst_case: f64,
    /// The worst case of each of some random feasible designs.
    pub random_worst_cases: Vec<f64>,
}

/// What the failure of one sensor would mean.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[non_exhaustive]
pub struct SensorWorth {
    /// Of the sensor.
    pub name: String,
    /// How far the worst case falls without it.
    pub loss: f64,
    /// The best candidate to take its place, if the constraints allow any.
    pub substitute: Option<String>,
    /// The worst case with `substitute` in this sensor's place.
    pub substitute_worst_case: Option<f64>,
}

/// One candidate, added alone to the installed sensors, at the worst case of those together.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[non_exhaustive]
pub struct CandidateWorth {
    /// Of the candidate.
    pub name: String,
    /// In the unit of the design's.
    pub utility: f64,
    /// Each forecast's standard deviation.
    pub forecasts: BTreeMap<String, f64>,
}

/// The best design found for one budget.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[non_exhaustive]
pub struct BudgetPoint {
    /// The number of new sensors.
    pub budget: usize,
    /// Of `design`.
    pub worst_case: f64,
    /// With the installed sensors.
    pub design: Vec<String>,
}

/// A design that beats the one that the search returned.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[non_exhaustive]
pub struct BetterDesign {
    /// With the installed sensors.
    pub design: Vec<String>,
    /// Its worst case.
    pub worst_case: f64,
}
