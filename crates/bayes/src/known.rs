//! Linear functions of the parameter, once some of its entries are known exactly.
//!
//! Given the entries `g`, a function `f · m` keeps only the part that is independent of them. That part has the same
//! weights on the other entries `r`, and the weights `−C_gg⁺ C_gr f_r` on `g`.

use faer::Mat;

use crate::error::vectors_in;
use crate::{Error, Prior, dense, standard_normals, stream};

/// A direction with less than this share of the greatest variance is rounding.
const SINGULAR: f64 = 1e-13;
/// Bounds the working memory of the known entries' covariance.
const VECTORS_AT_A_TIME: usize = 64;

pub(crate) struct Known<'a> {
    prior: &'a dyn Prior,
    entries: &'a [usize],
    /// A matrix `W` with `W Wᵀ = C_gg⁺`, or `None` if the known entries are independent of the others.
    inverse_root: Option<Mat<f64>>,
}

impl<'a> Known<'a> {
    pub fn new(prior: &'a dyn Prior, entries: &'a [usize]) -> Result<Self, Error> {
        if let Some(&entry) = entries.iter().find(|&&entry| entry >= prior.mean().len()) {
            let requirement = "below the number of parameters";
            return Err(Error::Value { what: "a known parameter", value: entry as f64, requirement });
        }
        let inverse_root = if are_independent(prior, entries)? { None } else { Some(inverse_root(prior, entries)?) };
        Ok(Self { prior, entries, inverse_root })
    }

    /// The part of each function in `block` that the known entries do not tell.
    pub fn remove_from(&self, block: &[f64]) -> Result<Vec<f64>, Error> {
        let length = self.prior.mean().len();
        let count = vectors_in(block, length)?;
        let mut rests = block.to_vec();
        for rest in rests.chunks_exact_mut(length) {
            for &entry in self.entries {
                rest[entry] = 0.0;
            }
        }
        let Some(root) = &self.inverse_root else { return Ok(rests) };

        let mut images = rests.clone();
        self.prior.apply_covariance(&mut images)?;
        let covariances = Mat::from_fn(self.entries.len(), count, |at, rest| images[rest * length + self.entries[at]]);
        let weights = dense::product(root.as_ref(), dense::product(root.transpose(), covariances.as_ref()).as_ref());
        for (index, rest) in rests.chunks_exact_mut(length).enumerate() {
            for (at, &entry) in self.entries.iter().enumerate() {
                rest[entry] = -weights[(at, index)];
            }
        }
        Ok(rests)
    }
}

/// A random mixture of the entries has a covariance with whatever any of them has one with.
fn are_independent(prior: &dyn Prior, entries: &[usize]) -> Result<bool, Error> {
    let mut mixture = vec![0.0; prior.mean().len()];
    for (&entry, weight) in entries.iter().zip(standard_normals(&mut stream(0, 0), entries.len())) {
        mixture[entry] = weight;
    }
    prior.apply_covariance(&mut mixture)?;
    for &entry in entries {
        mixture[entry] = 0.0;
    }
    Ok(mixture.iter().all(|&covariance| covariance == 0.0))
}

fn inverse_root(prior: &dyn Prior, entries: &[usize]) -> Result<Mat<f64>, Error> {
    let size = entries.len();
    let covariance = covariance_of(prior, entries)?;
    // Judged as correlations, so that parameters in small units count as much as the others.
    let variances = (0..size).map(|at| covariance[at * size + at]);
    let scales: Vec<f64> =
        variances.map(|variance| if variance > 0.0 { variance.sqrt().recip() } else { 0.0 }).collect();
    let correlations = Mat::from_fn(size, size, |i, j| scales[i] * covariance[i * size + j] * scales[j]);
    let (values, vectors) = dense::eigen("the known parameters' covariance", correlations.as_ref())?;
    let first = values.partition_point(|&value| value <= SINGULAR * values[size - 1]);
    Ok(Mat::from_fn(size, size - first, |i, j| scales[i] * vectors[(i, first + j)] / values[first + j].sqrt()))
}

fn covariance_of(prior: &dyn Prior, entries: &[usize]) -> Result<Vec<f64>, Error> {
    let length = prior.mean().len();
    let mut covariance = Vec::with_capacity(entries.len() * entries.len());
    for batch in entries.chunks(VECTORS_AT_A_TIME) {
        let mut units = vec![0.0; batch.len() * length];
        for (unit, &entry) in units.chunks_exact_mut(length).zip(batch) {
            unit[entry] = 1.0;
        }
        prior.apply_covariance(&mut units)?;
        for column in units.chunks_exact(length) {
            covariance.extend(entries.iter().map(|&entry| column[entry]));
        }
    }
    Ok(covariance)
}
