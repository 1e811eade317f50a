//! From the readings of a design, or of one more sensor, to coordinates.

use bayes::dense::{add_scaled, cholesky, columns, product};
use bayes::{Noise, NoiseFactor};

use crate::points::{Points, centred, check_size};
use crate::{Error, Runs};

/// The readings of some runs, with each reading's median taken off.
pub(super) struct Centred {
    /// The number of runs.
    pub count: usize,
    /// A row for each reading, with its value in every run.
    rows: Vec<f64>,
}

impl Centred {
    pub fn new(runs: &Runs) -> Self {
        let rows = (0..runs.reading_count()).flat_map(|reading| centred(runs.row(reading))).collect();
        Self { count: runs.count(), rows }
    }

    fn rows_of(&self, readings: &[usize]) -> Vec<f64> {
        let rows: Vec<&[f64]> =
            readings.iter().map(|&reading| &self.rows[reading * self.count..][..self.count]).collect();
        rows.concat()
    }
}

/// A design's readings in every run, whitened by its noise at one `θ`.
pub(super) struct Whitened<'a> {
    table: &'a Centred,
    noise: &'a dyn Noise,
    theta: &'a [f64],
    pub factor: NoiseFactor,
    rows: Vec<f64>,
}

impl<'a> Whitened<'a> {
    pub fn new(table: &'a Centred, noise: &'a dyn Noise, theta: &'a [f64], readings: &[usize]) -> Result<Self, Error> {
        let factor = NoiseFactor::new(noise, theta, readings)?;
        let mut rows = table.rows_of(readings);
        factor.whiten_rows(&mut rows, table.count)?;
        Ok(Self { table, noise, theta, factor, rows })
    }

    /// Returns the runs as points, under noise whose deviations are `inflation` times as large.
    pub fn points(&self, inflation: f64) -> Result<Points, Error> {
        Points::new(&self.rows, self.table.count, scale_for(inflation))
    }

    /// Returns the rows of coordinates that more `readings` add to the [points](Self::points).
    pub fn added_rows(&self, readings: &[usize], inflation: f64) -> Result<Vec<f64>, Error> {
        let mut rows = if self.noise.is_independent() || self.rows.is_empty() {
            Self::new(self.table, self.noise, self.theta, readings)?.rows
        } else {
            self.innovations(readings)?
        };
        let scale = scale_for(inflation);
        check_size(&rows, scale)?;
        for value in &mut rows {
            *value *= scale;
        }
        Ok(rows)
    }

    /// Whitens more `readings` given the design's, by the rows that they add to the Cholesky factor of the noise.
    fn innovations(&self, readings: &[usize]) -> Result<Vec<f64>, Error> {
        let count = self.table.count;
        let known = self.factor.readings();
        let mut cross = self.covariances(known, readings);
        self.factor.whiten(&mut cross)?;
        let cross = columns(&cross, known.len());

        let own = self.covariances(readings, readings);
        let mut remaining = product(cross.transpose(), cross);
        for j in 0..readings.len() {
            for i in 0..readings.len() {
                remaining[(i, j)] = own[j * readings.len() + i] - remaining[(i, j)];
            }
        }
        let root = cholesky("the noise covariance", remaining)?;

        let predicted = product(columns(&self.rows, count), cross);
        let mut rows = self.table.rows_of(readings);
        for i in 0..readings.len() {
            let (earlier, later) = rows.split_at_mut(i * count);
            let row = &mut later[..count];
            add_scaled(row, -1.0, predicted.col_as_slice(i));
            for (j, other) in earlier.chunks_exact(count).enumerate() {
                add_scaled(row, -root[(i, j)], other);
            }
            for value in row {
                *value /= root[(i, i)];
            }
        }
        Ok(rows)
    }

    /// Returns `Γ[rows, columns]`, column by column.
    fn covariances(&self, rows: &[usize], columns: &[usize]) -> Vec<f64> {
        let mut covariances = vec![0.0; rows.len() * columns.len()];
        for (column, &reading) in covariances.chunks_exact_mut(rows.len()).zip(columns) {
            self.noise.covariances(self.theta, reading, rows, column);
        }
        covariances
    }
}

/// Returns the factor from whitened readings to coordinates.
fn scale_for(inflation: f64) -> f64 {
    0.5 / inflation
}
