//! An order of the unknowns in which neighbours are close in memory.

use crate::Matrix;

/// Gives each unknown's place. A grid keeps its order. A mesher's is scattered, and is replaced by that of a front that
/// crosses the mesh.
pub(super) fn places(matrix: &Matrix) -> Vec<u32> {
    let size = matrix.rows();
    let given: Vec<u32> = (0..size as u32).collect();
    let first_pass = breadth_first(matrix, 0);
    let far_end = first_pass[size - 1];
    let mut by_front = vec![0; size];
    for (place, unknown) in breadth_first(matrix, far_end).into_iter().enumerate() {
        by_front[unknown] = place as u32;
    }
    if 2.0 * spread(matrix, &by_front) < spread(matrix, &given) { by_front } else { given }
}

/// The unknowns by their distance from `start`, followed by those of any parts that are not connected to it.
fn breadth_first(matrix: &Matrix, start: usize) -> Vec<usize> {
    let mut order = Vec::with_capacity(matrix.rows());
    let mut is_reached = vec![false; matrix.rows()];
    for seed in std::iter::once(start).chain(0..matrix.rows()) {
        let mut next = order.len();
        if !std::mem::replace(&mut is_reached[seed], true) {
            order.push(seed);
        }
        while let Some(&unknown) = order.get(next) {
            for &neighbour in &matrix.indices()[matrix.indptr().outer_inds_sz(unknown)] {
                if !std::mem::replace(&mut is_reached[neighbour], true) {
                    order.push(neighbour);
                }
            }
            next += 1;
        }
    }
    order
}

/// The total distance in memory between neighbours.
fn spread(matrix: &Matrix, places: &[u32]) -> f64 {
    matrix.iter().map(|(_, (row, column))| f64::from(places[row].abs_diff(places[column]))).sum()
}
