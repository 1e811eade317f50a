//! The parts of an outcome that say how far it may be from the best for the real problem.

use serde::{Deserialize, Serialize};

/// A bound on how much better any other design can be, on the same samples.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Gap {
    /// A utility that no feasible design's worst case exceeds, in the unit of
    /// [`WorstCase::utility`](super::WorstCase::utility).
    pub upper_bound: f64,
    /// The amount by which `upper_bound` exceeds this design's worst-case utility, as a share of that utility without
    /// the offset. It is 0 once the design is proven best.
    pub relative: f64,
    /// The share by which the standard deviation that the best design leaves could be below the one that this design
    /// leaves. It is `None` unless the utility is a share of a variance.
    #[serde(default)]
    pub relative_std: Option<f64>,
}

/// How much of the result may be owed to its samples. Each share is of the worst-case utility without the offset.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Sampling {
    /// The standard error of the worst-case utility, as a share.
    pub relative_error: f64,
    /// The greatest share by which one of the design's closest rivals might beat it on endless samples, at 95%
    /// confidence. It is `None` for a design that was given, with fewer than eight samples, where the scenarios have
    /// different numbers of samples, and on the matrix-free route.
    pub possible_gain: Option<f64>,
    /// Whether the ensemble reached its greatest size before it reached the problem's `precision`.
    pub capped: bool,
    /// About how many samples the problem's `precision` would take, or `None` unless the ensemble was `capped`.
    pub samples_needed: Option<u64>,
}

/// The expected information gain at the design's worst case, bracketed with no linearisation error.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[non_exhaustive]
pub struct TrueGain {
    /// An estimate of the true gain that is too low on average, in nats.
    pub lower: f64,
    /// An estimate of the true gain that is too high on average, in nats.
    pub upper: f64,
    /// The larger of the standard errors of `lower` and `upper`, in nats.
    pub standard_error: f64,
    /// The bracket for the design that is best at mid-range noise, at that design's own worst case.
    pub nominal: GainBracket,
    /// The information gain that the run's linearisations give, in nats, whatever the run's criterion is. For a run
    /// that does not linearise, it comes from a few linearisations that are made for this comparison.
    pub linearized: f64,
    /// Whether `linearized` is within two standard errors of the bracket, or within 2% of it. It is `None` if the
    /// bracket is too wide to tell, or if the model is a single Jacobian from a file.
    pub held: Option<bool>,
    /// A sentence that says whether the linearisation held.
    pub statement: String,
}

/// A lower and an upper estimate of one design's true information gain.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[non_exhaustive]
pub struct GainBracket {
    /// An estimate of the true gain that is too low on average, in nats.
    pub lower: f64,
    /// An estimate of the true gain that is too high on average, in nats.
    pub upper: f64,
    /// The larger of the standard errors of `lower` and `upper`, in nats.
    pub standard_error: f64,
}

impl GainBracket {
    /// The ends of the bracket, each moved outwards by two standard errors.
    pub fn with_error(&self) -> (f64, f64) {
        let margin = 2.0 * self.standard_error;
        ((self.lower - margin).max(0.0), self.upper + margin)
    }
}
