use crate::objective::Condition;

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
}

impl WorstCase {
    /// Which of the objective's scenarios it lies in.
    pub fn scenario(&self) -> usize {
        self.case
    }

    pub(crate) fn condition(&self) -> Condition {
        Condition { scenario: self.case, theta: self.theta.clone() }
    }
}
