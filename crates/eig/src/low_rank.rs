use std::fmt;

use bayes::{MapOptions, Model, NoiseFactor, Prior};

use crate::criterion::fixed_map_term;
use crate::error::check_count;
use crate::matrix_free::hessian_eigenpairs;
use crate::parallel::for_each_sample;
use crate::truth::Truth;
use crate::{EigenOptions, Error, Estimate};

/// The expected information gain under the Laplace approximation, with no MAP point held fixed: each sample's data are
/// simulated, and its MAP point is found, for the design and the noise in question.
///
/// The prior draws and the noise's standard normal draws are the same for every design and `θ`.
#[derive(Clone)]
pub struct LowRankEig<'a> {
    model: &'a dyn Model,
    prior: &'a dyn Prior,
    truths: Vec<Truth>,
    map_options: MapOptions,
    eigen_options: EigenOptions,
}

impl fmt::Debug for LowRankEig<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("LowRankEig")
            .field("samples", &self.truths.len())
            .field("map_options", &self.map_options)
            .field("eigen_options", &self.eigen_options)
            .finish_non_exhaustive()
    }
}

/// One value of a [`LowRankEig`].
#[derive(Debug, Clone, Copy, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct LowRankEstimate {
    /// In nats.
    pub gain: Estimate,
    /// How many MAP points missed their tolerance.
    pub unconverged: usize,
}

impl<'a> LowRankEig<'a> {
    /// Uses the same prior draws as a [`Sampler`](crate::Sampler) with this seed.
    pub fn new(model: &'a dyn Model, prior: &'a dyn Prior, samples: usize, seed: u64) -> Result<Self, Error> {
        check_count("the number of samples", samples)?;
        let truths = for_each_sample(0..samples, |index| Truth::draw(model, prior, seed, index as u64))?;
        Ok(Self { model, prior, truths, map_options: MapOptions::default(), eigen_options: EigenOptions::default() })
    }

    /// Sets how MAP points are found.
    pub fn with_map_options(self, map_options: MapOptions) -> Self {
        Self { map_options, ..self }
    }

    /// Sets the rank and the oversampling.
    pub fn with_eigen_options(self, eigen_options: EigenOptions) -> Self {
        Self { eigen_options, ..self }
    }

    /// The mean of `½ Σ [log(1 + λ) − λ/(1 + λ)] + ½ ‖m − m_pr‖²` for the readings and the covariance of `noise`.
    pub fn estimate(&self, noise: &NoiseFactor) -> Result<LowRankEstimate, Error> {
        let samples = for_each_sample(0..self.truths.len(), |sample| {
            let map =
                bayes::find_map(self.model, self.prior, &self.truths[sample].data(noise.clone())?, &self.map_options)?;
            let pairs = hessian_eigenpairs(
                &*self.model.linearize(&map.point)?,
                self.prior,
                noise,
                &self.eigen_options,
                sample,
            )?;
            Ok((map.prior_term + pairs.values.into_iter().map(fixed_map_term).sum::<f64>() / 2.0, map.converged))
        })?;
        let (gains, converged): (Vec<f64>, Vec<bool>) = samples.into_iter().unzip();
        Ok(LowRankEstimate {
            gain: Estimate::of(&gains),
            unconverged: converged.iter().filter(|&&converged| !converged).count(),
        })
    }
}
