//! Designs from runs of a simulator that has no derivatives.

use std::ops::Range;

use bayes::dense::{Update, columns, dot, product};
use bayes::{GaussianPrior, NoiseFactor};

use crate::error::{check_finite, check_length, check_readings};
use crate::{Error, Request, Sample};

/// A model's readings and forecasts at draws from the prior. Their sample covariance stands in for `J C Jᵀ`.
#[derive(Debug, Clone, PartialEq)]
pub struct Runs {
    /// The number of runs.
    count: usize,
    /// The number of readings.
    readings: usize,
    /// A row for each reading and then for each forecast, with its value in every run.
    rows: Vec<f64>,
}

/// How a fit to some [`Runs`] does on one other. The noise is averaged out exactly.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct HeldOutRun {
    /// How much likelier the run's noisy readings are given the run than under the fitted law, in nats. Over runs, its
    /// mean is the information gain if that law is right.
    pub information: f64,
    /// The squared error of each forecast's best linear estimate.
    pub squared_errors: Vec<f64>,
}

impl Runs {
    /// Takes `count` runs. `rows` has the values in every run of each of the `readings` in turn, and then of each forecast.
    pub fn new(count: usize, readings: usize, rows: Vec<f64>) -> Result<Self, Error> {
        check_length("the list of runs", count.max(2), count)?;
        check_length("the runs", (rows.len() / count).max(readings) * count, rows.len())?;
        check_finite("a run", &rows)?;
        Ok(Self { count, readings, rows })
    }

    /// Returns the number of runs.
    pub fn count(&self) -> usize {
        self.count
    }

    /// Returns the mean over the runs of each reading, and then of each forecast.
    pub fn means(&self) -> Vec<f64> {
        self.rows.chunks_exact(self.count).map(|row| row.iter().sum::<f64>() / self.count as f64).collect()
    }

    /// Returns the number of readings, which leaves out the forecasts.
    pub(crate) fn reading_count(&self) -> usize {
        self.readings
    }

    /// Checks that there are at least `fewest` runs.
    pub(crate) fn check_at_least(&self, fewest: usize) -> Result<(), Error> {
        check_length("the list of runs", self.count.max(fewest), self.count)
    }

    /// Returns one reading or forecast in every run.
    pub(crate) fn row(&self, row: usize) -> &[f64] {
        &self.rows[row * self.count..][..self.count]
    }

    fn row_count(&self) -> usize {
        self.rows.len() / self.count
    }

    fn forecast_rows(&self) -> Range<usize> {
        self.readings..self.row_count()
    }

    /// Returns the given rows of `other`, less their means in these runs, times `scale`.
    fn deviations(&self, other: &Self, rows: impl IntoIterator<Item = usize>, scale: f64) -> Vec<f64> {
        let mut deviations = Vec::new();
        for row in rows {
            // Measuring from the first run gives a constant row exactly no deviation.
            let first = self.row(row)[0];
            let mean = self.row(row).iter().map(|value| value - first).sum::<f64>() / self.count as f64;
            deviations.extend(other.row(row).iter().map(|value| (value - first - mean) * scale));
        }
        deviations
    }

    /// Returns the given rows of a square root of the sample covariance.
    fn root(&self, rows: impl IntoIterator<Item = usize>) -> Vec<f64> {
        self.deviations(self, rows, ((self.count - 1) as f64).sqrt().recip())
    }

    /// Makes a sample from the runs. It serves the information gain and the forecast criterion.
    pub fn sample(&self) -> Result<Sample, Error> {
        let unit = GaussianPrior::from_std(vec![0.0; self.count], vec![1.0; self.count])?;
        let request = Request::new(0..self.readings).with_forecasts(self.forecast_rows());
        Sample::from_jacobian(self.root(0..self.row_count()), &unit, &request)
    }

    /// Returns the runs for which `is_held_out` is false, and then the others. At least two must be kept.
    pub fn split(&self, is_held_out: impl Fn(usize) -> bool) -> Result<(Self, Self), Error> {
        let kept = self.select(|run| !is_held_out(run));
        let held_out = self.select(is_held_out);
        check_length("the list of runs that are kept", kept.count.max(2), kept.count)?;
        check_length("the list of runs that are held out", held_out.count.max(1), held_out.count)?;
        Ok((kept, held_out))
    }

    /// Copies the runs for which `is_wanted` is true.
    fn select(&self, is_wanted: impl Fn(usize) -> bool) -> Self {
        let runs: Vec<usize> = (0..self.count).filter(|&run| is_wanted(run)).collect();
        let rows = self.rows.chunks_exact(self.count).flat_map(|row| runs.iter().map(|&run| row[run])).collect();
        Self { count: runs.len(), readings: self.readings, rows }
    }

    /// Fits these runs on the readings of `noise`, and tries that fit on each of `others`.
    pub fn score(&self, others: &Self, noise: &NoiseFactor) -> Result<Vec<HeldOutRun>, Error> {
        check_readings(noise.readings(), self.readings)?;
        check_length("the other runs", self.row_count() * others.count, others.rows.len())?;
        let mut root = self.root(noise.readings().iter().copied());
        let mut data = self.deviations(others, noise.readings().iter().copied(), 1.0);
        noise.whiten_rows(&mut root, self.count)?;
        noise.whiten_rows(&mut data, others.count)?;

        let update = Update::new(root.clone(), self.count);
        let mut targets = self.root(self.forecast_rows());
        update.apply(&mut root);
        update.apply(&mut targets);
        let gains = columns(&root, self.count);
        let data = columns(&data, others.count);
        let weights = product(gains.transpose(), columns(&targets, self.count));
        let estimates = product(data, weights.as_ref());
        let explained = product(gains, data.transpose());

        let truths = self.deviations(others, self.forecast_rows(), 1.0);
        let mut scores = Vec::with_capacity(others.count);
        for run in 0..others.count {
            let surprise = data.row(run).squared_norm_l2() - explained.col(run).squared_norm_l2();
            let information = update.information() + (surprise - dot(&root, &root)) / 2.0;
            let mut squared_errors = Vec::new();
            for forecast in 0..self.forecast_rows().len() {
                let miss = truths[forecast * others.count + run] - estimates[(run, forecast)];
                squared_errors.push(miss * miss + weights.col(forecast).squared_norm_l2());
            }
            scores.push(HeldOutRun { information, squared_errors });
        }
        Ok(scores)
    }
}
