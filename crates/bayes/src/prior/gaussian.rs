use faer::Mat;
use rand::Rng;

use super::pieces::apply_to_pieces;
use crate::error::{check_finite, check_length, check_positive, vectors_in};
use crate::{CovarianceRoot, Error, Prior, dense, standard_normals};

/// A prior given by standard deviations, or by a dense covariance matrix `C = R Rᵀ`.
#[derive(Debug, Clone)]
pub struct GaussianPrior {
    mean: Vec<f64>,
    root: Root,
}

#[derive(Debug, Clone)]
enum Root {
    Diagonal(Vec<f64>),
    Dense(Mat<f64>),
    /// Along the diagonal.
    Parts(Vec<GaussianPrior>),
}

impl GaussianPrior {
    /// Independent parameters.
    pub fn from_std(mean: Vec<f64>, std: Vec<f64>) -> Result<Self, Error> {
        check_length("the list of standard deviations", mean.len().max(1), std.len())?;
        check_length("the mean", std.len(), mean.len())?;
        check_finite("the prior mean", &mean)?;
        std.iter().try_for_each(|&std| check_positive("a prior standard deviation", std))?;
        Ok(Self { mean, root: Root::Diagonal(std) })
    }

    /// From a symmetric matrix, which may be singular, as those of smooth variograms are to rounding.
    pub fn from_covariance(mean: Vec<f64>, covariance: &[f64]) -> Result<Self, Error> {
        const WHAT: &str = "the prior covariance";
        let count = mean.len();
        check_length("the mean", count.max(1), count)?;
        check_length(WHAT, count * count, covariance.len())?;
        check_finite("the prior mean", &mean)?;
        check_finite("an entry of the prior covariance", covariance)?;
        let matrix = dense::columns(covariance, count);
        if (0..count).any(|i| matrix[(i, i)] <= 0.0) || !dense::is_symmetric(matrix) {
            return Err(Error::NotPositiveDefinite { what: WHAT });
        }
        let root = dense::cholesky(WHAT, matrix.to_owned()).or_else(|indefinite| {
            // Judged as correlations, so that parameters in small units count as much as the others.
            let std: Vec<f64> = (0..count).map(|i| matrix[(i, i)].sqrt()).collect();
            let (values, vectors) =
                dense::eigen(WHAT, Mat::from_fn(count, count, |i, j| matrix[(i, j)] / (std[i] * std[j])).as_ref())?;
            if values[0] < -1e-6 * values[count - 1] {
                return Err(indefinite);
            }
            Ok(Mat::from_fn(count, count, |i, j| std[i] * vectors[(i, j)] * values[j].max(0.0).sqrt()))
        })?;
        Ok(Self { mean, root: Root::Dense(root) })
    }

    /// The parameters of each of `parts` in turn, with no correlation between parts.
    pub fn from_parts(parts: Vec<Self>) -> Result<Self, Error> {
        check_length("the list of parts", parts.len().max(1), parts.len())?;
        Ok(match <[Self; 1]>::try_from(parts) {
            Ok([only]) => only,
            Err(parts) => {
                Self { mean: parts.iter().flat_map(|part| &part.mean).copied().collect(), root: Root::Parts(parts) }
            }
        })
    }

    /// Holds each parameter that `is_known` at its mean. The others keep their covariance.
    pub fn with_known(mut self, is_known: &[bool]) -> Result<Self, Error> {
        check_length("the list of known parameters", self.mean.len(), is_known.len())?;
        self.clear_rows(is_known);
        Ok(self)
    }

    fn clear_rows(&mut self, mut is_known: &[bool]) {
        let known = (0..self.mean.len()).filter(move |&row| is_known[row]);
        match &mut self.root {
            Root::Diagonal(std) => known.for_each(|row| std[row] = 0.0),
            Root::Dense(root) => known.for_each(|row| root.row_mut(row).fill(0.0)),
            Root::Parts(parts) => {
                for part in parts {
                    part.clear_rows(is_known);
                    is_known = &is_known[part.mean.len()..];
                }
            }
        }
    }

    /// Replaces each vector `v` of `block` by `Rᵀ v`. The rows of `J` become those of a factor of `J C Jᵀ`.
    pub fn apply_root_transpose(&self, block: &mut [f64]) -> Result<(), Error> {
        self.multiply(block, true)
    }

    fn multiply(&self, block: &mut [f64], transpose: bool) -> Result<(), Error> {
        const VECTORS_AT_A_TIME: usize = 512;
        let count = self.mean.len();
        vectors_in(block, count)?;
        match &self.root {
            Root::Diagonal(std) => {
                for vector in block.chunks_exact_mut(count) {
                    vector.iter_mut().zip(std).for_each(|(entry, std)| *entry *= std);
                }
            }
            Root::Parts(parts) => {
                for batch in block.chunks_mut(VECTORS_AT_A_TIME * count) {
                    multiply_by_parts(parts, batch, count, transpose)?;
                }
            }
            Root::Dense(root) => {
                for batch in block.chunks_mut(VECTORS_AT_A_TIME * count) {
                    let original = batch.to_vec();
                    dense::multiply(if transpose { root.transpose() } else { root.as_ref() }, &original, batch);
                }
            }
        }
        Ok(())
    }
}

fn multiply_by_parts(parts: &[GaussianPrior], block: &mut [f64], count: usize, transpose: bool) -> Result<(), Error> {
    let mut first = 0;
    for part in parts {
        let own = first..first + part.mean.len();
        apply_to_pieces(block, count, &own, |pieces| part.multiply(pieces, transpose))?;
        first = own.end;
    }
    Ok(())
}

impl CovarianceRoot for GaussianPrior {
    fn apply_root(&self, block: &mut [f64]) -> Result<(), Error> {
        self.multiply(block, false)
    }

    fn apply_root_transpose(&self, block: &mut [f64]) -> Result<(), Error> {
        self.multiply(block, true)
    }
}

impl Prior for GaussianPrior {
    fn root(&self) -> Option<&dyn CovarianceRoot> {
        Some(self)
    }

    fn mean(&self) -> &[f64] {
        &self.mean
    }

    fn apply_covariance(&self, block: &mut [f64]) -> Result<(), Error> {
        self.apply_root_transpose(block)?;
        self.apply_root(block)
    }

    fn sample(&self, rng: &mut dyn Rng) -> Result<Vec<f64>, Error> {
        let mut draw = standard_normals(rng, self.mean.len());
        self.apply_root(&mut draw)?;
        dense::add_scaled(&mut draw, 1.0, &self.mean);
        Ok(draw)
    }

    fn variances(&self) -> Result<Vec<f64>, Error> {
        Ok(match &self.root {
            Root::Diagonal(std) => std.iter().map(|std| std * std).collect(),
            Root::Parts(parts) => parts.iter().map(Self::variances).collect::<Result<Vec<_>, _>>()?.concat(),
            Root::Dense(root) => root.row_iter().map(|row| row.squared_norm_l2()).collect(),
        })
    }
}
