//! Bayes' rule in square-root form.

use faer::linalg::triangular_solve::{solve_lower_triangular_in_place, solve_upper_triangular_in_place};
use faer::{Mat, Par};

use super::Reflectors;
use super::algebra::{columns, columns_mut, dot, product};

/// What readings `B x + η` do to `x`, when both `x` and `η` are standard normal.
///
/// With `Uᵀ U = I + Bᵀ B`, from a QR of `[B; I]`, `U x` is standard normal again given the readings. So a quantity `t · x`
/// keeps the variance `‖U⁻ᵀ t‖²`, in which nothing is subtracted and no condition number is squared.
#[derive(Debug, Clone)]
pub struct Update {
    length: usize,
    /// With fewer readings than unknowns, this turns them into the first unknowns, and `U` acts on those alone.
    rotation: Option<Reflectors>,
    upper: Mat<f64>,
}

impl Update {
    /// From the rows of `B`, each of `length` entries.
    pub fn new(mut rows: Vec<f64>, length: usize) -> Self {
        let count = rows.len() / length;
        let rotation = (count < length).then(|| Reflectors::of(&mut rows, length));
        let size = count.min(length);
        let height = count + size;
        let mut stacked = vec![0.0; height * size];
        let mut matrix = columns_mut(&mut stacked, height);
        // The readings go on top: Householder's method keeps the digits of light rows only below the heavy ones.
        matrix.as_mut().subrows_mut(0, count).copy_from(columns(&rows, length).subrows(0, size).transpose());
        matrix.subrows_mut(count, size).diagonal_mut().fill(1.0);
        Reflectors::of(&mut stacked, height);
        Self { length, rotation, upper: columns(&stacked, height).subrows(0, size).to_owned() }
    }

    /// `½ log det(I + Bᵀ B)`, in nats.
    pub fn information(&self) -> f64 {
        self.upper.diagonal().column_vector().iter().map(|entry| entry.abs().ln()).sum()
    }

    /// `Σ ‖U⁻ᵀ t‖²` over the vectors of `block`, whose squares add up to `total`.
    pub fn kept(&self, block: &[f64], total: f64) -> f64 {
        // What the readings do not touch is a difference, which is cheap, and safe while it is no small one.
        if let Some(rotation) = self.rotation.as_ref().filter(|_| block.len() > self.upper.nrows() * self.length) {
            let mut heads = product(columns(&rotation.basis(), self.length).transpose(), columns(block, self.length));
            let untouched = total - heads.squared_norm_l2();
            if untouched >= total / 2.0 {
                solve_lower_triangular_in_place(self.upper.transpose(), heads.as_mut(), Par::Seq);
                return untouched + heads.squared_norm_l2();
            }
        }
        let mut after = block.to_vec();
        self.apply(&mut after);
        dot(&after, &after)
    }

    /// The transpose of [`apply`](Self::apply). One after the other, they multiply by the posterior covariance.
    pub fn apply_transpose(&self, block: &mut [f64]) {
        let heads = columns_mut(block, self.length).subrows_mut(0, self.upper.nrows());
        solve_upper_triangular_in_place(self.upper.as_ref(), heads, Par::Seq);
        if let Some(rotation) = &self.rotation {
            rotation.apply(block);
        }
    }

    /// Replaces each vector `t` of `block` by `U⁻ᵀ t`: the same quantity, in the unknowns that are standard normal now.
    pub fn apply(&self, block: &mut [f64]) {
        if let Some(rotation) = &self.rotation {
            rotation.apply_transpose(block);
        }
        let heads = columns_mut(block, self.length).subrows_mut(0, self.upper.nrows());
        solve_lower_triangular_in_place(self.upper.transpose(), heads, Par::Seq);
    }
}
