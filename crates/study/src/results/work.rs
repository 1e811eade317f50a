use serde::{Deserialize, Serialize};

use crate::choices::Method;

/// How the design was found.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Search {
    /// How designs were proposed.
    pub method: Method,
    /// False if the rounds ran out.
    pub converged: bool,
    /// Each in turn.
    pub rounds: Vec<Round>,
    /// For `policy-gradient`, the mean utility of the designs drawn at each step.
    pub policy_steps: Vec<f64>,
}

/// One turn of a search: a design, and then its worst case.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Round {
    /// What the round's design scored under the conditions known so far.
    pub estimate: f64,
    /// What it scored at its true worst case.
    pub worst_case: f64,
}

/// How the samples were come by.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
#[non_exhaustive]
pub struct EnsembleSummary {
    /// How many were computed, or read from the problem's files.
    pub computed: usize,
    /// How many came from the cache.
    pub cached: usize,
    /// The samples whose MAP point did not converge, from 0.
    pub unconverged: Vec<usize>,
    /// For each MAP point.
    pub mean_newton_steps: Option<f64>,
    /// For each MAP point.
    pub mean_cg_steps: Option<f64>,
}

/// The runs of an ensemble.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[non_exhaustive]
pub struct RunCounts {
    /// How many the values rest on.
    pub used: usize,
    /// How many were dropped.
    pub failed: usize,
}

/// The time that each stage took.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Seconds {
    /// Computing or reading the samples.
    pub ensemble: f64,
    /// Finding the design and its worst case.
    pub search: f64,
    /// 0 without one.
    pub proof: f64,
    /// Fresh samples, other designs, each sensor's worth, the gap and the true gain.
    pub assessment: f64,
}
