use std::fmt;
use std::ops::RangeInclusive;

/// The rules that a design must keep.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Constraints {
    pub(crate) budget: RangeInclusive<usize>,
    pub(crate) installed: Vec<usize>,
    pub(crate) excluded: Vec<usize>,
    pub(crate) costs: Option<(Vec<f64>, f64)>,
    pub(crate) spacing: Option<(Vec<Vec<f64>>, f64)>,
}

impl Constraints {
    /// Exactly this many new sensors.
    pub fn budget(sensors: usize) -> Self {
        Self::budget_range(sensors..=sensors)
    }

    /// Any number of new sensors in this range. Its upper end may exceed the number of candidates.
    pub fn budget_range(budget: RangeInclusive<usize>) -> Self {
        Self { budget, installed: Vec::new(), excluded: Vec::new(), costs: None, spacing: None }
    }

    /// Sensors that are always on. They count against neither the budget nor the cost.
    pub fn with_installed(self, installed: Vec<usize>) -> Self {
        Self { installed, ..self }
    }

    /// Sensors that are never on.
    pub fn with_excluded(self, excluded: Vec<usize>) -> Self {
        Self { excluded, ..self }
    }

    /// A cost for each candidate, and the most that the new sensors may cost together.
    pub fn with_costs(self, costs: Vec<f64>, limit: f64) -> Self {
        Self { costs: Some((costs, limit)), ..self }
    }

    /// A position for each candidate, and the least distance from a new sensor to any other, new or installed.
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
    /// The least distance.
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
