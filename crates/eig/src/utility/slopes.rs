//! How a value changes with the noise.

use std::collections::BTreeMap;

use super::evaluator::Evaluator;
use super::measured::{Accuracy, Measured};
use crate::Error;
use crate::gram::Amplification;
use crate::root::RootEvaluator;

/// A gradient with up to this relative error is good enough for a descent.
const ROUGH_GRADIENT: f64 = 1e-3;

/// A gradient with up to this relative error is good enough for a bound.
const FINE_GRADIENT: f64 = 1e-7;

/// What the tangent plane at one `θ` says of a box around it.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Plane {
    /// The value at `θ`.
    pub value: f64,
    /// No value in the box is lower than this, rounding allowed for.
    pub bound: f64,
    /// About how many nanoseconds the plane took, by a count of its arithmetic.
    pub work: f64,
}

/// How far a value can fall in a box around one `θ`, by its tangent plane there.
pub(super) struct Fall {
    /// The value at `θ`.
    pub at_theta: Measured,
    /// A lower bound on the change in the value anywhere in the box. It is never positive.
    pub least_change: f64,
    /// About how many nanoseconds the bound took.
    pub work: f64,
}

impl<'a> Evaluator<'a> {
    /// Bounds the relative error of a gradient from whitened Gram matrices.
    ///
    /// Whitening mixes the readings, so its rounding follows the bound on the amplification, not the measured one.
    fn whitened_error(&self, design: &[usize], readings: usize, theta: &[f64]) -> f64 {
        self.disturbance_of(design, readings, theta, Amplification::Bounded)
    }

    /// Returns the evaluator on roots, if gradients and single samples' values should come from that.
    pub fn roots_for_gradient(&self, design: &[usize], theta: &[f64]) -> Result<Option<&RootEvaluator<'a>>, Error> {
        let readings = self.check(design, theta)?;
        if let Some(roots) = self.faster_roots(design.len(), readings) {
            return Ok(Some(roots));
        }
        if self.ensemble.has_roots() && self.whitened_error(design, readings, theta) > ROUGH_GRADIENT {
            return Ok(self.precise_roots());
        }
        Ok(None)
    }

    /// Writes the value's derivative in each entry of `theta` to `gradient`.
    pub fn gradient(&self, design: &[usize], theta: &[f64], gradient: &mut [f64]) -> Result<(), Error> {
        gradient.fill(0.0);
        let Some(roots) = self.roots_for_gradient(design, theta)? else {
            return self.terms().noise_weights(design, theta, self.scale, &mut |readings, weights| {
                self.noise.contract(theta, readings, weights, gradient);
            });
        };
        if self.has_independent_rows() {
            roots.add_gradient(design, theta, gradient)?;
        } else {
            let readings = self.sensors.readings(design)?;
            let weights = roots.noise_weights(design, theta)?;
            self.noise.contract(theta, &readings, &weights, gradient);
        }
        for entry in gradient {
            *entry *= self.scale;
        }
        Ok(())
    }

    /// Bounds how far the value can fall from `theta` within `region`, and writes where it may be least to `corner`.
    ///
    /// Every criterion is convex in the noise covariance, so it lies above its tangent plane, whose least value the noise
    /// knows. The result is `None` if the noise gives no bound, or the design's records are too long for a plane.
    pub fn fall(
        &self,
        design: &[usize],
        theta: &[f64],
        region: &[(f64, f64)],
        corner: &mut [f64],
    ) -> Result<Option<Fall>, Error> {
        let size = self.check(design, theta)?;
        if let Some(roots) = self.faster_roots(design.len(), size) {
            return self.fall_of_series(roots, design, theta, region, corner);
        }
        let samples = self.ensemble.sample_count() as f64;
        let mut error = self.whitened_error(design, size, theta);
        let mut work = 2000.0 + 200.0 * (size * size) as f64;
        let mut change = None;
        if error > FINE_GRADIENT
            && !self.noise.is_independent()
            && let Some(roots) = self.precise_roots()
        {
            if self.series().is_some() {
                return self.fall_of_series(roots, design, theta, region, corner);
            }
            let weights: Vec<f64> =
                roots.noise_weights(design, theta)?.iter().map(|weight| weight * self.scale).collect();
            change = self.noise.steepest_fall(theta, region, &self.sensors.readings(design)?, &weights, corner);
            error = self.root_error(roots, design, theta)?;
            work += 3.0 * design.len() as f64 * self.root_work(design.len()) + 10_000.0 * samples;
        } else {
            self.terms().noise_weights(design, theta, self.scale, &mut |readings, weights| {
                change = self.noise.steepest_fall(theta, region, readings, weights, corner);
            })?;
            work += 2.0 * design.len() as f64 * self.gram_work(design.len(), size);
        }
        let at_theta = self.measure(design, theta, Accuracy::Usual)?;
        Ok(change.map(|change| Fall { at_theta, least_change: with_margin(change, error), work: self.charged(work) }))
    }

    /// Does the work of [`fall`](Self::fall) from compressed records. The result is `None` unless the noise is in series.
    fn fall_of_series(
        &self,
        roots: &RootEvaluator<'_>,
        design: &[usize],
        theta: &[f64],
        region: &[(f64, f64)],
        corner: &mut [f64],
    ) -> Result<Option<Fall>, Error> {
        let Some(series) = self.series() else { return Ok(None) };
        let mut slopes = BTreeMap::new();
        roots.visit_slopes(design, theta, &mut |group, slope| {
            *slopes.entry(group).or_insert(0.0) += self.scale * slope
        })?;
        let change = series.noise.least_change(theta, region, &Vec::from_iter(slopes), corner);
        Ok(Some(Fall {
            at_theta: self.measure(design, theta, Accuracy::Usual)?,
            least_change: with_margin(change, self.root_error(roots, design, theta)?),
            work: self.charged(2000.0 + 3.0 * design.len() as f64 * self.root_work(design.len())),
        }))
    }

    /// A large ensemble needs as many boxes as a small one, so it is charged less than its `work`.
    fn charged(&self, work: f64) -> f64 {
        work / (self.ensemble.sample_count() as f64 / 32.0).max(1.0).sqrt()
    }
}

/// Lowers the least change of a tangent plane, to allow for this relative error in its slopes.
fn with_margin(change: f64, error: f64) -> f64 {
    if error.is_finite() { change.min(0.0) * (1.0 + 4.0 * error) } else { f64::NEG_INFINITY }
}
