//! A value together with its rounding error, and when that error is small enough.

/// A criterion's value without its offset, and how far rounding may have moved it.
#[derive(Debug, Clone, Copy)]
pub(super) struct Measured {
    /// The value, in nats or as a share of a variance.
    pub gain: f64,
    /// For a share of a variance, this is `1 − gain` with digits of its own. For an information it is infinite.
    pub remaining: f64,
    /// A bound on the absolute rounding error, in the units of the gain.
    pub error: f64,
}

impl Measured {
    /// The value before any route has been tried, which any finite value improves on.
    pub const UNKNOWN: Self = Self { gain: f64::NAN, remaining: f64::NAN, error: f64::INFINITY };

    /// Returns the size that an error is judged beside: the gain, or what remains if that is less. Designs that remove
    /// nearly all of a variance differ only in what they leave.
    pub fn magnitude(&self) -> f64 {
        self.gain.min(self.remaining).max(0.0)
    }

    /// Returns the more accurate of two measurements of one value.
    pub fn or_better(self, other: Self) -> Self {
        if other.gain.is_finite() && (other.error < self.error || !self.gain.is_finite()) { other } else { self }
    }

    /// Returns the most by which the exact value may exceed `floor`.
    pub fn possible_lead_over(self, floor: Self) -> f64 {
        // Near the ceiling, only what remains has the digits to tell.
        let lead = if floor.remaining < 0.5 { floor.remaining - self.remaining } else { self.gain - floor.gain };
        lead + self.error + 4.0 * f64::EPSILON * floor.magnitude()
    }
}

/// How small a rounding error must be for a value to be good enough.
#[derive(Debug, Clone, Copy)]
pub(super) enum Accuracy {
    /// Seven digits are enough, as for a search. The true error is as a rule a hundredth of its bound.
    Usual,
    /// This absolute error is enough, and so are twelve digits.
    Within(f64),
}

impl Accuracy {
    pub fn is_met_by(self, measured: &Measured) -> bool {
        let allowed = match self {
            Self::Usual => 1e-7 * measured.magnitude(),
            Self::Within(error) => error.max(1e-12 * measured.magnitude()),
        };
        measured.gain.is_finite() && measured.error <= allowed
    }
}
