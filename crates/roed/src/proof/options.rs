use std::time::Duration;

use crate::WorstCaseOptions;

/// Settings of [`prove`](crate::prove).
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(default, deny_unknown_fields))]
#[non_exhaustive]
pub struct ProofOptions {
    /// The longest that the proof may run. The default is five minutes.
    ///
    /// An enumeration whose first two seconds point to three times as long ends there. Branch and bound goes on, since its
    /// pace says little, and it narrows the gap.
    pub time_limit: Duration,
    /// The settings of the search for the worst case of each design that may be the best. Put the given design's own worst
    /// `θ` in their `also_from`, if that is known.
    pub worst_case: WorstCaseOptions,
    /// Branches with more designs than this are bounded by the utilities' [relaxations](crate::Utility::relax), and the
    /// others enumerated. By default counts of the work decide, and all are enumerated if the relaxation is over a quarter
    /// above the given design.
    pub leaf_size: Option<f64>,
}

impl Default for ProofOptions {
    fn default() -> Self {
        Self { time_limit: Duration::from_secs(300), worst_case: WorstCaseOptions::default(), leaf_size: None }
    }
}

impl ProofOptions {
    /// Sets [`time_limit`](Self::time_limit).
    pub fn with_time_limit(self, time_limit: Duration) -> Self {
        Self { time_limit, ..self }
    }

    /// Sets [`leaf_size`](Self::leaf_size).
    pub fn with_leaf_size(self, leaf_size: f64) -> Self {
        Self { leaf_size: Some(leaf_size), ..self }
    }

    /// Sets [`worst_case`](Self::worst_case).
    pub fn with_worst_case(self, worst_case: WorstCaseOptions) -> Self {
        Self { worst_case, ..self }
    }
}
