//! What `run` and `evaluate` found, as stored in `result.json`. Scripts read these names: add, never change.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::choices::{Criterion, Linearize, Method};

/// The version of every JSON object that the command prints.
pub const VERSION: u32 = 1;

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Record {
    pub version: u32,
    pub seed: u64,
    pub criterion: Criterion,
    /// Absent where the sensitivities came from files.
    pub linearize: Option<Linearize>,
    pub samples: usize,
    pub candidates: usize,
    /// Every sensor that is on, in the order of the candidates: `installed` and `added` together.
    pub design: Vec<String>,
    pub installed: Vec<String>,
    pub added: Vec<String>,
    /// The total cost of `added`, where sensors have costs.
    pub cost: Option<f64>,
    pub worst_case: WorstCase,
    /// The mean `C_i` that `worst_case.utility` includes. It is the same for every design.
    pub utility_offset: f64,
    /// Whether utilities are fractions of each scenario's own best.
    pub relative: bool,
    pub scenarios: Vec<ScenarioResult>,
    pub forecasts: BTreeMap<String, Forecast>,
    pub fresh_samples: Option<FreshSamples>,
    pub comparison: Option<Comparison>,
    /// One entry for each sensor of `design`, unless that was turned off.
    pub sensors: Vec<SensorWorth>,
    pub budget_curve: Vec<BudgetPoint>,
    /// Absent for `evaluate`.
    pub search: Option<Search>,
    pub optimality: Option<Optimality>,
    pub ensemble: EnsembleSummary,
    pub warnings: Vec<String>,
    pub seconds: Seconds,
    /// The problem file with every default filled in.
    pub problem: serde_json::Value,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct WorstCase {
    pub utility: f64,
    /// Of the mean over samples; absent with one sample.
    pub standard_error: Option<f64>,
    /// The uncertain noise parameters that bear on the design: `std.NAME`, `scale`, `rho`, `length`, `length.x`.
    pub parameters: BTreeMap<String, f64>,
    /// The least and greatest value that each of `parameters` may take.
    pub ranges: BTreeMap<String, [f64; 2]>,
    pub scenario: Option<String>,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct ScenarioResult {
    pub name: String,
    /// The design's worst case in this scenario alone, never as a fraction.
    pub utility: f64,
    /// With `relative`, the worst case of this scenario's own best design.
    pub best_utility: Option<f64>,
    pub efficiency: Option<f64>,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Forecast {
    pub prior_std: f64,
    pub posterior_std: f64,
}

/// The design's worst case on samples that the search never saw.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct FreshSamples {
    pub samples: usize,
    pub utility: f64,
    pub standard_error: Option<f64>,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Comparison {
    /// The design that is best at mid-range noise, and its own worst case.
    pub nominal_design: Vec<String>,
    pub nominal_worst_case: f64,
    /// The worst case of each of some random feasible designs.
    pub random_worst_cases: Vec<f64>,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct SensorWorth {
    pub name: String,
    /// How far the worst case falls if this sensor fails.
    pub loss: f64,
    pub substitute: Option<String>,
    /// The worst case with `substitute` in this sensor's place.
    pub substitute_worst_case: Option<f64>,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct BudgetPoint {
    pub budget: usize,
    pub worst_case: f64,
    pub design: Vec<String>,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Search {
    pub method: Method,
    pub converged: bool,
    pub rounds: Vec<Round>,
    /// For `policy-gradient`, the mean utility of the designs drawn at each step.
    pub policy_steps: Vec<f64>,
}

/// One turn of the loop of growing scenarios.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Round {
    /// What the round's design scored on the noise settings known so far.
    pub estimate: f64,
    /// What it scored at its true worst case.
    pub worst_case: f64,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Optimality {
    pub proven: bool,
    /// Exactly what was proven, or why nothing was.
    pub statement: String,
    pub designs: f64,
    pub covered: f64,
    pub estimated_seconds: f64,
    /// Whether the proof found a better design than the search.
    pub improved: bool,
}

#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub struct EnsembleSummary {
    pub computed: usize,
    pub cached: usize,
    /// The samples whose MAP point did not converge, from 0.
    pub unconverged: Vec<usize>,
    pub mean_newton_steps: Option<f64>,
    pub mean_cg_steps: Option<f64>,
}

#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub struct Seconds {
    pub ensemble: f64,
    pub search: f64,
    pub proof: f64,
    pub assessment: f64,
}
