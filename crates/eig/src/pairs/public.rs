//! The pair criterion as a function of the design and of `θ`.

use std::fmt;
use std::sync::Arc;

use bayes::Noise;
use rayon::prelude::*;

use super::crowds::{crowds, weighted_overlaps};
use super::gradient::covariance_slopes;
use super::whitening::{Centred, Whitened};
use super::{bounds, candidates};
use crate::error::{check_finite, check_length};
use crate::inflation::least_inflation;
use crate::points::Points;
use crate::{Error, Estimate, Runs, Sensors};

/// A table resolves a criterion that is this many nats under the logarithm of its size.
const HEADROOM: f64 = 1.0;

/// Up to this many candidates would leave most SIMD lanes empty, and are quicker to take one by one.
const FEW_CANDIDATES: usize = 6;

/// A stand-in for the information gain that needs only [`Runs`]: no derivatives, and no draws of noise. In nats, it is
///
/// ```text
/// U = −mean_i log mean_j exp(−(f_i − f_j)ᵀ Γ⁻¹ (f_i − f_j) / (4t²))
/// ```
///
/// for the design's readings `f_i` in each of `n` runs, their noise `Γ(θ)`, and the [inflation](Self::with_inflation) `t`.
/// It is about 0.15 nats above the gain for each direction that the readings inform well, and it cannot pass `log n`. So
/// rank designs with it, and report [`Runs::gain`] on other runs.
///
/// ```
/// use bayes::{Interval, NoiseFamily};
/// use eig::{PairUtility, Runs, Sensors};
///
/// // The first sensor reads a parameter. The second reads its size, and so misses its sign.
/// let draws = bayes::standard_normals(&mut bayes::stream(1, 0), 256);
/// let sizes: Vec<f64> = draws.iter().map(|draw| draw.abs()).collect();
/// let runs = Runs::new(256, 2, [draws, sizes].concat())?;
/// let noise = NoiseFamily::uniform(2, Interval::known(0.1))?;
/// let utility = PairUtility::new(&runs, &noise, Sensors::single(2))?;
/// assert!(utility.value(&[0], &[])? > utility.value(&[1], &[])? + 0.5);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone)]
pub struct PairUtility<'a> {
    table: Arc<Centred>,
    noise: &'a dyn Noise,
    sensors: Sensors,
    inflation: f64,
}

impl fmt::Debug for PairUtility<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("PairUtility")
            .field("runs", &self.table.count)
            .field("sensors", &self.sensors.count())
            .field("inflation", &self.inflation)
            .finish_non_exhaustive()
    }
}

impl<'a> PairUtility<'a> {
    /// Makes the utility from a copy of the readings of `runs`. The runs, the noise and the sensors must cover the same
    /// readings.
    pub fn new(runs: &Runs, noise: &'a dyn Noise, sensors: Sensors) -> Result<Self, Error> {
        check_length("the noise", runs.reading_count(), noise.reading_count())?;
        check_length("the sensors' list of readings", runs.reading_count(), sensors.reading_count())?;
        Ok(Self { table: Arc::new(Centred::new(runs)), noise, sensors, inflation: 1.0 })
    }

    /// Sets the factor on every standard deviation of the noise. The default is 1, at which precise readings tell all the
    /// runs apart and every design ties.
    pub fn with_inflation(self, inflation: f64) -> Result<Self, Error> {
        if !(inflation.is_normal() && inflation > 0.0) {
            let what = "the inflation of the noise";
            return Err(bayes::Error::Value { what, value: inflation, requirement: "a positive number" }.into());
        }
        Ok(Self { inflation, ..self })
    }

    /// Returns the least inflation, among 1 and the higher powers of √2, at which the value of `design` is at most
    /// `log n − 1`. The inflation that is set plays no part. It takes at least three runs.
    pub fn least_inflation(&self, design: &[usize], theta: &[f64]) -> Result<f64, Error> {
        check_length("the list of runs", self.table.count.max(3), self.table.count)?;
        let whitened = self.whitened(design, theta)?;
        let ceiling = (self.table.count as f64).ln() - HEADROOM;
        least_inflation(|inflation| Ok(criterion(&crowds(&whitened.points(inflation)?)) <= ceiling))
    }

    /// Returns the sensors.
    pub fn sensors(&self) -> &Sensors {
        &self.sensors
    }

