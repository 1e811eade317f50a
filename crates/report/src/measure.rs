//! The units in which utilities are given, and what they are counted from.

use study::{Criterion, Outcome};

use crate::magnitude::magnitude;
use crate::numbers::{number, percent, share, to_place};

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
            Self::Nats => "Information added (nats)",
            Self::VarianceRemoved => "Today's variance removed (%)",
            Self::Efficiency => "Efficiency added (%)",
        }
    }
}

/// Returns the part of every utility that no design can change.
pub fn offset(outcome: &Outcome) -> f64 {
    if outcome.relative { 0.0 } else { outcome.utility_offset }
}

/// Counts utilities from that of the sensors which are there today.
#[derive(Clone, Copy)]
pub struct Measure {
    pub unit: Unit,
    today: f64,
    /// A share of the prior's variance is divided by this, to make it a share of today's.
    scale: f64,
    /// What the new sensors add or, if they add nothing, what the installed ones give.
    whole: f64,
    /// The words for that whole, as in "12% of what the new sensors add".
    pub whole_name: &'static str,
}

impl Measure {
    pub fn of(outcome: &Outcome) -> Self {
        let unit = Unit::of(outcome);
        let today = outcome.installed_utility.unwrap_or(offset(outcome));
        let scale = match unit {
            Unit::VarianceRemoved if today < 1.0 => 1.0 - today,
            Unit::VarianceRemoved | Unit::Nats | Unit::Efficiency => 1.0,
        };
        let added = outcome.worst_case.utility - today;
        let (whole, whole_name) = match unit {
            _ if added > 0.0 && !outcome.added.is_empty() => (added, "what the new sensors add"),
            Unit::VarianceRemoved => (scale, "today's variance"),
            Unit::Nats | Unit::Efficiency => (today - offset(outcome), "what today's sensors tell"),
        };
        Self { unit, today, scale, whole, whole_name }
    }

    /// Returns what a design with this utility adds to today's sensors.
    pub fn added(self, utility: f64) -> f64 {
        self.scaled(utility - self.today)
    }

    /// Converts a difference of utilities, or an error in one, to the scale of [`added`](Self::added).
    pub fn scaled(self, difference: f64) -> f64 {
        difference / self.scale
    }

    /// Returns a difference of utilities as a share of the whole, if there is one.
    pub fn share(self, difference: f64) -> Option<f64> {
        share(difference, self.whole)
    }

    /// Returns what a design with this utility adds, as a share of the whole.
    pub fn share_added(self, utility: f64) -> Option<f64> {
        self.share(utility - self.today)
    }
}

/// Writes a share that may be undefined.
pub fn percent_or_none(share: Option<f64>) -> String {
    share.map_or("none".into(), percent)
}
