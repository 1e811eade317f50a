//! A symmetric matrix on the readings for each sample, laid out sample-innermost in groups of one lane width.

use std::collections::VecDeque;
use std::ops::Range;
use std::sync::{Arc, Mutex, PoisonError};

use faer::Mat;

use crate::lanes::Lanes;
use crate::symmetric::{Layout, Symmetric};

/// A store keeps up to this many bytes of the rows of `F Fᵀ` that searches keep asking for.
const ROW_CACHE_BYTES: usize = 256 << 20;

/// From this rank on, an entry of `F Fᵀ` costs enough to be worth keeping.
const COSTLY_RANK: usize = 32;

/// Returns where row `row` of a packed lower triangle starts, which is also the size of a triangle of `row` rows.
#[inline(always)]
pub(crate) fn packed(row: usize) -> usize {
    row * (row + 1) / 2
}

/// One symmetric matrix for each sample. The same entry of `width` samples lies side by side, ready for SIMD.
#[derive(Debug)]
pub(crate) struct Store {
    /// The number of rows of each matrix.
    readings: usize,
    /// The number of samples in a group, which is a power of two.
    width: usize,
    /// The number of columns of `F` if each matrix is held as `F Fᵀ`, or `None` if it is a packed lower triangle.
    rank: Option<usize>,
    groups: Vec<Group>,
    rows: Mutex<RowCache>,
}

/// One whole row of a product `F Fᵀ`.
pub(crate) type Row = Arc<Vec<f64>>;

/// Rows by their group and their reading, with the most recently used first.
type RowCache = VecDeque<((usize, usize), Row)>;

/// The matrices of as many samples as there are lanes.
#[derive(Debug)]
struct Group {
    /// The samples' entries, interleaved. The factor of a lone sample shares them with its root.
    values: Arc<Vec<f64>>,
    /// The number of unused values at the start, which puts the first entry on a cache line.
    skip: usize,
    /// The diagonal of `F Fᵀ` if the group is the factor of a lone sample, and else nothing.
    diagonal: Vec<f64>,
}

impl Group {
    /// Makes a group of `length` zeros that start on a cache line.
    fn zeros(length: usize) -> Self {
        let values = Arc::new(vec![0.0; length + 8]);
        let skip = values.as_ptr().align_offset(64).min(8);
        Self { values, skip, diagonal: Vec::new() }
    }
}

impl Store {
    /// Makes an empty store for matrices with this many readings, in groups of `width` samples.
    pub fn new(readings: usize, width: usize, layout: Layout) -> Self {
        let rank = match layout {
            Layout::Dense => None,
            Layout::Factor { rank } => Some(rank),
        };
        Self { readings, width, rank, groups: Vec::new(), rows: Mutex::default() }
    }

    /// Returns the number of samples in a group.
    pub fn width(&self) -> usize {
        self.width
    }

    /// Returns the number of groups of samples.
    pub fn groups(&self) -> usize {
        self.groups.len()
    }

    /// Returns the number of columns of each factor, or `None` if the matrices are held whole.
    pub fn rank(&self) -> Option<usize> {
        self.rank
    }

    /// Adds the next sample. Lanes left over stay zero: a sample that no reading informs, which adds nothing to a sum.
    pub fn push(&mut self, sample: usize, matrix: Symmetric) {
        let width = self.width;
        let entries = match matrix {
            Symmetric::Factor { rank, rows } if width == 1 => {
                let diagonal = rows.chunks_exact(rank).map(|row| dot(row, row)).collect();
                self.groups.push(Group { values: rows, skip: 0, diagonal });
                return;
            }
            Symmetric::Factor { rows, .. } => Arc::unwrap_or_clone(rows),
            Symmetric::Dense(full) => lower_triangle(&full, self.readings),
        };
        if sample.is_multiple_of(width) {
            self.groups.push(Group::zeros(entries.len() * width));
        }
        let group = &mut self.groups[sample / width];
        let first = group.skip + sample % width;
        let lane = Arc::make_mut(&mut group.values)[first..].iter_mut().step_by(width);
        for (slot, entry) in lane.zip(entries) {
            *slot = entry;
        }
    }

    /// Returns one group of samples as a kernel reads it. `rows` is empty, or comes from [`rows`](Self::rows).
    #[inline(always)]
    pub fn view<'a, const WIDTH: usize>(&'a self, group: usize, rows: &'a [Row]) -> View<'a, WIDTH> {
        let Group { values, skip, diagonal } = &self.groups[group];
        View { entries: bytemuck::cast_slice(values[*skip..].as_chunks::<WIDTH>().0), rank: self.rank, diagonal, rows }
    }

    /// Returns the entry in row `i` and column `j` of one sample's matrix.
    #[inline]
    pub fn entry(&self, sample: usize, i: usize, j: usize) -> f64 {
        // The width is a power of two.
        let Group { values, skip, .. } = &self.groups[sample >> self.width.trailing_zeros()];
        let at = |index: usize| values[skip + index * self.width + (sample & (self.width - 1))];
        match self.rank {
            None => at(packed(i.max(j)) + i.min(j)),
            Some(rank) => (0..rank).map(|column| at(i * rank + column) * at(j * rank + column)).sum(),
        }
    }

    /// Copies one sample's matrix back out.
    pub fn matrix(&self, sample: usize) -> Symmetric {
        if let Some(rank) = self.rank
            && self.width == 1
        {
            return Symmetric::Factor { rank, rows: self.groups[sample].values.clone() };
        }
        let size = self.readings;
        Symmetric::Dense((0..size * size).map(|at| self.entry(sample, at / size, at % size)).collect())
    }

