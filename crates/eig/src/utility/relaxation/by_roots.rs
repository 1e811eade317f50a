//! Tangent planes from square roots, for long records, huge Jacobians and precise readings.

use std::sync::Arc;

use bayes::dense::{Update, columns, dot, product};
use faer::Mat;

use super::spectrum::{Spectrum, Tangent};
use crate::Sensors;
use crate::error::Error;
use crate::root::{Records, Target};

pub(super) struct ByRoots<'a> {
    records: &'a Records<'a>,
    sensors: &'a Sensors,
    variances: Arc<[f64]>,
    base: Vec<usize>,
    pool: Vec<usize>,
    /// The most rows that a design adds.
    rank: usize,
    /// For the information, each sample with the base absorbed, and the signal that each of the pool then has left.
    starts: Vec<(Update, Vec<f64>)>,
}

impl<'a> ByRoots<'a> {
    pub fn new(
        records: &'a Records<'a>,
        sensors: &'a Sensors,
        [base, pool]: [&[usize]; 2],
        count: usize,
        variances: Arc<[f64]>,
        target: &Target,
    ) -> Self {
        let rank = (count * records.most_rows).max(1);
        let mut roots =
            Self { records, sensors, variances, base: base.to_vec(), pool: pool.to_vec(), rank, starts: Vec::new() };
        if let Target::Information = target {
            roots.starts = (0..records.roots.len()).map(|sample| roots.start(sample)).collect();
        }
        roots
    }

    fn start(&self, sample: usize) -> (Update, Vec<f64>) {
        let update = Update::new(
            self.rows(sample, self.base.iter().map(|&sensor| (sensor, 1.0))),
            self.records.roots[sample].width,
        );
        let signals = self.sum_by_sensor(sample, |rows, width| {
            update.apply(rows);
            rows.chunks_exact(width).map(|row| dot(row, row)).collect()
        });
        (update, signals)
    }

    /// The whitened rows of these sensors, each with its share.
    fn rows(&self, sample: usize, sensors: impl Iterator<Item = (usize, f64)>) -> Vec<f64> {
        let mut rows = Vec::new();
        for (sensor, share) in sensors {
            self.append(sample, sensor, share, &mut rows);
        }
        rows
    }

    fn append(&self, sample: usize, sensor: usize, share: f64, rows: &mut Vec<f64>) {
        for (run, assumed, reading) in self.records.runs(sample, sensor, self.sensors) {
            let scale = (share * assumed / self.variances[reading]).sqrt();
            rows.extend(run.iter().map(|entry| entry * scale));
        }
    }

    /// For each of the pool, the sum of the numbers that `each_row` makes of its rows. It gets many rows at a time.
    fn sum_by_sensor(&self, sample: usize, each_row: impl Fn(&mut [f64], usize) -> Vec<f64>) -> Vec<f64> {
        const NUMBERS_AT_A_TIME: usize = 1 << 16;
        let width = self.records.roots[sample].width;
        let (mut sums, mut rows) = (Vec::with_capacity(self.pool.len()), Vec::new());
        for sensors in self.pool.chunks(NUMBERS_AT_A_TIME.div_ceil(width * self.records.most_rows)) {
            rows.clear();
            let mut starts = vec![0];
            for &sensor in sensors {
                self.append(sample, sensor, 1.0, &mut rows);
                starts.push(rows.len() / width);
            }
            let numbers = each_row(&mut rows, width);
            sums.extend(starts.windows(2).map(|ends| numbers[ends[0]..ends[1]].iter().sum::<f64>()));
        }
        sums
    }

    /// For each of the pool, the sum of the squared products of its rows with `directions`.
    fn squared_products(&self, sample: usize, directions: &[f64]) -> Vec<f64> {
        self.sum_by_sensor(sample, |rows, width| {
            let products = product(columns(directions, width).transpose(), columns(rows, width));
            products.col_iter().map(|products| products.squared_norm_l2()).collect()
        })
    }

    /// About the nanoseconds for one sample.
    pub fn work(&self, target: &Target, shares: &[f64]) -> f64 {
        let (width, each) = (self.records.roots[0].width, self.records.most_rows);
        let on = (self.base.len() + shares.iter().filter(|&&share| share > 0.0).count()) * each;
        let (directions, size) = (
            target.count(width).max(usize::from(!self.starts.is_empty()) * self.rank.min(width)),
            on.min(width) as f64,
        );
        let sweep = (self.pool.len() * each * width) as f64 * (1.5 + directions as f64 / 10.0);
        5000.0 + sweep + size * (size * (60.0 + size / 2.0) + ((on + directions) * width) as f64 / 3.0)
    }

    pub fn tangent(&self, target: &Target, shares: &[f64], sample: usize) -> Result<Tangent, Error> {
        let root = &self.records.roots[sample];
        let on = self.pool.iter().copied().zip(shares.iter().copied()).filter(|&(_, share)| share > 0.0);
        let Some((start, signals)) = self.starts.get(sample) else {
            let rows = self.rows(sample, self.base.iter().map(|&sensor| (sensor, 1.0)).chain(on));
            let amplification = 4.0 + dot(&rows, &rows).sqrt();
            let (gain, directions) = target.removed_and_covariances(root, rows);
            return Ok(Tangent { gain, slopes: self.squared_products(sample, &directions), amplification });
        };
        let mut rows = self.rows(sample, on);
        start.apply(&mut rows);
        let (spectrum, directions) = self.leading_directions(columns(&rows, root.width))?;
        let mut directions: Vec<f64> = directions.col_iter().flat_map(|column| column.iter().copied()).collect();
        start.apply_transpose(&mut directions);
        let dropped = self.squared_products(sample, &directions);
        let slopes =
            signals.iter().zip(dropped).map(|(signal, dropped)| (0.5 * (spectrum.rest * signal - dropped)).max(0.0));
        let size = (rows.len() / root.width + self.rank) as f64;
        let amplification = size * self.rank as f64 * (1.0 + signals.iter().copied().fold(0.0, f64::max));
        Ok(Tangent { gain: start.information() + spectrum.gain, slopes: slopes.collect(), amplification })
    }

    /// The spectrum of the rows that are the columns of `rows`, from the smaller of their two products, and each
    /// `√drop_j u_j`.
    fn leading_directions(&self, rows: faer::MatRef<'_, f64>) -> Result<(Spectrum, Mat<f64>), Error> {
        if rows.ncols() <= rows.nrows() {
            let spectrum = Spectrum::new(product(rows.transpose(), rows).as_ref(), self.rank)?;
            let directions = product(rows, spectrum.row_weights().as_ref());
            return Ok((spectrum, directions));
        }
        let spectrum = Spectrum::new(product(rows, rows.transpose()).as_ref(), self.rank)?;
        let directions = Mat::from_fn(rows.nrows(), spectrum.leading.len(), |i, j| {
            spectrum.vectors[(i, j)] * spectrum.leading[j].1.sqrt()
        });
        Ok((spectrum, directions))
    }
}
