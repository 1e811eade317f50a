//! A square root of a positive semi-definite matrix, by Cholesky's method with pivoting.

use super::algebra::{columns, multiply};

/// `R` with `R Rᵀ` close to the matrix, and as few columns as that takes.
#[derive(Debug, Clone)]
pub struct GramRoot {
    /// `R` row by row.
    pub rows: Vec<f64>,
    /// Its number of columns, at least 1.
    pub width: usize,
    /// The row that each column was made from. On those rows, in this order, `R` is lower triangular.
    pub pivots: Vec<usize>,
    /// The least share of its diagonal entry that a pivot had left.
    pub least_pivot: f64,
    /// The largest share of a diagonal entry that `R Rᵀ` misses.
    pub residual: f64,
}

impl GramRoot {
    /// Stops once no diagonal entry has more than `tolerance` of itself left.
    pub fn new(size: usize, entry: impl Fn(usize, usize) -> f64, tolerance: f64) -> Self {
        let diagonal: Vec<f64> = (0..size).map(|row| entry(row, row)).collect();
        let mut left: Vec<f64> = diagonal.iter().map(|&entry| f64::from(entry > 0.0)).collect();
        let (mut factor, mut pivots) = (Vec::new(), Vec::new());
        let mut least_pivot = 1.0;
        while let Some(pivot) =
            (0..size).max_by(|&a, &b| left[a].total_cmp(&left[b])).filter(|&row| left[row] > tolerance)
        {
            let own_row: Vec<f64> = factor.iter().skip(pivot).step_by(size).copied().collect();
            let mut column = vec![0.0; size];
            if !own_row.is_empty() {
                multiply(columns(&factor, size), &own_row, &mut column);
            }
            least_pivot = left[pivot];
            let root = (left[pivot] * diagonal[pivot]).sqrt();
            pivots.iter().for_each(|&done: &usize| column[done] = entry(done, pivot));
            for row in (0..size).filter(|&row| diagonal[row] > 0.0) {
                column[row] = (entry(row, pivot) - column[row]) / root;
                left[row] -= column[row] * column[row] / diagonal[row];
            }
            (column[pivot], left[pivot]) = (root, 0.0);
            factor.extend(column);
            pivots.push(pivot);
        }
        let width = pivots.len().max(1);
        factor.resize(width * size, 0.0);
        let rows = columns(&factor, size).row_iter().flat_map(|row| row.iter().copied()).collect();
        Self { rows, width, pivots, least_pivot, residual: left.iter().fold(0.0, |most, left| left.abs().max(most)) }
    }
}
