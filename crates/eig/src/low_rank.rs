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
    /// The expected information gain, in nats.
    pub gain: Estimate,
    /// The number of MAP points that missed their tolerance.
    pub unconverged: usize,
}

/// What the data of one prior draw give.
struct SampleGain {
    /// The information gain, in nats.
    gain: f64,
    /// Whether the MAP point met its tolerance.
    converged: bool,
}

impl<'a> LowRankEig<'a> {
    /// Solves the model at `samples` prior draws, which are those of a [`Sampler`](crate::Sampler) with this seed.
    pub fn new(model: &'a dyn Model, prior: &'a dyn Prior, samples: usize, seed: u64) -> Result<Self, Error> {
        check_count("the number of samples", samples)?;
        let truths = for_each_sample(0..samples, |index| Truth::draw(model, prior, seed, index as u64))?;
        Ok(Self { model, prior, truths, map_options: MapOptions::default(), eigen_options: EigenOptions::default() })
    }

    /// Sets how MAP points are found.
    pub fn with_map_options(self, map_options: MapOptions) -> Self {
        Self { map_options, ..self }
    }

    /// Sets the eigensolver's rank and oversampling.
    pub fn with_eigen_options(self, eigen_options: EigenOptions) -> Self {
        Self { eigen_options, ..self }
    }

    /// Estimates the mean of `½ Σ [log(1 + λ) − λ/(1 + λ)] + ½ ‖m − m_pr‖²` for the readings and the covariance of `noise`.
    pub fn estimate(&self, noise: &NoiseFactor) -> Result<LowRankEstimate, Error> {
        let samples = for_each_sample(0..self.truths.len(), |sample| self.sample_gain(sample, noise))?;
        let gains: Vec<f64> = samples.iter().map(|sample| sample.gain).collect();
        let unconverged = samples.iter().filter(|sample| !sample.converged).count();
        Ok(LowRankEstimate { gain: Estimate::of(&gains), unconverged })
    }

    fn sample_gain(&self, sample: usize, noise: &NoiseFactor) -> Result<SampleGain, Error> {
        let data = self.truths[sample].data(noise.clone())?;
        let map = bayes::find_map(self.model, self.prior, &data, &self.map_options)?;
        let linearization = self.model.linearize(&map.point)?;
        let pairs = hessian_eigenpairs(&*linearization, self.prior, noise, &self.eigen_options, sample)?;
        let gain = map.prior_term + pairs.values.into_iter().map(fixed_map_term).sum::<f64>() / 2.0;
        Ok(SampleGain { gain, converged: map.converged })
    }
}
