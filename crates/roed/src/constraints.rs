//! The rules that a design must keep, as the caller states them.

use std::fmt;
use std::ops::RangeInclusive;

/// The rules that a design must keep.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Constraints {
    /// The allowed numbers of new sensors.
    pub(crate) budget: RangeInclusive<usize>,
    pub(crate) installed: Vec<usize>,
    pub(crate) excluded: Vec<usize>,
    // The two pairs stay tuples, since that is how serialised constraints hold them.
    /// Each candidate's cost, and the limit on their total.
    pub(crate) costs: Option<(Vec<f64>, f64)>,
    /// Each candidate's position, and the least distance between sensors.
    pub(crate) spacing: Option<(Vec<Vec<f64>>, f64)>,
}

impl Constraints {
    /// Requires exactly this many new sensors.
    pub fn budget(sensors: usize) -> Self {
        Self::budget_range(sensors..=sensors)
    }

    /// Allows any number of new sensors in this range. Its upper end may exceed the number of candidates.
    pub fn budget_range(budget: RangeInclusive<usize>) -> Self {
        Self { budget, installed: Vec::new(), excluded: Vec::new(), costs: None, spacing: None }
    }

    /// Sets the sensors that are always on. They count against neither the budget nor the cost.
    pub fn with_installed(self, installed: Vec<usize>) -> Self {
        Self { installed, ..self }
    }

    /// Sets the sensors that are never on.
    pub fn with_excluded(self, excluded: Vec<usize>) -> Self {
        Self { excluded, ..self }
    }

    /// Sets a cost for each candidate, and the most that the new sensors may cost together, in the same unit.
    pub fn with_costs(self, costs: Vec<f64>, limit: f64) -> Self {
        Self { costs: Some((costs, limit)), ..self }
    }

    /// Sets a position for each candidate, and the least distance from a new sensor to any other, new or installed.
    /// The distance is Euclidean, in the unit of the positions.
    pub fn with_spacing(self, positions: Vec<Vec<f64>>, distance: f64) -> Self {
        Self { spacing: Some((positions, distance)), ..self }
    }
}

/// One of the [`Constraints`], as an error names it.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(rename_all = "kebab-case"))]
#[non_exhaustive]
pub enum Constraint {
    /// The number of new sensors.
    Budget,
    /// The sensors that are always on.
    Installed,
    /// The sensors that are never on.
    Excluded,
    /// The limit on the total cost.
    Cost,
    /// The least distance between sensors.
    Spacing,
}

impl fmt::Display for Constraint {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Budget => "the budget",
            Self::Installed => "installed sensors",
            Self::Excluded => "excluded sensors",
            Self::Cost => "the total cost",
            Self::Spacing => "the least distance",
        })
    }
}
