//! The values of one design with each of many sensors more.

use super::evaluator::Evaluator;
use super::measured::{Accuracy, Measured};
use super::rounding;
use crate::Error;
use crate::gram::Amplification;
use crate::root::{LEFT_OUT, RootEvaluator};

/// What is known of the accuracy of some extensions' sums from Gram matrices.
struct GramExtensions {
    /// A bound on the [`rounding::disturbance`] of every one of them.
    disturbance: f64,
    /// The value of the best of them.
    best: Measured,
}

impl Evaluator<'_> {
    /// Measures `base` with each one of `pool`, and writes the number that `convert` makes of each value to `out`.
    pub fn measure_extensions(
        &self,
        base: &[usize],
        pool: &[usize],
        theta: &[f64],
        out: &mut [f64],
        convert: &dyn Fn(Measured) -> f64,
    ) -> Result<(), Error> {
        let most_added = self.sensors.check_additions(base, pool)?;
        let readings = self.check(base, theta)? + most_added;
        if let Some(roots) = self.faster_roots(base.len() + 1, readings) {
            return self.extend_by_roots(roots, base, pool, theta, out, convert);
        }

        // `out` holds the sums over samples for now, which saves an allocation.
        let GramExtensions { disturbance, best } = self.extend_by_grams(base, pool, readings, theta, out);
        // Where even the best is weak, rounding could reorder them.
        let is_weak = self.is_weak_information(&best);
        if !is_weak
            && !Accuracy::Usual.is_met_by(&best)
            && let Some(roots) = self.precise_roots()
        {
            return self.extend_by_roots(roots, base, pool, theta, out, convert);
        }
        for (slot, &sensor) in out.iter_mut().zip(pool) {
            let sum = *slot;
            let measured = if is_weak || !sum.is_finite() {
                self.measure(&[base, &[sensor]].concat(), theta, Accuracy::Usual)?
            } else {
                self.value_of_gram_sum(sum, disturbance)
            };
            *slot = convert(measured);
        }
        Ok(())
    }

    /// Writes the sum over samples for `base` with each one of `pool` to `sums`. None has more than this many readings.
    fn extend_by_grams(
        &self,
        base: &[usize],
        pool: &[usize],
        readings: usize,
        theta: &[f64],
        sums: &mut [f64],
    ) -> GramExtensions {
        let mut disturbance = f64::INFINITY;
        let mut best = Measured::UNKNOWN;
        for method in [Amplification::Bounded, Amplification::Measured] {
            let amplification = self.terms().extend(base, pool, theta, method, sums).amplification;
            disturbance = disturbance.min(rounding::disturbance(self.ensemble.precision, readings, amplification));
            let largest = sums.iter().copied().fold(f64::NEG_INFINITY, f64::max);
            best = self.value_of_gram_sum(largest, disturbance);
            if Accuracy::Usual.is_met_by(&best) {
                break;
            }
        }
        GramExtensions { disturbance, best }
    }

    /// Does the work of [`measure_extensions`](Self::measure_extensions) from square roots.
    fn extend_by_roots(
        &self,
        roots: &RootEvaluator<'_>,
        base: &[usize],
        pool: &[usize],
        theta: &[f64],
        out: &mut [f64],
        convert: &dyn Fn(Measured) -> f64,
    ) -> Result<(), Error> {
        let error = self.largest_root_error(roots, base, pool, theta)?;
        for (slot, sum) in out.iter_mut().zip(roots.extensions(base, pool, theta)?) {
            *slot = convert(self.value_of_root_sum(roots, sum, error));
        }
        Ok(())
    }

    /// Bounds the [`root_error`](Self::root_error) of `base` with any one of `pool`.
    fn largest_root_error(
        &self,
        roots: &RootEvaluator<'_>,
        base: &[usize],
        pool: &[usize],
        theta: &[f64],
    ) -> Result<f64, Error> {
        if !self.has_independent_rows() {
            let mut largest = 0.0;
            for &sensor in pool {
                largest = self.root_error(roots, &[base, &[sensor]].concat(), theta)?.max(largest);
            }
            return Ok(largest);
        }
        let amplifications = pool.iter().map(|&sensor| (sensor, self.sensor_amplification(sensor, theta)));
        let Some((strongest, _)) = amplifications.max_by(|(_, a), (_, b)| a.total_cmp(b)) else {
            return Ok(0.0);
        };
        // Another sensor's record may be compressed where that of the strongest is not.
        let most_parts = pool.iter().map(|&sensor| roots.records.compressed_parts(sensor)).max().unwrap_or(0);
        Ok(self.root_error(roots, &[base, &[strongest]].concat(), theta)? + LEFT_OUT * most_parts as f64)
    }
}
