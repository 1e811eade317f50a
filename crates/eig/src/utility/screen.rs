//! Finds the few designs that may beat a given value, the *floor*.

use std::sync::Arc;

use super::evaluator::Evaluator;
use super::measured::{Accuracy, Measured};
use super::rounding;
use crate::Error;
use crate::completions::Completions;
use crate::noise::noise_variance;
use crate::root::Target;

/// A screening kernel is used only while its margin for rounding is at most this share of the floor's magnitude.
const WIDEST_MARGIN: f64 = 1e-2;

/// A screening kernel subtracts more often than a factorisation does, so it is allowed this many times the error.
const KERNEL_ALLOWANCE: f64 = 4.0;

/// An independent floor below this share of the noise's own variance rules out too little to be worth trying.
const USEFUL_FLOOR: f64 = 0.5;

impl Evaluator<'_> {
    /// Works as [`screen`](Self::screen) does, but may also skip a choice whose value elsewhere in `Θ` is at most `floor`.
    pub fn screen_worst_cases(
        &self,
        completions: Completions<'_>,
        theta: &[f64],
        floor: Measured,
        visit: &mut dyn FnMut(&[usize]),
    ) -> Result<(), Error> {
        let readings = self.check(completions.base, theta)? + completions.count;
        let floor_for = |amplification| self.floor_on_sums(floor, readings, amplification);
        if let Some(variances) = self.variances_for_sieve(completions, theta)
            && let Some(choices) = self.terms().sieve(completions, theta, &variances, &floor_for)
        {
            for choice in choices.chunks_exact(completions.count) {
                visit(choice);
            }
            return Ok(());
        }
        self.screen(completions, theta, floor, visit)
    }

    /// Returns the noise's independent floor, if the criterion can be sieved and that floor is high enough to help.
    fn variances_for_sieve(&self, completions: Completions<'_>, theta: &[f64]) -> Option<Arc<[f64]>> {
        if !matches!(self.target, Target::Information) {
            return None;
        }
        let variances = self.independent_floor(completions.design_size())?;
        let mut readings = completions.pool.iter().flat_map(|&sensor| self.sensors.of(sensor));
        let is_useful =
            readings.all(|&reading| variances[reading] >= USEFUL_FLOOR * noise_variance(self.noise, theta, reading));
        if is_useful { Some(variances) } else { None }
    }

    /// Calls `visit` with the chosen sensors of each of `completions` whose value at `theta` may be above `floor`.
    pub fn screen(
        &self,
        completions: Completions<'_>,
        theta: &[f64],
        floor: Measured,
        visit: &mut dyn FnMut(&[usize]),
    ) -> Result<(), Error> {
        let Completions { base, pool, count } = completions;
        let readings = self.check(base, theta)? + count;
        if count == 0 {
            if self.measure(base, theta, Accuracy::Usual)?.possible_lead_over(floor) > 0.0 {
                visit(&[]);
            }
            return Ok(());
        }
        if count == 1 {
            return self.screen_single_sensors(base, pool, theta, floor, visit);
        }
        if count > pool.len() {
            return Ok(());
        }
        let floor_for = |amplification| self.floor_on_sums(floor, readings, amplification);
        let is_done = self.terms().screen(completions, theta, &floor_for, visit);
        if is_done {
            return Ok(());
        }
        // The kernel does not suit these designs, so fix each first sensor in turn and screen the rest.
        for (at, &first) in pool[..=pool.len() - count].iter().enumerate() {
            let longer_base = [base, &[first]].concat();
            let rest = Completions { base: &longer_base, pool: &pool[at + 1..], count: count - 1 };
            self.screen(rest, theta, floor, &mut |others| visit(&[&[first], others].concat()))?;
        }
        Ok(())
    }

    /// Calls `visit` with each one sensor of `pool` that may lift `base` above `floor`.
    fn screen_single_sensors(
        &self,
        base: &[usize],
        pool: &[usize],
        theta: &[f64],
        floor: Measured,
        visit: &mut dyn FnMut(&[usize]),
    ) -> Result<(), Error> {
        let mut leads = vec![0.0; pool.len()];
        self.measure_extensions(base, pool, theta, &mut leads, &|measured| measured.possible_lead_over(floor))?;
        for (&sensor, lead) in pool.iter().zip(leads) {
            if lead > 0.0 {
                visit(&[sensor]);
            }
        }
        Ok(())
    }

    /// Turns `floor` into one on a kernel's sum over samples, lowered by the kernel's rounding. It returns `None` if that
    /// rounding is too coarse.
    fn floor_on_sums(&self, floor: Measured, readings: usize, amplification: f64) -> Option<f64> {
        let disturbance = rounding::disturbance(self.ensemble.precision, readings, amplification);
        // The error of a share grows with it, so take that of a gain of 1.
        let margin = KERNEL_ALLOWANCE * self.value_of_gram_sum(1.0 / self.scale, disturbance).error;
        if margin <= WIDEST_MARGIN * floor.magnitude() { Some((floor.gain - margin) / self.scale) } else { None }
    }
}
