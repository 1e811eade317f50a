use std::fmt;

use rand::Rng;

use crate::error::{check_finite, check_length};
use crate::{Error, Model, NoiseFactor, Prior, dense, standard_normals};

/// The Gaussian `N(m, (Jᵀ Γ⁻¹ J + C⁻¹)⁻¹)`, with `J` taken at `m`. At the MAP point it is the Laplace approximation.
///
/// Nothing is truncated: it holds two vectors of parameters for each measured reading.
#[derive(Clone)]
pub struct Laplace<'a> {
    prior: &'a dyn Prior,
    mean: Vec<f64>,
    eigenvalues: Vec<f64>,
    /// The rows of `L⁻¹ J`, rotated so that their Gram matrix under `C` is `diag(λ)`.
    rows: Vec<f64>,
    /// `C` times each of `rows`.
    images: Vec<f64>,
}

impl fmt::Debug for Laplace<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Laplace")
            .field("parameters", &self.mean.len())
            .field("eigenvalues", &self.eigenvalues)
            .finish_non_exhaustive()
    }
}

impl<'a> Laplace<'a> {
    /// Linearises `model` at `mean`, for the readings of `noise`.
    pub fn new(model: &dyn Model, prior: &'a dyn Prior, noise: &NoiseFactor, mean: &[f64]) -> Result<Self, Error> {
        let (parameters, count) = (model.parameter_count(), noise.readings().len());
        check_length("the prior mean", parameters, prior.mean().len())?;
        check_finite("an entry of the posterior mean", mean)?;
        let whitened = noise.whitened_jacobian(&*model.linearize(mean)?, parameters)?;
        let (mut eigenvalues, mut rows) = (Vec::new(), vec![0.0; whitened.len()]);
        if count > 0 {
            let (rising, vectors) =
                dense::eigen("the Gauss-Newton Hessian", dense::columns(&prior.gram(&whitened)?, count))?;
            eigenvalues = rising.iter().rev().map(|value| value.max(0.0)).collect();
            let rotation: Vec<f64> = vectors.col_iter().rev().flat_map(|vector| vector.iter().copied()).collect();
            dense::multiply(dense::columns(&whitened, parameters), &rotation, &mut rows);
        }
        let mut images = whitened;
        images.copy_from_slice(&rows);
        prior.apply_covariance(&mut images)?;
        Ok(Self { prior, mean: mean.to_vec(), eigenvalues, rows, images })
    }

    /// The mean.
    pub fn mean(&self) -> &[f64] {
        &self.mean
    }

    /// The eigenvalues `λ` of the prior-preconditioned Gauss-Newton Hessian, falling: one for each reading.
    pub fn eigenvalues(&self) -> &[f64] {
        &self.eigenvalues
    }

    /// The variance of each parameter.
    pub fn variances(&self) -> Result<Vec<f64>, Error> {
        let mut variances = self.prior.variances()?;
        for (image, eigenvalue) in self.images.chunks_exact(self.mean.len()).zip(&self.eigenvalues) {
            for (variance, entry) in variances.iter_mut().zip(image) {
                *variance = (*variance - entry * entry / (1.0 + eigenvalue)).max(0.0);
            }
        }
        Ok(variances)
    }

    /// An exact draw: a prior draw, corrected by what it would have read under a draw of the noise.
    pub fn sample(&self, rng: &mut dyn Rng) -> Result<Vec<f64>, Error> {
        let mut deviation = self.prior.sample(rng)?;
        dense::add_scaled(&mut deviation, -1.0, self.prior.mean());
        let mut draw = self.mean.clone();
        dense::add_scaled(&mut draw, 1.0, &deviation);
        let pairs = self.rows.chunks_exact(draw.len()).zip(self.images.chunks_exact(draw.len()));
        for (((row, image), eigenvalue), noise) in
            pairs.zip(&self.eigenvalues).zip(standard_normals(rng, self.eigenvalues.len()))
        {
            dense::add_scaled(&mut draw, -(dense::dot(row, &deviation) + noise) / (1.0 + eigenvalue), image);
        }
        Ok(draw)
    }

    /// The Kullback-Leibler divergence from the prior, `½ Σ [log(1 + λ) − λ/(1 + λ)] + prior_term`.
    ///
    /// `prior_term` is `½ ‖m − m_pr‖²` in the norm of `C⁻¹`: for a MAP point, [`MapPoint::prior_term`](crate::MapPoint::prior_term).
    pub fn divergence(&self, prior_term: f64) -> f64 {
        prior_term + self.eigenvalues.iter().map(|value| value.ln_1p() - value / (1.0 + value)).sum::<f64>() / 2.0
    }
}
