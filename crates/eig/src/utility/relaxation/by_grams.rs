//! Tangent planes from Gram matrices. Only the columns of readings that are partly on are needed.

use std::ops::Range;

use bayes::dense::{cholesky, product};
use faer::linalg::matmul::matmul;
use faer::linalg::triangular_solve::solve_lower_triangular_in_place;
use faer::{Accum, Mat, MatRef, Par};

use super::spectrum::{Spectrum, Tangent};
use crate::gram::{Form, Terms};
use crate::store::Store;
use crate::{Error, Sensors};

pub(super) struct ByGrams {
    /// The base's readings, then the pool's.
    readings: Vec<usize>,
    in_base: usize,
    /// The place in the pool of each of the pool's readings.
    owners: Vec<usize>,
    /// For each of the ensemble's readings, one over its noise's standard deviation.
    scales: Vec<f64>,
    /// The most readings that a design adds.
    rank: usize,
}

/// The readings that are at least partly on, the base's first.
pub(super) struct Support {
    /// In `ByGrams::readings`.
    places: Vec<usize>,
    /// The root of each one's share.
    roots: Vec<f64>,
}

impl Support {
    /// The rows of the support from `columns`, whose rows start at the place `first`, with both sides weighted.
    fn weighted(&self, columns: MatRef<'_, f64>, first: usize) -> Mat<f64> {
        let (places, roots) = (&self.places[first..], &self.roots[first..]);
        Mat::from_fn(places.len(), places.len(), |i, j| roots[i] * columns[(places[i] - first, j)] * roots[j])
    }
}

fn root_of_one_plus(mut matrix: Mat<f64>) -> Result<Mat<f64>, Error> {
    (0..matrix.nrows()).for_each(|i| matrix[(i, i)] += 1.0);
    cholesky("the relaxed covariance", matrix).map_err(|_| Error::Eigensolver)
}

/// The product of each row of one matrix with the same row of the other.
fn row_products(left: MatRef<'_, f64>, right: MatRef<'_, f64>) -> Vec<f64> {
    let mut products = vec![0.0; left.nrows()];
    for (left, right) in left.col_iter().zip(right.col_iter()) {
        products.iter_mut().zip(left.iter().zip(right.iter())).for_each(|(sum, (a, b))| *sum += a * b);
    }
    products
}

impl ByGrams {
    pub fn new(sensors: &Sensors, [base, pool]: [&[usize]; 2], count: usize, variances: &[f64]) -> Self {
        let mut lengths: Vec<usize> = pool.iter().map(|&sensor| sensors.of(sensor).len()).collect();
        let owners: Vec<usize> =
            lengths.iter().enumerate().flat_map(|(place, &length)| std::iter::repeat_n(place, length)).collect();
        let readings: Vec<usize> = base.iter().chain(pool).flat_map(|&sensor| sensors.of(sensor)).copied().collect();
        lengths.sort_unstable();
        Self {
            in_base: readings.len() - owners.len(),
            readings,
            owners,
            scales: variances.iter().map(|variance| variance.sqrt().recip()).collect(),
            rank: lengths.iter().rev().take(count).sum::<usize>().max(1),
        }
    }

    pub fn support(&self, shares: &[f64]) -> Support {
        let share = |place: usize| place.checked_sub(self.in_base).map_or(1.0, |place| shares[self.owners[place]]);
        let places: Vec<usize> = (0..self.readings.len()).filter(|&place| share(place) > 0.0).collect();
        Support { roots: places.iter().map(|&place| share(place).sqrt()).collect(), places }
    }

    /// About the nanoseconds for one sample.
    pub fn work(&self, terms: Terms<'_>, support: &Support) -> f64 {
        let (rows, on) = (self.readings.len() as f64, support.places.len() as f64);
        let gathering = rows * on * (4.0 + terms.gram.rank().unwrap_or(0) as f64);
        match terms.form {
            Form::Variance(_) => 3000.0 + 2.0 * gathering + (rows + on) * on * on / 4.0,
            _ => 3000.0 + gathering + rows * on * (self.rank + self.in_base) as f64 / 8.0 + on * on * (60.0 + on / 2.0),
        }
    }

