//! Tangent planes from Gram matrices. Only the columns of readings that are partly on are needed.

use std::ops::Range;

use bayes::dense::{cholesky, product};
use faer::linalg::matmul::matmul;
use faer::linalg::triangular_solve::solve_lower_triangular_in_place;
use faer::{Accum, Mat, MatRef, Par};

use super::spectrum::Spectrum;
use super::tangent::Tangent;
use crate::completions::Completions;
use crate::gram::{Form, Terms};
use crate::store::Store;
use crate::{Error, Sensors};

/// The route to a relaxation's tangent planes by Gram matrices.
///
/// It gathers whitened matrices with a row for each of its readings, and a column for each reading of a [`Support`].
pub(super) struct ByGrams {
    /// The base's readings, and then the pool's.
    readings: Vec<usize>,
    /// The number of the base's readings.
    in_base: usize,
    /// For each of the pool's readings, the place in the pool of its sensor.
    owners: Vec<usize>,
    /// For each of the ensemble's readings, one over its noise's standard deviation.
    scales: Vec<f64>,
    /// The most readings that a design adds to the base.
    rank: usize,
}

/// The readings that are at least partly on, with the base's first.
pub(super) struct Support {
    /// Each reading's place in [`ByGrams::readings`].
    places: Vec<usize>,
    /// The square root of each reading's share.
    share_roots: Vec<f64>,
}

/// One sample's relaxed gain, and its slope in the share of each of the pool's readings.
struct ReadingTangent {
    gain: f64,
    slopes: Vec<f64>,
}

impl Support {
    /// Picks the support's own rows from a gathered matrix, and weights both sides by the roots of the shares.
    ///
    /// `gathered` lacks its first `skipped` rows and columns, which must all be the base's.
    fn weighted(&self, gathered: MatRef<'_, f64>, skipped: usize) -> Mat<f64> {
        let places = &self.places[skipped..];
        let roots = &self.share_roots[skipped..];
        Mat::from_fn(places.len(), places.len(), |i, j| roots[i] * gathered[(places[i] - skipped, j)] * roots[j])
    }
}

impl ByGrams {
    /// Prepares the planes for `completions`, under independent noise of these `variances`.
    pub fn new(sensors: &Sensors, completions: Completions<'_>, variances: &[f64]) -> Self {
        let Completions { base, pool, count } = completions;
        let mut readings = sensors.readings_of(base);
        let in_base = readings.len();
        let mut owners = Vec::new();
        for (place, &sensor) in pool.iter().enumerate() {
            for &reading in sensors.of(sensor) {
                readings.push(reading);
                owners.push(place);
            }
        }
        let scales = variances.iter().map(|variance| variance.sqrt().recip()).collect();
        let mut lengths: Vec<usize> = pool.iter().map(|&sensor| sensors.of(sensor).len()).collect();
        lengths.sort_unstable();
        let rank = lengths.iter().rev().take(count).sum::<usize>().max(1);
        Self { readings, in_base, owners, scales, rank }
    }

    /// Returns the readings that are at least partly on, when the pool's sensors have these `shares`.
    pub fn support(&self, shares: &[f64]) -> Support {
        let mut places = Vec::new();
        let mut share_roots = Vec::new();
        for place in 0..self.readings.len() {
            let share = if place < self.in_base { 1.0 } else { shares[self.owners[place - self.in_base]] };
            if share > 0.0 {
                places.push(place);
                share_roots.push(share.sqrt());
            }
        }
        Support { places, share_roots }
    }

    /// Estimates the nanoseconds for one sample's tangent on `support`.
    pub fn work(&self, terms: Terms<'_>, support: &Support) -> f64 {
        let rows = self.readings.len() as f64;
        let on = support.places.len() as f64;
        let gathering = rows * on * (4.0 + terms.gram.rank().unwrap_or(0) as f64);
        match terms.form {
            Form::Variance(_) => 3000.0 + 2.0 * gathering + (rows + on) * on * on / 4.0,
            Form::InformationGain | Form::FixedMap => {
                let products = rows * on * (self.rank + self.in_base) as f64 / 8.0;
                let eigenvalues = on * on * (60.0 + on / 2.0);
                3000.0 + gathering + products + eigenvalues
            }
        }
    }

    /// Returns the tangent on `support` of each of a few adjacent `samples`.
    pub fn tangents(&self, terms: Terms<'_>, support: &Support, samples: Range<usize>) -> Result<Vec<Tangent>, Error> {
        let on: Vec<usize> = support.places.iter().map(|&place| self.readings[place]).collect();
        let targets = match terms.form {
            Form::Variance(store) => store.gather(samples.clone(), &self.readings, &on, &self.scales),
            Form::InformationGain | Form::FixedMap => Vec::new(),
        };
        let grams = terms.gram.gather(samples.clone(), &self.readings, &on, &self.scales);

        let mut tangents = Vec::with_capacity(grams.len());
        for (at, gram) in grams.into_iter().enumerate() {
            let sample = samples.start + at;
            let signals = self.whitened_diagonal(terms.gram, sample);
            let by_reading = match terms.form {
                Form::Variance(store) => {
                    let diagonal = self.whitened_diagonal(store, sample);
                    self.variance_tangent(support, gram.as_ref(), targets[at].as_ref(), &diagonal)?
                }
                Form::InformationGain | Form::FixedMap => self.information_tangent(support, gram, &signals)?,
            };
            let size = (support.places.len() + self.rank) as f64;
            let largest_signal = signals.into_iter().fold(0.0, f64::max);
            tangents.push(Tangent {
                gain: by_reading.gain,
                slopes: self.slopes_by_sensor(&by_reading.slopes),
                amplification: size * size * (1.0 + largest_signal),
            });
        }
        Ok(tangents)
    }

