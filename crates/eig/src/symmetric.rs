//! A positive semi-definite matrix on the readings, whole or as a factor.

use std::sync::Arc;

use faer::linalg::matmul::matmul;
use faer::{Accum, MatMut, MatRef, Par};

#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Symmetric {
    Dense(Vec<f64>),
    /// `F Fᵀ`, with `F` row by row.
    Factor {
        rank: usize,
        rows: Arc<Vec<f64>>,
    },
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Layout {
    Dense,
    Factor { rank: usize },
}

impl Symmetric {
    /// Above this many readings, a factor with fewer columns than rows is kept as it is.
    const LARGEST_PRODUCT: usize = 2048;

    pub fn from_factor(rows: Arc<Vec<f64>>, rank: usize) -> Self {
        if rows.len() / rank > rank.max(Self::LARGEST_PRODUCT) {
            return Self::Factor { rank, rows };
        }
        Self::Dense(products(&rows, &rows, rank))
    }

    pub fn layout(&self) -> Layout {
        match *self {
            Self::Dense(_) => Layout::Dense,
            Self::Factor { rank, .. } => Layout::Factor { rank },
        }
    }

    pub fn dense(&self) -> Option<&[f64]> {
        match self {
            Self::Dense(matrix) => Some(matrix),
            Self::Factor { .. } => None,
        }
    }
}

/// The inner product of each vector of `left` with each of `right`.
pub(crate) fn products(left: &[f64], right: &[f64], length: usize) -> Vec<f64> {
    let [left, right] = [left, right].map(|block| MatRef::from_row_major_slice(block, block.len() / length, length));
    let mut products = vec![0.0; left.nrows() * right.nrows()];
    let out = MatMut::from_row_major_slice_mut(&mut products, left.nrows(), right.nrows());
    matmul(out, Accum::Replace, left, right.transpose(), 1.0, Par::Seq);
    products
}
