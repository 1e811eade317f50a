mod bilaplacian;
mod coordinates;
mod cover;
mod gaussian;
mod joint;
mod law;
mod named;
mod pieces;
mod roughness;
mod scattered;
mod surveyed;

pub use bilaplacian::BiLaplacian;
pub use coordinates::Coordinates;
pub use gaussian::GaussianPrior;
pub use joint::JointPrior;
pub use law::Law;
pub use named::NamedPrior;
use rand::Rng;
pub use scattered::{FieldPlan, ScatteredField};

use crate::error::vectors_in;
use crate::{Error, dense};

/// A Gaussian law `N(mean, C)` on the parameter. Nothing in this crate needs the precision `C⁻¹`.
///
/// The provided methods are right for any prior whose parameters carry the Euclidean norm. A prior on a field
/// overrides [`apply_metric`](Self::apply_metric) and [`total_variance`](Self::total_variance) together.
pub trait Prior: Sync {
    /// The mean, whose length is the number of parameters.
    fn mean(&self) -> &[f64];

    /// Replaces each vector `v` of `block` by `C v`.
    fn apply_covariance(&self, block: &mut [f64]) -> Result<(), Error>;

    /// An exact draw.
    fn sample(&self, rng: &mut dyn Rng) -> Result<Vec<f64>, Error>;

    /// The matrix `v_iᵀ C v_j` of the vectors of `block`.
    fn gram(&self, block: &[f64]) -> Result<Vec<f64>, Error> {
        dense::symmetric_products(block, self.mean().len(), |batch, images| {
            images.copy_from_slice(batch);
            self.apply_covariance(images)
        })
    }

    /// The diagonal of `C`.
    fn variances(&self) -> Result<Vec<f64>, Error> {
        let count = self.mean().len();
        let variance = |index| {
            let mut unit = vec![0.0; count];
            unit[index] = 1.0;
            self.apply_covariance(&mut unit).map(|()| unit[index])
        };
        (0..count).map(variance).collect()
    }

    /// Replaces each vector `v` of `block` by `M v`, where `vᵀ M v` is the squared size of a parameter.
    fn apply_metric(&self, block: &mut [f64]) -> Result<(), Error> {
        vectors_in(block, self.mean().len()).map(drop)
    }

    /// `tr(M C)`: the expected squared size of a draw less the mean.
    fn total_variance(&self) -> Result<f64, Error> {
        Ok(self.variances()?.iter().sum())
    }

    /// How far [`variances`](Self::variances) and [`total_variance`](Self::total_variance) may be off, if either has
    /// given an estimate.
    fn variance_error(&self) -> Option<VarianceError> {
        None
    }

    /// A square root of `C`, if one is at hand. Precise readings then keep their digits whatever the parameters' units.
    fn root(&self) -> Option<&dyn CovarianceRoot> {
        None
    }

    /// For a [`JointPrior`], the field's prior and the scalars' standard deviations. It is no part of the stable interface.
    #[doc(hidden)]
    fn field_and_nuisances(&self) -> Option<(&dyn Prior, &[f64])> {
        None
    }
}

/// The relative errors of a [`Prior`]'s estimated variances.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct VarianceError {
    /// The root mean square error of one parameter's variance, as measured at parameters drawn at random. On a mesh's
    /// edges, single vertices may be off by ten times as much, or a little more.
    pub of_each: f64,
    /// The standard error of the total variance.
    pub of_total: f64,
}

/// A square matrix `R` with `R Rᵀ = C`, for a [`Prior`] whose parameters carry the Euclidean norm.
pub trait CovarianceRoot {
    /// Replaces each vector `v` of `block` by `R v`.
    fn apply_root(&self, block: &mut [f64]) -> Result<(), Error>;

    /// Replaces each vector `v` of `block` by `Rᵀ v`.
    fn apply_root_transpose(&self, block: &mut [f64]) -> Result<(), Error>;
}
