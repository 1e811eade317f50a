//! Work on many vectors at once. They are interleaved in batches, so that one SIMD operation serves a whole batch and
//! the sparse structure is read once for it. Each vector gets the same arithmetic in a batch as it would alone.

use std::cell::Cell;
use std::ops::{Deref, DerefMut, Range};

use pulp::Simd;
use sprs::CsMatView;

use crate::error::check_length;
use crate::{Error, Matrix};

/// One entry of each vector of a batch.
pub(crate) type Lanes<const WIDTH: usize> = [f64; WIDTH];

// In a batch, a solve costs a quarter of a single one, or less.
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

/// Entries of their own, aligned to a cache line.
pub(crate) struct Aligned<T, const WIDTH: usize> {
    storage: Vec<T>,
    span: Range<usize>,
}

impl<T: Copy + Default, const WIDTH: usize> Aligned<T, WIDTH> {
    pub fn zeros(count: usize) -> Self {
        let slack = 64 / size_of::<T>();
        let storage = vec![T::default(); count * WIDTH + slack];
        let offset = storage.as_ptr().align_offset(64).min(slack);
        Self { storage, span: offset..offset + count * WIDTH }
    }
}

impl<T, const WIDTH: usize> Deref for Aligned<T, WIDTH> {
    type Target = [[T; WIDTH]];

    #[inline(always)]
    fn deref(&self) -> &Self::Target {
        self.storage[self.span.clone()].as_chunks().0
    }
}

impl<T, const WIDTH: usize> DerefMut for Aligned<T, WIDTH> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut Self::Target {
        self.storage[self.span.clone()].as_chunks_mut().0
    }
}

/// Whether to fuse a multiplication and an addition. Every real instruction set can.
#[inline(always)]
pub(crate) const fn is_fused<S: Simd>() -> bool {
    cfg!(any(target_arch = "x86_64", target_arch = "aarch64")) && size_of::<S::f64s>() > size_of::<f64>()
}

#[inline(always)]
pub(crate) fn add_scaled<S: Simd, const WIDTH: usize>(_: S, sum: &mut Lanes<WIDTH>, scale: f64, term: &Lanes<WIDTH>) {
    let fused = is_fused::<S>();
    for lane in 0..WIDTH {
        sum[lane] = if fused { scale.mul_add(term[lane], sum[lane]) } else { sum[lane] + scale * term[lane] };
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
                    pulp::Arch::new().dispatch(Sweep::<1> { matrix, x: x.as_chunks().0, y: y.as_chunks_mut().0 });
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

struct Sweep<'a, const WIDTH: usize> {
    matrix: CsMatView<'a, f64>,
    x: &'a [Lanes<WIDTH>],
    y: &'a mut [Lanes<WIDTH>],
}

impl<const WIDTH: usize> pulp::WithSimd for Sweep<'_, WIDTH> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        sweep(simd, self.matrix, self.x, self.y);
    }
}

#[inline(always)]
fn sweep<const WIDTH: usize>(simd: impl Simd, matrix: CsMatView<'_, f64>, x: &[Lanes<WIDTH>], y: &mut [Lanes<WIDTH>]) {
    let starts = matrix.proper_indptr();
    let lines =
        starts.windows(2).map(|ends| matrix.indices()[ends[0]..ends[1]].iter().zip(&matrix.data()[ends[0]..ends[1]]));
    if matrix.is_csr() {
        for (row, result) in lines.zip(y) {
            let mut sum = [0.0; WIDTH];
            for (&column, &value) in row {
                add_scaled(simd, &mut sum, value, &x[column]);
            }
            *result = sum;
        }
    } else {
        y.fill([0.0; WIDTH]);
        for (column, &entry) in lines.zip(x) {
            for (&row, &value) in column {
                add_scaled(simd, &mut y[row], value, &entry);
            }
        }
    }
}

/// Vectors moved at a time between the two layouts: as many as fill a cache line of the interleaved one.
const SIDE_BY_SIDE: usize = 8;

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
    let mut runs = batch.chunks_exact(SIDE_BY_SIDE * length);
    for (first, run) in (0..WIDTH).step_by(SIDE_BY_SIDE).zip(&mut runs) {
        let vectors: [&[f64]; SIDE_BY_SIDE] = std::array::from_fn(|lane| &run[lane * length..][..length]);
        for index in 0..length {
            let line = &mut lanes[place(index)][first..][..SIDE_BY_SIDE];
            (0..SIDE_BY_SIDE).for_each(|lane| line[lane] = vectors[lane][index]);
        }
    }
    let done = (batch.len() - runs.remainder().len()) / length;
    for (lane, vector) in (done..WIDTH).zip(runs.remainder().chunks_exact(length)) {
        vector.iter().enumerate().for_each(|(index, &value)| lanes[place(index)][lane] = value);
    }
}

/// The inverse of [`interleave`].
pub(crate) fn separate<const WIDTH: usize>(lanes: &[Lanes<WIDTH>], batch: &mut [f64], place: impl Fn(usize) -> usize) {
    let length = lanes.len();
    let done = batch.len() / length / SIDE_BY_SIDE * SIDE_BY_SIDE;
    let (runs, remainder) = batch.split_at_mut(done * length);
    for (first, mut run) in (0..WIDTH).step_by(SIDE_BY_SIDE).zip(runs.chunks_exact_mut(SIDE_BY_SIDE * length)) {
        let vectors: [&mut [f64]; SIDE_BY_SIDE] =
            std::array::from_fn(|_| &mut run.split_off_mut(..length).unwrap_or_default()[..length]);
        for index in 0..length {
            let line = &lanes[place(index)][first..][..SIDE_BY_SIDE];
            (0..SIDE_BY_SIDE).for_each(|lane| vectors[lane][index] = line[lane]);
        }
    }
    for (lane, vector) in (done..WIDTH).zip(remainder.chunks_exact_mut(length)) {
        vector.iter_mut().enumerate().for_each(|(index, value)| *value = lanes[place(index)][lane]);
    }
}
