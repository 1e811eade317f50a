//! The double-loop Monte Carlo reference for the expected information gain.

mod evidence;

use std::fmt;
use std::ops::ControlFlow;

use bayes::{Model, NoiseFactor, Prior};
use evidence::{Evidence, WIDTH, interleave};

use crate::error::{check_count, check_readings};
use crate::lanes::dispatch;
use crate::parallel::for_each_sample;
use crate::truth::Truth;
use crate::{Error, Estimate};

/// The outer draws use the streams from this one on, apart from those of an ensemble with the same seed.
const OUTER_STREAMS: u64 = 1 << 40;

/// The inner draws use the streams from this one on.
const INNER_STREAMS: u64 = 1 << 41;

/// The observer is called after this many solves.
const SOLVES_BETWEEN_REPORTS: usize = 1024;

/// The double-loop Monte Carlo estimate of the true expected information gain,
///
/// ```text
/// mean_i [ log p(y_i | m_i) − log mean_j p(y_i | m_j) ].
/// ```
///
/// The forward solves are made once, and serve every design and every noise.
pub struct MonteCarlo {
    /// The draws `m_i`, from which the data are simulated.
    outer: Vec<Truth>,
    /// The readings `F(m_j)` of the inner draws, as a block.
    inner: Vec<f64>,
    /// The number of the model's readings.
    readings: usize,
}

impl fmt::Debug for MonteCarlo {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("MonteCarlo")
            .field("outer", &self.outer.len())
            .field("readings", &self.readings)
            .finish_non_exhaustive()
    }
}

/// The sizes of a [`MonteCarlo`].
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(default, deny_unknown_fields))]
#[non_exhaustive]
pub struct MonteCarloOptions {
    /// The number of draws of the data. The default is 1,000.
    pub outer: usize,
    /// The number of draws that estimate each evidence. The default is 100,000.
    pub inner: usize,
    /// The seed of all the draws. The default is 0.
    pub seed: u64,
}

impl Default for MonteCarloOptions {
    fn default() -> Self {
        Self { outer: 1000, inner: 100_000, seed: 0 }
    }
}

impl MonteCarloOptions {
    /// Sets [`outer`](Self::outer).
    pub fn with_outer(self, outer: usize) -> Self {
        Self { outer, ..self }
    }

    /// Sets [`inner`](Self::inner).
    pub fn with_inner(self, inner: usize) -> Self {
        Self { inner, ..self }
    }

    /// Sets [`seed`](Self::seed).
    pub fn with_seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }
}

/// How far [`MonteCarlo::new`] or [`true_gain`](crate::true_gain()) has come.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct MonteCarloProgress {
    /// The number of draws from the prior that are done.
    pub solved: usize,
    /// The number of draws from the prior in all.
    pub total: usize,
}

/// One value of a [`MonteCarlo`].
#[derive(Debug, Clone, Copy, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct MonteCarloEstimate {
    /// The expected information gain in nats, with the standard error of the outer mean.
    pub gain: Estimate,
    /// About how far the finite inner sample raises the gain, in nats: half the mean relative variance of the inner means.
    pub bias: f64,
    /// A warning that the inner sample is too small for this value: the bias exceeds the standard error, or the value
    /// comes within 3 nats of the logarithm of the inner size, where the bias can no longer be estimated.
    pub inner_too_small: bool,
}

/// One outer draw's term in each of the two means, in nats.
struct OuterTerm {
    gain: f64,
    bias: f64,
}

impl MonteCarlo {
    /// Solves the model at `outer + inner` prior draws, in parallel.
    ///
    /// `observer` hears how many are done, and can stop the work.
    pub fn new(
        model: &dyn Model,
        prior: &dyn Prior,
        options: &MonteCarloOptions,
        mut observer: impl FnMut(MonteCarloProgress) -> ControlFlow<()>,
    ) -> Result<Self, Error> {
        let MonteCarloOptions { outer, inner, seed } = *options;
        check_count("the outer sample's size", outer)?;
        check_count("the inner sample's size", inner)?;
        let total = outer.saturating_add(inner);
        let mut outer_truths = Vec::new();
        let mut inner_readings = Vec::new();
        for start in (0..total).step_by(SOLVES_BETWEEN_REPORTS) {
            let end = total.min(start + SOLVES_BETWEEN_REPORTS);
            let truths = for_each_sample(start..end, |index| Truth::draw(model, prior, seed, stream_of(index, outer)))?;
            for truth in truths {
                if outer_truths.len() < outer {
                    outer_truths.push(truth);
                } else {
                    inner_readings.extend(truth.readings);
                }
            }
            if observer(MonteCarloProgress { solved: end, total }).is_break() {
                return Err(Error::Stopped);
            }
        }
        Ok(Self { outer: outer_truths, inner: inner_readings, readings: model.reading_count() })
    }

    /// Estimates the gain from the readings of `noise`, under its covariance.
    pub fn estimate(&self, noise: &NoiseFactor) -> Result<MonteCarloEstimate, Error> {
        check_readings(noise.readings(), self.readings)?;
        if noise.readings().is_empty() {
            let gain = Estimate::of(&vec![0.0; self.outer.len()]);
            return Ok(MonteCarloEstimate { gain, bias: 0.0, inner_too_small: false });
        }
        let predictions = interleave(&self.whitened(&self.inner, noise)?, noise.readings().len());
        let terms = for_each_sample(0..self.outer.len(), |index| self.outer_term(index, noise, &predictions))?;

        let gains: Vec<f64> = terms.iter().map(|term| term.gain).collect();
        let biases: Vec<f64> = terms.iter().map(|term| term.bias).collect();
        let gain = Estimate::of(&gains);
        let bias = Estimate::of(&biases).value;
        let is_biased = gain.standard_error.is_some_and(|error| bias > error);
        let is_near_ceiling = gain.value > self.inner_count().ln() - 3.0;
        Ok(MonteCarloEstimate { gain, bias, inner_too_small: is_biased || is_near_ceiling })
    }

    fn inner_count(&self) -> f64 {
        (self.inner.len() / self.readings) as f64
    }

    /// Picks the readings of `noise` from each of a block of the model's outputs, and whitens them.
    fn whitened(&self, outputs: &[f64], noise: &NoiseFactor) -> Result<Vec<f64>, Error> {
        let mut picked = Vec::new();
        for output in outputs.chunks_exact(self.readings) {
            picked.extend(noise.readings().iter().map(|&reading| output[reading]));
        }
        noise.whiten(&mut picked)?;
        Ok(picked)
    }

    /// Simulates the data of outer draw `index`, and compares them with the inner draws' interleaved `predictions`.
    fn outer_term(&self, index: usize, noise: &NoiseFactor, predictions: &[f64]) -> Result<OuterTerm, Error> {
        let truth = &self.outer[index];
        let mut data = self.whitened(&truth.readings, noise)?;
        let mut log_likelihood = 0.0;
        for (value, &reading) in data.iter_mut().zip(noise.readings()) {
            *value += truth.normals[reading];
            log_likelihood -= truth.normals[reading].powi(2) / 2.0;
        }
        let (log_sum, concentration) = dispatch(WIDTH, Evidence { data: &data, predictions });
        let count = self.inner_count();
        Ok(OuterTerm { gain: log_likelihood - log_sum + count.ln(), bias: (concentration - 1.0 / count) / 2.0 })
    }
}

/// Returns the random stream of draw `index`, where the first `outer` draws are the outer ones.
fn stream_of(index: usize, outer: usize) -> u64 {
    if index < outer { OUTER_STREAMS + index as u64 } else { INNER_STREAMS + (index - outer) as u64 }
}
