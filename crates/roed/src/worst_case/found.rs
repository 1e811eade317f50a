//! The result of a search for a worst case.

use crate::scenario::Condition;

/// The least value found for a design, and the scenario and `θ` that give it.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct WorstCase {
    /// The objective's value at the worst scenario and `θ` found. Unless it is `certified`, a lower value may exist.
    pub value: f64,
    /// The index of the worst scenario, which [`scenario`](Self::scenario) also gives.
    pub case: usize,
    /// The worst `θ` found, with all its entries. Those that the design does not depend on hold the adverse guess.
    pub theta: Vec<f64>,
    /// Whether the descent that found this `θ` ended before its limit of iterations.
    pub converged: bool,
    /// Whether the utility's gradient contradicted its values, so that differences of those were used in its place.
    /// [`check_utility`](crate::check_utility) says by how much.
    pub wrong_gradient: bool,
    /// A lower bound on the design's value at every `θ` of every scenario. It is `None` if a utility
    /// [gives no bound](crate::Utility::plane), or none was sought.
    pub lower_bound: Option<f64>,
    /// Whether `lower_bound` meets `value` to a relative 1e-6 of the design's gain, or of what it leaves if that is less.
    pub certified: bool,
    /// The most that rounding may have moved `value`.
    pub rounding_error: f64,
    /// Whether `rounding_error` is within 1e-6 of the design's gain, or of what it leaves if that is less.
    pub precise: bool,
    /// The score, which is `value` less the objective's origin. It keeps digits that `value` cannot hold near 1.
    pub(crate) score: f64,
}

impl WorstCase {
    /// The index of the objective's scenario in which this worst case lies.
    pub fn scenario(&self) -> usize {
        self.case
    }

    /// The score of this worst case in an objective with this origin.
    pub(crate) fn score_from(&self, origin: f64) -> f64 {
        if self.score + origin == self.value { self.score } else { self.value - origin }
    }

    /// The scenario and `θ` of this worst case.
    pub(crate) fn condition(&self) -> Condition {
        Condition { scenario: self.case, theta: self.theta.clone() }
    }
}
