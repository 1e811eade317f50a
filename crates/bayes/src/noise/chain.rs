//! Noise in which each reading depends on the others only through the one before it, as under a decay in time.

use faer::MatMut;

/// The Cholesky factor `L` of such noise, whose inverse has two entries in a row.
#[derive(Debug, Clone)]
pub struct Chain {
    pub(super) links: Vec<Link>,
}

/// A reading's noise is `carry` times that of an earlier one, and a fresh part of deviation `std`.
#[derive(Debug, Clone, Copy)]
pub(super) struct Link {
    /// A place in the list. It is the reading's own at the start of a series, where `carry` is 0.
    pub earlier: usize,
    pub carry: f64,
    pub std: f64,
}

impl Chain {
    /// Replaces `matrix` by `L⁻¹` times it.
    pub(super) fn whiten(&self, mut matrix: MatMut<'_, f64>) {
        for (row, link) in self.links.iter().enumerate().rev() {
            for column in 0..matrix.ncols() {
                matrix[(row, column)] =
                    (matrix[(row, column)] - link.carry * matrix[(link.earlier, column)]) / link.std;
            }
        }
    }

    /// Replaces `matrix` by `L⁻ᵀ` times it.
    pub(super) fn whiten_transposed(&self, mut matrix: MatMut<'_, f64>) {
        for (row, link) in self.links.iter().enumerate() {
            for column in 0..matrix.ncols() {
                let scaled = matrix[(row, column)] / link.std;
                matrix[(row, column)] = scaled;
                matrix[(link.earlier, column)] -= link.carry * scaled;
            }
        }
    }

    /// Replaces `matrix` by `L` times it.
    pub(super) fn colour(&self, mut matrix: MatMut<'_, f64>) {
        for (row, link) in self.links.iter().enumerate() {
            for column in 0..matrix.ncols() {
                matrix[(row, column)] = link.std * matrix[(row, column)] + link.carry * matrix[(link.earlier, column)];
            }
        }
    }

    /// The diagonal of `L⁻ᵀ L⁻¹`.
    pub(super) fn precisions(&self) -> Vec<f64> {
        let mut precisions: Vec<f64> = self.links.iter().map(|link| link.std.powi(-2)).collect();
        for link in &self.links {
            precisions[link.earlier] += (link.carry / link.std).powi(2);
        }
        precisions
    }
}
