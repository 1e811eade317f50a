//! Sparse products with a block, as new blocks.

use fem::Matrix;

use crate::Error;
use crate::error::vectors_in;

pub fn product(matrix: &Matrix, block: &[f64]) -> Result<Vec<f64>, Error> {
    let mut out = vec![0.0; vectors_in(block, matrix.cols())? * matrix.rows()];
    fem::multiply(matrix, block, &mut out)?;
    Ok(out)
}

pub fn transpose_product(matrix: &Matrix, block: &[f64]) -> Result<Vec<f64>, Error> {
    let mut out = vec![0.0; vectors_in(block, matrix.rows())? * matrix.cols()];
    fem::multiply_transpose(matrix, block, &mut out)?;
    Ok(out)
}

/// The columns and the values of one row.
pub fn row(matrix: &Matrix, row: usize) -> impl ExactSizeIterator<Item = (usize, f64)> {
    matrix.indptr().outer_inds_sz(row).map(|entry| (matrix.indices()[entry], matrix.data()[entry]))
}
