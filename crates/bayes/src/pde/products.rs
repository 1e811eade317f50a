//! Sparse products with a block, as new blocks, and conversions of sparse matrices.

use fem::Matrix;
use fem::sprs::TriMat;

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

/// A matrix followed by `count` more columns, which are the vectors of a block.
pub fn with_columns(matrix: &Matrix, block: &[f64], count: usize) -> Matrix {
    if !matrix.is_csr() {
        return with_columns(&matrix.to_csr(), block, count);
    }
    let (rows, width) = matrix.shape();
    let mut starts = vec![0];
    let mut columns = Vec::with_capacity(matrix.nnz() + rows);
    let mut entries = Vec::with_capacity(matrix.nnz() + rows);
    for (row, own) in matrix.outer_iterator().enumerate() {
        columns.extend_from_slice(own.indices());
        entries.extend_from_slice(own.data());
        for column in (0..count).filter(|column| block[column * rows + row] != 0.0) {
            columns.push(width + column);
            entries.push(block[column * rows + row]);
        }
        starts.push(columns.len());
    }
    Matrix::new((rows, width + count), starts, columns, entries)
}

/// The matrix whose `count` rows, each of this `length`, are the vectors of a block.
pub fn from_rows(block: &[f64], length: usize, count: usize) -> Matrix {
    let starts = (0..=count).map(|row| row * length).collect();
    Matrix::new((count, length), starts, (0..count).flat_map(|_| 0..length).collect(), block.to_vec())
}

/// The same matrix with no zeros stored, which makes products with a boundary's matrix cheap.
pub fn without_zeros(matrix: &Matrix) -> Matrix {
    let mut kept = TriMat::new(matrix.shape());
    for (&entry, (row, column)) in matrix.iter().filter(|(entry, _)| **entry != 0.0) {
        kept.add_triplet(row, column, entry);
    }
    kept.to_csr()
}
