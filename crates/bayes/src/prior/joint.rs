//! A field's prior, joined with independent normal scalars.

use std::fmt;
use std::sync::Arc;

use rand::Rng;

use super::Prior;
use super::pieces::apply_to_pieces;
use crate::error::{check_length, check_moderate, check_positive, vectors_in};
use crate::{Error, dense, standard_normals};

/// Bounds the working memory of an operation on a large block.
const VECTORS_AT_A_TIME: usize = 16;

/// The law of a field followed by [scalars](crate::Scalar) that are normal, and independent of it and of each other.
///
/// The scalars are nuisances: the [metric](Prior::apply_metric) and the [total variance](Prior::total_variance) are the
/// field's alone. The field in a draw is the one that its own prior draws from the same stream.
///
/// ```
/// use std::sync::Arc;
///
/// use bayes::{BiLaplacian, Diffusion, Forcing, JointPrior, Model, Observation, Prior, Probe, Scalar};
/// use fem::{Mesh, Space};
///
/// let space = Arc::new(Space::new(Mesh::rectangle([2000.0, 1000.0], [20, 10])?));
/// let forcing = Forcing::new(&space).leak("right", 49.0, 3.0)?.unknown(Scalar::Source)?;
/// let model = Diffusion::observed(&forcing, Observation::new(&forcing, &[Probe::Inflow("right".into())])?)?;
/// let prior = JointPrior::new(BiLaplacian::from_std(&space, 0.8, 600.0, None)?, &[4e-4], &[1e-4])?;
/// assert!((model.evaluate(prior.mean())?[0] + 800.0).abs() < 1e-6);
/// # Ok::<(), bayes::Error>(())
/// ```
#[derive(Clone)]
pub struct JointPrior {
    field: Arc<dyn Prior + Send>,
    mean: Vec<f64>,
    stds: Vec<f64>,
}

impl JointPrior {
    /// Joins a `field` with scalars that have these `means` and standard deviations. For a log-normal number, those are
    /// of its logarithm.
    pub fn new(field: impl Prior + Send + 'static, means: &[f64], stds: &[f64]) -> Result<Self, Error> {
        check_length("the field's mean", field.mean().len().max(1), field.mean().len())?;
        check_length("the list of standard deviations", means.len(), stds.len())?;
        check_moderate("a scalar's mean", means)?;
        stds.iter().try_for_each(|&std| check_positive("a scalar's standard deviation", std))?;
        Ok(Self { mean: [field.mean(), means].concat(), field: Arc::new(field), stds: stds.to_vec() })
    }

    fn field_length(&self) -> usize {
        self.mean.len() - self.stds.len()
    }

    /// Applies an operator to the field of each vector of `block`, and multiplies each scalar by a function of its std.
    fn apply_by_parts(
        &self,
        block: &mut [f64],
        on_fields: impl Fn(&mut [f64]) -> Result<(), Error>,
        factor: impl Fn(f64) -> f64,
    ) -> Result<(), Error> {
        let length = self.mean.len();
        vectors_in(block, length)?;
        for batch in block.chunks_mut(VECTORS_AT_A_TIME * length) {
            apply_to_pieces(batch, length, &(0..self.field_length()), &on_fields)?;
        }
        for vector in block.chunks_exact_mut(length) {
            for (scalar, &std) in vector[self.field_length()..].iter_mut().zip(&self.stds) {
                *scalar *= factor(std);
            }
        }
        Ok(())
    }
}

impl fmt::Debug for JointPrior {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let means = &self.mean[self.field_length()..];
        f.debug_struct("JointPrior").field("means", &means).field("stds", &self.stds).finish_non_exhaustive()
    }
}

impl Prior for JointPrior {
    fn mean(&self) -> &[f64] {
        &self.mean
    }

    fn apply_covariance(&self, block: &mut [f64]) -> Result<(), Error> {
        self.apply_by_parts(block, |fields| self.field.apply_covariance(fields), |std| std * std)
    }

    fn sample(&self, rng: &mut dyn Rng) -> Result<Vec<f64>, Error> {
        let mut draw = self.field.sample(rng)?;
        let laws = self.mean[self.field_length()..].iter().zip(&self.stds);
        draw.extend(laws.zip(standard_normals(rng, self.stds.len())).map(|((mean, std), normal)| mean + std * normal));
        Ok(draw)
    }

    fn gram(&self, block: &[f64]) -> Result<Vec<f64>, Error> {
        let count = vectors_in(block, self.mean.len())?;
        let mut fields = Vec::with_capacity(count * self.field_length());
        let mut scaled = Vec::with_capacity(count * self.stds.len());
        for vector in block.chunks_exact(self.mean.len()) {
            let (field, scalars) = vector.split_at(self.field_length());
            fields.extend_from_slice(field);
            scaled.extend(scalars.iter().zip(&self.stds).map(|(scalar, std)| scalar * std));
        }
        let mut gram = self.field.gram(&fields)?;
        for scalar in 0..self.stds.len() {
            let column: Vec<f64> = scaled.iter().skip(scalar).step_by(self.stds.len()).copied().collect();
            for (row, &entry) in column.iter().enumerate() {
                dense::add_scaled(&mut gram[row * count..][..count], entry, &column);
            }
        }
        Ok(gram)
    }

    fn variances(&self) -> Result<Vec<f64>, Error> {
        let mut variances = self.field.variances()?;
        variances.extend(self.stds.iter().map(|std| std * std));
        Ok(variances)
    }

    fn apply_metric(&self, block: &mut [f64]) -> Result<(), Error> {
        self.apply_by_parts(block, |fields| self.field.apply_metric(fields), |_| 0.0)
    }

    fn total_variance(&self) -> Result<f64, Error> {
        self.field.total_variance()
    }

    fn variance_error(&self) -> Option<super::VarianceError> {
        self.field.variance_error()
    }

    fn field_and_nuisances(&self) -> Option<(&dyn Prior, &[f64])> {
        Some((&*self.field, &self.stds))
    }
}
