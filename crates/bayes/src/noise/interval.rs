use crate::Error;
use crate::error::check_finite;

/// A number that is either known, or only known to lie in a range.
#[derive(Debug, Clone, Copy, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Interval {
    pub(super) min: f64,
    pub(super) max: f64,
}

impl Interval {
    /// Anything from `min` to `max`. The family that takes it checks it.
    pub fn new(min: f64, max: f64) -> Self {
        Self { min, max }
    }

    /// Exactly `value`, which then takes no place in `θ`.
    pub fn known(value: f64) -> Self {
        Self::new(value, value)
    }

    /// The least and the greatest value.
    pub fn ends(self) -> (f64, f64) {
        (self.min, self.max)
    }

    pub(super) fn check(
        self,
        what: &'static str,
        check_end: impl Fn(&'static str, f64) -> Result<(), Error>,
    ) -> Result<(), Error> {
        check_finite(what, &[self.min, self.max])?;
        if self.min > self.max {
            return Err(Error::ReversedRange { min: self.min, max: self.max });
        }
        check_end(what, self.min).and(check_end(what, self.max))
    }
}

/// Where a family finds one of its numbers.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Slot {
    Known(f64),
    Theta(usize),
}

impl Slot {
    #[inline]
    pub(super) fn get(self, theta: &[f64]) -> f64 {
        match self {
            Self::Known(value) => value,
            Self::Theta(index) => theta[index],
        }
    }

    pub(super) fn add_derivative(self, gradient: &mut [f64], derivative: f64) {
        if let Self::Theta(index) = self {
            gradient[index] += derivative;
        }
    }

    /// The least and the greatest value in a box of `θ`.
    pub(super) fn range(self, region: &[(f64, f64)]) -> (f64, f64) {
        match self {
            Self::Known(value) => (value, value),
            Self::Theta(index) => region[index],
        }
    }

    pub(super) fn index(self) -> Option<usize> {
        match self {
            Self::Known(_) => None,
            Self::Theta(index) => Some(index),
        }
    }
}
