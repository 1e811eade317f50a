//! Small operations on *blocks*: vectors of one length, laid end to end in a slice.

use bayes::dense::columns;
use faer::MatRef;

/// Copies the columns of `matrix` into a block.
pub(crate) fn to_block(matrix: MatRef<'_, f64>) -> Vec<f64> {
    matrix.col_iter().flat_map(|column| column.iter().copied()).collect()
}

/// Transposes a block whose vectors have `length` entries.
pub(crate) fn transposed(block: &[f64], length: usize) -> Vec<f64> {
    to_block(columns(block, length).transpose())
}

/// Returns the identity matrix with `size` rows, as a block.
pub(crate) fn identity(size: usize) -> Vec<f64> {
    let mut matrix = vec![0.0; size * size];
    for i in 0..size {
        matrix[i * size + i] = 1.0;
    }
    matrix
}

/// Copies the listed `rows` of a matrix whose rows have `length` entries.
pub(crate) fn copy_rows(matrix: &[f64], length: usize, rows: &[usize]) -> Vec<f64> {
    let mut copy = Vec::with_capacity(rows.len() * length);
    for &row in rows {
        copy.extend_from_slice(&matrix[row * length..][..length]);
    }
    copy
}

/// Reduces `matrix` to the listed `rows`. That needs no copy when the list rises, as it usually does.
pub(crate) fn keep_rows(matrix: &mut Vec<f64>, length: usize, rows: &[usize]) {
    if !rows.is_sorted_by(|a, b| a < b) {
        *matrix = copy_rows(matrix, length, rows);
        return;
    }
    for (to, &from) in rows.iter().enumerate() {
        if to != from {
            matrix.copy_within(from * length..(from + 1) * length, to * length);
        }
    }
    matrix.truncate(rows.len() * length);
    matrix.shrink_to_fit();
}
