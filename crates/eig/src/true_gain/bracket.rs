//! Two estimates that hold the gain between them.

use crate::Estimate;

/// Of two estimates of one end, the better is the one that is tighter after this many standard errors.
const STANDARD_ERRORS: f64 = 2.0;

/// A bracket on the gain, in nats. Each end holds in expectation, so by chance they may cross.
#[derive(Clone, Copy)]
pub(super) struct Bracket {
    pub lower: Estimate,
    pub upper: Estimate,
}

impl Bracket {
    /// Takes the better of each end. Taking the tighter value alone would favour whichever has the more scatter.
    pub fn intersection(self, other: Self) -> Self {
        let keeps_lower = self.lower.value - margin(self.lower) >= other.lower.value - margin(other.lower);
        let keeps_upper = self.upper.value + margin(self.upper) <= other.upper.value + margin(other.upper);
        Self {
            lower: if keeps_lower { self.lower } else { other.lower },
            upper: if keeps_upper { self.upper } else { other.upper },
        }
    }

    /// Tells whether the ends are within `share` of the lower one.
    pub fn is_within(self, share: f64) -> bool {
        self.upper.value - self.lower.value <= share * self.lower.value
    }
}

fn margin(end: Estimate) -> f64 {
    STANDARD_ERRORS * end.standard_error.unwrap_or(f64::INFINITY)
}
