//! The rows of a base and a pool of sensors, whitened by the independent floor of the noise.

use std::sync::Arc;

use bayes::dense::{columns, product};

use crate::Sensors;
use crate::root::Records;

/// The pool is taken in batches whose rows hold about this many numbers, which bounds their memory.
const NUMBERS_AT_A_TIME: usize = 1 << 16;

/// Gives the whitened rows of a relaxation's sensors in any sample.
pub(super) struct PoolRows<'a> {
    pub records: &'a Records<'a>,
    pub sensors: &'a Sensors,
    /// The noise variance of each block's reading, under independent noise that bounds every worst case.
    pub variances: Arc<[f64]>,
    pub base: Vec<usize>,
    pub pool: Vec<usize>,
}

impl PoolRows<'_> {
    /// Returns the rows of the base, whose sensors are fully on.
    pub fn of_base(&self, sample: usize) -> Vec<f64> {
        let mut rows = Vec::new();
        for &sensor in &self.base {
            self.append(sample, sensor, 1.0, &mut rows);
        }
        rows
    }

    /// Adds to `rows` those of each sensor of the pool that is at least partly on, scaled for its share.
    pub fn append_pool(&self, sample: usize, shares: &[f64], rows: &mut Vec<f64>) {
        for (&sensor, &share) in self.pool.iter().zip(shares) {
            if share > 0.0 {
                self.append(sample, sensor, share, rows);
            }
        }
    }

    /// Adds the rows of one sensor to `rows`, scaled for its share.
    pub fn append(&self, sample: usize, sensor: usize, share: f64, rows: &mut Vec<f64>) {
        for block in self.records.row_blocks(sample, sensor, self.sensors) {
            let scale = (share * block.assumed_variance / self.variances[block.reading]).sqrt();
            rows.extend(block.entries.iter().map(|entry| entry * scale));
        }
    }

    /// Returns, for each sensor of the pool, the sum over its rows of a number for each row.
    ///
    /// `per_row` makes those numbers. It is given the rows of many sensors at a time, all fully on.
    pub fn sum_by_sensor(&self, sample: usize, per_row: impl Fn(&mut [f64]) -> Vec<f64>) -> Vec<f64> {
        let width = self.records.roots[sample].width;
        let batch_size = NUMBERS_AT_A_TIME.div_ceil(width * self.records.most_rows);
        let mut sums = Vec::with_capacity(self.pool.len());
        let mut rows = Vec::new();
        for batch in self.pool.chunks(batch_size) {
            rows.clear();
            let mut starts = vec![0];
            for &sensor in batch {
                self.append(sample, sensor, 1.0, &mut rows);
                starts.push(rows.len() / width);
            }
            let numbers = per_row(&mut rows);
            sums.extend(starts.windows(2).map(|ends| numbers[ends[0]..ends[1]].iter().sum::<f64>()));
        }
        sums
    }

    /// Returns, for each sensor of the pool, the sum of the squared inner products of its rows with `directions`.
    pub fn squared_products(&self, sample: usize, directions: &[f64]) -> Vec<f64> {
        let width = self.records.roots[sample].width;
        self.sum_by_sensor(sample, |rows| {
            let products = product(columns(directions, width).transpose(), columns(rows, width));
            products.col_iter().map(|of_row| of_row.squared_norm_l2()).collect()
        })
    }
}
