//! Work on many vectors at once. They are interleaved in batches, so that one SIMD operation serves a whole batch and
//! the sparse structure is read once for it. Each vector gets the same arithmetic in a batch as it would alone.

use std::cell::Cell;

use sprs::CsMatView;

use crate::error::check_length;
use crate::{Error, Matrix};

/// One entry of each vector of a batch.
pub(crate) type Lanes<const WIDTH: usize> = [f64; WIDTH];

pub(crate) const BATCH: usize = 16;

/// Fewer vectors than this are faster one by one than as a padded batch.
pub(crate) const SMALLEST_BATCH: usize = 4;

pub(crate) fn vectors_in(block: &[f64], length: usize) -> Result<usize, Error> {
    if length == 0 || !block.len().is_multiple_of(length) {
        return Err(Error::Ragged { what: "the block", multiple: length, found: block.len() });
    }
    Ok(block.len() / length)
}

/// Lends `work` some storage that this thread keeps if it is small: on a small mesh, fresh pages for every call would
/// cost a tenth of the time.
pub(crate) fn with_storage<T>(work: impl FnOnce(&mut Vec<f64>) -> T) -> T {
    const MOST_KEPT: usize = 1 << 20;
    thread_local!(static STORAGE: Cell<Vec<f64>> = const { Cell::new(Vec::new()) });
    let mut storage = STORAGE.take();
    let result = work(&mut storage);
    if storage.len() <= MOST_KEPT {
        STORAGE.set(storage);
    }
    result
}

/// `count` entries within `storage`, aligned to a cache line.
pub(crate) fn aligned<const WIDTH: usize>(storage: &mut Vec<f64>, count: usize) -> &mut [Lanes<WIDTH>] {
    storage.resize(storage.len().max(count * WIDTH + 8), 0.0);
    let offset = storage.as_ptr().align_offset(64).min(8);
    storage[offset..][..count * WIDTH].as_chunks_mut().0
}

#[inline(always)]
pub(crate) fn add_scaled<const WIDTH: usize>(sum: &mut Lanes<WIDTH>, scale: f64, term: &Lanes<WIDTH>) {
    for lane in 0..WIDTH {
        sum[lane] += scale * term[lane];
    }
}

#[inline(always)]
pub(crate) fn scaled<const WIDTH: usize>(scale: f64, mut lanes: Lanes<WIDTH>) -> Lanes<WIDTH> {
    for lane in &mut lanes {
        *lane *= scale;
    }
    lanes
}

/// Writes `matrix · x` to `products` for each vector `x` of `block`.
pub fn multiply(matrix: &Matrix, block: &[f64], products: &mut [f64]) -> Result<(), Error> {
    product(matrix.view(), block, products)
}

/// Writes `matrixᵀ · x` to `products` for each vector `x` of `block`.
pub fn multiply_transpose(matrix: &Matrix, block: &[f64], products: &mut [f64]) -> Result<(), Error> {
    product(matrix.transpose_view(), block, products)
}

fn product(matrix: CsMatView<'_, f64>, block: &[f64], products: &mut [f64]) -> Result<(), Error> {
    let (rows, columns) = matrix.shape();
    check_length("the block of products", vectors_in(block, columns)? * rows, products.len())?;
    if rows == 0 {
        return Ok(());
    }
    with_storage(|storage| {
        for (batch, results) in block.chunks(BATCH * columns).zip(products.chunks_mut(BATCH * rows)) {
            if batch.len() < SMALLEST_BATCH * columns {
                for (x, y) in batch.chunks_exact(columns).zip(results.chunks_exact_mut(rows)) {
                    sweep::<1>(matrix, x.as_chunks().0, y.as_chunks_mut().0);
                }
                continue;
            }
            let (x, y) = aligned::<BATCH>(storage, columns + rows).split_at_mut(columns);
            interleave(batch, x, |index| index);
            pulp::Arch::new().dispatch(Sweep { matrix, x, y });
            separate(y, results, |index| index);
        }
    });
    Ok(())
}

struct Sweep<'a> {
    matrix: CsMatView<'a, f64>,
    x: &'a [Lanes<BATCH>],
    y: &'a mut [Lanes<BATCH>],
}

impl pulp::WithSimd for Sweep<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: pulp::Simd>(self, _: S) {
        sweep(self.matrix, self.x, self.y);
    }
}

#[inline(always)]
fn sweep<const WIDTH: usize>(matrix: CsMatView<'_, f64>, x: &[Lanes<WIDTH>], y: &mut [Lanes<WIDTH>]) {
    let starts = matrix.proper_indptr();
    let lines =
        starts.windows(2).map(|ends| matrix.indices()[ends[0]..ends[1]].iter().zip(&matrix.data()[ends[0]..ends[1]]));
    if matrix.is_csr() {
        for (row, result) in lines.zip(y) {
            let mut sum = [0.0; WIDTH];
            for (&column, &value) in row {
                add_scaled(&mut sum, value, &x[column]);
            }
            *result = sum;
        }
    } else {
        y.fill([0.0; WIDTH]);
        for (column, &entry) in lines.zip(x) {
            for (&row, &value) in column {
                add_scaled(&mut y[row], value, &entry);
            }
        }
    }
}

/// Rows moved at a time between the two layouts: few enough to stay in the first-level cache.
const TILE: usize = 64;

/// Copies entry `i` of each vector of `batch` to `lanes[place(i)]`. Lanes beyond the batch become zero.
pub(crate) fn interleave<const WIDTH: usize>(
    batch: &[f64],
    lanes: &mut [Lanes<WIDTH>],
    place: impl Fn(usize) -> usize,
) {
    let length = lanes.len();
    if batch.len() < WIDTH * length {
        lanes.fill([0.0; WIDTH]);
    }
    for start in (0..length).step_by(TILE) {
        for (lane, vector) in batch.chunks_exact(length).enumerate().take(WIDTH) {
            for (index, &value) in (start..).zip(&vector[start..length.min(start + TILE)]) {
                lanes[place(index)][lane] = value;
            }
        }
    }
}

/// The inverse of [`interleave`].
pub(crate) fn separate<const WIDTH: usize>(lanes: &[Lanes<WIDTH>], batch: &mut [f64], place: impl Fn(usize) -> usize) {
    let length = lanes.len();
    for start in (0..length).step_by(TILE) {
        for (lane, vector) in batch.chunks_exact_mut(length).enumerate().take(WIDTH) {
            for (index, value) in (start..).zip(&mut vector[start..length.min(start + TILE)]) {
                *value = lanes[place(index)][lane];
            }
        }
    }
}
