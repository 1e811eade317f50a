//! What a problem asks, and what has been measured.

use std::path::PathBuf;

/// What a run looks for.
#[derive(Debug, Clone, PartialEq)]
pub enum Question {
    /// The best new sensors within the budget.
    Best,
    /// The installed sensors that are missed least if this many go.
    Drop(usize),
    /// The cheapest new sensors that bring some forecasts to their standard deviations.
    Cheapest {
        /// A name here may stand for a group or a pattern of forecasts.
        targets: Vec<(String, f64)>,
        /// The most sensors that may be added, if the caller says.
        most_sensors: Option<usize>,
    },
}

/// Where the measured readings are.
#[derive(Debug, Clone)]
pub enum DataSource {
    Table(PathBuf),
    /// The name and the value of each.
    Pairs(Vec<(String, f64)>),
}

impl Question {
    pub fn targets(&self) -> &[(String, f64)] {
        match self {
            Self::Cheapest { targets, .. } => targets,
            Self::Best | Self::Drop(_) => &[],
        }
    }

    pub fn drops(&self) -> bool {
        matches!(self, Self::Drop(_))
    }
}
