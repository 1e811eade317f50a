use crate::scenario::Condition;

/// The least value found for a design, and where.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct WorstCase {
    /// The objective's value there.
    pub value: f64,
    /// The same as [`scenario`](Self::scenario).
    pub case: usize,
    /// The whole of `θ`. Entries that the design does not depend on hold the adverse guess.
    pub theta: Vec<f64>,
    /// False if the descent that found it ran out of iterations.
    pub converged: bool,
    /// True if the utility's gradient contradicted its values, so that differences of those were used in its place.
    /// [`check_utility`](crate::check_utility) says by how much.
    pub wrong_gradient: bool,
    /// No `θ` of any scenario gives a lower value. `None` if a utility [gives no bound](crate::Utility::plane), or none
    /// was sought.
    pub lower_bound: Option<f64>,
    /// Whether that bound meets `value` to a relative 1e-6 of the design's gain, or of what it leaves if that is less.
    pub certified: bool,
    /// The most that rounding may have moved `value`.
    pub rounding_error: f64,
    /// Whether that is within the same 1e-6.
    pub precise: bool,
    /// `value` less a constant of the objective's, which keeps digits that `value` cannot hold near 1.
    pub(crate) score: f64,
}

impl WorstCase {
    /// Which of the objective's scenarios it lies in.
    pub fn scenario(&self) -> usize {
        self.case
    }

    /// Its score in an objective with this origin.
    pub(crate) fn score_from(&self, origin: f64) -> f64 {
        if self.score + origin == self.value { self.score } else { self.value - origin }
    }

    pub(crate) fn condition(&self) -> Condition {
        Condition { scenario: self.case, theta: self.theta.clone() }
    }
}
