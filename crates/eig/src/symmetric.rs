//! A positive semi-definite matrix on the readings, whole or as a factor.

use std::sync::Arc;

use faer::linalg::matmul::matmul;
use faer::{Accum, MatMut, MatRef, Par};

/// A positive semi-definite matrix with a row and a column for each reading.
#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Symmetric {
    /// The matrix is held whole, row by row.
    Dense(Vec<f64>),
    /// The matrix is `F Fᵀ`, where `F` has `rank` columns and is held row by row.
    Factor { rank: usize, rows: Arc<Vec<f64>> },
}

/// How a [`Symmetric`] is held, without its entries.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Layout {
    Dense,
    Factor { rank: usize },
}

impl Symmetric {
    /// Above this many readings, a factor with fewer columns than rows is kept as it is.
    const LARGEST_PRODUCT: usize = 2048;

    /// Makes `F Fᵀ` from the rows of `F`, and multiplies it out unless it would be large.
    pub fn from_factor(rows: Arc<Vec<f64>>, rank: usize) -> Self {
        if rows.len() / rank > rank.max(Self::LARGEST_PRODUCT) {
            return Self::Factor { rank, rows };
        }
        Self::Dense(inner_products(&rows, &rows, rank))
    }

    pub fn layout(&self) -> Layout {
        match *self {
            Self::Dense(_) => Layout::Dense,
            Self::Factor { rank, .. } => Layout::Factor { rank },
        }
    }

    /// Returns the whole matrix, or `None` if only its factor is held.
    pub fn dense(&self) -> Option<&[f64]> {
        match self {
            Self::Dense(matrix) => Some(matrix),
            Self::Factor { .. } => None,
        }
    }
}

/// Returns the inner product of each vector of `left` with each of `right`, as a row for each vector of `left`.
pub(crate) fn inner_products(left: &[f64], right: &[f64], length: usize) -> Vec<f64> {
    let left = MatRef::from_row_major_slice(left, left.len() / length, length);
    let right = MatRef::from_row_major_slice(right, right.len() / length, length);
    let mut products = vec![0.0; left.nrows() * right.nrows()];
    let out = MatMut::from_row_major_slice_mut(&mut products, left.nrows(), right.nrows());
    matmul(out, Accum::Replace, left, right.transpose(), 1.0, Par::Seq);
    products
}
