//! The parts of an outcome that record the work behind it.

use serde::{Deserialize, Serialize};

use crate::choices::Method;

/// How the search found the design.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Search {
    /// The method by which designs were proposed.
    pub method: Method,
    /// Whether the search converged before its rounds ran out. That does not prove that the design is the best.
    pub converged: bool,
    /// The search's rounds, in order.
    pub rounds: Vec<Round>,
    /// The mean utility of the designs drawn at each step of the `policy-gradient` method. The list is empty for other
    /// methods.
    pub policy_steps: Vec<f64>,
}

/// One round of a search, which picks a design and then finds its worst case. Both values are in the unit of
/// [`WorstCase::utility`](super::WorstCase::utility).
#[derive(Debug, Clone, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Round {
    /// The least utility of the round's design over the noise settings and scenarios met before this round.
    pub estimate: f64,
    /// The least utility that the round then found for that design, over all the noise and the scenarios.
    pub worst_case: f64,
}

/// Where the samples came from, and the work that their MAP points took.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
#[non_exhaustive]
pub struct EnsembleSummary {
    /// The number of samples that were computed, or read from the problem's files.
    pub computed: usize,
    /// The number of samples that were read from the cache.
    pub cached: usize,
    /// The indices of the samples whose MAP point did not converge, counted from 0.
    pub unconverged: Vec<usize>,
    /// The mean number of Newton steps for one MAP point, or `None` if no sample took any.
    pub mean_newton_steps: Option<f64>,
    /// The mean number of conjugate-gradient steps for one MAP point, or `None` if no sample took a Newton step.
    pub mean_cg_steps: Option<f64>,
}

/// How many of an ensemble's runs could be used.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[non_exhaustive]
pub struct RunCounts {
    /// The number of runs on which the values rest.
    pub used: usize,
    /// The number of runs that were dropped because they had failed.
    pub failed: usize,
}

/// The wall-clock time that each stage of a run took.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Seconds {
    /// The seconds spent computing or reading the samples.
    pub ensemble: f64,
    /// The seconds spent finding the design and its worst case.
    pub search: f64,
    /// The seconds spent on the proof, which are 0 if there was none.
    pub proof: f64,
    /// The seconds spent on the fresh samples, the other designs, each sensor's and candidate's worth, the gap and the
    /// true gain.
    pub assessment: f64,
}
