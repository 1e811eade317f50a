//! A symmetric matrix on the readings for each sample, laid out sample-innermost in groups of one lane width.

use std::collections::VecDeque;
use std::ops::Range;
use std::sync::{Arc, Mutex, PoisonError};

use faer::Mat;

use crate::lanes::Lanes;
use crate::symmetric::{Layout, Symmetric};

/// Memory for the rows of `F Fᵀ` that searches keep asking for.
const ROW_CACHE_BYTES: usize = 256 << 20;

/// From this rank on, an entry of `F Fᵀ` costs enough to be worth keeping.
const COSTLY_RANK: usize = 32;

/// Where row `row` of a packed lower triangle starts, and so also the size of a triangle of `row` rows.
#[inline(always)]
pub(crate) fn packed(row: usize) -> usize {
    row * (row + 1) / 2
}

#[derive(Debug)]
pub(crate) struct Store {
    readings: usize,
    width: usize,
    /// `None` for packed lower triangles; else the number of columns of a factor `F` of `F Fᵀ`.
    rank: Option<usize>,
    groups: Vec<Group>,
    rows: Mutex<VecDeque<((usize, usize), Row)>>,
}

pub(crate) type Row = Arc<Vec<f64>>;

#[derive(Debug)]
struct Group {
    /// A factor shares them with its root.
    values: Arc<Vec<f64>>,
    /// Entries skipped to reach a cache line.
    skip: usize,
    /// For a costly factor.
    diagonal: Vec<f64>,
}

impl Store {
    pub fn new(readings: usize, width: usize, layout: Layout) -> Self {
        let rank = if let Layout::Factor { rank } = layout { Some(rank) } else { None };
        Self { readings, width, rank, groups: Vec::new(), rows: Mutex::default() }
    }

    pub fn width(&self) -> usize {
        self.width
    }

    pub fn groups(&self) -> usize {
        self.groups.len()
    }

    /// Adds the next sample. Lanes left over stay zero: a sample that no reading informs, which adds nothing to a sum.
    pub fn push(&mut self, sample: usize, matrix: Symmetric) {
        let (readings, width) = (self.readings, self.width);
        let entries = match matrix {
            Symmetric::Factor { rank, rows } if width == 1 => {
                let diagonal = rows.chunks_exact(rank).map(|row| dot(row, row)).collect();
                self.groups.push(Group { values: rows, skip: 0, diagonal });
                return;
            }
            Symmetric::Factor { rows, .. } => Arc::unwrap_or_clone(rows),
            Symmetric::Dense(full) => (0..readings).flat_map(|row| &full[row * readings..][..=row]).copied().collect(),
        };
        if sample.is_multiple_of(width) {
            let values = Arc::new(vec![0.0; entries.len() * width + 8]);
            self.groups.push(Group { skip: values.as_ptr().align_offset(64).min(8), values, diagonal: Vec::new() });
        }
        let group = &mut self.groups[sample / width];
        for (slot, entry) in
            Arc::make_mut(&mut group.values)[group.skip + sample % width..].iter_mut().step_by(width).zip(entries)
        {
            *slot = entry;
        }
    }

    #[inline(always)]
    pub fn view<'a, const WIDTH: usize>(&'a self, group: usize, rows: &'a [Row]) -> View<'a, WIDTH> {
        let Group { values, skip, diagonal } = &self.groups[group];
        View { entries: bytemuck::cast_slice(values[*skip..].as_chunks::<WIDTH>().0), rank: self.rank, diagonal, rows }
    }

    /// One entry of one sample.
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

    /// What was pushed for one sample.
    pub fn matrix(&self, sample: usize) -> Symmetric {
        let size = self.readings;
        match self.rank.filter(|_| self.width == 1) {
            Some(rank) => Symmetric::Factor { rank, rows: self.groups[sample].values.clone() },
            None => Symmetric::Dense((0..size * size).map(|at| self.entry(sample, at / size, at % size)).collect()),
        }
    }

    /// For each of a few adjacent `samples`, the entries on `rows` and `columns`, times the scales of both.
    ///
    /// Samples lie side by side, so taking several at once reads each cache line once.
    pub fn gather(&self, samples: Range<usize>, rows: &[usize], columns: &[usize], scales: &[f64]) -> Vec<Mat<f64>> {
        let mut matrices = vec![Mat::zeros(rows.len(), columns.len()); samples.len()];
        for (j, &column) in columns.iter().enumerate() {
            let mut out: Vec<&mut [f64]> = matrices.iter_mut().map(|matrix| matrix.col_as_slice_mut(j)).collect();
            for (i, &row) in rows.iter().enumerate() {
                let scale = scales[row] * scales[column];
                samples
                    .clone()
                    .zip(&mut out)
                    .for_each(|(sample, out)| out[i] = scale * self.entry(sample, row, column));
            }
        }
        matrices
    }

    pub fn rank(&self) -> Option<usize> {
        self.rank
    }

    /// The whole rows of a costly factor's product for `readings`, if meeting `partners` others makes them pay.
    pub fn rows(&self, group: usize, readings: &[usize], partners: usize) -> Vec<Row> {
        let capacity = ROW_CACHE_BYTES / (8 * self.readings);
        let pays = |&rank: &usize| {
            rank >= COSTLY_RANK && self.width == 1 && 8 * partners >= self.readings && readings.len() <= capacity
        };
        let Some(rank) = self.rank.filter(pays) else {
            return Vec::new();
        };
        // Held throughout, so that threads which share out one list of partners wait for a row and do not repeat it.
        let mut cache = self.rows.lock().unwrap_or_else(PoisonError::into_inner);
        let mut take = |reading| {
            let at = cache.iter().position(|(key, _)| *key == (group, reading))?;
            cache.remove(at).map(|(_, row)| row)
        };
        let known: Vec<Option<Row>> = readings.iter().map(|&reading| take(reading)).collect();
        let missing: Vec<usize> =
            readings.iter().zip(&known).filter(|(_, row)| row.is_none()).map(|(&reading, _)| reading).collect();
        let mut fresh = products(&self.groups[group].values, rank, &missing).into_iter().map(Arc::new);
        let rows: Vec<Row> = known.into_iter().filter_map(|row| row.or_else(|| fresh.next())).collect();
        for (&reading, row) in readings.iter().zip(&rows) {
            cache.push_front(((group, reading), row.clone()));
        }
        cache.truncate(capacity);
        rows
    }
}

/// Rows of `F Fᵀ`, in one pass over `F`, since reading it is the cost.
fn products(factor: &[f64], rank: usize, wanted: &[usize]) -> Vec<Vec<f64>> {
    let mut rows = vec![vec![0.0; factor.len() / rank]; wanted.len()];
    for (column, other) in factor.chunks_exact(rank).enumerate().filter(|_| !wanted.is_empty()) {
        for (row, &reading) in rows.iter_mut().zip(wanted) {
            row[column] = dot(&factor[reading * rank..][..rank], other);
        }
    }
    rows
}

/// The same bits in either order and from any caller, so that a cached row never changes a result.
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

/// One group of samples.
#[derive(Clone, Copy)]
pub(crate) struct View<'a, const WIDTH: usize> {
    entries: &'a [Lanes<WIDTH>],
    rank: Option<usize>,
    diagonal: &'a [f64],
    /// Known rows, for the first readings of the design at hand.
    rows: &'a [Row],
}

impl<const WIDTH: usize> View<'_, WIDTH> {
    /// The entry of `readings[at]` and `other`.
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
