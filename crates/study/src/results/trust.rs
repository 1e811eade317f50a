//! How far a result may be from the best for the real problem.

use serde::{Deserialize, Serialize};

/// How much better any other design can be, on the same samples.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Gap {
    /// No feasible design's worst case exceeds it.
    pub upper_bound: f64,
    /// How far that is above this design's, as a share of this design's without the offset.
    pub relative: f64,
}

/// How much of the result may be owed to its samples. Shares are of the worst case without the offset.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Sampling {
    /// The standard error of the worst case, as a share.
    pub relative_error: f64,
    /// At 95% confidence, none of this design's closest rivals would beat it by more than this share on endless samples.
    /// Absent for a design that was given, with fewer than eight samples, and on the matrix-free route.
    pub possible_gain: Option<f64>,
    /// Whether the ensemble stopped growing short of the problem's precision.
    pub capped: bool,
    /// If so, about how many samples that would take.
    pub samples_needed: Option<u64>,
}

/// The expected information gain at the design's worst case, in nats, with no linearisation error.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[non_exhaustive]
pub struct TrueGain {
    /// An estimate that is too low on average.
    pub lower: f64,
    /// One that is too high.
    pub upper: f64,
    /// Of either.
    pub standard_error: f64,
    /// The same for the design that is best at mid-range noise, at its own worst case.
    pub nominal: GainBracket,
    /// The information gain that the run's linearisations give, whatever its criterion.
    pub linearized: f64,
    /// Whether that is within two standard errors of the bracket, or 2%. Absent where the bracket cannot tell.
    pub held: Option<bool>,
    /// That, in a sentence.
    pub statement: String,
}

/// A true gain, in nats.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[non_exhaustive]
pub struct GainBracket {
    /// An estimate that is too low on average.
    pub lower: f64,
    /// One that is too high.
    pub upper: f64,
    /// Of either.
    pub standard_error: f64,
}
