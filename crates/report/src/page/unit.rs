//! What a utility is measured in.

use super::text::{magnitude, number, percent, to_place};
use study::Criterion;
use study::results::Outcome;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Unit {
    Nats,
    VarianceRemoved,
    Efficiency,
}

impl Unit {
    pub fn of(outcome: &Outcome) -> Self {
        if outcome.relative { Self::Efficiency } else { Self::of_criterion(outcome.criterion) }
    }

    pub fn of_criterion(criterion: Criterion) -> Self {
        match criterion {
            Criterion::Variance | Criterion::Forecast => Self::VarianceRemoved,
            _ => Self::Nats,
        }
    }

    pub fn amount(self, value: f64) -> String {
        if self == Self::Nats { format!("{}\u{a0}nats", number(value)) } else { percent(value) }
    }

    /// The value down to the second digit of its standard error, if that is not much finer than usual.
    pub fn with_error(self, value: f64, error: Option<f64>) -> String {
        let Some(error) = error.filter(|error| error.is_normal()) else { return self.amount(value) };
        let (value, error) = (self.plotted(value), self.plotted(error));
        let place = (magnitude(error) - 1).max(magnitude(value) - 4);
        let suffix = if self == Self::Nats { "\u{a0}nats" } else { "%" };
        format!("{}\u{a0}±\u{a0}{}{suffix}", to_place(value, place), to_place(error, place))
    }

    /// The value in the unit that `axis_title` names.
    pub fn plotted(self, value: f64) -> f64 {
        if self == Self::Nats { value } else { 100.0 * value }
    }

    pub fn axis_title(self) -> &'static str {
        match self {
            Self::Nats => "Information (nats)",
            Self::VarianceRemoved => "Variance removed (%)",
            Self::Efficiency => "Efficiency (%)",
        }
    }
}

/// The part of every utility that no design can change.
pub fn offset(outcome: &Outcome) -> f64 {
    if outcome.relative { 0.0 } else { outcome.utility_offset }
}

/// The part of a utility that is due to the design.
pub fn gain(outcome: &Outcome, utility: f64) -> f64 {
    utility - offset(outcome)
}
