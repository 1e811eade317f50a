//! Replaces the many rows of a long record by as few as tell the same.

use bayes::dense::{Reflectors, add_scaled, columns, dot, product};

use crate::block::{to_block, transposed};

/// A compressed record may leave out this much, in the units of the prior's precision. No variance moves by more than this
/// share, and no information by more than this many nats.
pub(crate) const LEFT_OUT: f64 = 1e-13;

/// Returns fewer rows `C` for the rows `B`, with `Cᵀ C = Bᵀ B` but for [`LEFT_OUT`] and rounding. The cost follows the rank.
pub(super) fn compress(rows: Vec<f64>, width: usize) -> Vec<f64> {
    let count = rows.len() / width;
    let Some(basis) = leading_directions(rows.clone(), width, count.min(width) / 2) else {
        return if count <= width { rows } else { triangle_of(&rows, width) };
    };
    if basis.is_empty() {
        return Vec::new();
    }
    // `B Z` spans the columns of `B`. Turning that span into the first rows is an exact rotation of the readings.
    let span = product(columns(&rows, width).transpose(), columns(&basis, width));
    let rotation = Reflectors::of(&mut to_block(span.as_ref()), count).basis();
    let compressed = product(columns(&rows, width), columns(&rotation, count));
    to_block(compressed.as_ref())
}

/// Finds orthonormal directions `Z` that span the rows, by Gram-Schmidt on the largest remainder. It returns `None` if that
/// takes more than `most` directions.
fn leading_directions(mut rows: Vec<f64>, width: usize, most: usize) -> Option<Vec<f64>> {
    let mut sizes: Vec<f64> = rows.chunks_exact(width).map(|row| dot(row, row)).collect();
    let total: f64 = sizes.iter().sum();
    let negligible = (LEFT_OUT * total.min(1.0)).max(total * (4.0 * f64::EPSILON).powi(2));
    let mut basis = Vec::new();
    while sizes.iter().sum::<f64>() > negligible {
        if basis.len() == most * width {
            return None;
        }
        let largest = (0..sizes.len()).max_by(|&a, &b| sizes[a].total_cmp(&sizes[b]))?;
        let scale = sizes[largest].sqrt().recip();
        let direction: Vec<f64> = rows[largest * width..][..width].iter().map(|entry| entry * scale).collect();
        for (row, size) in rows.chunks_exact_mut(width).zip(&mut sizes) {
            add_scaled(row, -dot(row, &direction), &direction);
            *size = dot(row, row);
        }
        basis.extend(direction);
    }
    // Late remainders are mostly rounding, so the directions have drifted from being orthogonal.
    Some(Reflectors::of(&mut basis, width).basis())
}

/// Returns the rows of `U` in `B = Q U`, for a matrix `B` with more rows than columns.
fn triangle_of(rows: &[f64], width: usize) -> Vec<f64> {
    let count = rows.len() / width;
    let mut by_columns = transposed(rows, width);
    Reflectors::of(&mut by_columns, count);
    let triangle = columns(&by_columns, count).subrows(0, width);
    to_block(triangle.transpose())
}