    /// Returns, for each of a few adjacent `samples`, the entries on `rows` and `columns` times the scales of both.
    ///
    /// Samples lie side by side, so taking several at once reads each cache line once.
    pub fn gather(&self, samples: Range<usize>, rows: &[usize], columns: &[usize], scales: &[f64]) -> Vec<Mat<f64>> {
        let mut matrices = vec![Mat::zeros(rows.len(), columns.len()); samples.len()];
        for (j, &column) in columns.iter().enumerate() {
            let mut outputs: Vec<&mut [f64]> = matrices.iter_mut().map(|matrix| matrix.col_as_slice_mut(j)).collect();
            for (i, &row) in rows.iter().enumerate() {
                let scale = scales[row] * scales[column];
                for (sample, output) in samples.clone().zip(&mut outputs) {
                    output[i] = scale * self.entry(sample, row, column);
                }
            }
        }
        matrices
    }

    /// Returns the whole rows of `F Fᵀ` for `readings`, which are about to be paired with `partners` other readings.
    ///
    /// The list is empty where it is cheaper to compute single entries as they are needed.
    pub fn rows(&self, group: usize, readings: &[usize], partners: usize) -> Vec<Row> {
        let Some(rank) = self.rank else {
            return Vec::new();
        };
        let capacity = ROW_CACHE_BYTES / (8 * self.readings);
        let is_costly = rank >= COSTLY_RANK && self.width == 1;
        let pays = is_costly && 8 * partners >= self.readings && readings.len() <= capacity;
        if !pays {
            return Vec::new();
        }

        // The lock is held throughout, so that threads which share out one list of partners do not repeat a row.
        let mut cache = self.rows.lock().unwrap_or_else(PoisonError::into_inner);
        let mut cached = Vec::with_capacity(readings.len());
        let mut missing = Vec::new();
        for &reading in readings {
            let row = take_row(&mut cache, group, reading);
            if row.is_none() {
                missing.push(reading);
            }
            cached.push(row);
        }

        let mut computed = product_rows(&self.groups[group].values, rank, &missing).into_iter();
        let mut rows = Vec::with_capacity(readings.len());
        for (&reading, row) in readings.iter().zip(cached) {
            let row = match row {
                Some(row) => row,
                None => Arc::new(computed.next().expect("each missing row was computed")),
            };
            cache.push_front(((group, reading), row.clone()));
            rows.push(row);
        }
        cache.truncate(capacity);
        rows
    }
}

/// Packs the lower triangle of a square matrix with `size` rows.
fn lower_triangle(matrix: &[f64], size: usize) -> Vec<f64> {
    (0..size).flat_map(|row| &matrix[row * size..][..=row]).copied().collect()
}

/// Removes a row from the cache and returns it, if it is there.
fn take_row(cache: &mut RowCache, group: usize, reading: usize) -> Option<Row> {
    let at = cache.iter().position(|(key, _)| *key == (group, reading))?;
    let (_, row) = cache.remove(at)?;
    Some(row)
}

/// Computes the `wanted` rows of `F Fᵀ`. It makes one pass over `F`, since reading that is the cost.
fn product_rows(factor: &[f64], rank: usize, wanted: &[usize]) -> Vec<Vec<f64>> {
    if wanted.is_empty() {
        return Vec::new();
    }
    let mut rows = vec![vec![0.0; factor.len() / rank]; wanted.len()];
    for (column, other) in factor.chunks_exact(rank).enumerate() {
        for (row, &reading) in rows.iter_mut().zip(wanted) {
            row[column] = dot(&factor[reading * rank..][..rank], other);
        }
    }
    rows
}

/// Returns the inner product. Its bits are the same in either order and from any caller, so that a cached row never
/// changes a result.
#[inline(always)]
pub(crate) fn dot(a: &[f64], b: &[f64]) -> f64 {
    let ((a_runs, a_rest), (b_runs, b_rest)) = (a.as_chunks::<32>(), b.as_chunks::<32>());
    let rest: f64 = a_rest.iter().zip(b_rest).map(|(a, b)| a * b).sum();
    if a_runs.is_empty() {
        return rest;
    }
    let mut sums = Lanes::ZERO;
    for (&a, &b) in a_runs.iter().zip(b_runs) {
        sums += Lanes(a) * Lanes(b);
    }
    sums.sum() + rest
}

/// The matrices of one group of samples, as a kernel reads them.
#[derive(Clone, Copy)]
pub(crate) struct View<'a, const WIDTH: usize> {
    entries: &'a [Lanes<WIDTH>],
    rank: Option<usize>,
    diagonal: &'a [f64],
    /// The rows of `F Fᵀ` that are already known, for the first readings of the design at hand.
    rows: &'a [Row],
}

impl<const WIDTH: usize> View<'_, WIDTH> {
    /// Returns each sample's entry for the readings `readings[at]` and `other`.
    #[inline(always)]
    pub fn entry(&self, readings: &[usize], at: usize, other: usize) -> Lanes<WIDTH> {
        let reading = readings[at];
        let Some(rank) = self.rank else {
            return self.entries[packed(reading.max(other)) + reading.min(other)];
        };
        if WIDTH == 1 && at < self.rows.len() {
            return Lanes::splat(self.rows[at][other]);
        }
        if WIDTH == 1 && reading == other {
            return Lanes::splat(self.diagonal[reading]);
        }
        let (a, b) = (&self.entries[reading * rank..][..rank], &self.entries[other * rank..][..rank]);
        if WIDTH == 1 {
            return Lanes::splat(dot(bytemuck::cast_slice(a), bytemuck::cast_slice(b)));
        }
        let mut sum = Lanes::ZERO;
        for (&a, &b) in a.iter().zip(b) {
            sum += a * b;
        }
        sum
    }
}
