//! Tangent planes from square roots, for long records, huge Jacobians and precise readings.

use bayes::dense::{Update, columns, dot, product};
use faer::{Mat, MatRef};

use super::pool_rows::PoolRows;
use super::spectrum::Spectrum;
use super::tangent::Tangent;
use crate::block::to_block;
use crate::error::Error;
use crate::root::Target;

/// The route to a relaxation's tangent planes by square roots.
pub(super) struct ByRoots<'a> {
    rows: PoolRows<'a>,
    /// The most rows that a design adds to the base.
    rank: usize,
    /// Each sample with the base absorbed, if the criterion is the information. For a variance the list is empty.
    after_base: Vec<AfterBase>,
}

/// One sample with the base absorbed.
struct AfterBase {
    /// The update that takes a row to the new unknowns.
    update: Update,
    /// The signal variance that each sensor of the pool has left, over its noise and summed over its rows.
    signals: Vec<f64>,
}

impl AfterBase {
    fn new(rows: &PoolRows<'_>, sample: usize) -> Self {
        let width = rows.records.roots[sample].width;
        let update = Update::new(rows.of_base(sample), width);
        let signals = rows.sum_by_sensor(sample, |batch| {
            update.apply(batch);
            batch.chunks_exact(width).map(|row| dot(row, row)).collect()
        });
        Self { update, signals }
    }
}

impl<'a> ByRoots<'a> {
    /// Prepares the planes for designs that add up to `count` sensors of the pool to the base.
    pub fn new(rows: PoolRows<'a>, count: usize, target: &Target) -> Self {
        let rank = (count * rows.records.most_rows).max(1);
        let after_base = match target {
            Target::Information => (0..rows.records.roots.len()).map(|sample| AfterBase::new(&rows, sample)).collect(),
            Target::FixedMap | Target::Field | Target::Forecasts(_) => Vec::new(),
        };
        Self { rows, rank, after_base }
    }

    /// Estimates the nanoseconds for one sample's tangent at `shares`.
    pub fn work(&self, target: &Target, shares: &[f64]) -> f64 {
        let width = self.rows.records.typical_width();
        let rows_each = self.rows.records.most_rows;
        let sensors_on = self.rows.base.len() + shares.iter().filter(|&&share| share > 0.0).count();
        let rows_on = sensors_on * rows_each;
        let directions = if self.after_base.is_empty() { target.count(width) } else { self.rank.min(width) };
        let size = rows_on.min(width) as f64;
        let sweep = (self.rows.pool.len() * rows_each * width) as f64 * (1.5 + directions as f64 / 10.0);
        5000.0 + sweep + size * (size * (60.0 + size / 2.0) + ((rows_on + directions) * width) as f64 / 3.0)
    }

    /// Returns one sample's tangent at `shares`.
    pub fn tangent(&self, target: &Target, shares: &[f64], sample: usize) -> Result<Tangent, Error> {
        match self.after_base.get(sample) {
            Some(after_base) => self.information_tangent(after_base, shares, sample),
            None => Ok(self.variance_tangent(target, shares, sample)),
        }
    }

    fn variance_tangent(&self, target: &Target, shares: &[f64], sample: usize) -> Tangent {
        let mut rows = self.rows.of_base(sample);
        self.rows.append_pool(sample, shares, &mut rows);
        let amplification = 4.0 + dot(&rows, &rows).sqrt();
        let (gain, covariances) = target.removed_and_covariances(&self.rows.records.roots[sample], rows);
        Tangent { gain, slopes: self.rows.squared_products(sample, &covariances), amplification }
    }

    fn information_tangent(&self, after_base: &AfterBase, shares: &[f64], sample: usize) -> Result<Tangent, Error> {
        let AfterBase { update, signals } = after_base;
        let width = self.rows.records.roots[sample].width;
        let mut rows = Vec::new();
        self.rows.append_pool(sample, shares, &mut rows);
        update.apply(&mut rows);

        let (spectrum, directions) = self.spectrum_and_directions(columns(&rows, width))?;
        let mut directions = to_block(directions.as_ref());
        update.apply_transpose(&mut directions);
        let deficits = self.rows.squared_products(sample, &directions);
        let slopes = signals
            .iter()
            .zip(deficits)
            .map(|(signal, deficit)| (0.5 * (spectrum.tail_beta * signal - deficit)).max(0.0))
            .collect();

        let size = (rows.len() / width + self.rank) as f64;
        let largest_signal = signals.iter().copied().fold(0.0, f64::max);
        let amplification = size * self.rank as f64 * (1.0 + largest_signal);
        Ok(Tangent { gain: update.information() + spectrum.gain, slopes, amplification })
    }

    /// Returns the spectrum of `M = Bᵀ B` and its [directions](Spectrum::directions), given `Bᵀ`. It decomposes the
    /// smaller of `Bᵀ B` and `B Bᵀ`.
    fn spectrum_and_directions(&self, transposed: MatRef<'_, f64>) -> Result<(Spectrum, Mat<f64>), Error> {
        if transposed.ncols() <= transposed.nrows() {
            let spectrum = Spectrum::new(product(transposed.transpose(), transposed).as_ref(), self.rank)?;
            let directions = product(transposed, spectrum.row_weights().as_ref());
            return Ok((spectrum, directions));
        }
        let spectrum = Spectrum::new(product(transposed, transposed.transpose()).as_ref(), self.rank)?;
        let directions = spectrum.directions();
        Ok((spectrum, directions))
    }
}
