use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::assessment::{
    BetterDesign, BudgetPoint, CandidateWorth, Comparison, Forecast, FreshSamples, ScenarioResult, SensorWorth,
};
use super::fields::{Fields, Site};
use super::trust::{Gap, Sampling, TrueGain};
use super::work::{EnsembleSummary, RunCounts, Search, Seconds};
use crate::choices::{Criterion, Linearize};

/// A design, what it is worth, and how far to trust that. A stored `result.json` deserialises into it.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Outcome {
    /// Of this format.
    pub version: u32,
    /// Of every random draw.
    pub seed: u64,
    /// What the utilities measure.
    pub criterion: Criterion,
    /// Absent where the sensitivities came from files.
    pub linearize: Option<Linearize>,
    /// How many each utility is a mean over.
    pub samples: usize,
    /// The number of candidate sensors.
    pub candidates: usize,
    /// Every sensor that is on, in the order of the candidates: `installed` and `added` together.
    pub design: Vec<String>,
    /// The sensors that were there already.
    pub installed: Vec<String>,
    /// The new ones.
    pub added: Vec<String>,
    /// The total cost of `added`, where sensors have costs.
    pub cost: Option<f64>,
    /// The design's least utility, and where it is reached.
    pub worst_case: WorstCase,
    /// The mean `C_i` that `worst_case.utility` includes. It is the same for every design.
    pub utility_offset: f64,
    /// Whether utilities are fractions of each scenario's own best.
    pub relative: bool,
    /// One entry for each scenario, if the problem names any.
    pub scenarios: Vec<ScenarioResult>,
    /// Each forecast at the worst case.
    pub forecasts: BTreeMap<String, Forecast>,
    /// Absent where they were turned off, or there is no model to run.
    pub fresh_samples: Option<FreshSamples>,
    /// Absent where it was turned off.
    pub comparison: Option<Comparison>,
    /// One entry for each sensor of `design`, unless that was turned off.
    pub sensors: Vec<SensorWorth>,
    /// Empty unless it was asked for.
    pub budget_curve: Vec<BudgetPoint>,
    /// Absent for a design that was given.
    pub search: Option<Search>,
    /// Absent unless a proof was asked for.
    pub optimality: Option<Optimality>,
    /// A feasible design that the assessment found to be better than the search's.
    #[serde(default)]
    pub better_design: Option<BetterDesign>,
    /// Absent for a design that was given, and where no bound is known.
    #[serde(default)]
    pub gap: Option<Gap>,
    /// Absent with one sample.
    #[serde(default)]
    pub sampling: Option<Sampling>,
    /// Absent unless it was asked for.
    #[serde(default)]
    pub true_gain: Option<TrueGain>,
    /// The worst case of the installed sensors alone. Absent only from results that were stored without it.
    #[serde(default)]
    pub installed_utility: Option<f64>,
    /// Each candidate that may be added, in their order. Empty where that was turned off.
    #[serde(default)]
    pub worth: Vec<CandidateWorth>,
    /// Whether the model is linear, so that one sample makes the values exact.
    #[serde(default)]
    pub exact: bool,
    /// Absent unless the model is an ensemble of runs.
    #[serde(default)]
    pub runs: Option<RunCounts>,
    /// What the problem's files left open, and how that was settled.
    #[serde(default)]
    pub assumptions: Vec<String>,
    /// How the samples were come by.
    pub ensemble: EnsembleSummary,
    /// What to know before relying on this.
    pub warnings: Vec<String>,
    /// The time that each stage took.
    pub seconds: Seconds,
    /// The problem's keys with every default filled in.
    pub problem: serde_json::Value,
    /// Every candidate. Not serialised.
    #[serde(skip)]
    pub sites: Vec<Site>,
    /// The uncertainty before and after, unless it was turned off or there is no model to run. Not serialised.
    #[serde(skip)]
    pub fields: Option<Fields>,
}

/// A design's least utility over the noise and the scenarios.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[non_exhaustive]
pub struct WorstCase {
    /// In the criterion's unit, or a fraction with `relative`.
    pub utility: f64,
    /// Of the mean over samples; absent with one sample.
    pub standard_error: Option<f64>,
    /// The uncertain noise parameters that bear on the design: `std.NAME`, `scale`, `rho`, `length`, `length.x`.
    pub parameters: BTreeMap<String, f64>,
    /// The least and greatest value that each of `parameters` may take.
    pub ranges: BTreeMap<String, [f64; 2]>,
    /// Its name, if the problem names any.
    pub scenario: Option<String>,
    /// No noise within the ranges, in any scenario, does worse. Absent where no bound is known.
    #[serde(default)]
    pub lower_bound: Option<f64>,
    /// Whether that bound meets `utility` to a relative 1e-6.
    #[serde(default)]
    pub certified: bool,
}

/// How a proof ended.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Optimality {
    /// Whether `statement` says that no design is better.
    pub proven: bool,
    /// Exactly what was proven, or why nothing was.
    pub statement: String,
    /// How many have an allowed size, including those that a cost or a distance rules out.
    pub designs: f64,
    /// How many of them were covered.
    pub covered: f64,
    /// The time for all of them, at the rate reached.
    pub estimated_seconds: f64,
    /// Whether the proof found a better design than the search.
    pub improved: bool,
    /// Whether the proof rests on a worst case that is not certified: this design's or, with `relative`, that of a
    /// scenario's own best.
    #[serde(default = "was_always_so")]
    pub conditional: bool,
}

fn was_always_so() -> bool {
    true
}
