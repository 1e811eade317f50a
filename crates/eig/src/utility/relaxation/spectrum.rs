//! The factorisation bound, from the eigenvalues of a weighted Hessian `M`.
//!
//! For any `Θ ≻ 0` whose least `s` eigenvalues are `β`, a Hessian `H` of rank at most `s` has
//! `log det(I + H) ≤ Σ (β − 1 − log β) + tr(Θ H)`. The best `Θ` for `M` shares its eigenvectors, with `β = 1/(1 + λ)` for
//! the leading ones, and one `β` for all the rest, as if their eigenvalues were spread evenly over the rank that is left.

use bayes::dense::eigen;
use faer::{Mat, MatRef};

use crate::Error;

/// One sample's relaxed gain, and its slope in each sensor of the pool.
pub(super) struct Tangent {
    pub gain: f64,
    pub slopes: Vec<f64>,
    /// A bound on the rounding in the plane, in units of the entries' precision.
    pub amplification: f64,
}

/// `Θ = rest · I − Σ_j drop_j u_j u_jᵀ`.
pub(super) struct Spectrum {
    /// In nats.
    pub gain: f64,
    pub rest: f64,
    /// Each leading eigenvalue and its `drop`.
    pub leading: Vec<(f64, f64)>,
    /// Their eigenvectors of the given matrix, as columns.
    pub vectors: Mat<f64>,
}

impl Spectrum {
    /// From `M`, or any matrix with the same nonzero eigenvalues.
    pub fn new(matrix: MatRef<'_, f64>, rank: usize) -> Result<Self, Error> {
        let (rising, vectors) = match matrix.nrows() {
            0 => (Vec::new(), Mat::new()),
            _ => eigen("the relaxed Hessian", matrix).map_err(|_| Error::Eigensolver)?,
        };
        let falling: Vec<f64> = rising.iter().rev().map(|value| value.max(0.0)).collect();
        let even = |leading: usize| falling[leading..].iter().rev().sum::<f64>() / (rank - leading) as f64;
        let count = (0..falling.len().min(rank - 1)).take_while(|&leading| falling[leading] > even(leading)).count();
        let rest = 1.0 / (1.0 + even(count));
        let logs = falling[..count].iter().map(|value| value.ln_1p()).sum::<f64>()
            + (rank - count) as f64 * even(count).ln_1p();
        Ok(Self {
            gain: logs / 2.0,
            rest,
            leading: falling[..count].iter().map(|&value| (value, (rest - 1.0 / (1.0 + value)).max(0.0))).collect(),
            vectors: vectors.reverse_cols().subcols(0, count).to_owned(),
        })
    }

    /// For a matrix `B Bᵀ`, the columns `c_j` with `Bᵀ c_j = √drop_j u_j`.
    pub fn row_weights(&self) -> Mat<f64> {
        let scale = |j: usize| (self.leading[j].1 / self.leading[j].0).sqrt();
        Mat::from_fn(self.vectors.nrows(), self.leading.len(), |i, j| self.vectors[(i, j)] * scale(j))
    }
}
