//! Finding the few designs that may beat a given gain.

use super::evaluator::Evaluator;
use super::measured::{Accuracy, Measured};
use super::rounding;
use crate::Error;
use crate::root::Target;

/// The fused kernel is used while its margin for rounding is at most this share of what is at stake.
const WIDEST_MARGIN: f64 = 1e-2;

/// Its updates subtract more often than a factorisation's do.
const KERNEL_ALLOWANCE: f64 = 4.0;

/// An independent floor below this share of the noise's own variance rules out too little to be worth trying.
const USEFUL_FLOOR: f64 = 0.5;

impl Evaluator<'_> {
    /// `floor` for a kernel's sum over samples, less its rounding. `None` if that is too much.
    fn floor_on_sums(&self, floor: Measured, readings: usize, amplification: f64) -> Option<f64> {
        let disturbance = rounding::disturbance(self.ensemble.precision, readings, amplification);
        let margin = KERNEL_ALLOWANCE * self.judge_gram(1.0 / self.scale, disturbance).error;
        (margin <= WIDEST_MARGIN * floor.stake()).then(|| (floor.gain - margin) / self.scale)
    }

    /// As [`screen`](Self::screen), but it may also skip a choice whose value elsewhere in `Θ` is at most `floor`.
    pub fn screen_worst_cases(
        &self,
        [base, pool]: [&[usize]; 2],
        count: usize,
        theta: &[f64],
        floor: Measured,
        visit: &mut dyn FnMut(&[usize]),
    ) -> Result<(), Error> {
        let readings = self.check(base, theta)? + count;
        let is_useful = |variances: &[f64]| {
            pool.iter().flat_map(|&sensor| self.sensors.of(sensor)).all(|&reading| {
                let mut own = [0.0];
                self.noise.covariances(theta, reading, &[reading], &mut own);
                variances[reading] >= USEFUL_FLOOR * own[0]
            })
        };
        let floor_for = |amplification| self.floor_on_sums(floor, readings, amplification);
        let is_information = matches!(self.target, Target::Information);
        let variances = is_information.then(|| self.independent_floor(base.len() + count)).flatten();
        let variances = variances.filter(|variances| is_useful(variances));
        match variances.and_then(|variances| self.terms().sieve([base, pool], count, theta, &variances, &floor_for)) {
            Some(choices) => choices.chunks_exact(count).for_each(visit),
            None => self.screen([base, pool], count, theta, floor, visit)?,
        }
        Ok(())
    }

    /// Calls `visit` with each choice of `count` from `pool` whose value with `base` may be above `floor`.
    pub fn screen(
        &self,
        [base, pool]: [&[usize]; 2],
        count: usize,
        theta: &[f64],
        floor: Measured,
        visit: &mut dyn FnMut(&[usize]),
    ) -> Result<(), Error> {
        // Near the ceiling, only what remains has the digits to tell.
        let excess = |measured: Measured| {
            let lead =
                if floor.remaining < 0.5 { floor.remaining - measured.remaining } else { measured.gain - floor.gain };
            lead + measured.error + 4.0 * f64::EPSILON * floor.stake()
        };
        let readings = self.check(base, theta)? + count;
        if count == 0 {
            if excess(self.measure(base, theta, Accuracy::Usual)?) > 0.0 {
                visit(&[]);
            }
            return Ok(());
        }
        if count == 1 {
            let mut excesses = vec![0.0; pool.len()];
            self.measure_extensions([base, pool], theta, &mut excesses, &excess)?;
            pool.iter().zip(excesses).filter(|&(_, excess)| excess > 0.0).for_each(|(&sensor, _)| visit(&[sensor]));
            return Ok(());
        }
        let floor_for = |amplification| self.floor_on_sums(floor, readings, amplification);
        if count > pool.len() || self.terms().screen([base, pool], count, theta, &floor_for, visit) {
            return Ok(());
        }
        for (at, &first) in pool[..=pool.len() - count].iter().enumerate() {
            let longer = [base, &[first]].concat();
            self.screen([&longer, &pool[at + 1..]], count - 1, theta, floor, &mut |rest| {
                visit(&[&[first], rest].concat())
            })?;
        }
        Ok(())
    }
}
