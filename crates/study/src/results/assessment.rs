//! The parts of an outcome that assess its design: by scenario, forecast, sensor and budget, and against other designs.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

/// What the design is worth in one scenario.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[non_exhaustive]
pub struct ScenarioResult {
    /// The scenario's name.
    pub name: String,
    /// The design's worst-case utility in this scenario alone. It is in the criterion's own unit, even with `relative`.
    pub utility: f64,
    /// The worst-case utility of this scenario's own best design, in the criterion's own unit. It is `None` without
    /// `relative`.
    pub best_utility: Option<f64>,
    /// The ratio of `utility` to `best_utility`, after the offset is subtracted from both. It is `None` without
    /// `relative`.
    pub efficiency: Option<f64>,
}

/// How uncertain one forecast is. Every value is in the forecast's own unit.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Forecast {
    /// The forecast's mean over the samples, in the scenario that is worst for the design. It is `None` if the model gives
    /// none, as a Jacobian does not.
    #[serde(default)]
    pub value: Option<f64>,
    /// The unit that the problem gives the forecast.
    #[serde(default)]
    pub unit: Option<String>,
    /// Whether the forecast is the flow in through a boundary, so that a negative value is a flow out.
    #[serde(default)]
    pub is_inflow: bool,
    /// The forecast's standard deviation with no sensor.
    pub prior_std: f64,
    /// The forecast's standard deviation with the installed sensors alone, under their own worst noise in the scenario
    /// that is worst for the design. It is `None` only in a result that was stored without it.
    #[serde(default)]
    pub installed_std: Option<f64>,
    /// The forecast's standard deviation with the design, at the design's worst case.
    pub posterior_std: f64,
    /// The forecast's root mean squared error on runs that had no part in choosing the design or in fitting it. It is
    /// `None` unless the model is an ensemble of runs and the design has a sensor.
    #[serde(default)]
    pub held_out_std: Option<f64>,
    /// The forecast's standard deviation with the design if no sensor fails, or `None` unless the problem has failures.
    #[serde(default)]
    pub intact_std: Option<f64>,
    /// What `posterior_std` would be if one group of parameters were known exactly, by the group's name. It is empty
    /// unless the outcome lists parameters.
    #[serde(default)]
    pub if_known: BTreeMap<String, f64>,
}

/// The design's worst case on samples that the search never saw. For an ensemble of runs, each run is held out in turn
/// from both the choice and the fit, and serves as such a sample.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[non_exhaustive]
pub struct FreshSamples {
    /// The number of fresh samples, or of held-out runs.
    pub samples: usize,
    /// The worst-case utility on those samples, in the unit of [`WorstCase::utility`](super::WorstCase::utility).
    pub utility: f64,
    /// The standard error of `utility`, in the same unit. It is `None` with a single sample.
    pub standard_error: Option<f64>,
}

/// What other designs are worth, in the unit of [`WorstCase::utility`](super::WorstCase::utility).
#[derive(Debug, Clone, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Comparison {
    /// The names of the sensors of the nominal design, the installed ones included. That design is the best one found
    /// for noise in the middle of its ranges.
    pub nominal_design: Vec<String>,
    /// The nominal design's utility at its own worst case.
    pub nominal_worst_case: f64,
    /// The worst-case utility of each of some random feasible designs.
    pub random_worst_cases: Vec<f64>,
}

/// What the design loses if one sensor fails, in the unit of [`WorstCase::utility`](super::WorstCase::utility).
#[derive(Debug, Clone, Serialize, Deserialize)]
#[non_exhaustive]
pub struct SensorWorth {
    /// The sensor's name.
    pub name: String,
    /// The amount by which the worst-case utility falls without this sensor.
    pub loss: f64,
    /// The name of the best candidate to take this sensor's place, or `None` if the constraints allow none.
    pub substitute: Option<String>,
    /// The design's worst-case utility with `substitute` in this sensor's place.
    pub substitute_worst_case: Option<f64>,
    /// Each forecast's standard deviation without this sensor, by the forecast's name and in its own unit. It is taken in
    /// the scenario that is worst for the design.
    #[serde(default)]
    pub forecasts: BTreeMap<String, f64>,
}

/// What one candidate is worth when it is added alone to the installed sensors. The values hold at the worst case of
/// those sensors and the candidate together.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[non_exhaustive]
pub struct CandidateWorth {
    /// The candidate's name.
    pub name: String,
    /// The worst-case utility of the installed sensors with this candidate, in the unit of
    /// [`WorstCase::utility`](super::WorstCase::utility).
    pub utility: f64,
    /// Each forecast's standard deviation with those sensors, by the forecast's name and in its own unit. It is taken in
    /// the scenario that is worst for the design, as the result's other figures for the forecast are.
    pub forecasts: BTreeMap<String, f64>,
}

/// The best design found for one budget.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[non_exhaustive]
pub struct BudgetPoint {
    /// The number of new sensors.
    pub budget: usize,
    /// The worst-case utility of `design`, in the unit of [`WorstCase::utility`](super::WorstCase::utility).
    pub worst_case: f64,
    /// The names of the design's sensors, the installed ones included.
    pub design: Vec<String>,
}

/// A feasible design that beats the one that the search returned.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[non_exhaustive]
pub struct BetterDesign {
    /// The names of the better design's sensors, the installed ones included.
    pub design: Vec<String>,
    /// The better design's worst-case utility, in the unit of [`WorstCase::utility`](super::WorstCase::utility).
    pub worst_case: f64,
}
