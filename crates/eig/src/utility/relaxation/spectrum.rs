//! The factorisation bound, from the eigenvalues of a weighted Hessian `M`.
//!
//! For any `Θ ≻ 0` whose least `s` eigenvalues are `β`, a Hessian `H` of rank at most `s` has
//! `log det(I + H) ≤ Σ (β − 1 − log β) + tr(Θ H)`. The best `Θ` for `M` shares its eigenvectors, with `β = 1/(1 + λ)` for
//! the leading ones, and one `β` for all the rest, as if their eigenvalues were spread evenly over the rank that is left.

use bayes::dense::eigen;
use faer::{Mat, MatRef};

use crate::Error;

/// The bound for one `M`, and the `Θ = tail_beta · I − Σ_j deficit_j u_j u_jᵀ` that gives it.
pub(super) struct Spectrum {
    /// The bound on the information, in nats.
    pub gain: f64,
    /// The one `β` of all but the leading eigenvectors.
    pub tail_beta: f64,
    /// The leading eigenvalues, with the largest first.
    leading: Vec<Leading>,
    /// The given matrix's eigenvector for each leading eigenvalue, as columns.
    vectors: Mat<f64>,
}

/// An eigenvalue of `M` that is large enough to have a `β` of its own.
struct Leading {
    eigenvalue: f64,
    /// The amount by which its `β` is less than that of the tail.
    deficit: f64,
}

impl Spectrum {
    /// Finds the bound for Hessians of at most this `rank`, from `M` or any matrix with the same nonzero eigenvalues.
    pub fn new(matrix: MatRef<'_, f64>, rank: usize) -> Result<Self, Error> {
        let (rising, vectors) = if matrix.nrows() == 0 {
            (Vec::new(), Mat::new())
        } else {
            eigen("the relaxed Hessian", matrix).map_err(|_| Error::Eigensolver)?
        };
        let falling: Vec<f64> = rising.iter().rev().map(|value| value.max(0.0)).collect();
        let most_leading = falling.len().min(rank - 1);
        let mut count = 0;
        while count < most_leading && falling[count] > tail_level(&falling, count, rank) {
            count += 1;
        }

        let level = tail_level(&falling, count, rank);
        let tail_beta = 1.0 / (1.0 + level);
        let leading_logs: f64 = falling[..count].iter().map(|value| value.ln_1p()).sum();
        let tail_logs = (rank - count) as f64 * level.ln_1p();
        let leading = falling[..count]
            .iter()
            .map(|&eigenvalue| Leading { eigenvalue, deficit: (tail_beta - 1.0 / (1.0 + eigenvalue)).max(0.0) })
            .collect();
        let vectors = vectors.reverse_cols().subcols(0, count).to_owned();
        Ok(Self { gain: (leading_logs + tail_logs) / 2.0, tail_beta, leading, vectors })
    }

    /// Returns the columns `√deficit_j u_j`, if the given matrix was `M` itself.
    pub fn directions(&self) -> Mat<f64> {
        self.scaled_vectors(|leading| leading.deficit.sqrt())
    }

    /// Returns the columns `c_j` with `Bᵀ c_j = √deficit_j u_j`, if the given matrix was `B Bᵀ` for `M = Bᵀ B`.
    pub fn row_weights(&self) -> Mat<f64> {
        self.scaled_vectors(|leading| (leading.deficit / leading.eigenvalue).sqrt())
    }

    fn scaled_vectors(&self, scale: impl Fn(&Leading) -> f64) -> Mat<f64> {
        Mat::from_fn(self.vectors.nrows(), self.leading.len(), |i, j| self.vectors[(i, j)] * scale(&self.leading[j]))
    }
}

/// Spreads the eigenvalues after the first `leading` evenly over the rank that is left, and returns their common size.
fn tail_level(falling: &[f64], leading: usize, rank: usize) -> f64 {
    falling[leading..].iter().rev().sum::<f64>() / (rank - leading) as f64
}
