//! Products and factorisations, by `faer`.

use faer::diag::Diag;
use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::cholesky::llt::factor::{cholesky_in_place, cholesky_in_place_scratch};
use faer::linalg::evd::{ComputeEigenvectors, self_adjoint_evd, self_adjoint_evd_scratch};
use faer::linalg::matmul::{dot::inner_prod, matmul};
use faer::linalg::svd::{ComputeSvdVectors, svd, svd_scratch};
use faer::{Accum, ColRef, Conj, Mat, MatMut, MatRef, Par, RowRef};

use crate::Error;

/// A block as a matrix.
pub fn columns(block: &[f64], length: usize) -> MatRef<'_, f64> {
    MatRef::from_column_major_slice(block, length, block.len().checked_div(length).unwrap_or(0))
}

pub(crate) fn columns_mut(block: &mut [f64], length: usize) -> MatMut<'_, f64> {
    let count = block.len().checked_div(length).unwrap_or(0);
    MatMut::from_column_major_slice_mut(block, length, count)
}

/// `out ← matrix · block`.
pub(crate) fn multiply(matrix: MatRef<'_, f64>, block: &[f64], out: &mut [f64]) {
    matmul(columns_mut(out, matrix.nrows()), Accum::Replace, matrix, columns(block, matrix.ncols()), 1.0, Par::Seq);
}

/// `left · right`.
pub fn product(left: MatRef<'_, f64>, right: MatRef<'_, f64>) -> Mat<f64> {
    let mut product = Mat::zeros(left.nrows(), right.ncols());
    matmul(&mut product, Accum::Replace, left, right, 1.0, Par::Seq);
    product
}

/// `a · b`.
pub fn dot(a: &[f64], b: &[f64]) -> f64 {
    inner_prod(RowRef::from_slice(a), Conj::No, ColRef::from_slice(b), Conj::No)
}

/// `sum ← sum + scale · term`.
pub fn add_scaled(sum: &mut [f64], scale: f64, term: &[f64]) {
    for (sum, term) in sum.iter_mut().zip(term) {
        *sum += scale * term;
    }
}

/// The matrix `v_iᵀ A v_j` of a block's vectors, for the symmetric `A` that `apply` multiplies by. Going a batch at a
/// time needs no second block, and only half the products.
pub(crate) fn symmetric_products(
    block: &[f64],
    length: usize,
    apply: impl Fn(&[f64], &mut [f64]) -> Result<(), Error>,
) -> Result<Vec<f64>, Error> {
    let count = crate::error::vectors_in(block, length)?;
    let batch = count.div_ceil(128).max(1) * 16;
    let (mut products, mut images) = (vec![0.0; count * count], vec![0.0; batch.min(count) * length]);
    for first in (0..count).step_by(batch) {
        let (end, images) = (count.min(first + batch), &mut images[..batch.min(count - first) * length]);
        apply(&block[first * length..end * length], images)?;
        let rows = columns_mut(&mut products, count).submatrix_mut(first, 0, end - first, end);
        matmul(
            rows,
            Accum::Replace,
            columns(images, length).transpose(),
            columns(&block[..end * length], length),
            1.0,
            Par::Seq,
        );
    }
    for j in 0..count {
        for i in 0..j {
            products[j * count + i] = products[i * count + j];
        }
    }
    Ok(products)
}

/// The lower Cholesky factor, from the lower triangle and in its place.
pub fn cholesky(what: &'static str, mut matrix: Mat<f64>) -> Result<Mat<f64>, Error> {
    let size = matrix.nrows();
    let mut memory = MemBuffer::new(cholesky_in_place_scratch::<f64>(size, Par::Seq, Default::default()));
    cholesky_in_place(matrix.as_mut(), Default::default(), Par::Seq, MemStack::new(&mut memory), Default::default())
        .map_err(|_| Error::NotPositiveDefinite { what })?;
    (0..size).for_each(|column| matrix.col_as_slice_mut(column)[..column].fill(0.0));
    Ok(matrix)
}

/// Rising eigenvalues, and their eigenvectors as columns, from the lower triangle.
pub fn eigen(what: &'static str, matrix: MatRef<'_, f64>) -> Result<(Vec<f64>, Mat<f64>), Error> {
    let size = matrix.nrows();
    let (mut values, mut vectors) = (Diag::zeros(size), Mat::zeros(size, size));
    let room = self_adjoint_evd_scratch::<f64>(size, ComputeEigenvectors::Yes, Par::Seq, Default::default());
    let mut memory = MemBuffer::new(room);
    let stack = MemStack::new(&mut memory);
    self_adjoint_evd(matrix, values.as_mut(), Some(vectors.as_mut()), Par::Seq, stack, Default::default())
        .map_err(|_| Error::NotPositiveDefinite { what })?;
    Ok((values.column_vector().iter().copied().collect(), vectors))
}

/// Falling singular values, and a left singular vector for each row, as columns.
pub(crate) fn left_singular_vectors(
    what: &'static str,
    matrix: MatRef<'_, f64>,
) -> Result<(Vec<f64>, Mat<f64>), Error> {
    let (rows, columns) = matrix.shape();
    let (mut values, mut vectors) = (Diag::zeros(rows.min(columns)), Mat::zeros(rows, rows));
    let room =
        svd_scratch::<f64>(rows, columns, ComputeSvdVectors::Full, ComputeSvdVectors::No, Par::Seq, Default::default());
    let mut memory = MemBuffer::new(room);
    svd(
        matrix,
        values.as_mut(),
        Some(vectors.as_mut()),
        None,
        Par::Seq,
        MemStack::new(&mut memory),
        Default::default(),
    )
    .map_err(|_| Error::NotPositiveDefinite { what })?;
    Ok((values.column_vector().iter().copied().collect(), vectors))
}

/// Whether the matrix equals its transpose to within what single precision would have lost.
pub(crate) fn is_symmetric(matrix: MatRef<'_, f64>) -> bool {
    let agrees = |i, j| {
        let scale = f64::sqrt(matrix[(i, i)] * matrix[(j, j)]);
        f64::abs(matrix[(i, j)] - matrix[(j, i)]) <= 1e-6 * scale
    };
    (0..matrix.nrows()).all(|i| (0..i).all(|j| agrees(i, j)))
}
