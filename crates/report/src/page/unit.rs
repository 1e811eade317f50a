//! The units in which the page gives utilities.

use study::{Criterion, Outcome};

use super::text::{number, percent, to_place};
use crate::magnitude::magnitude;

/// What a utility is measured in.
#[derive(Clone, Copy)]
pub enum Unit {
    /// The utility is information, in nats.
    Nats,
    /// The utility is the fraction of a variance that the readings remove.
    VarianceRemoved,
    /// The utility is a fraction of what a scenario's own best design achieves.
    Efficiency,
}

impl Unit {
    /// Returns the unit of the outcome's worst case.
    pub fn of(outcome: &Outcome) -> Self {
        if outcome.relative { Self::Efficiency } else { Self::of_criterion(outcome.criterion) }
    }

    /// Returns a criterion's own unit, which a single scenario's utility has even when the worst case is relative.
    pub fn of_criterion(criterion: Criterion) -> Self {
        match criterion {
            Criterion::Variance | Criterion::Forecast => Self::VarianceRemoved,
            _ => Self::Nats,
        }
    }

    /// Writes a utility with its unit.
    pub fn amount(self, value: f64) -> String {
        match self {
            Self::Nats => format!("{}\u{a0}nats", number(value)),
            Self::VarianceRemoved | Self::Efficiency => percent(value),
        }
    }

    /// Writes "value ± error" with the unit, down to the error's second digit but to at most five digits of the value.
    pub fn with_error(self, value: f64, error: Option<f64>) -> String {
        let Some(error) = error.filter(|error| error.is_normal()) else { return self.amount(value) };
        let value = self.plotted(value);
        let error = self.plotted(error);
        let place = (magnitude(error) - 1).max(magnitude(value) - 4);
        let suffix = match self {
            Self::Nats => "\u{a0}nats",
            Self::VarianceRemoved | Self::Efficiency => "%",
        };
        format!("{}\u{a0}±\u{a0}{}{suffix}", to_place(value, place), to_place(error, place))
    }

    /// Converts a utility to the unit that [`axis_title`](Self::axis_title) names.
    pub fn plotted(self, value: f64) -> f64 {
        match self {
            Self::Nats => value,
            Self::VarianceRemoved | Self::Efficiency => 100.0 * value,
        }
    }

    pub fn axis_title(self) -> &'static str {
        match self {
            Self::Nats => "Information (nats)",
            Self::VarianceRemoved => "Variance removed (%)",
            Self::Efficiency => "Efficiency (%)",
        }
    }
}

/// Returns the part of every utility that no design can change.
pub fn offset(outcome: &Outcome) -> f64 {
    if outcome.relative { 0.0 } else { outcome.utility_offset }
}

/// Returns the part of a utility that is due to the design.
pub fn gain(outcome: &Outcome, utility: f64) -> f64 {
    utility - offset(outcome)
}
