use std::fmt;
use std::ops::ControlFlow;

use bayes::{Model, NoiseFactor, Prior};

use crate::error::{check_count, check_readings};
use crate::lanes::{Kernel, Lanes, dispatch};
use crate::parallel::for_each_sample;
use crate::truth::Truth;
use crate::{Error, Estimate};

/// Streams apart from each other, and from those of an ensemble with the same seed.
const OUTER_STREAMS: u64 = 1 << 40;
const INNER_STREAMS: u64 = 1 << 41;

const WIDTH: usize = 32;

/// The double-loop Monte Carlo estimate of the true expected information gain,
///
/// ```text
/// mean_i [ log p(y_i | m_i) − log mean_j p(y_i | m_j) ].
/// ```
///
/// The forward solves are made once, and serve every design and every noise.
pub struct MonteCarlo {
    outer: Vec<Truth>,
    /// `F(m_j)`, as a block.
    inner: Vec<f64>,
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
    /// Draws of the data. Default 1,000.
    pub outer: usize,
    /// Draws that estimate each evidence. Default 100,000.
    pub inner: usize,
    /// Default 0.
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
    /// Draws from the prior so far.
    pub solved: usize,
    /// Those in all.
    pub total: usize,
}

/// One value of a [`MonteCarlo`].
#[derive(Debug, Clone, Copy, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct MonteCarloEstimate {
    /// In nats, with the standard error of the outer mean.
    pub gain: Estimate,
    /// About how far the finite inner sample raises the value: half the mean relative variance of the inner means.
    pub bias: f64,
    /// A warning that the inner sample is too small for this value: the bias exceeds the standard error, or the value
    /// comes within 3 nats of the logarithm of the inner size, where the bias can no longer be estimated.
    pub inner_too_small: bool,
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
        const BETWEEN_REPORTS: usize = 1024;
        check_count("the outer sample's size", outer)?;
        check_count("the inner sample's size", inner)?;
        let mut sampled = Self { outer: Vec::new(), inner: Vec::new(), readings: model.reading_count() };
        let stream = |index: usize| {
            if index < outer { OUTER_STREAMS + index as u64 } else { INNER_STREAMS + (index - outer) as u64 }
        };
        let total = outer.saturating_add(inner);
        for start in (0..total).step_by(BETWEEN_REPORTS) {
            let batch = start..total.min(start + BETWEEN_REPORTS);
            for truth in for_each_sample(batch.clone(), |index| Truth::draw(model, prior, seed, stream(index)))? {
                if sampled.outer.len() < outer {
                    sampled.outer.push(truth)
                } else {
                    sampled.inner.extend(truth.readings)
                }
            }
            if observer(MonteCarloProgress { solved: batch.end, total }).is_break() {
                return Err(Error::Stopped);
            }
        }
        Ok(sampled)
    }

    /// The gain from the readings of `noise`, under its covariance.
    pub fn estimate(&self, noise: &NoiseFactor) -> Result<MonteCarloEstimate, Error> {
        check_readings(noise.readings(), self.readings)?;
        let size = noise.readings().len();
        if size == 0 {
            return Ok(MonteCarloEstimate {
                gain: Estimate::of(&vec![0.0; self.outer.len()]),
                bias: 0.0,
                inner_too_small: false,
            });
        }
        let whitened = |block: &[f64]| {
            let mut active: Vec<f64> = block
                .chunks_exact(self.readings)
                .flat_map(|all| noise.readings().iter().map(|&reading| all[reading]))
                .collect();
            noise.whiten(&mut active).map(|()| active)
        };
        let count = self.inner.len() / self.readings;
        // Padding lies so far away that its likelihood is nothing.
        let mut predictions = vec![1e150; count.next_multiple_of(WIDTH) * size];
        for (j, prediction) in whitened(&self.inner)?.chunks_exact(size).enumerate() {
            prediction
                .iter()
                .enumerate()
                .for_each(|(reading, &value)| predictions[(j / WIDTH * size + reading) * WIDTH + j % WIDTH] = value);
        }

        let terms = for_each_sample(0..self.outer.len(), |index| {
            let truth = &self.outer[index];
            let (mut data, mut own) = (whitened(&truth.readings)?, 0.0);
            for (value, &reading) in data.iter_mut().zip(noise.readings()) {
                *value += truth.normals[reading];
                own -= truth.normals[reading].powi(2) / 2.0;
            }
            let (log_sum, concentration) = dispatch(WIDTH, Evidence { data: &data, predictions: &predictions });
            Ok((own - log_sum + (count as f64).ln(), (concentration - 1.0 / count as f64) / 2.0))
        })?;
        let (gains, biases): (Vec<f64>, Vec<f64>) = terms.into_iter().unzip();
        let (gain, bias) = (Estimate::of(&gains), Estimate::of(&biases).value);
        let inner_too_small =
            gain.standard_error.is_some_and(|error| bias > error) || gain.value > (count as f64).ln() - 3.0;
        Ok(MonteCarloEstimate { gain, bias, inner_too_small })
    }
}

/// `log Σ_j w_j` and `Σ w_j² / (Σ w_j)²`, for `w_j = exp(−‖data − prediction_j‖² / 2)`.
struct Evidence<'a> {
    data: &'a [f64],
    predictions: &'a [f64],
}

impl Kernel for Evidence<'_> {
    type Output = (f64, f64);

    #[inline(always)]
    fn run<const LANES: usize>(self) -> (f64, f64) {
        // Weights are kept relative to the nearest prediction so far, so that none overflows and not all underflow.
        let (mut nearest, mut sums, mut squares) = (f64::MAX, Lanes::<LANES>::ZERO, Lanes::<LANES>::ZERO);
        for group in self.predictions.as_chunks::<LANES>().0.chunks_exact(self.data.len()) {
            let mut distances = Lanes::ZERO;
            for (&prediction, &value) in group.iter().zip(self.data) {
                let difference = Lanes(prediction) - value;
                distances += difference * difference;
            }
            let least = distances.least();
            if least < nearest {
                let rescale = ((least - nearest) / 2.0).exp();
                (nearest, sums, squares) = (least, sums * rescale, squares * (rescale * rescale));
            }
            let weights = ((distances - nearest) * -0.5).exp();
            sums += weights;
            squares += weights * weights;
        }
        (sums.sum().ln() - nearest / 2.0, squares.sum() / sums.sum().powi(2))
    }
}
