mod correlation;
mod factor;
mod family;

pub use factor::NoiseFactor;
pub use family::{NoiseFamily, NoiseParameter};

use crate::Error;
use crate::error::{check_finite, check_length};

/// Noise covariances `Γ(θ)`, positive definite for every `θ` in a box `Θ`. No caller needs all of `Γ` at once.
///
/// Callers pass a `theta` of the right length and readings that exist; an implementation may panic otherwise.
pub trait Noise: Sync {
    /// The size of `Γ`.
    fn reading_count(&self) -> usize;

    /// The least and greatest value of each entry of `θ`. Empty where the noise is known.
    fn bounds(&self) -> &[(f64, f64)];

    /// Writes `Γ(θ)[reading, others[j]]` to `out[j]`.
    fn covariances(&self, theta: &[f64], reading: usize, others: &[usize], out: &mut [f64]);

    /// Adds `⟨W, ∂Γ[A, A]/∂θ_p⟩` to `gradient[p]`, for the readings `A` and the symmetric matrix `W`.
    fn contract(&self, theta: &[f64], readings: &[usize], weights: &[f64], gradient: &mut [f64]);

    /// The entries of `θ`, rising, on which `Γ[A, A]` may depend.
    fn parameters_of(&self, readings: &[usize]) -> Vec<usize> {
        let _ = readings;
        (0..self.bounds().len()).collect()
    }

    /// Whether `Γ` is diagonal for every `θ`.
    fn is_independent(&self) -> bool {
        false
    }

    /// The middle of `Θ`.
    fn mid_range(&self) -> Vec<f64> {
        self.bounds().iter().map(|(min, max)| (min + max) / 2.0).collect()
    }

    /// A guess at a `θ` that is bad for most designs.
    fn adverse_guess(&self) -> Vec<f64> {
        self.mid_range()
    }
}

pub(crate) fn check_theta(noise: &dyn Noise, theta: &[f64]) -> Result<(), Error> {
    check_length("theta", noise.bounds().len(), theta.len())?;
    check_finite("an entry of theta", theta)
}

/// A number that is either known, or only known to lie in a range.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Interval {
    min: f64,
    max: f64,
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

    fn check(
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
enum Slot {
    Known(f64),
    Theta(usize),
}

impl Slot {
    #[inline]
    fn get(self, theta: &[f64]) -> f64 {
        match self {
            Self::Known(value) => value,
            Self::Theta(index) => theta[index],
        }
    }

    fn add_derivative(self, gradient: &mut [f64], derivative: f64) {
        if let Self::Theta(index) = self {
            gradient[index] += derivative;
        }
    }

    fn index(self) -> Option<usize> {
        match self {
            Self::Known(_) => None,
            Self::Theta(index) => Some(index),
        }
    }
}
