//! The values of one design with each of many sensors more, from square roots.

use std::ops::Range;

use super::evaluator::{Conditioned, RootEvaluator, Start};
use super::posterior::Contribution;
use super::sensor_rows::SensorRows;
use super::whitening::{Mixture, Whitening};
use crate::Error;

/// The pool is taken in batches whose rows hold about this many numbers, which bounds their memory.
const NUMBERS_AT_A_TIME: usize = 1 << 17;

impl RootEvaluator<'_> {
    /// Returns the sum of the samples' contributions for `base` with each one of `pool`.
    pub fn extensions(&self, base: &[usize], pool: &[usize], theta: &[f64]) -> Result<Vec<Contribution>, Error> {
        let split = self.split(base, theta)?;
        let whitening = self.whitening(theta);
        let others = whitening.for_design(&split.others)?;
        let whitened_pool = WhitenedPool { whitening, pool, mixtures: whitening.mixtures(base, pool)? };

        let mut sums = vec![Contribution::default(); pool.len()];
        for (sample, root) in self.records.roots.iter().enumerate() {
            let start = split.start(sample);
            let Conditioned { posterior, update } = self.condition(sample, start, others.rows(sample)?);
            let batch_size = NUMBERS_AT_A_TIME.div_ceil(root.width * self.records.most_rows);
            for first in (0..pool.len()).step_by(batch_size) {
                let batch = first..pool.len().min(first + batch_size);
                let mut rows = whitened_pool.rows(sample, start, batch.clone())?;
                update.apply(&mut rows.entries);
                for (place, sum) in sums[batch].iter_mut().enumerate() {
                    let trial = posterior.try_rows(rows.of(place));
                    *sum += self.target.contribution_with(&posterior, trial);
                }
            }
        }
        Ok(sums)
    }
}

/// The sensors of a pool, each ready to be whitened as an addition to one base.
struct WhitenedPool<'a> {
    whitening: Whitening<'a>,
    pool: &'a [usize],
    /// Each sensor's mixture. The list is empty under independent noise.
    mixtures: Vec<Mixture>,
}

impl WhitenedPool<'_> {
    /// Returns one sample's rows for the sensors at these `places` of the pool, in the unknowns of `start` if there is one.
    fn rows(&self, sample: usize, start: Option<&Start>, places: Range<usize>) -> Result<SensorRows, Error> {
        let mut rows = SensorRows::new();
        for place in places {
            let sensor = self.pool[place];
            if let Some(mixture) = self.mixtures.get(place) {
                mixture.append(&self.whitening.records.roots[sample], &mut rows.entries);
            } else if let Some(start) = start {
                let kept = start.sensor_rows.get_or_init(|| self.all_rows_after(start, sample));
                let kept = kept.as_ref().ok_or(Error::SingularNoise)?;
                rows.entries.extend_from_slice(kept.of(sensor));
            } else {
                self.whitening.append(sample, sensor, &mut rows.entries)?;
            }
            rows.end_sensor();
        }
        Ok(rows)
    }

    /// Returns the rows of every sensor, in the pool or not, in the unknowns of `start`. It is `None` for singular noise.
    fn all_rows_after(&self, start: &Start, sample: usize) -> Option<SensorRows> {
        let mut rows = SensorRows::new();
        for sensor in 0..self.whitening.sensors.count() {
            self.whitening.append(sample, sensor, &mut rows.entries).ok()?;
            rows.end_sensor();
        }
        start.update.apply(&mut rows.entries);
        Some(rows)
    }
}
