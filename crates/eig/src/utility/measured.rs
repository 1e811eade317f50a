/// A criterion's value without its offset, and how far rounding may have moved it.
#[derive(Debug, Clone, Copy)]
pub(super) struct Measured {
    pub gain: f64,
    /// For a share of a variance, `1 − gain` with digits of its own. Else infinite.
    pub remaining: f64,
    pub error: f64,
}

impl Measured {
    pub const UNKNOWN: Self = Self { gain: f64::NAN, remaining: f64::NAN, error: f64::INFINITY };

    /// What an error is judged beside: designs that remove nearly all of a variance differ only in what they leave.
    pub fn stake(&self) -> f64 {
        self.gain.min(self.remaining).max(0.0)
    }

    pub fn or_better(self, other: Self) -> Self {
        if other.gain.is_finite() && (other.error < self.error || !self.gain.is_finite()) { other } else { self }
    }
}

/// When a value is good enough.
#[derive(Debug, Clone, Copy)]
pub(super) enum Accuracy {
    /// For a search. The true error is as a rule a hundredth of its bound.
    Usual,
    Within(f64),
}

impl Accuracy {
    pub fn is_met_by(self, measured: &Measured) -> bool {
        let allowed = match self {
            Self::Usual => 1e-7 * measured.stake(),
            Self::Within(error) => error.max(1e-12 * measured.stake()),
        };
        measured.gain.is_finite() && measured.error <= allowed
    }
}
