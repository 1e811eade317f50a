use crate::WorstCase;

/// One round of a search. It proposes the best design on a finite set of `θ`, and looks for a `θ` that is worse for it.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Round {
    /// The least value of the round's design on the set of `θ` known before the round.
    pub estimate: f64,
    /// The least value that the round then found for its design in `Θ`.
    pub worst_case: f64,
}

/// What a search found.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Solution {
    /// The sensors that are on, in rising order.
    pub design: Vec<usize>,
    /// The least value found for the design by a full search of `Θ`, however the search for designs ended.
    pub worst_case: WorstCase,
    /// Whether `stop` is [`SearchStop::Converged`]. That does not make the design the best; only a proof does.
    pub converged: bool,
    /// Why the search ended.
    pub stop: SearchStop,
    /// The other designs that no one swap improves, the best first. Only the exchange search gives any.
    pub runners_up: Vec<Vec<usize>>,
    /// The rounds of the search, in order.
    pub rounds: Vec<Round>,
    /// Each candidate's final probability under the policy gradient. It is empty for the other methods.
    pub policy: Vec<f64>,
    /// The steps of the policy gradient, in order. It is empty for the other methods.
    pub policy_steps: Vec<PolicyStep>,
}

/// Why a search ended.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(rename_all = "kebab-case"))]
#[non_exhaustive]
pub enum SearchStop {
    /// The method had nothing more to try, and no `θ` was found at which its design does worse.
    Converged,
    /// The search took [`max_rounds`](crate::SearchOptions::max_rounds).
    RoundLimit,
    /// The observer asked the search to stop.
    Observer,
}

/// One step of the policy gradient. Each design drawn has a *score*: its least value on the set of `θ` known so far.
#[derive(Debug, Clone, Copy, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct PolicyStep {
    /// The round of the search in which the step was taken, counted from 0.
    pub round: usize,
    /// The least score of the designs drawn.
    pub min: f64,
    /// The mean score of the designs drawn.
    pub mean: f64,
    /// The greatest score of the designs drawn.
    pub max: f64,
    /// The Euclidean norm of the step's change in the probabilities.
    pub update: f64,
}