    /// Returns the noise, which is not inflated.
    pub fn noise(&self) -> &'a dyn Noise {
        self.noise
    }

    /// Returns the value of `design` at `theta`, to about 1e-11 nats.
    pub fn value(&self, design: &[usize], theta: &[f64]) -> Result<f64, Error> {
        let points = self.whitened(design, theta)?.points(self.inflation)?;
        Ok(criterion(&crowds(&points)))
    }

    /// Returns the value of `design` at `theta`, with its standard error over tables of this size.
    pub fn estimate(&self, design: &[usize], theta: &[f64]) -> Result<Estimate, Error> {
        let points = self.whitened(design, theta)?.points(self.inflation)?;
        let crowds = crowds(&points);
        // A run moves the value by its own term, and by its share in the crowds of the others.
        let reciprocals: Vec<f64> = crowds.iter().map(|crowd| crowd.recip()).collect();
        let shares = weighted_overlaps(&points, reciprocals);
        let influences: Vec<f64> = crowds.iter().zip(shares).map(|(crowd, share)| crowd.ln() + share).collect();
        Ok(Estimate { value: criterion(&crowds), ..Estimate::of(&influences) })
    }

    /// Returns the value of `design` at `theta`, and writes its derivative in every entry of `theta` to `gradient`.
    pub fn value_and_gradient(&self, design: &[usize], theta: &[f64], gradient: &mut [f64]) -> Result<f64, Error> {
        check_length("the gradient", self.noise.bounds().len(), gradient.len())?;
        let whitened = self.whitened(design, theta)?;
        let points = whitened.points(self.inflation)?;
        let crowds = crowds(&points);
        gradient.fill(0.0);
        if !design.is_empty() && !gradient.is_empty() {
            let slopes = covariance_slopes(&points, &crowds, &whitened.factor)?;
            self.noise.contract(theta, whitened.factor.readings(), &slopes, gradient);
            check_finite("the gradient", gradient)?;
        }
        Ok(criterion(&crowds))
    }

    /// Writes the value of `base` with each sensor of `pool` in turn to `values`, to about 1e-10 nats.
    pub fn extensions(&self, base: &[usize], pool: &[usize], theta: &[f64], values: &mut [f64]) -> Result<(), Error> {
        check_length("the list of values", pool.len(), values.len())?;
        if (1..=FEW_CANDIDATES).contains(&pool.len()) {
            for (value, &sensor) in values.iter_mut().zip(pool) {
                *value = self.value(&[base, &[sensor]].concat(), theta)?;
            }
            return Ok(());
        }
        values.copy_from_slice(&self.extend_by(candidates::values, base, pool, theta)?);
        Ok(())
    }

    /// Returns an upper bound on each of the [`extensions`](Self::extensions), several times as fast. A bound is usually
    /// within 0.001 nats of its value.
    pub fn extension_bounds(&self, base: &[usize], pool: &[usize], theta: &[f64]) -> Result<Vec<f64>, Error> {
        self.extend_by(bounds::upper_bounds, base, pool, theta)
    }

    /// Returns about how many nanoseconds one thread takes for a value with `size` sensors. It is a count, not a timing.
    pub fn work(&self, size: usize) -> f64 {
        self.pair_count() * (1.0 + 0.12 * size as f64 * self.mean_record())
    }

    /// Returns about how many nanoseconds one thread takes for each of the [`extensions`](Self::extensions) to a design of
    /// `size` sensors, if no pair of runs can be left out.
    pub fn extension_work(&self, size: usize) -> f64 {
        let shared = self.work(size) / self.sensors.count().max(1) as f64;
        shared + self.pair_count() * (0.7 + 0.12 * self.mean_record())
    }

    fn pair_count(&self) -> f64 {
        (self.table.count as f64).powi(2) / 2.0
    }

    /// Returns the mean number of readings of a sensor.
    fn mean_record(&self) -> f64 {
        self.sensors.reading_count() as f64 / self.sensors.count().max(1) as f64
    }

    fn whitened<'b>(&'b self, design: &[usize], theta: &'b [f64]) -> Result<Whitened<'b>, Error> {
        Whitened::new(&self.table, self.noise, theta, &self.sensors.readings(design)?)
    }

    /// Hands `method` the points of `base`, and the rows of coordinates that each sensor of `pool` adds to them.
    fn extend_by(
        &self,
        method: fn(&Points, &[Vec<f64>]) -> Vec<f64>,
        base: &[usize],
        pool: &[usize],
        theta: &[f64],
    ) -> Result<Vec<f64>, Error> {
        let whitened = self.whitened(base, theta)?;
        self.sensors.check_additions(base, pool)?;
        // Collected straight into a `Result`, the error would be that of whichever thread failed first.
        let candidates: Vec<Result<Vec<f64>, Error>> =
            pool.par_iter().map(|&sensor| whitened.added_rows(self.sensors.of(sensor), self.inflation)).collect();
        let candidates: Vec<Vec<f64>> = candidates.into_iter().collect::<Result<_, _>>()?;
        Ok(method(&whitened.points(self.inflation)?, &candidates))
    }
}

/// Returns `−mean_i log(S_i / n)`.
fn criterion(crowds: &[f64]) -> f64 {
    let count = crowds.len() as f64;
    crowds.iter().map(|crowd| (count / crowd).ln()).sum::<f64>() / count
}
