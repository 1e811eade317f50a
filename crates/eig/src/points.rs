//! Runs as points in the space of their whitened readings, laid out for sums over pairs.

use bayes::NoiseFactor;

use crate::Error;
use crate::lanes::Lanes;

/// The kernels take this many runs at a time, which make a *group*.
pub(crate) const GROUP: usize = 32;

/// One number from each run of a group.
pub(crate) type Group = Lanes<GROUP>;

/// A point at this distance has no weight. The last group is padded with such points.
pub(crate) const FAR: f64 = 1e150;

/// No coordinate may be larger than this, so that the padding stays far away and squares stay finite.
const LARGEST: f64 = 1e140;

/// One point for each run.
pub(crate) struct Points {
    count: usize,
    dimension: usize,
    /// The coordinates group by group, and reading by reading within a group.
    coordinates: Vec<Group>,
}

impl Points {
    /// Multiplies `rows` by `scale` and lays them out. Each row has one whitened reading of all `count` runs.
    pub fn new(rows: &[f64], count: usize, scale: f64) -> Result<Self, Error> {
        let dimension = rows.len() / count;
        let mut coordinates = vec![Group::splat(FAR); count.div_ceil(GROUP) * dimension];
        for (reading, row) in rows.chunks_exact(count).enumerate() {
            for (group, values) in row.chunks(GROUP).enumerate() {
                for (slot, value) in coordinates[group * dimension + reading].0.iter_mut().zip(values) {
                    *slot = value * scale;
                }
            }
        }
        check_size(rows, scale)?;
        Ok(Self { count, dimension, coordinates })
    }

    /// Returns the number of runs.
    #[inline(always)]
    pub fn count(&self) -> usize {
        self.count
    }

    /// Returns the number of readings.
    #[inline(always)]
    pub fn dimension(&self) -> usize {
        self.dimension
    }

    /// Returns the number of groups.
    #[inline(always)]
    pub fn group_count(&self) -> usize {
        self.count.div_ceil(GROUP)
    }

    /// Returns the coordinates of one group, reading by reading.
    #[inline(always)]
    pub fn group(&self, group: usize) -> &[Group] {
        &self.coordinates[group * self.dimension..][..self.dimension]
    }

    /// Returns the coordinates of one run.
    pub fn point(&self, run: usize) -> Vec<f64> {
        self.group(run / GROUP).iter().map(|values| values.0[run % GROUP]).collect()
    }

    /// Returns the squared distance from `point` to each run of a group. Expanding the square would save a third of the
    /// work, but lose every digit where readings are precise.
    #[inline(always)]
    pub fn squared_distances(&self, point: &[f64], group: usize) -> Group {
        let mut squares = Group::ZERO;
        for (&values, &own) in self.group(group).iter().zip(point) {
            let difference = values - own;
            squares += difference * difference;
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
