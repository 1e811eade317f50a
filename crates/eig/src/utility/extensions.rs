//! The values of one design with each of many sensors more.

use super::evaluator::Evaluator;
use super::measured::{Accuracy, Measured};
use super::rounding;
use super::values::WEAK_SIGNAL;
use crate::Error;
use crate::gram::Amplification;
use crate::root::{LEFT_OUT, Rooted, variance};

impl Evaluator<'_> {
    /// Writes to `sums` what `receive` makes of the value of `base` with each one of `pool`.
    pub fn measure_extensions(
        &self,
        [base, pool]: [&[usize]; 2],
        theta: &[f64],
        sums: &mut [f64],
        receive: &dyn Fn(Measured) -> f64,
    ) -> Result<(), Error> {
        let most = pool
            .iter()
            .try_fold(0, |most, &sensor| Ok::<_, Error>(most.max(self.sensors.check_addition(base, sensor)?)))?;
        let readings = self.check(base, theta)? + most;
        if let Some(rooted) = self.faster_on_roots(base.len() + 1, readings) {
            return self.extend_by_roots(rooted, [base, pool], theta, sums, receive);
        }
        let mut disturbance = f64::INFINITY;
        let mut best = Measured::UNKNOWN;
        for amplification in [Amplification::Bounded, Amplification::Measured] {
            let amplification = self.terms().extend(base, pool, theta, amplification, sums).amplification;
            disturbance = disturbance.min(rounding::disturbance(self.ensemble.precision, readings, amplification));
            best = self.judge_gram(sums.iter().copied().fold(f64::NEG_INFINITY, f64::max), disturbance);
            if Accuracy::Usual.is_met_by(&best) {
                break;
            }
        }
        // Where even the best is weak, rounding could reorder them.
        let is_weak = !self.is_a_share() && best.gain < WEAK_SIGNAL;
        if let Some(rooted) = (!is_weak && !Accuracy::Usual.is_met_by(&best)).then(|| self.on_roots()).flatten() {
            return self.extend_by_roots(rooted, [base, pool], theta, sums, receive);
        }
        for (place, sum) in sums.iter_mut().enumerate() {
            let whole = || self.measure(&[base, &[pool[place]]].concat(), theta, Accuracy::Usual);
            *sum = receive(if is_weak || !sum.is_finite() { whole()? } else { self.judge_gram(*sum, disturbance) });
        }
        Ok(())
    }

    fn extend_by_roots(
        &self,
        rooted: &Rooted<'_>,
        [base, pool]: [&[usize]; 2],
        theta: &[f64],
        out: &mut [f64],
        receive: &dyn Fn(Measured) -> f64,
    ) -> Result<(), Error> {
        let error = self.root_error_of_any(rooted, base, pool, theta)?;
        for (place, sum) in rooted.extensions(base, pool, theta)?.into_iter().enumerate() {
            out[place] = receive(self.judge_root(rooted, sum, error));
        }
        Ok(())
    }

    /// The largest root error of `base` with any one of `pool`.
    fn root_error_of_any(
        &self,
        rooted: &Rooted<'_>,
        base: &[usize],
        pool: &[usize],
        theta: &[f64],
    ) -> Result<f64, Error> {
        let with = |&sensor: &usize| self.root_error(rooted, &[base, &[sensor]].concat(), theta);
        if !self.noise.is_independent() {
            return pool.iter().try_fold(0.0, |most, sensor| Ok(with(sensor)?.max(most)));
        }
        let strength = |sensor: &usize| {
            let ratio = |&reading: &usize| 1.0 + self.ensemble.signals[reading] / variance(self.noise, theta, reading);
            self.sensors.of(*sensor).iter().map(ratio).sum::<f64>()
        };
        let strongest = pool.iter().map(|sensor| (sensor, strength(sensor))).max_by(|a, b| a.1.total_cmp(&b.1));
        strongest.map_or(Ok(0.0), |(sensor, _)| Ok(with(sensor)? + LEFT_OUT))
    }
}
