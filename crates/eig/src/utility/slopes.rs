//! How a value changes with the noise.

use super::evaluator::Evaluator;
use super::measured::{Accuracy, Measured};
use super::rounding;
use crate::Error;
use crate::gram::Amplification;
use crate::root::Rooted;

/// A descent does not mind a gradient with this relative error.
const ROUGH_GRADIENT: f64 = 1e-3;

/// A bound minds one with this.
const FINE_GRADIENT: f64 = 1e-7;

/// What the tangent plane at one `θ` says of a box around it.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Plane {
    /// The value at `θ`.
    pub value: f64,
    /// No value in the box is lower, rounding allowed for.
    pub bound: f64,
    /// About how many nanoseconds it took, by a count of its arithmetic.
    pub work: f64,
}

pub(super) struct Fall {
    pub at_theta: Measured,
    /// At most the change in the value, anywhere in the box.
    pub fall: f64,
    pub work: f64,
}

impl<'a> Evaluator<'a> {
    /// Whitening mixes the readings, so its rounding follows the bound on the amplification, not the measured one.
    fn whitened_disturbance(&self, design: &[usize], readings: usize, theta: &[f64]) -> f64 {
        let amplification = self.terms().extend(design, &[], theta, Amplification::Bounded, &mut []).amplification;
        rounding::disturbance(self.ensemble.precision, readings, amplification)
    }

    /// The criterion on roots, if gradients and single samples' values must come from those.
    pub fn needs_roots(&self, design: &[usize], theta: &[f64]) -> Result<Option<&Rooted<'a>>, Error> {
        let readings = self.check(design, theta)?;
        let is_rough =
            || self.ensemble.has_roots() && self.whitened_disturbance(design, readings, theta) > ROUGH_GRADIENT;
        Ok(self.faster_on_roots(design.len(), readings).or_else(|| is_rough().then(|| self.on_roots()).flatten()))
    }

    pub fn gradient(&self, design: &[usize], theta: &[f64], gradient: &mut [f64]) -> Result<(), Error> {
        gradient.fill(0.0);
        let Some(rooted) = self.needs_roots(design, theta)? else {
            let mut contract =
                |readings: &[usize], weights: &[f64]| self.noise.contract(theta, readings, weights, gradient);
            return self.terms().noise_weights(design, theta, self.scale, &mut contract);
        };
        if self.noise.is_independent() {
            rooted.add_gradient(design, theta, gradient)?;
        } else {
            self.noise.contract(
                theta,
                &self.sensors.readings(design)?,
                &rooted.noise_weights(design, theta)?,
                gradient,
            );
        }
        gradient.iter_mut().for_each(|entry| *entry *= self.scale);
        Ok(())
    }

    /// Every criterion is convex in the noise covariance, so it lies above its tangent plane, whose least value the noise knows.
    pub fn fall(
        &self,
        design: &[usize],
        theta: &[f64],
        region: &[(f64, f64)],
        corner: &mut [f64],
    ) -> Result<Option<Fall>, Error> {
        let size = self.check(design, theta)?;
        if self.noise.is_independent() && self.faster_on_roots(design.len(), size).is_some() {
            return Ok(None);
        }
        let mut error = self.whitened_disturbance(design, size, theta);
        let mut work = 2000.0 + 200.0 * (size * size) as f64;
        let mut fall = None;
        let mut find_fall = |readings: &[usize], weights: &[f64]| {
            fall = self.noise.steepest_fall(theta, region, readings, weights, corner)
        };
        match (error > FINE_GRADIENT && !self.noise.is_independent()).then(|| self.on_roots()).flatten() {
            Some(rooted) => {
                let weights: Vec<f64> =
                    rooted.noise_weights(design, theta)?.iter().map(|weight| weight * self.scale).collect();
                find_fall(&self.sensors.readings(design)?, &weights);
                error = self.root_error(rooted, design, theta)?;
                work += 3.0 * design.len() as f64 * self.root_work(design.len())
                    + 10_000.0 * self.ensemble.sample_count() as f64;
            }
            None => {
                self.terms().noise_weights(design, theta, self.scale, &mut find_fall)?;
                work += 2.0 * design.len() as f64 * self.gram_work(design.len(), size);
            }
        }
        // A large ensemble needs as many boxes as a small one, so it may take somewhat longer.
        let work = work / (self.ensemble.sample_count() as f64 / 32.0).max(1.0).sqrt();
        let at_theta = self.measure(design, theta, Accuracy::Usual)?;
        let with_margin =
            |fall: f64| if error.is_finite() { fall.min(0.0) * (1.0 + 4.0 * error) } else { f64::NEG_INFINITY };
        Ok(fall.map(|fall| Fall { at_theta, fall: with_margin(fall), work }))
    }
}
