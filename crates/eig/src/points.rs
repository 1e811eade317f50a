//! Runs as points in the space of their whitened readings, laid out for sums over pairs.

use bayes::NoiseFactor;
use pulp::Simd;

use crate::Error;
use crate::vector::{Real, Vector, width};

/// No coordinate may be larger than this, so that the padding stays far away and squares stay finite.
const LARGEST: f64 = 1e140;

/// One point for each run. As many runs as fill a [`Vector`] make a *group*, and the last is padded with far points.
pub(crate) struct Points<T = f64> {
    count: usize,
    dimension: usize,
    /// The number of runs in a group.
    width: usize,
    /// The coordinates group by group, and reading by reading within a group.
    coordinates: Vec<T>,
}

impl<T: Real> Points<T> {
    /// Multiplies `rows` by `scale` and lays them out. Each row has one whitened reading of all `count` runs.
    pub fn new(rows: &[f64], count: usize, scale: f64) -> Result<Self, Error> {
        check_size(rows, scale)?;
        let dimension = rows.len() / count;
        let width = width::<T>();
        let mut coordinates = vec![T::of(T::FAR); count.next_multiple_of(width) * dimension];
        for (reading, row) in rows.chunks_exact(count).enumerate() {
            for (group, values) in row.chunks(width).enumerate() {
                for (slot, value) in coordinates[(group * dimension + reading) * width..].iter_mut().zip(values) {
                    *slot = T::of(value * scale);
                }
            }
        }
        Ok(Self { count, dimension, width, coordinates })
    }

    /// Returns the number of runs.
    #[inline(always)]
    pub fn count(&self) -> usize {
        self.count
    }

    /// Returns the number of runs with the padding.
    #[inline(always)]
    pub fn padded_count(&self) -> usize {
        self.count.next_multiple_of(self.width)
    }

    /// Returns the number of readings.
    #[inline(always)]
    pub fn dimension(&self) -> usize {
        self.dimension
    }

    /// Returns the coordinates of one run.
    pub fn point(&self, run: usize) -> Vec<T> {
        let lane = run % self.width;
        let start = (run - lane) * self.dimension + lane;
        (0..self.dimension).map(|reading| self.coordinates[start + reading * self.width]).collect()
    }

    /// Returns the coordinates of the group that starts at run `first`, reading by reading.
    #[inline(always)]
    pub fn group<S: Simd>(&self, first: usize) -> std::slice::ChunksExact<'_, T> {
        let width = Vector::<T, S>::WIDTH;
        self.coordinates[first * self.dimension..][..width * self.dimension].chunks_exact(width)
    }

    /// Returns the squared distance from `point` to each run of the group that starts at `first`. Expanding the square
    /// would save a subtraction, but lose every digit where readings are precise.
    #[inline(always)]
    pub fn squared_distances<S: Simd>(&self, simd: S, point: &[T], first: usize) -> Vector<T, S> {
        let mut squares = Vector::constant(simd, 0.0);
        for (values, &own) in self.group::<S>(first).zip(point) {
            let difference = Vector::load(simd, values) - Vector::splat(simd, own);
            squares = difference.mul_add(difference, squares);
        }
        squares
    }
}

/// Checks that whitened readings, times `scale`, can be squared and summed.
pub(crate) fn check_size(rows: &[f64], scale: f64) -> Result<(), Error> {
    let limit = LARGEST / scale;
    if rows.iter().all(|value| value.abs() <= limit && value.is_finite()) {
        return Ok(());
    }
    Err(Error::NotFinite { what: "the square of a run in units of its noise", value: f64::INFINITY })
}

/// Returns `row` less its median. Unlike the mean, one wild run cannot move that so far that the others lose their digits.
pub(crate) fn centred(row: &[f64]) -> impl Iterator<Item = f64> {
    let median = *row.to_vec().select_nth_unstable_by(row.len() / 2, f64::total_cmp).1;
    row.iter().map(move |value| value - median)
}

/// Centres and whitens one row of `count` runs for each reading of `noise`.
pub(crate) fn whitened<'a>(
    rows: impl IntoIterator<Item = &'a [f64]>,
    count: usize,
    noise: &NoiseFactor,
) -> Result<Vec<f64>, Error> {
    let mut rows: Vec<f64> = rows.into_iter().flat_map(centred).collect();
    noise.whiten_rows(&mut rows, count)?;
    Ok(rows)
}
