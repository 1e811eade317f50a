//! The result of searching for a design, or of evaluating a given one.

use std::collections::BTreeMap;

use formats::gis::Projection;
use serde::{Deserialize, Serialize};

use super::assessment::{
    BetterDesign, BudgetPoint, CandidateWorth, Comparison, Forecast, FreshSamples, ScenarioResult, SensorWorth,
};
use super::checks::{LinearizationCheck, Resolution};
use super::fields::{Fields, Landmark, Site};
use super::questions::{ParameterStd, TargetResult};
use super::trust::{Gap, Sampling, TrueGain};
use super::work::{EnsembleSummary, RunCounts, Search, Seconds};
use crate::choices::{Criterion, Linearize};

/// A design, what it is worth, and how far to trust that. A stored `result.json` deserialises into this type.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Outcome {
    /// The version of the result's format, which is [`VERSION`](super::VERSION).
    pub version: u32,
    /// The problem's title, if it has one.
    #[serde(default)]
    pub title: Option<String>,
    /// The seed of every random draw.
    pub seed: u64,
    /// The criterion that the utilities measure.
    pub criterion: Criterion,
    /// The point at which each sample was linearised, or `None` if the sensitivities came from files.
    pub linearize: Option<Linearize>,
    /// The number of samples over which the worst case's utility is a mean.
    pub samples: usize,
    /// The number of candidate sensors.
    pub candidates: usize,
    /// The names of all sensors that are on, in the order of the candidates. They are `installed` and `added` together,
    /// without any that are `dropped`.
    pub design: Vec<String>,
    /// The names of the sensors that were there already.
    pub installed: Vec<String>,
    /// The names of the new sensors.
    pub added: Vec<String>,
    /// The names of the installed sensors to switch off. The list is empty unless the problem asks for those.
    #[serde(default)]
    pub dropped: Vec<String>,
    /// The number of measured readings that the problem gives as data.
    #[serde(default)]
    pub measured: usize,
    /// How the design meets each target, by the forecast's name.
    #[serde(default)]
    pub targets: BTreeMap<String, TargetResult>,
    /// The total cost of the new sensors, or `None` if the problem gives its sensors no costs.
    pub cost: Option<f64>,
    /// The design's least utility, and the noise and scenario at which it is reached.
    pub worst_case: WorstCase,
    /// The part of `worst_case.utility` that is the same for every design, in nats. For the fixed-MAP criterion at MAP
    /// points, it is the mean of the samples' constants `C_i`. Otherwise, and with `relative`, it is 0.
    pub utility_offset: f64,
    /// Whether utilities are fractions of what each scenario's own best design achieves.
    pub relative: bool,
    /// The design's worth in each scenario. The list is empty if the problem names no scenarios.
    pub scenarios: Vec<ScenarioResult>,
    /// The uncertainty of each forecast at the worst case, by the forecast's name.
    pub forecasts: BTreeMap<String, Forecast>,
    /// The design's worst case on fresh samples or on held-out runs. It is `None` if that check was turned off, if the
    /// design has no sensor, or if there is neither a model to run nor an ensemble of runs.
    pub fresh_samples: Option<FreshSamples>,
    /// The worth of the nominal design and of random designs, or `None` if that comparison was turned off.
    pub comparison: Option<Comparison>,
    /// What the failure of each sensor of `design` would cost. With more than 100 installed sensors, only the new ones
    /// are listed. The list is empty if it was turned off.
    pub sensors: Vec<SensorWorth>,
    /// The best design found for each number of new sensors, from one up to this design's. The list is empty unless it
    /// was asked for and the design was searched for.
    pub budget_curve: Vec<BudgetPoint>,
    /// How the search found the design, or `None` if the design was given.
    pub search: Option<Search>,
    /// How the proof of optimality ended, or `None` if the design was given, or if no proof was asked for and
    /// the designs are too many to cover unasked.
    pub optimality: Option<Optimality>,
    /// A feasible design that the assessment found to be better than the search's, if it met one.
    #[serde(default)]
    pub better_design: Option<BetterDesign>,
    /// A bound on how much better any other design can be. It is `None` if the design was given or no bound is known.
    #[serde(default)]
    pub gap: Option<Gap>,
    /// How much of the result may be owed to its samples, or `None` with a single sample.
    #[serde(default)]
    pub sampling: Option<Sampling>,
    /// The design's information gain without linearisation, or `None` unless it was asked for.
    #[serde(default)]
    pub true_gain: Option<TrueGain>,
    /// The check of the linearisation that every run makes.
    #[serde(default)]
    pub linearization: LinearizationCheck,
    /// The checks of the time step and of the mesh.
    #[serde(default)]
    pub resolution: Resolution,
    /// The utility of the installed sensors alone, at their own worst case and in the unit of [`WorstCase::utility`].
    /// It is `None` only in a result that was stored without it.
    #[serde(default)]
    pub installed_utility: Option<f64>,
    /// The design's worst-case utility if no sensor fails, or `None` unless the problem has failures.
    #[serde(default)]
    pub intact_utility: Option<f64>,
    /// The uncertainty of each parameter, for Jacobians and for your own model with derivatives, and of each unknown beside a
    /// built-in model's field. The list is empty for other models, if it was turned off, and if it was left out for its cost.
    #[serde(default)]
    pub parameters: Vec<ParameterStd>,
    /// The worth of each candidate that is neither installed nor excluded, in the order of the candidates. The list is
    /// empty if it was turned off, or left out for its cost.
    #[serde(default)]
    pub worth: Vec<CandidateWorth>,
    /// Whether the model is linear, so that one sample makes the values exact.
    #[serde(default)]
    pub exact: bool,
    /// The numbers of runs that were used and that failed, or `None` unless the model is an ensemble of runs.
    #[serde(default)]
    pub runs: Option<RunCounts>,
    /// What the problem's files left open, and how each point was settled.
    #[serde(default)]
    pub assumptions: Vec<String>,
    /// Where the samples came from, and the work that their MAP points took.
    pub ensemble: EnsembleSummary,
    /// The cautions to read before relying on this result.
    pub warnings: Vec<String>,
    /// The time that each stage took.
    pub seconds: Seconds,
    /// The problem's keys, with every default filled in.
    pub problem: serde_json::Value,
    /// The name, position and cost of every candidate. They are not serialised.
    #[serde(skip)]
    pub sites: Vec<Site>,
    /// The outline, the rivers, the wells, the forecasts' places and the problem's layers. They are not serialised.
    #[serde(skip)]
    pub landmarks: Vec<Landmark>,
    /// The way from the input's coordinates to those of `sites`, or `None` unless the input had a coordinate system. It is not
    /// serialised.
    #[serde(skip)]
    pub projection: Option<Projection>,
    /// The parameters' uncertainty before and after the design's readings. It is `None` if the options turned the
    /// fields off or there is no model to run, and it is not serialised.
    #[serde(skip)]
    pub fields: Option<Fields>,
}