    pub fn tangents(&self, terms: Terms<'_>, support: &Support, samples: Range<usize>) -> Result<Vec<Tangent>, Error> {
        let on: Vec<usize> = support.places.iter().map(|&place| self.readings[place]).collect();
        let gather = |store: &Store| store.gather(samples.clone(), &self.readings, &on, &self.scales);
        let diagonal = |store: &Store, sample| {
            self.readings
                .iter()
                .map(|&reading| store.entry(sample, reading, reading) * self.scales[reading].powi(2))
                .collect::<Vec<_>>()
        };
        let targets = if let Form::Variance(target) = terms.form { gather(target) } else { Vec::new() };
        let tangent = |(at, (sample, gram)): (usize, (usize, Mat<f64>))| {
            let signals = diagonal(terms.gram, sample);
            let (gain, slopes) = match targets.get(at) {
                Some(target) => self.variance(support, gram, target.as_ref(), diagonal(terms.target(), sample))?,
                None => self.information(support, gram, &signals)?,
            };
            let mut by_sensor = vec![0.0; self.owners.last().map_or(0, |last| last + 1)];
            self.owners.iter().zip(slopes).for_each(|(&owner, slope)| by_sensor[owner] += slope.max(0.0));
            let size = (support.places.len() + self.rank) as f64;
            Ok(Tangent {
                gain,
                slopes: by_sensor,
                amplification: size * size * (1.0 + signals.into_iter().fold(0.0, f64::max)),
            })
        };
        samples.clone().zip(gather(terms.gram)).enumerate().map(tangent).collect()
    }

    /// The base is taken out first, so that only the new readings count against the rank.
    fn information(&self, support: &Support, mut gram: Mat<f64>, signals: &[f64]) -> Result<(f64, Vec<f64>), Error> {
        let (with_base, with_rest) = gram.as_mut().split_at_col_mut(self.in_base);
        let (among_base, mut explained) = with_base.split_at_row_mut(self.in_base);
        let lower = root_of_one_plus(among_base.to_owned())?;
        solve_lower_triangular_in_place(lower.as_ref(), explained.as_mut().transpose_mut(), Par::Seq);
        let (places, roots) = (&support.places[self.in_base..], &support.roots[self.in_base..]);
        let own = Mat::from_fn(self.in_base, places.len(), |i, j| explained[(places[j] - self.in_base, i)]);
        let mut left = with_rest.subrows_mut(self.in_base, self.owners.len());
        matmul(left.as_mut(), Accum::Add, explained.as_ref(), own, -1.0, Par::Seq);

        let spectrum = Spectrum::new(support.weighted(left.as_ref(), self.in_base).as_ref(), self.rank)?;
        let mut weights = spectrum.row_weights();
        weights.row_iter_mut().zip(roots).for_each(|(row, root)| row.iter_mut().for_each(|entry| *entry *= root));
        let along = product(left.as_ref(), weights.as_ref());
        let [known, dropped] = [explained.as_ref(), along.as_ref()].map(|rows| row_products(rows, rows));
        let slope = |row: usize| 0.5 * (spectrum.rest * (signals[self.in_base + row] - known[row]) - dropped[row]);
        let of_base: f64 = (0..self.in_base).map(|i| lower[(i, i)].ln()).sum();
        Ok((of_base + spectrum.gain, (0..self.owners.len()).map(slope).collect()))
    }

    /// A reading's slope is `H_ii` for what the support leaves of that reading.
    fn variance(
        &self,
        support: &Support,
        gram: Mat<f64>,
        target: MatRef<'_, f64>,
        diagonal: Vec<f64>,
    ) -> Result<(f64, Vec<f64>), Error> {
        let (size, places) = (support.places.len(), &support.places);
        let mut half = Mat::from_fn(size, size, |i, j| if i == j { support.roots[i] } else { 0.0 });
        solve_lower_triangular_in_place(
            root_of_one_plus(support.weighted(gram.as_ref(), 0))?.as_ref(),
            half.as_mut(),
            Par::Seq,
        );
        let precision = product(half.transpose(), half.as_ref());
        let among = Mat::from_fn(size, size, |i, j| target[(places[i], j)]);
        let regression = product(gram.as_ref(), precision.as_ref());
        let cross = row_products(regression.as_ref(), target);
        let square = row_products(regression.as_ref(), product(regression.as_ref(), among.as_ref()).as_ref());
        let slopes = (self.in_base..diagonal.len()).map(|row| diagonal[row] - 2.0 * cross[row] + square[row]);
        Ok((row_products(precision.as_ref(), among.as_ref()).iter().sum(), slopes.collect()))
    }
}
