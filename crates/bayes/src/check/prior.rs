use super::compare::{block_error, relative_error};
use crate::error::check_length;
use crate::{Error, Prior, dense, standard_normals, stream};

/// Relative errors of a prior's covariance. A correct one gives about 1e-10 or less.
#[derive(Debug, Clone, Copy, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct PriorCheck {
    /// [`Prior::gram`], which must be symmetric, against products with [`Prior::apply_covariance`].
    pub gram: f64,
    /// The covariance and the metric on a block, against its vectors one at a time.
    pub blocks: f64,
}

impl PriorCheck {
    /// The largest of the errors.
    pub fn worst(&self) -> f64 {
        self.gram.max(self.blocks)
    }
}

/// Checks that the methods of `prior` agree with each other on seeded random vectors. Of a draw it checks only the length.
pub fn check_prior(prior: &dyn Prior) -> Result<PriorCheck, Error> {
    let parameters = prior.mean().len();
    let mut rng = stream(0, 0);
    check_length("a draw from the prior", parameters, prior.sample(&mut rng)?.len())?;
    let both = standard_normals(&mut rng, 2 * parameters);
    let pair: [&[f64]; 2] = both.split_at(parameters).into();

    let mut products = Vec::new();
    for vector in pair {
        let mut image = vector.to_vec();
        prior.apply_covariance(&mut image)?;
        products.extend(pair.map(|other| dense::dot(other, &image)));
    }
    let in_place = |apply: &dyn Fn(&mut [f64]) -> Result<(), Error>| {
        block_error(pair, parameters, |block, out| {
            out.copy_from_slice(block);
            apply(out)
        })
    };
    let covariance = in_place(&|block| prior.apply_covariance(block))?;
    let metric = in_place(&|block| prior.apply_metric(block))?;
    Ok(PriorCheck { gram: relative_error(&prior.gram(&both)?, &products), blocks: covariance.max(metric) })
}
