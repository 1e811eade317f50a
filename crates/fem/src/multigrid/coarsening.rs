//! The step from one level to the next: the interpolation `P`, and the coarse matrix `Pᵀ A P`.

use super::aggregation::{Aggregates, Strength};
use super::rows::{RowSum, Rows};

/// The weight of the Jacobi step that smooths the aggregates' indicator functions. It is 4/3 over the largest eigenvalue,
/// and that is at most 2 since every coupling that takes part is negative.
const DAMPING: f64 = 2.0 / 3.0;

pub(super) struct Coarsening {
    pub interpolation: Rows<f64>,
    pub matrix: Rows<f64>,
}

/// Gives `None` if relaxation alone solves this level.
pub(super) fn coarsen(matrix: &Rows<f64>, diagonal: &[f64]) -> Option<Coarsening> {
    let strength = Strength::new(matrix, diagonal);
    let aggregates = Aggregates::new(matrix, &strength);
    let size = aggregates.count;
    if size == 0 {
        return None;
    }
    let interpolation = smoothed(matrix, &strength, &aggregates);
    let coarse = interpolation.transposed(size).times(&matrix.times(&interpolation, size), size);
    Some(Coarsening { interpolation, matrix: coarse })
}

/// Smooths along the strong couplings alone, which keeps the coarse matrix sparse where cells are flat. The weak ones are
/// moved to the diagonal, so that a constant is still interpolated exactly.
fn smoothed(matrix: &Rows<f64>, strength: &Strength, aggregates: &Aggregates) -> Rows<f64> {
    let mut interpolation = Rows::new();
    let mut weights = RowSum::new(aggregates.count);
    for row in 0..matrix.count() {
        if let Some(own) = aggregates.owners[row] {
            let leaders = matrix.row(row).filter(|&(_, entry)| strength.follows(row, entry));
            let pull: f64 = leaders.clone().map(|(_, entry)| -entry).sum();
            let leak: f64 = matrix.row(row).map(|(_, entry)| entry).sum();
            let diagonal = pull + leak.max(0.0);
            weights.add(own as usize, 1.0 - DAMPING);
            for (column, entry) in leaders {
                if let Some(owner) = aggregates.owners[column] {
                    weights.add(owner as usize, -DAMPING * entry / diagonal);
                }
            }
        }
        interpolation.push_row(weights.drain());
    }
    interpolation
}
