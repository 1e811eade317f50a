use crate::WorstCase;

/// One turn of the loop of growing conditions.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Round {
    /// The least value of the round's design on the conditions known before it.
    pub estimate: f64,
    /// The least value that the round then found for it in `Θ`.
    pub worst_case: f64,
}

/// What a search found.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Solution {
    /// The sensors that are on, rising.
    pub design: Vec<usize>,
    /// Its minimum over all of `Θ`, however the search ended.
    pub worst_case: WorstCase,
    /// Whether `stop` is [`SearchStop::Converged`]. That does not make the design the best; only a proof does.
    pub converged: bool,
    /// Why the search ended.
    pub stop: SearchStop,
    /// For the exchange search, the other designs that no one swap improves, the best first; else empty.
    pub runners_up: Vec<Vec<usize>>,
    /// Each round in turn.
    pub rounds: Vec<Round>,
    /// For the policy gradient, each candidate's final probability; else empty.
    pub policy: Vec<f64>,
    /// For the policy gradient, each step in turn; else empty.
    pub policy_steps: Vec<PolicyStep>,
}

/// Why a search ended.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(rename_all = "kebab-case"))]
#[non_exhaustive]
pub enum SearchStop {
    /// The method had nothing more to try, and no `θ` was found at which its design does worse.
    Converged,
    /// It took [`max_rounds`](crate::SearchOptions::max_rounds).
    RoundLimit,
    /// The observer asked for it.
    Observer,
}

/// The scores of the designs drawn at one step, and the update that they gave.
#[derive(Debug, Clone, Copy, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct PolicyStep {
    /// The round of the search, from 0.
    pub round: usize,
    /// The least score.
    pub min: f64,
    /// The mean score.
    pub mean: f64,
    /// The greatest score.
    pub max: f64,
    /// The Euclidean norm of the change in the policy.
    pub update: f64,
}
