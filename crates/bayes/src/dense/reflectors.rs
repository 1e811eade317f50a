//! Householder QR.
//!
//! `faer`'s treats a column as dependent once less than `16 ε · rows` of it is left, which precise readings can resolve.

use faer::linalg::matmul::matmul;
use faer::linalg::triangular_solve::{solve_lower_triangular_in_place, solve_upper_triangular_in_place};
use faer::{Accum, Mat, Par};

use super::algebra::{columns, columns_mut, dot, product};

/// Reflectors are made this many at a time by vector operations, and applied together by matrix products.
const PANEL: usize = 32;
const NARROWEST_PANEL: usize = 8;

/// An orthogonal matrix `Q` whose first columns span some given vectors.
#[derive(Debug, Clone)]
pub struct Reflectors {
    length: usize,
    panels: Vec<Panel>,
}

/// `I − V T⁻¹ Vᵀ` on the entries from `first` on, where `T` is the upper triangle of `Vᵀ V` with 1 on its diagonal.
#[derive(Debug, Clone)]
struct Panel {
    first: usize,
    /// `V` as a block. Each vector has the squared norm 2, or is zero.
    vectors: Vec<f64>,
    coupling: Mat<f64>,
}

impl Reflectors {
    /// Factors `block`, and replaces each of its vectors `v` by `Qᵀ v`. Vector `j` then ends in zeros after entry `j`.
    pub fn of(block: &mut [f64], length: usize) -> Self {
        let count = length.min(block.len().checked_div(length).unwrap_or(0));
        let width = if count > 4 * PANEL { PANEL } else { NARROWEST_PANEL };
        let mut panels = Vec::new();
        for first in (0..count).step_by(width) {
            let (own, later) = block[first * length..].split_at_mut(width.min(count - first) * length);
            let panel = Panel::new(own, length, first);
            panel.apply(later, length, true);
            panels.push(panel);
        }
        Self { length, panels }
    }

    /// How many columns of `Q` span the vectors: their number, or their length if that is less.
    pub fn count(&self) -> usize {
        self.panels.iter().map(|panel| panel.coupling.ncols()).sum()
    }

    /// Replaces each vector `v` of `block` by `Qᵀ v`.
    pub fn apply_transpose(&self, block: &mut [f64]) {
        self.panels.iter().for_each(|panel| panel.apply(block, self.length, true));
    }

    /// Replaces each vector `v` of `block` by `Q v`.
    pub fn apply(&self, block: &mut [f64]) {
        self.panels.iter().rev().for_each(|panel| panel.apply(block, self.length, false));
    }

    /// Those first columns of `Q`, as a block.
    pub fn basis(&self) -> Vec<f64> {
        let mut basis = vec![0.0; self.count() * self.length];
        basis.iter_mut().step_by(self.length + 1).for_each(|entry| *entry = 1.0);
        for panel in self.panels.iter().rev() {
            panel.apply(&mut basis[panel.first * self.length..], self.length, false);
        }
        basis
    }
}

impl Panel {
    fn new(block: &mut [f64], length: usize, first: usize) -> Self {
        let (count, height) = (block.len() / length, length - first);
        let mut vectors = vec![0.0; count * height];
        for (index, reflector) in vectors.chunks_exact_mut(height).enumerate() {
            let (own, later) = block[index * length..].split_at_mut(length);
            let reflector = &mut reflector[index..];
            annihilate(&mut own[first + index..], reflector);
            for other in later.chunks_exact_mut(length) {
                let other = &mut other[first + index..];
                super::algebra::add_scaled(other, -dot(reflector, other), reflector);
            }
        }
        let mut coupling = product(columns(&vectors, height).transpose(), columns(&vectors, height));
        coupling.diagonal_mut().fill(1.0);
        Self { first, vectors, coupling }
    }

    fn apply(&self, block: &mut [f64], length: usize, transpose: bool) {
        if block.is_empty() {
            return;
        }
        let height = length - self.first;
        let vectors = columns(&self.vectors, height);
        let tails = columns_mut(block, length).subrows_mut(self.first, height);
        let mut weights = product(vectors.transpose(), tails.as_ref());
        if transpose {
            solve_lower_triangular_in_place(self.coupling.transpose(), weights.as_mut(), Par::Seq);
        } else {
            solve_upper_triangular_in_place(self.coupling.as_ref(), weights.as_mut(), Par::Seq);
        }
        matmul(tails, Accum::Add, vectors, weights, -1.0, Par::Seq);
    }
}

/// Writes the `v` for which `I − v vᵀ` zeroes all of `vector` but its first entry, and does that to it.
fn annihilate(vector: &mut [f64], reflector: &mut [f64]) {
    let norm = faer::ColRef::from_slice(vector).norm_l2();
    if norm.is_normal() {
        let signed = norm.copysign(vector[0]);
        vector[0] += signed;
        let scale = 1.0 / (norm.sqrt() * vector[0].abs().sqrt());
        reflector.iter_mut().zip(&*vector).for_each(|(entry, value)| *entry = scale * value);
        vector[0] = -signed;
    }
    vector[1..].fill(0.0);
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{standard_normals, stream};

    #[test]
    fn the_factors_are_orthogonal_and_triangular_and_give_the_vectors_back() {
        for (length, count) in [(1, 1), (5, 3), (3, 7), (40, 19), (150, 140)] {
            let mut vectors = standard_normals(&mut stream(1, 0), length * count);
            if count > 2 {
                vectors[..length].fill(0.0);
                vectors.copy_within(length..2 * length, 2 * length);
            }
            let (mut triangle, mut again) = (vectors.clone(), vectors.clone());
            let reflectors = Reflectors::of(&mut triangle, length);
            reflectors.apply_transpose(&mut again);
            approx::assert_relative_eq!(triangle[..], again[..], epsilon = 1e-12);
            assert!(
                triangle.chunks(length).enumerate().all(|(j, vector)| vector.iter().skip(j + 1).all(|&x| x == 0.0))
            );

            let (basis, rank) = (reflectors.basis(), reflectors.count());
            let basis = columns(&basis, length);
            let rebuilt = product(basis, columns(&triangle, length).subrows(0, rank));
            assert!((rebuilt - columns(&vectors, length)).norm_max() < 1e-12);
            assert!((product(basis.transpose(), basis) - Mat::<f64>::identity(rank, rank)).norm_max() < 1e-14);
        }
    }
}
