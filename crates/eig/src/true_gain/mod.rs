//! The expected information gain of a nonlinear model, with no linearisation error.
//!
//! It is the mean of `log p(y | m₀) − log p(y)` over truths `m₀` and their data `y`. Estimating each evidence `p(y)` by
//! importance sampling gives too much on average, and doing so with `m₀` among the draws too little (Foster and others:
//! the nested and the contrastive estimator). A good proposal closes the gap with few draws, however large the gain.

mod proposal;

use std::ops::ControlFlow;

use bayes::dense::dot;
use bayes::{Data, MapOptions, Model, NoiseFactor, Prior};
use proposal::{Proposal, log_sum};

use crate::error::{check_count, check_length, check_readings};
use crate::parallel::for_each_sample;
use crate::truth::prior_draw;
use crate::{Error, Estimate, MonteCarloProgress};

/// Apart from those of an ensemble, and of Monte Carlo, with the same seed.
const STREAMS: u64 = 1 << 42;

/// Settings of [`true_gain`]. It takes about `outer × inner × (corrections + 1)` solves, and `outer` MAP points.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(default, deny_unknown_fields))]
#[non_exhaustive]
pub struct TrueGainOptions {
    /// Draws of the truth and its data. The standard error falls as its root. Default 256.
    pub outer: usize,
    /// Draws that estimate each evidence. The bracket narrows with it. Default 16.
    pub inner: usize,
    /// Gauss-Newton steps that fit each of those to the data. Default 2.
    pub corrections: usize,
    /// The same seed gives the same truths for any design, so that designs compare in pairs. Default 0.
    pub seed: u64,
}

impl Default for TrueGainOptions {
    fn default() -> Self {
        Self { outer: 256, inner: 16, corrections: 2, seed: 0 }
    }
}

impl TrueGainOptions {
    /// Sets [`outer`](Self::outer).
    pub fn with_outer(self, outer: usize) -> Self {
        Self { outer, ..self }
    }

    /// Sets [`inner`](Self::inner).
    pub fn with_inner(self, inner: usize) -> Self {
        Self { inner, ..self }
    }

    /// Sets [`corrections`](Self::corrections).
    pub fn with_corrections(self, corrections: usize) -> Self {
        Self { corrections, ..self }
    }

    /// Sets [`seed`](Self::seed).
    pub fn with_seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }
}

/// A bracket on the gain, in nats. Each end is a mean that holds in expectation.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct TrueGain {
    /// The contrastive estimate.
    pub lower: f64,
    /// The nested estimate.
    pub upper: f64,
    /// Of either, whichever is larger. Absent with one outer draw.
    pub standard_error: Option<f64>,
}

/// Brackets the gain from the readings of `noise`. `observer` hears how many outer draws are done, and can stop the work.
pub fn true_gain(
    model: &dyn Model,
    prior: &dyn Prior,
    noise: &NoiseFactor,
    options: &TrueGainOptions,
    mut observer: impl FnMut(MonteCarloProgress) -> ControlFlow<()>,
) -> Result<TrueGain, Error> {
    check_count("the outer sample's size", options.outer)?;
    check_count("the inner sample's size", options.inner)?;
    check_readings(noise.readings(), model.reading_count())?;
    let mut terms = Vec::new();
    while terms.len() < options.outer {
        let batch = terms.len()..options.outer.min(terms.len() + 8 * rayon::current_num_threads());
        terms.extend(for_each_sample(batch, |index| Term::new(model, prior, noise, options, index))?);
        if observer(MonteCarloProgress { solved: terms.len(), total: options.outer }).is_break() {
            return Err(Error::Stopped);
        }
    }
    // Most of a term's scatter can be the size of its noise, whose mean is known.
    let sizes: Vec<f64> = terms.iter().map(|term| term.noise_size).collect();
    let [lower, upper] = [0, 1].map(|end| terms.iter().map(|term| term.ends[end]).collect::<Vec<_>>());
    let mean = Estimate::of(&lower).value;
    let slope = dot(&lower.iter().map(|term| term - mean).collect::<Vec<_>>(), &sizes)
        / dot(&sizes, &sizes).max(f64::MIN_POSITIVE);
    let [lower, upper] = [lower, upper]
        .map(|terms| terms.iter().zip(&sizes).map(|(term, size)| term - slope * size).collect::<Vec<_>>());
    let [low, high] = [&lower, &upper].map(|terms| Estimate::of(terms));
    Ok(TrueGain {
        lower: low.value.min(high.value),
        upper: high.value.max(low.value),
        standard_error: low.standard_error.zip(high.standard_error).map(|(a, b)| a.max(b)),
    })
}

/// One truth and its data.
#[derive(Default)]
struct Term {
    ends: [f64; 2],
    /// The squared size of the whitened noise, less its mean.
    noise_size: f64,
}

impl Term {
    fn new(
        model: &dyn Model,
        prior: &dyn Prior,
        noise: &NoiseFactor,
        options: &TrueGainOptions,
        index: usize,
    ) -> Result<Self, Error> {
        if noise.readings().is_empty() {
            return Ok(Self::default());
        }
        let mut rng = bayes::stream(options.seed, STREAMS + index as u64);
        let truth = prior_draw(model, prior, &mut rng)?;
        let readings = model.evaluate(&truth)?;
        check_length("the model's output", model.reading_count(), readings.len())?;
        // One draw for each of the model's readings, so that designs share the noise of the readings that they share.
        let normals = bayes::standard_normals(&mut rng, readings.len());
        let mut values: Vec<f64> = noise.readings().iter().map(|&reading| normals[reading]).collect();
        let size = dot(&values, &values);
        noise.colour(&mut values)?;
        values.iter_mut().zip(noise.readings()).for_each(|(value, &reading)| *value += readings[reading]);
        let data = Data::new(noise.clone(), values)?;

        // Any point makes a valid proposal, so a rough MAP point will do.
        let map = bayes::find_map(
            model,
            prior,
            &data,
            &MapOptions::default().with_tolerance(1e-2).with_max_newton_steps(12),
        )?;
        let proposal = Proposal::new(model, prior, &data, &map.point, options.corrections)?;
        let mut log_weights = vec![proposal.log_weight_of(&truth)?];
        for _ in 0..options.inner {
            log_weights.push(proposal.draw_log_weight(&mut rng)?);
        }
        let ends = [&log_weights[..], &log_weights[1..]].map(|log_weights| -size / 2.0 - log_mean(log_weights));
        if !ends.iter().all(|end| end.is_finite()) {
            return Err(bayes::Error::unsolvable("no draw near its MAP point has a solution").into());
        }
        Ok(Self { ends, noise_size: size - noise.readings().len() as f64 })
    }
}

fn log_mean(logs: &[f64]) -> f64 {
    log_sum(logs) - (logs.len() as f64).ln()
}
