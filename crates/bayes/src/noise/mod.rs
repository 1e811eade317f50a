mod chain;
mod corners;
mod correlation;
mod coupling;
mod decoupled;
mod factor;
mod family;
mod fingerprint;
mod interval;
mod kernel;
mod parameter;
mod quadratic;

pub use correlation::{Correlation, Timing};
pub use decoupled::{Combination, Decoupled};
pub use factor::NoiseFactor;
pub use family::NoiseFamily;
pub use interval::Interval;
pub use parameter::NoiseParameter;

use self::chain::Chain;
use crate::Error;
use crate::error::{check_finite, check_length};

/// Noise covariances `Γ(θ)`, positive definite for every `θ` in a box `Θ`.
///
/// A criterion asks only for the entries on one design's readings. A [`NoiseFactor`] holds those on all its readings,
/// as one dense matrix for each run of them that is correlated.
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

    /// Whether `θ` does no more to `Γ[A, A]` than scale it, least at its lower bounds. A long record can then be
    /// compressed once for every `θ`.
    fn scales_together(&self, readings: &[usize]) -> bool {
        self.parameters_of(readings).is_empty()
    }

    /// Cuts from `region`, a box within `Θ`, values of `θ` whose `Γ[A, A]` is exceeded, as a positive definite matrix,
    /// by that of a value that no call would cut. More noise is never better, so none of them is needed as a worst case.
    /// False if nothing is left.
    fn narrow(&self, readings: &[usize], region: &mut [(f64, f64)]) -> bool {
        let _ = (readings, region);
        true
    }

    /// A lower bound on `⟨W, Γ[A, A](θ') − Γ[A, A](θ)⟩` for every `θ'` in `region`, given a negative semi-definite `W`
    /// and a `θ` in `region`. Writes a `θ'` at which it is about that low to `corner`.
    ///
    /// Without it, a worst case is certified only if [`narrow`](Self::narrow) leaves one point.
    fn steepest_fall(
        &self,
        theta: &[f64],
        region: &[(f64, f64)],
        readings: &[usize],
        weights: &[f64],
        corner: &mut [f64],
    ) -> Option<f64> {
        let _ = (theta, region, readings, weights, corner);
        None
    }

    /// The factor of `Γ(θ)[A, A]` as a chain, if time alone correlates the readings and each series is listed in order.
    #[doc(hidden)]
    fn chain(&self, theta: &[f64], readings: &[usize]) -> Option<Chain> {
        let _ = (theta, readings);
        None
    }

    /// The same noise as independent noise on combinations of the readings, if time alone correlates them.
    #[doc(hidden)]
    fn decoupled(&self) -> Option<Decoupled> {
        None
    }

    /// A variance `d` for each reading such that, at some one `θ` in `Θ`, `Γ[A, A] − diag(d[A])` is positive semi-definite
    /// for every set `A` of at most `size` readings. No design does better at its worst case than under that independent
    /// noise, which bounds all of them. The larger the variances, the tighter the bound.
    fn independent_floor(&self, size: usize) -> Option<Vec<f64>> {
        let _ = size;
        let theta = self.adverse_guess();
        let variance = |reading| {
            let mut variance = [0.0];
            self.covariances(&theta, reading, &[reading], &mut variance);
            variance[0]
        };
        self.is_independent().then(|| (0..self.reading_count()).map(variance).collect())
    }
}

pub(crate) fn check_theta(noise: &dyn Noise, theta: &[f64]) -> Result<(), Error> {
    check_length("theta", noise.bounds().len(), theta.len())?;
    check_finite("an entry of theta", theta)
}