/// A design's least utility over the noise and the scenarios.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[non_exhaustive]
pub struct WorstCase {
    /// The least utility found. It is in the criterion's unit: nats, or a fraction of variance removed. With
    /// `relative`, it is a fraction of what the scenario's own best design achieves.
    pub utility: f64,
    /// The standard error of `utility` as a mean over samples, in the same unit. It is `None` with a single sample.
    pub standard_error: Option<f64>,
    /// The value at the worst case of each uncertain noise parameter that bears on the design. The keys are `std.NAME`,
    /// `scale`, `rho`, `time_scale`, `length`, and `length.x` and its like for the other axes. A range in the model or the
    /// prior goes by its dotted key, such as `prior.correlation_length`.
    pub parameters: BTreeMap<String, f64>,
    /// The least and the greatest value that each of `parameters` may take.
    pub ranges: BTreeMap<String, [f64; 2]>,
    /// The name of the scenario in which the worst case is reached, or `None` if the problem names no scenarios.
    pub scenario: Option<String>,
    /// A utility below which the design falls for no noise within the ranges, in any scenario. It is `None` if no such
    /// bound is known.
    #[serde(default)]
    pub lower_bound: Option<f64>,
    /// Whether `lower_bound` meets `utility` to a relative 1e-6. For a variance, that is relative to the variance that
    /// remains, if this is less.
    #[serde(default)]
    pub certified: bool,
    /// The names of the sensors whose failure is the worst. The list is empty unless the problem has failures.
    #[serde(default)]
    pub failed: Vec<String>,
}

/// How the attempt to prove that the design is the best one ended.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Optimality {
    /// Whether the proof showed that no feasible design is better, in the sense that `statement` gives.
    pub proven: bool,
    /// The text that says exactly what was proven, or why nothing was.
    pub statement: String,
    /// The number of designs that have an allowed size, including those that a cost or a distance rules out.
    pub designs: f64,
    /// The number of those designs that the proof covered.
    pub covered: f64,
    /// The seconds that covering all the designs would take, at the rate reached. Under branch and bound, this estimate
    /// means little.
    pub estimated_seconds: f64,
    /// Whether the proof found a better design than the search had. If so, the outcome describes that design.
    pub improved: bool,
    /// Whether the proof rests on a worst case that is not certified: this design's or, with `relative`, that of a
    /// scenario's own best design.
    #[serde(default = "was_always_so")]
    pub conditional: bool,
}

/// A result that was stored without `conditional` had no certified worst case, so its proof was conditional.
fn was_always_so() -> bool {
    true
}