    /// Returns one sample's diagonal entry for each of the readings, over the reading's noise variance.
    fn whitened_diagonal(&self, store: &Store, sample: usize) -> Vec<f64> {
        let readings = self.readings.iter();
        readings.map(|&reading| store.entry(sample, reading, reading) * self.scales[reading].powi(2)).collect()
    }

    /// Adds up the slopes of each sensor's readings. A negative slope is only rounding, and counts as 0.
    fn slopes_by_sensor(&self, by_reading: &[f64]) -> Vec<f64> {
        let sensors = self.owners.last().map_or(0, |last| last + 1);
        let mut by_sensor = vec![0.0; sensors];
        for (&owner, slope) in self.owners.iter().zip(by_reading) {
            by_sensor[owner] += slope.max(0.0);
        }
        by_sensor
    }

    /// Returns the information's tangent, from a gathered Gram matrix whose whole diagonal is `signals`.
    fn information_tangent(
        &self,
        support: &Support,
        mut gram: Mat<f64>,
        signals: &[f64],
    ) -> Result<ReadingTangent, Error> {
        let in_base = self.in_base;
        let in_pool = self.owners.len();
        let places = &support.places[in_base..];

        // The base is taken out first, so that only the new readings count against the rank.
        let (base_columns, pool_columns) = gram.as_mut().split_at_col_mut(in_base);
        let (among_base, mut explained) = base_columns.split_at_row_mut(in_base);
        let base_factor = cholesky_of_one_plus(among_base.to_owned())?;
        solve_lower_triangular_in_place(base_factor.as_ref(), explained.as_mut().transpose_mut(), Par::Seq);
        let explained_on = Mat::from_fn(in_base, places.len(), |i, j| explained[(places[j] - in_base, i)]);
        let mut given_base = pool_columns.subrows_mut(in_base, in_pool);
        matmul(given_base.as_mut(), Accum::Add, explained.as_ref(), explained_on, -1.0, Par::Seq);
        let base_gain: f64 = (0..in_base).map(|i| base_factor[(i, i)].ln()).sum();

        let spectrum = Spectrum::new(support.weighted(given_base.as_ref(), in_base).as_ref(), self.rank)?;
        let mut weights = spectrum.row_weights();
        for (row, root) in weights.row_iter_mut().zip(&support.share_roots[in_base..]) {
            for entry in row.iter_mut() {
                *entry *= root;
            }
        }
        let along_directions = product(given_base.as_ref(), weights.as_ref());
        let deficits = row_products(along_directions.as_ref(), along_directions.as_ref());
        let known = row_products(explained.as_ref(), explained.as_ref());
        let slopes = (0..in_pool)
            .map(|row| 0.5 * (spectrum.tail_beta * (signals[in_base + row] - known[row]) - deficits[row]))
            .collect();
        Ok(ReadingTangent { gain: base_gain + spectrum.gain, slopes })
    }

    /// Returns a variance's tangent, from the gathered matrices `G` and `H` and the whole `diagonal` of `H`.
    ///
    /// A reading's slope is the `H_ii` of what the support does not predict of that reading.
    fn variance_tangent(
        &self,
        support: &Support,
        gram: MatRef<'_, f64>,
        target: MatRef<'_, f64>,
        diagonal: &[f64],
    ) -> Result<ReadingTangent, Error> {
        let size = support.places.len();
        let factor = cholesky_of_one_plus(support.weighted(gram, 0))?;
        let mut precision_root = Mat::from_fn(size, size, |i, j| if i == j { support.share_roots[i] } else { 0.0 });
        solve_lower_triangular_in_place(factor.as_ref(), precision_root.as_mut(), Par::Seq);
        let precision = product(precision_root.transpose(), precision_root.as_ref());
        let target_on = Mat::from_fn(size, size, |i, j| target[(support.places[i], j)]);
        let gain = row_products(precision.as_ref(), target_on.as_ref()).iter().sum();

        let regression = product(gram, precision.as_ref());
        let cross = row_products(regression.as_ref(), target);
        let square = row_products(regression.as_ref(), product(regression.as_ref(), target_on.as_ref()).as_ref());
        let slopes = (self.in_base..diagonal.len()).map(|row| diagonal[row] - 2.0 * cross[row] + square[row]).collect();
        Ok(ReadingTangent { gain, slopes })
    }
}

/// Returns the lower Cholesky factor of `I + matrix`.
fn cholesky_of_one_plus(mut matrix: Mat<f64>) -> Result<Mat<f64>, Error> {
    for i in 0..matrix.nrows() {
        matrix[(i, i)] += 1.0;
    }
    cholesky("the relaxed covariance", matrix).map_err(|_| Error::Eigensolver)
}

/// Returns the inner product of each row of one matrix with the same row of the other.
fn row_products(left: MatRef<'_, f64>, right: MatRef<'_, f64>) -> Vec<f64> {
    let mut products = vec![0.0; left.nrows()];
    for (left, right) in left.col_iter().zip(right.col_iter()) {
        for (sum, (a, b)) in products.iter_mut().zip(left.iter().zip(right.iter())) {
            *sum += a * b;
        }
    }
    products
}
