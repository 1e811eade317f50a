//! The matrix itself, in double precision.

use super::rows::Rows;
use crate::error::check_finite;
use crate::factor::LEAST_EIGENVALUE;
use crate::{Error, Matrix};

/// Entries that differ from their mirror images by this share of the diagonal are more than rounding apart.
const ASYMMETRY: f64 = 1e-12;

/// An entry below this share of both its diagonal entries is what rounding left of a zero. A box of tetrahedra has as many
/// of those as it has others.
const NEGLIGIBLE: f64 = 2.0 * f64::EPSILON;

#[derive(Debug, Clone)]
pub(super) struct Operator {
    pub diagonal: Vec<f64>,
    pub lower: Rows<f64>,
    pub upper: Rows<f64>,
}

impl Operator {
    pub fn new(matrix: &Rows<f64>) -> Self {
        let lower = matrix.select(|row, column, value| (column < row).then_some(value));
        Self { diagonal: matrix.diagonal(), upper: lower.transposed(matrix.count()), lower }
    }

    /// Whether a constant has next to no energy, as under a stiffness matrix with no fixed value.
    pub fn floats(&self) -> bool {
        let (mut energy, mut size) = (0.0, 0.0);
        for row in (0..self.diagonal.len()).filter(|&row| !self.is_alone(row)) {
            let couplings: f64 = self.lower.row(row).chain(self.upper.row(row)).map(|(_, entry)| entry).sum();
            energy += self.diagonal[row] + couplings;
            size += self.diagonal[row];
        }
        energy < LEAST_EIGENVALUE * size
    }

    /// Whether an unknown has an equation to itself, as a fixed value has.
    pub fn is_alone(&self, row: usize) -> bool {
        self.lower.row(row).len() + self.upper.row(row).len() == 0
    }
}

pub(super) fn check(matrix: &Matrix) -> Result<(), Error> {
    let size = matrix.rows();
    if !matrix.is_csr() || matrix.cols() != size || size == 0 || u32::try_from(size).is_err() {
        return Err(Error::Pattern);
    }
    check_finite("the matrix", matrix.data())?;
    let diagonal = diagonal_of(matrix);
    if !diagonal.iter().all(|&entry| entry >= f64::MIN_POSITIVE) {
        return Err(Error::NotPositiveDefinite);
    }
    for (value, (row, column)) in matrix.iter() {
        let mirrored = matrix.get(column, row).copied().unwrap_or(0.0);
        if (value - mirrored).abs() > ASYMMETRY * diagonal[row].max(diagonal[column]) {
            return Err(Error::NotSymmetric { row, column });
        }
    }
    Ok(())
}

fn diagonal_of(matrix: &Matrix) -> Vec<f64> {
    (0..matrix.rows()).map(|row| matrix.get(row, row).copied().unwrap_or(0.0)).collect()
}

/// The matrix without its negligible entries, with each unknown at its place and each row sorted.
pub(super) fn significant_entries(matrix: &Matrix, places: &[u32]) -> Rows<f64> {
    let diagonal = diagonal_of(matrix);
    let mut unknowns = vec![0; places.len()];
    for (unknown, &place) in places.iter().enumerate() {
        unknowns[place as usize] = unknown;
    }
    let mut rows = Rows::new();
    let mut entries = Vec::new();
    for row in unknowns {
        for at in matrix.indptr().outer_inds_sz(row) {
            let (column, value) = (matrix.indices()[at], matrix.data()[at]);
            if value.abs() > NEGLIGIBLE * diagonal[row].min(diagonal[column]) {
                entries.push((places[column] as usize, value));
            }
        }
        entries.sort_unstable_by_key(|&(column, _)| column);
        rows.push_row(entries.drain(..));
    }
    rows
}
